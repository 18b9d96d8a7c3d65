//! The rounds that a worker is asked to play at once.

use std::ops::Range;
use std::sync::Arc;

use thin_vec::ThinVec;

use crate::game::RoundTerms;
use crate::learner::Observation;
use crate::nature::{Attempt, LabelBuffer};
use crate::policy::{Holding, Reasoning};
use crate::scenario::SolvedOffer;

/// A worker's tasks on their way out, and its reports on their way back. The lists that most
/// workers leave empty are thin, since a crowd may have a million of these.
#[derive(Default)]
pub(super) struct Workload {
    pub schedule: Option<GroupBlock>,
    /// The batches of the schedule that the worker is to play now, in their order.
    pub attends: Vec<Attendance>,
    pub buffer: LabelBuffer,
    /// For a member of a ring: what tells each of the buffer's tasks from the others of its round.
    pub task_keys: ThinVec<u32>,
    /// The pay for the worker's last round, by position, if its policy wants it.
    pub payments: ThinVec<f64>,
    /// From a watched worker: a note for each round, latest first once the referee has it.
    pub notes: ThinVec<RoundNote>,
}

/// A block as one group plays it.
pub(super) type GroupBlock = Arc<[RoundBatch]>;

/// Consecutive rounds in which the same workers meet the same terms.
#[derive(Clone, Debug)]
pub(super) struct RoundBatch {
    pub first_round: u64,
    pub rounds: usize,
    pub terms: RoundTerms,
    pub solved: Arc<SolvedOffer>,
    /// The two members at work in a pair round; otherwise everyone is.
    pub pair: Option<[u32; 2]>,
    pub observation: Observation,
}

impl RoundBatch {
    pub fn round_numbers(&self) -> Range<u64> {
        self.first_round..self.first_round + self.rounds as u64
    }
}

/// A worker's part in one batch.
#[derive(Clone, Copy)]
pub(super) struct Attendance {
    /// The batch's index in the schedule.
    pub batch: u32,
    /// The worker's place among those at work in it.
    pub place: u32,
}

/// What a watched worker did in one round, and why.
#[derive(Default)]
pub(super) struct RoundNote {
    /// In the order in which it was shown the tasks.
    pub attempts: Vec<Attempt>,
    pub reasoning: Option<Reasoning>,
    /// For a member of a ring: beside each attempt, what the others on that task told it.
    pub told: Vec<Vec<Holding>>,
}

/// The batches of a message that its worker attends.
pub(super) fn attended<'a>(
    schedule: &'a Option<GroupBlock>,
    attends: &'a [Attendance],
) -> impl Iterator<Item = &'a RoundBatch> {
    let schedule = schedule.as_deref().unwrap_or_default();
    attends.iter().map(move |attendance| &schedule[attendance.batch as usize])
}
