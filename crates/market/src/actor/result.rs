//! What a replication leaves behind.

use serde::{Deserialize, Serialize, Serializer};

use super::ledger::{Checkpoint, Ledger};
use super::pay_tally::PayTally;
use crate::defence::ScreeningRecord;
use crate::game::Totals;
use crate::learner::{Belief, WorkerEstimate};
use crate::mechanism::Conclusions;
use crate::nature::{VoteCounts, WorkRecord};

/// What one group leaves behind.
pub(super) struct GroupResult {
    pub group: usize,
    pub ledger: Ledger,
    pub votes: VoteCounts,
    pub screening: ScreeningRecord,
    pub pay_tally: PayTally,
    /// Each member's number in the crowd, and its totals.
    pub workers: Vec<(u32, WorkerTotals)>,
}

/// Everything that one replication leaves behind.
#[derive(Debug, Default)]
pub struct ReplicationResult {
    /// By worker number.
    pub workers: Vec<WorkerTotals>,
    /// At a bounded number of rounds, the last one among them.
    pub checkpoints: Vec<Checkpoint>,
    pub votes: VoteCounts,
    pub screening: ScreeningRecord,
    /// Each group's part of the last checkpoint's totals.
    pub group_totals: [Totals; 2],
    /// By group.
    pub pay_tallies: [PayTally; 2],
    pub best_bonuses: [f64; 2],
    pub beliefs: [Vec<Belief>; 2],
    pub worker_estimates: Vec<WorkerEstimate>,
}

impl ReplicationResult {
    /// Joins the groups that were played, in their order.
    pub(super) fn new(
        workers: usize,
        groups: impl Iterator<Item = GroupResult>,
        conclusions: Conclusions,
    ) -> Self {
        let Conclusions { best_bonuses, beliefs, worker_estimates } = conclusions;
        let workers = vec![WorkerTotals::default(); workers];
        let mut result =
            Self { workers, best_bonuses, beliefs, worker_estimates, ..Self::default() };
        for played in groups {
            for (worker, totals) in played.workers {
                result.workers[worker as usize] = totals;
            }
            result.group_totals[played.group] = played.ledger.totals();
            result.pay_tallies[played.group] = played.pay_tally;
            result.screening = result.screening.join(played.screening);
            result.votes = played.votes.join(&result.votes);
            if result.checkpoints.is_empty() {
                result.checkpoints = played.ledger.checkpoints;
            } else {
                let both = result.checkpoints.iter_mut().zip(&played.ledger.checkpoints);
                both.for_each(|(first, second)| first.add(second));
            }
        }
        result
    }

    /// The state of play after the last round.
    pub fn end(&self) -> &Checkpoint {
        self.checkpoints.last().expect("the last round is always kept")
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct WorkerTotals {
    pub group: usize,
    pub work: WorkRecord,
    /// Base pay included.
    pub payment: f64,
}

/// A list in the order of the fields, whose names would take most of a large crowd's journal.
impl Serialize for WorkerTotals {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { group, work: WorkRecord { tasks, high_effort, correct, cost }, payment } = self;
        (group, (tasks, high_effort, correct, cost), payment).serialize(serializer)
    }
}

impl WorkerTotals {
    pub fn utility(&self) -> f64 {
        self.payment - self.work.cost
    }
}
