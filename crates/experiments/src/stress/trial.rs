//! Plays worlds that differ in a deviation alone.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use market::actor::{Replication, ReplicationResult, WorkerTotals};
use market::game::Totals;
use market::policy::PolicySpec;
use market::scenario::World;
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};

use crate::deviators::{Deviators, Move, roles_after, world_after};
use crate::{Engine, Entry, Journal};

/// One world of a stress test.
#[derive(Clone, Debug)]
pub(super) struct Case {
    /// Unique within the test, and never 0.
    pub number: u32,
    pub deviators: Deviators,
    /// What they switch to; none in the scenario as written.
    pub switch: Option<PolicySpec>,
    /// What the first of them plays instead, if it leaves.
    pub leaver: Option<PolicySpec>,
}

/// A world with a deviation, and the same world without it.
#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub case: &'a Case,
    pub baseline: &'a Case,
}

/// All that is kept of one replication of a case.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Payoffs {
    /// The deviators' mean utility per round.
    pub utility: f64,
    /// The utility per round of the first of them.
    first_utility: f64,
    /// The mean bonus offered to their groups.
    pub price: f64,
    /// The requester's realised utility.
    pub requester: f64,
    /// The share of the deviators' labels that were right.
    pub accuracy: Option<f64>,
    /// The share of their tasks that got high effort.
    pub effort_rate: Option<f64>,
    /// The totals of the group without deviators, if no deviation can reach it.
    other_group: Option<Totals>,
}

/// The replications of one stress test, at one point of a sweep.
#[derive(Clone, Copy)]
pub(super) struct Trials<'a> {
    pub scenario: &'a Scenario,
    pub point: u32,
    /// Whether deviators' scores are averaged over extra draws of peers and penalty sets.
    averages: bool,
}

impl<'a> Trials<'a> {
    pub fn new(scenario: &'a Scenario, point: u32, averages: bool) -> Self {
        Self { scenario, point, averages }
    }

    /// Plays the baselines first, so that the deviations can reuse what they do not change.
    pub fn play(&self, engine: &Engine, pairs: &[Pair], replications: Range<u32>) -> Result<()> {
        let baselines: BTreeMap<u32, &Case> =
            pairs.iter().map(|pair| (pair.baseline.number, pair.baseline)).collect();
        let baselines = Vec::from_iter(baselines.into_values().map(|case| (case, None)));
        let cases = Vec::from_iter(pairs.iter().map(|pair| (pair.case, Some(pair.baseline))));
        let campaigns = (baselines.len() + cases.len()) as u64 * replications.len() as u64;
        engine.plan(campaigns, self.scenario.rounds());
        self.complete(engine, &baselines, replications.clone())?;
        self.complete(engine, &cases, replications)
    }

    /// Plays cases without their baselines.
    pub fn play_alone(
        &self,
        engine: &Engine,
        cases: &[&Case],
        replications: Range<u32>,
    ) -> Result<()> {
        self.complete(engine, &Vec::from_iter(cases.iter().map(|&case| (case, None))), replications)
    }

    /// Each case may come with a baseline that has been played.
    fn complete(
        &self,
        engine: &Engine,
        cases: &[(&Case, Option<&Case>)],
        replications: Range<u32>,
    ) -> Result<()> {
        let jobs = cases.iter().flat_map(|&job| {
            let rounds = self.scenario.rounds();
            replications.clone().map(move |number| (self.entry(job.0, number), rounds, job))
        });
        // A case's replications come one after another. Where clones deviate they share one world,
        // and so its solved offers.
        let latest: Mutex<Option<(u32, Arc<World>)>> = Mutex::new(None);
        engine.complete(jobs, |entry, (case, baseline)| {
            let members = case.deviators.draw(self.scenario.world(), entry.replication.into());
            let are_clones = self.scenario.world().cohort_roles[case.deviators.cohort].len() == 1;
            let world = match &mut *latest.lock().unwrap_or_else(PoisonError::into_inner) {
                Some((number, world)) if *number == case.number && are_clones => world.clone(),
                latest => {
                    let world =
                        Arc::new(world_after(self.scenario.world(), &members, &case.moves()));
                    latest.insert((case.number, world)).1.clone()
                }
            };
            let mut replication = self.set_up(case, &world, &members, entry.replication);
            let unreached = case.deviators.unreached_group(self.scenario, &replication, members[0]);
            let mut reused = None;
            if let Some(baseline) = baseline.filter(|_| unreached.is_some()) {
                reused = self.payoffs(engine.journal, baseline, entry.replication)?.other_group;
                replication.idle_group = reused.and(unreached);
            }
            Ok((replication, move |result: ReplicationResult| {
                let mut totals = result.end().totals;
                totals += reused.unwrap_or_default();
                let other_group = reused.or(unreached.map(|group| result.group_totals[group]));
                Payoffs { other_group, ..Payoffs::of(&result, &totals, &members, &world) }
            }))
        })
    }

    fn set_up(&self, case: &Case, world: &Arc<World>, members: &[u32], number: u32) -> Replication {
        let mut replication = Replication::new(world, number.into());
        replication.switched =
            roles_after(self.scenario.world(), members, &case.moves(), |_, _| ());
        case.deviators.seat(self.scenario, members, &mut replication);
        if !self.averages {
            replication.averaged.clear();
        }
        replication
    }

    pub fn payoffs(&self, journal: &Journal, case: &Case, replication: u32) -> Result<Payoffs> {
        journal.get(self.entry(case, replication))
    }

    fn entry(&self, case: &Case, replication: u32) -> Entry {
        Entry { point: self.point, case: case.number, replication }
    }
}

impl Case {
    fn moves(&self) -> Vec<Move<'_>> {
        let switch = self.switch.iter().map(|spec| (spec, self.deviators.size));
        switch.chain(self.leaver.iter().map(|spec| (spec, 1))).collect()
    }

    /// The world of the first replication.
    pub fn world(&self, world: &World) -> World {
        world_after(world, &self.deviators.draw(world, 0), &self.moves())
    }
}

impl Payoffs {
    /// With the first deviator's utility in place of the mean.
    pub fn of_first(self) -> Self {
        Self { utility: self.first_utility, ..self }
    }

    fn of(result: &ReplicationResult, totals: &Totals, members: &[u32], world: &World) -> Self {
        let rounds = world.campaign.rounds as f64;
        let total = |part: &dyn Fn(&WorkerTotals) -> f64| -> f64 {
            members.iter().map(|&worker| part(&result.workers[worker as usize])).sum()
        };
        let per_round = |total: f64| total / members.len() as f64 / rounds;
        let tasks = total(&|worker| worker.work.tasks as f64);
        let per_task = |total: f64| (tasks > 0.0).then(|| total / tasks);
        Self {
            utility: per_round(total(&WorkerTotals::utility)),
            first_utility: result.workers[members[0] as usize].utility() / rounds,
            price: per_round(total(&|worker| result.end().offered[worker.group])),
            requester: world.rules().objective().realised(totals),
            accuracy: per_task(total(&|worker| worker.work.correct as f64)),
            effort_rate: per_task(total(&|worker| worker.work.high_effort as f64)),
            other_group: None,
        }
    }
}
