//! What the requester cannot see: truths, costs and signals. It has no I/O and no async.
//!
//! 1. The `Dealer` draws a round's tasks as a `Deal`, and writes each worker's into a
//!    `LabelMatrix`. A column of the matrix travels to its worker as a sealed `LabelBuffer`.
//! 2. The worker's `SignalSampler` draws the costs, turns effort into signals, and overwrites the
//!    buffer's truths with reports.
//! 3. Once the mechanism has voted, [`VoteCounts`] marks the labels and votes that were right.
//!
//! `fast` has shortcuts for steps 2 and 3, which a first reading can skip.
//!
//! Truths are private to this module. One leaves it only as gold that the mechanism buys, or in
//! the event of a trace.

mod cost_total;
mod deal;
mod dealer;
mod dodging;
mod fast;
mod label_buffer;
mod label_matrix;
mod signal_sampler;
mod task_samplers;
mod vote_counts;

use cost_total::CostTotal;
pub(crate) use deal::Deal;
pub(crate) use dealer::Dealer;
pub(crate) use label_buffer::LabelBuffer;
use label_buffer::{SealedTask, TaskFeatures};
pub(crate) use label_matrix::{LabelMatrix, RoundRows};
pub use signal_sampler::WorkRecord;
pub(crate) use signal_sampler::{Attempt, SignalSampler, WorkerContext};
pub use vote_counts::VoteCounts;
