//! The market as tokio actors.
//!
//! ```text
//!                 postings              envelopes of tasks
//!   requester  ------------>  referee  ------------------->  workers  <-->  external program
//!  (learner)   <------------  (one a   <-------------------  (policy)
//!              report counts   group)   the same, reported
//! ```
//!
//! Each is its own task, owns its state, and talks only over bounded channels. The referees
//! stand for nature and the platform: they hold the truths, so that the requester never does.

mod books;
mod message;
mod program;
mod protocol;
mod referee;
mod requester;
mod roster;
mod supervisor;
mod watch;
mod worker;
mod world;

pub(crate) use books::Checkpoint;
#[cfg(fuzzing)]
pub use protocol::fuzz_answer;
pub(crate) use supervisor::{Playthrough, WorkerTotals, play};
pub(crate) use watch::{ROUND_EVENTS, TASK_EVENTS, Watch, Watched};
pub(crate) use world::{Part, Replication, World};
