//! How much memory one replication takes, and how many rounds go in one message.
//!
//! The figures are in bytes, and allow for a growing buffer having twice the room that it needs.
//! `tests/suite/limits.rs` holds them against real use.

use super::offers::MAX_CACHED_OFFERS;
use super::{Watch, World};
use crate::game::ReportCounts;
use crate::mechanism::MAX_KEPT_SEATS;
use crate::policy::PolicySpec;

/// Every task of a watched worker is held until its block is scored.
const MAX_WATCHED_TASKS: usize = 1 << 15;
const MAX_RING_TASKS: usize = 1 << 13;

/// The memory that a replication takes, by what it grows with.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub workers: f64,
    pub rounds_in_flight: f64,
    pub arms: f64,
}

/// The same, before the length of a block is chosen.
struct FootprintByRound {
    workers: f64,
    per_round: f64,
    arms: f64,
}

impl World {
    fn largest_crowd(&self) -> usize {
        self.turnover.stages.iter().map(|stage| stage.counts.iter().sum()).max().unwrap_or(0)
    }

    /// As many rounds in a message as were asked for, or else as amortise its cost within a
    /// budget of memory.
    pub fn block_rounds(&self, asked: Option<usize>, watch: Watch) -> usize {
        let tasks = self.rules().tasks_per_worker;
        let per_round = self.footprint_by_round(watch).per_round;
        let [comfortable, most] = [150e6, 700e6].map(|budget| (budget / per_round) as usize);
        let rounds = asked.unwrap_or(comfortable.max(most.min(256)).min(512));
        // The members of rings keep every task of a block open, which should stay in the cache.
        let in_rings =
            self.all_roles().filter(|(_, part)| matches!(part.spec, PolicySpec::Ring(_)));
        let ring_tasks =
            in_rings.map(|(role, _)| role.count * tasks).sum::<usize>() / self.stages().count();
        let rounds =
            asked.unwrap_or(rounds.min(MAX_RING_TASKS.checked_div(ring_tasks).unwrap_or(rounds)));
        // A buffer is indexed by 32 bits.
        let rounds = rounds.min((1 << 30) / tasks);
        rounds
            .min(
                MAX_WATCHED_TASKS
                    .checked_div(watch.most_workers(self.largest_crowd()) * tasks)
                    .unwrap_or(rounds),
            )
            .max(1)
    }

    pub fn footprint(&self, block_rounds: usize, watch: Watch) -> Footprint {
        /// A worker's seat in one round, and its place among those at work.
        const SEAT: f64 = 8.0;
        let FootprintByRound { workers, per_round, arms } = self.footprint_by_round(watch);
        let rounds = block_rounds.min(self.campaign.rounds as usize) as f64;
        let seats = (rounds * self.largest_crowd() as f64).min(2.0 * MAX_KEPT_SEATS as f64);
        Footprint { workers, rounds_in_flight: rounds * per_round + seats * SEAT, arms }
    }

    fn footprint_by_round(&self, watch: Watch) -> FootprintByRound {
        const ACTOR: f64 = 1_150.0;
        /// The three generators of a worker that plays task by task, or in a small group.
        const STREAMS: f64 = 3_500.0;
        /// Its pay and its place in the order shown.
        const TASK: f64 = 32.0;
        const ATTEMPT: f64 = 200.0;
        /// An attempt that a member of a ring holds for a whole block, and what it tells the ring.
        const RING_TASK: f64 = 450.0;
        /// An attempt, and its event in a few queued batches.
        const WATCHED_TASK: f64 = 2_000.0;
        /// Both referees' records of one round, and the requester's.
        const ROUND: f64 = 2_000.0;
        /// A worker's open and closed accounts, under a scheme that pays by the period.
        const ACCOUNTS: f64 = 300.0;
        const ARM: f64 = 1_500.0;
        /// One worker's pairs at one arm, and their estimate on its way to the journal.
        const ESTIMATE: f64 = 400.0;

        let (rules, campaign) = (self.rules(), &self.campaign);
        let (crowd, tasks, labels) =
            (self.turnover.everyone() as f64, rules.tasks_per_worker as f64, rules.labels() as f64);
        let (mut workers, mut per_round) = (crowd * ACTOR + crowd.min(1024.0) * STREAMS, ROUND);
        for (index, role) in self.market.roles().iter().enumerate() {
            if !role.policy.as_ref().is_some_and(|policy| policy.plays_in_bulk()) {
                let briefing =
                    if role.policy.is_none() { 16.0 * labels * (labels + 12.0) } else { 0.0 };
                workers += role.count as f64 * (STREAMS + TASK * tasks + briefing);
            }
            if matches!(self.parts[index].spec, PolicySpec::Ring(_)) {
                per_round += role.count as f64 * RING_TASK * tasks;
            }
            per_round += role.count as f64 * f64::from(self.reads_features(index)) * 24.0 * tasks;
        }
        let watched = watch.most_workers(self.largest_crowd()) as f64;
        // The scorer's and the dealer's work on one round.
        workers += crowd * tasks * 48.0 + watched * (STREAMS + ATTEMPT * tasks);
        per_round += watched * tasks * WATCHED_TASK;
        if rules.scheme.periods.is_some() {
            workers += crowd * ACCOUNTS + watched * rules.tasks_per_period() as f64 * WATCHED_TASK;
        }

        let (needs, is_per_worker) =
            (rules.payment.needs, f64::from(campaign.estimator.is_per_worker()));
        let cells =
            needs.contexts(rules.labels()) * ReportCounts::cells_per_context(rules.labels());
        let counts = 8.0 * cells as f64 + 64.0;
        let labels_in_transit = 3.0 * rules.kernel.width(rules.tasks_per_worker) as f64;
        // A byte each for a task's truth, its kind and the model's label.
        let deal = 3.0 * tasks / rules.labels_per_task as f64;
        per_round += crowd * (labels_in_transit + deal + 24.0 * is_per_worker) + 2.0 * counts;

        let arms = self.bonuses as f64;
        let visited = arms.min(campaign.rounds as f64);
        let strategies = 2.0
            * visited.min(MAX_CACHED_OFFERS as f64)
            * self.all_roles().count() as f64
            * (160.0 + 64.0 * labels);
        let per_worker = ESTIMATE * is_per_worker + counts * f64::from(needs.label_shares);
        FootprintByRound {
            workers,
            per_round,
            arms: arms * ARM + strategies + visited * (4.0 * counts + crowd * per_worker),
        }
    }
}
