//! The market as tokio actors.
//!
//! ```text
//!                 postings              messages of tasks
//!   requester  ------------>  referee  ------------------->  workers  <-->  ring, or program
//!  (learner)   <------------  (one a   <-------------------  (policy)
//!              report counts   group)   the same, reported
//! ```
//!
//! Each is its own task, owns its state, and talks only over bounded channels. One round goes so:
//!
//! 1. The requester has the mechanism post it, and sends both referees a *block*: this round, and
//!    all later ones that are already decided.
//! 2. A referee has its group's part of the mechanism assign the tasks, and has nature draw them.
//!    It sends each worker one message with the tasks of the whole block.
//! 3. The worker asks its policy for efforts and reports, and sends the message back. A member of
//!    a ring asks the ring's actor instead, once for the efforts and once for the reports.
//! 4. The referee has the mechanism vote and pay, and has nature mark the vote. It sends the
//!    counted reports to the requester if her learner observes the round.
//!
//! The supervisor starts these actors, and stops them all if one fails.

mod crew;
mod event;
mod exchange;
mod explain;
mod footprint;
mod ledger;
mod mailroom;
mod message;
mod open_round;
mod pay_tally;
mod policy_instance;
mod program;
mod protocol;
mod referee;
mod remote;
mod replication;
mod requester;
mod result;
mod ring;
mod ring_member;
mod rings;
mod spawner;
mod supervisor;
mod watch;
mod worker;
mod worker_state;
mod workload;

pub use event::{Event, LearningFields, RingFields, RoundEvent, TaskEvent};
pub use ledger::Checkpoint;
pub use pay_tally::PayTally;
#[cfg(fuzzing)]
pub use protocol::fuzz_answer;
pub use replication::Replication;
pub use result::{ReplicationResult, WorkerTotals};
pub use supervisor::play;
pub use watch::{Watch, Watched};
