//! A bound on the memory that one replication takes, and how many rounds go in one message.
//!
//! The figures are in bytes, and are rounded well up. `tests/suite/limits.rs` holds them against
//! real use.

use super::Watch;
use crate::game::ReportCounts;
use crate::mechanism::MAX_KEPT_SEATS;
use crate::policy::PolicySpec;
use crate::scenario::World;
use crate::theory::Conduct;

/// Every task of a watched worker is held until its block is scored.
const MAX_WATCHED_TASKS: usize = 1 << 15;
/// The members of rings keep every task of a block open, which should stay in the cache.
const MAX_RING_TASKS: usize = 1 << 13;

const ACTOR: f64 = 1_500.0;
/// The generators of a worker that plays task by task, or in a small group.
const GENERATORS: f64 = 4_000.0;
/// A task while it is dealt and scored.
const TASK: f64 = 80.0;
/// A task that a ring discusses, or a worker's estimate at one arm.
const RECORD: f64 = 500.0;
/// A traced task, or the records of one round or one arm.
const EVENT: f64 = 2_000.0;

impl World {
    /// As many rounds in a message as were asked for, or else as amortise its cost within a
    /// budget of memory.
    pub fn block_rounds(&self, asked: Option<usize>, watch: Watch) -> usize {
        let tasks = self.rules().tasks_per_worker;
        let as_fit =
            |most: usize, workers: usize| most.checked_div(workers * tasks).unwrap_or(usize::MAX);
        let rings = self.all_roles().filter(|(_, part)| matches!(part.spec, PolicySpec::Ring(_)));
        let in_rings = rings.map(|(role, _)| role.count).sum::<usize>() / self.stages.len();
        let [comfortable, most] =
            [150e6, 700e6].map(|budget| (budget / self.bytes_per_round(watch)) as usize);
        let usual = comfortable.max(most.min(256)).min(512).min(as_fit(MAX_RING_TASKS, in_rings));
        let watched = as_fit(MAX_WATCHED_TASKS, watch.most_workers(self.turnover.everyone()));
        // A buffer is indexed by 32 bits.
        asked.unwrap_or(usual).min(watched).min((1 << 30) / tasks).max(1)
    }

    /// More bytes than one replication takes, if it is asked for so many rounds in a message.
    pub fn footprint(&self, block_rounds: Option<usize>, watch: Watch) -> f64 {
        use Conduct::{FullEffort, HoldsBackEffort, Honest, Measured};
        let (rules, everyone) = (self.rules(), self.turnover.everyone());
        let [crowd, tasks, labels, watched] =
            [everyone, rules.tasks_per_worker, rules.labels(), watch.most_workers(everyone)]
                .map(|count| count as f64);
        let in_bulk = self.market().mean_over_workers(|_, role| {
            matches!(role.conduct(), Honest | FullEffort | HoldsBackEffort | Measured { .. }).into()
        }) * self.workers() as f64;
        let with_generators = crowd - in_bulk + crowd.min(1024.0) + watched;
        let workers = crowd * (ACTOR + TASK * tasks)
            + with_generators * (GENERATORS + 32.0 * labels * labels);

        let in_campaign = |count: usize| self.campaign.rounds.min(count as u64) as f64;
        let rounds = in_campaign(self.block_rounds(block_rounds, watch));
        let seatings = 8.0 * (rounds * crowd).min(2.0 * MAX_KEPT_SEATS as f64);
        let unpaid_events = watched * rules.tasks_per_period() as f64 * EVENT;

        let by_worker = f64::from(self.campaign.estimator.is_per_worker()) * RECORD
            + f64::from(rules.payment.needs.label_shares) * self.bytes_of_counts();
        let strategies = self.all_roles().count() as f64 * 128.0 * (labels + 3.0);
        let arm = EVENT + 4.0 * self.bytes_of_counts() + strategies + crowd * by_worker;
        workers
            + rounds * self.bytes_per_round(watch)
            + seatings
            + unpaid_events
            + in_campaign(self.bonuses) * arm
    }

    /// What each round of a block adds.
    fn bytes_per_round(&self, watch: Watch) -> f64 {
        let (rules, crowd, stage) = (self.rules(), self.turnover.everyone(), self.stage(0));
        let tasks = rules.tasks_per_worker;
        // A worker's labels in transit, and its share of the truths, kinds and model labels.
        let labels = 3 * (rules.kernel.width(tasks) + tasks / rules.labels_per_task);
        let matches = 24 * usize::from(self.campaign.estimator.is_per_worker());
        let shown = stage.market.mean_over_workers(|role, _| match stage.parts[role].spec {
            PolicySpec::Ring(_) => RECORD,
            _ => 24.0 * f64::from(stage.reads_features(role)),
        });
        let per_worker = (labels + matches) as f64 + shown * tasks as f64;
        let events = 1.0 + watch.most_workers(crowd) as f64 * tasks as f64;
        crowd as f64 * per_worker + events * EVENT + 2.0 * self.bytes_of_counts()
    }

    /// One table of counted reports and pairs.
    fn bytes_of_counts(&self) -> f64 {
        let (labels, needs) = (self.rules().labels(), self.rules().payment.needs);
        (64 + 8 * needs.contexts(labels) * ReportCounts::cells_per_context(labels)) as f64
    }
}
