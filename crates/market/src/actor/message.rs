//! What the actors send each other.

use std::ops::Range;
use std::sync::Arc;

use thin_vec::ThinVec;

use super::offers::SolvedOffer;
use super::worker::PolicyInstance;
use crate::Error;
use crate::game::RoundTerms;
use crate::learner::{Observation, Posting};
use crate::nature::{Attempt, LabelBuffer};
use crate::policy::{Holding, Reasoning};

/// From the requester to a referee: every round that is already decided.
pub(super) type Block = Arc<[PostingRun]>;

/// Consecutive rounds with the same posting.
#[derive(Clone, Copy, Debug)]
pub(super) struct PostingRun {
    pub first_round: u64,
    pub rounds: usize,
    pub posting: Posting,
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

/// From a worker to its program's actor.
pub(super) struct ProgramRequest {
    pub line: String,
    pub wants_answer: bool,
    pub reply: tokio::sync::oneshot::Sender<Result<String, String>>,
}

/// Goes from a referee to one worker with tasks, and comes back with reports.
///
/// A worker has at most one at a time, so no channel can ever be full. The lists that most workers
/// leave empty are thin, since a crowd may have a million messages.
#[derive(Default)]
pub(super) struct WorkerMessage {
    /// The worker's place in its group.
    pub member: usize,
    /// From the worker: where its next message is to go.
    pub inbox: Option<Inbox>,
    pub schedule: Option<GroupBlock>,
    /// The batches of the schedule that the worker is to play now, in their order.
    pub attends: Vec<Attendance>,
    pub buffer: LabelBuffer,
    /// For a member of a ring: what tells each of the buffer's tasks from the others of its round.
    pub task_keys: ThinVec<u32>,
    /// The pay for the worker's last round, by position, if its policy wants it.
    pub payments: ThinVec<f64>,
    /// What has changed since the worker's last message.
    pub change: Option<Box<StageChange>>,
    /// From a watched worker: a note for each round, latest first once the referee has it.
    pub notes: ThinVec<RoundNote>,
    pub failure: Option<Box<Error>>,
}

/// To one worker, for one message. Dropping it ends the worker's task.
pub(super) type Inbox = tokio::sync::oneshot::Sender<Box<WorkerMessage>>;

/// A worker's part in one batch.
#[derive(Clone, Copy)]
pub(super) struct Attendance {
    /// The batch's index in the schedule.
    pub batch: u32,
    /// The worker's place among those at work in it.
    pub place: u32,
}

/// Tells a worker that a new stage has begun.
pub(super) struct StageChange {
    pub stage: usize,
    /// None if it keeps its policy.
    pub policy: Option<PolicyInstance>,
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
