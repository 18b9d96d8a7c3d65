//! What the actors send each other.

use std::sync::Arc;

use super::policy_instance::PolicyInstance;
use super::workload::Workload;
use crate::Error;
use crate::learner::Posting;

/// From the requester to a referee: every round that is already decided.
pub(super) type Block = Arc<[PostingRun]>;

/// Consecutive rounds with the same posting.
#[derive(Clone, Copy, Debug)]
pub(super) struct PostingRun {
    pub first_round: u64,
    pub rounds: usize,
    pub posting: Posting,
}

/// Goes from a referee to one worker with tasks, and comes back with reports.
///
/// A worker has at most one at a time, so no channel can ever be full.
#[derive(Default)]
pub(super) struct WorkerMessage {
    /// The worker's place in its group.
    pub member: usize,
    /// From the worker: where its next message is to go.
    pub inbox: Option<Inbox>,
    pub work: Workload,
    /// What has changed since the worker's last message.
    pub change: Option<Box<StageChange>>,
    pub failure: Option<Box<Error>>,
}

/// To one worker, for one message. Dropping it ends the worker's task.
pub(super) type Inbox = tokio::sync::oneshot::Sender<Box<WorkerMessage>>;

/// Tells a worker that a new stage has begun.
pub(super) struct StageChange {
    pub stage: usize,
    /// None if it keeps its policy.
    pub policy: Option<PolicyInstance>,
}
