//! A trace summed up: a worker's account, or the requester's changes of price.

use std::sync::Arc;

use market::Result;
use market::actor::{Checkpoint, Event, Replication, RoundEvent};
use market::defence::Dismissal;
use market::policy::best_responder;
use market::text::shorten;
use market::theory::WorkerRole;
use serde::Serialize;

use super::account::Tally;
use super::{Agent, Decision, TracePlan, WorkerAccount};
use crate::replay::Replay;
use crate::rule_check::check_own_rule;
use crate::{Metrics, Options, coverage};

/// A bandit may change its price in nearly every round.
const MAX_PRICE_CHANGES: usize = 1_000;
const MAX_REMARKS: usize = 1_000;
const CURVE_POINTS: u64 = 400;

/// What one agent's decisions came to. It is what `trace --summary --json` prints.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TraceSummary {
    /// The replication, counted from 0.
    pub replication: u32,
    /// The first round that is summed up.
    pub first_round: u64,
    /// The last.
    pub last_round: u64,
    /// For a worker: its account.
    pub account: Option<WorkerAccount>,
    /// For the requester: the first 1,000 changes of the bonus that she posts to exploit.
    pub price_changes: Vec<PriceChange>,
    /// How many later changes are left out.
    pub later_price_changes: u64,
    /// For the requester: the first 1,000 of her learner's remarks, such as what made it forget, each
    /// with its round.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<(u64, String)>,
    /// For a worker whom screening dropped by the last round: when and why.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dismissal: Option<Dismissal>,
}

/// A new bonus for one group, with the requester's estimates when she posted it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PriceChange {
    /// The first round at the new bonus.
    pub round: u64,
    /// The group, 0 or 1.
    pub group: usize,
    /// The bonus until then; none for the first that the summary covers.
    pub old_bonus: Option<f64>,
    /// The utility per task that she expected of the old bonus.
    pub old_utility: Option<f64>,
    /// The new bonus.
    pub bonus: f64,
    /// The utility per task that she expected of it.
    pub utility: Option<f64>,
    /// The accuracy of one label that she expected of it.
    pub accuracy: Option<f64>,
    /// How many pairs of reports those estimates rest on.
    pub samples: Option<u64>,
    /// The learner's own reason.
    pub reason: &'static str,
}

/// The agent's course from round 1, at a bounded number of rounds.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct History {
    /// A worker's utility so far, or the requester's per task so far.
    pub utility: Vec<(f64, f64)>,
    pub best_response: Vec<(f64, f64)>,
    pub checkpoints: Vec<Checkpoint>,
    /// The worker's group, once it has had a task.
    pub group: Option<usize>,
}

/// One worker's replay, added up.
#[derive(Default)]
struct Course {
    dismissals: Vec<Dismissal>,
    tally: Tally,
    history: History,
}

impl TracePlan<'_> {
    /// Shows `visit` each decision in the rounds asked for.
    pub fn summarise(
        &self,
        options: &Options,
        visit: impl FnMut(Decision) -> Result<()>,
    ) -> Result<(TraceSummary, History)> {
        check_own_rule(self.scenario, options)?;
        let mut summary = TraceSummary {
            replication: self.replication,
            first_round: self.first_round,
            last_round: self.last_round,
            account: None,
            price_changes: Vec::new(),
            later_price_changes: 0,
            remarks: Vec::new(),
            dismissal: None,
        };
        let Agent::Worker(worker) = self.agent else {
            let history = self.follow_requester(options, &mut summary, visit)?;
            return Ok((summary, history));
        };
        let played = self.follow_worker(self.replay(options, 1)?, visit)?;
        summary.dismissal =
            played.dismissals.iter().find(|dropped| dropped.worker == worker).cloned();
        let best = self.replay_best_response(worker, options)?;
        let best = best.map(|replay| self.follow_worker(replay, |_| Ok(()))).transpose()?;
        let cohort = &self.scenario.cohorts()[self.scenario.world().cohort_of(worker)].name;
        let best_tally = best.as_ref().map(|best| &best.tally);
        summary.account =
            Some(played.tally.beside(best_tally, (worker, cohort), self.assumptions(worker)));
        let best_response = best.map(|best| best.history.utility).unwrap_or_default();
        Ok((summary, History { best_response, ..played.history }))
    }

    fn follow_worker(
        &self,
        mut replay: Replay,
        mut visit: impl FnMut(Decision) -> Result<()>,
    ) -> Result<Course> {
        let (mut course, mut utility) = (Course::default(), 0.0);
        let step = self.last_round.div_ceil(CURVE_POINTS);
        for event in &mut replay {
            let Event::Task(task) = event? else { continue };
            utility += task.utility;
            let curve = &mut course.history.utility;
            curve.pop_if(|last| (last.0 as u64).div_ceil(step) == task.round.div_ceil(step));
            curve.push((task.round as f64, utility));
            course.history.group = Some(task.group);
            if task.round >= self.first_round {
                course.tally.add(&task);
                visit(Decision::of(Event::Task(task)))?;
            }
        }
        course.history.checkpoints = std::mem::take(&mut replay.checkpoints);
        course.dismissals = std::mem::take(&mut replay.dismissals);
        Ok(course)
    }

    /// Why the worker has no best response, if it has none. A reply to a guess at the others' play
    /// can earn far less than the worker did.
    fn obstacle_to_best_response(&self, worker: u32) -> Option<String> {
        let world = self.scenario.world();
        if !world.rules().payment.has_closed_form {
            return Some(format!("`{}` has no closed form", world.rules().payment.name));
        }
        if world.stages().any(|stage| !stage.market.has_exact_best_response()) {
            return Some("its closed form needs linear pay and a crowd without rings".into());
        }
        let own = world.role_of(worker);
        let is_unknown = |(index, role): (usize, &WorkerRole)| {
            role.count > usize::from(index == own) && !role.has_closed_form()
        };
        let role = world
            .stages()
            .find_map(|stage| stage.market.roles().iter().enumerate().position(is_unknown))?;
        let name = shorten(&world.stage(0).parts[role].cohort, 60);
        Some(format!("the play of cohort \"{name}\" has no closed form to respond to"))
    }

    fn replay_best_response(&self, worker: u32, options: &Options) -> Result<Option<Replay>> {
        if self.obstacle_to_best_response(worker).is_some() {
            return Ok(None);
        }
        let mut world = self.scenario.world().clone();
        let role = world.switch_one(worker, &best_responder());
        options.room_for(&world, self.watch(1))?;
        let replication = Replication {
            switched: [(worker, role)].into(),
            last_round: self.last_round,
            ..Replication::watched(&Arc::new(world), self.replication.into(), self.watch(1))
        };
        Replay::of(replication, options).map(Some)
    }

    fn assumptions(&self, worker: u32) -> Vec<String> {
        if let Some(obstacle) = self.obstacle_to_best_response(worker) {
            let spread = self.scenario.world().rules().scheme.period().map(|_| "Each period's bonus is spread evenly over the worker's tasks in it, whatever their scores.".into());
            return [format!("No best response is known, since {obstacle}.")]
                .into_iter()
                .chain(spread)
                .collect();
        }
        let market = self.scenario.world().market();
        let mut assumptions = vec![
            "The best response is the best on average of the strategies that treat each task by \
             itself, remember nothing and take the bonus as given. Another kind of strategy can \
             beat it, and so can luck."
                .into(),
        ];
        assumptions.extend(coverage::openings(market));
        if !market.signals().is_empty() {
            assumptions.push("The best response may use the shared signal, as anyone can.".into());
        }
        assumptions
    }

    fn follow_requester(
        &self,
        options: &Options,
        summary: &mut TraceSummary,
        mut visit: impl FnMut(Decision) -> Result<()>,
    ) -> Result<History> {
        let mut replay = self.replay(options, self.first_round)?;
        for event in &mut replay {
            let Event::Round(posting) = event? else { continue };
            summary.add_price_changes(&posting);
            if summary.remarks.len() < MAX_REMARKS {
                summary
                    .remarks
                    .extend(posting.remark.clone().map(|remark| (posting.round, remark)));
            }
            visit(Decision::of(Event::Round(posting)))?;
        }
        let checkpoints = std::mem::take(&mut replay.checkpoints);
        let utility = |checkpoint: &Checkpoint| {
            let metrics = Metrics::at(checkpoint, self.scenario.world());
            (checkpoint.round as f64, metrics.realised_utility)
        };
        let utility = checkpoints.iter().map(utility).collect();
        Ok(History { utility, checkpoints, ..History::default() })
    }
}

impl TraceSummary {
    fn add_price_changes(&mut self, posting: &RoundEvent) {
        let is_first = self.price_changes.is_empty() && posting.phase == market::Phase::Exploit;
        let beliefs = [
            (posting.bonus_0, posting.utility_0, posting.accuracy_0, posting.samples_0),
            (posting.bonus_1, posting.utility_1, posting.accuracy_1, posting.samples_1),
        ];
        for (group, (bonus, utility, accuracy, samples)) in beliefs.into_iter().enumerate() {
            let replaced = posting.replaced[group];
            if replaced.is_none() && !is_first {
                continue;
            }
            if self.price_changes.len() == MAX_PRICE_CHANGES {
                self.later_price_changes += 1;
                continue;
            }
            self.price_changes.push(PriceChange {
                round: posting.round,
                group,
                old_bonus: replaced.map(|(bonus, _)| bonus),
                old_utility: replaced.and_then(|(_, utility)| utility),
                bonus,
                utility,
                accuracy,
                samples,
                reason: posting.reason,
            });
        }
    }
}
