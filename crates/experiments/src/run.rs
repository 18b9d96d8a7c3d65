//! Replications of a scenario as it is written.

use std::collections::BTreeMap;

use market::actor::{Checkpoint, Replication, ReplicationResult, WorkerTotals};
use market::defence::ScreeningRecord;
use market::estimate::{Estimate, RunningStats};
use market::learner::{Belief, WorkerEstimate};
use market::nature::VoteCounts;
use market::theory::Optimum;
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};

use super::metrics::ReplicationMetrics;
use super::rule_check::check_own_rule;
use super::screening::{ScreeningStats, ScreeningSummary};
use super::summary::SummaryStats;
use super::{CohortSummary, Engine, Entry, Extremes, Individuals, Journal, Metrics, StageSummary};

/// What a run found. It is what `summary.json` holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// The length of each campaign.
    pub rounds: u64,
    /// How many campaigns were played.
    pub replications: u32,
    /// The best bonus, in the first stage if the market changes; none if `U` has no closed form.
    pub optimum: Option<Optimum>,
    /// Each stage's best bonus, against which its rounds' regret is summed; empty if nothing changes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<StageSummary>,
    /// Why there is no optimum and no regret, if there is none.
    pub no_closed_form: Option<String>,
    /// What the optimum and the regret rest on, beyond the scenario.
    #[serde(default)]
    pub assumptions: Vec<String>,
    /// The whole market.
    pub metrics: Metrics<Estimate>,
    /// The lowest and the highest `final_bonus` of any replication.
    #[serde(default)]
    pub final_bonus_range: Extremes,
    /// Each cohort, in the scenario's order.
    pub cohorts: Vec<CohortSummary>,
    /// Whom screening dropped; none without it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub screening: Option<ScreeningSummary>,
    /// What the requester ended up believing of each bonus that she tried, by rising bonus.
    pub beliefs: Vec<BeliefSummary>,
}

/// The requester's last estimates for one bonus, averaged over the groups.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BeliefSummary {
    /// The bonus.
    pub bonus: f64,
    /// The accuracy of one label, as she sees it. She never goes below `accuracy_floor`, so near
    /// that floor the mean is biased upwards.
    pub accuracy: Estimate,
    /// Her utility per task, as she sees it.
    pub utility: Estimate,
}

/// All that is kept of one replication.
#[derive(Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct RunRecord {
    pub figures: ReplicationMetrics,
    pub workers: Vec<WorkerTotals>,
    pub checkpoints: Vec<Checkpoint>,
    pub beliefs: Vec<Belief>,
    pub worker_estimates: Vec<WorkerEstimate>,
    pub votes: VoteCounts,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub screening: Option<ScreeningRecord>,
}

/// A run whose replications are all in its journal.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Run<'a> {
    pub scenario: &'a Scenario,
    journal: &'a Journal,
}

impl<'a> Run<'a> {
    pub fn play(scenario: &'a Scenario, engine: &Engine<'a>) -> Result<Self> {
        check_own_rule(scenario, engine.options)?;
        Self::play_checked(scenario, engine)
    }

    /// For a scenario whose rule has been checked.
    pub(super) fn play_checked(scenario: &'a Scenario, engine: &Engine<'a>) -> Result<Self> {
        let world = scenario.solved_world();
        let digest = |result: ReplicationResult| RunRecord {
            figures: ReplicationMetrics::of(&result, world),
            workers: result.workers,
            checkpoints: result.checkpoints,
            beliefs: result.beliefs.concat(),
            worker_estimates: result.worker_estimates,
            votes: result.votes,
            screening: world.defences.screen.as_ref().map(|_| result.screening),
        };
        engine.plan(scenario.replications().into(), scenario.rounds());
        let jobs = entries(scenario).map(|entry| (entry, scenario.rounds(), ()));
        engine.complete(jobs, |entry, ()| {
            Ok((Replication::new(world, entry.replication.into()), digest))
        })?;
        Ok(Self { scenario, journal: engine.journal })
    }

    /// Sums the run up, and shows each replication to `visit` on the way, in order.
    pub fn summarise(
        &self,
        mut visit: impl FnMut(u32, &RunRecord) -> Result<()>,
    ) -> Result<RunSummary> {
        let scenario = self.scenario;
        let (mut tally, mut screening) = (SummaryStats::new(scenario), ScreeningStats::default());
        let mut individuals = Individuals::new(scenario);
        // The bits of numbers that are not negative sort as the numbers do.
        let mut beliefs: BTreeMap<u64, [RunningStats; 2]> = BTreeMap::new();
        for entry in entries(scenario) {
            let mut record: RunRecord = self.journal.get(entry)?;
            tally.add(&record.figures);
            record
                .screening
                .iter()
                .for_each(|kept| screening.add(kept, &record.workers, scenario.world()));
            individuals.add(&record.workers);
            record.beliefs.sort_by(|one, other| one.bonus.total_cmp(&other.bonus));
            for groups in record.beliefs.chunk_by(|one, other| one.bonus == other.bonus) {
                let mean = |part: fn(&Belief) -> f64| {
                    groups.iter().map(part).sum::<f64>() / groups.len() as f64
                };
                let [accuracy, utility] = beliefs.entry(groups[0].bonus.to_bits()).or_default();
                accuracy.add(mean(|belief| belief.accuracy));
                utility.add(mean(|belief| belief.utility));
            }
            visit(entry.replication, &record)?;
        }
        let belief = |(bonus, [accuracy, utility]): (u64, [RunningStats; 2])| {
            Some(BeliefSummary {
                bonus: f64::from_bits(bonus),
                accuracy: accuracy.estimate()?.within(0.0, 1.0),
                utility: utility.estimate()?,
            })
        };
        let with_spread =
            |(index, cohort)| CohortSummary { spread: individuals.spread(index), ..cohort };
        Ok(RunSummary {
            rounds: scenario.rounds(),
            replications: scenario.replications(),
            optimum: scenario.solved_world().optimum(),
            stages: StageSummary::all(scenario),
            no_closed_form: scenario.obstacle_to_theory(),
            assumptions: scenario.assumptions(None),
            metrics: tally.metrics(),
            final_bonus_range: tally.final_bonuses,
            cohorts: tally.cohorts().into_iter().enumerate().map(with_spread).collect(),
            screening: screening.summary(),
            beliefs: beliefs.into_iter().filter_map(belief).collect(),
        })
    }
}

fn entries(scenario: &Scenario) -> impl Iterator<Item = Entry> + Clone {
    (0..scenario.replications()).map(|replication| Entry { replication, ..Entry::default() })
}
