//! The simulated market and its closed forms.

// Much of what is public here is so only for the other three crates.
#![allow(missing_docs)]

pub mod actor;
pub mod defence;
pub mod delimited;
pub mod error;
pub mod estimate;
pub mod game;
pub mod key;
pub mod learner;
pub mod machine;
pub mod mechanism;
pub mod nature;
pub mod policy;
pub mod rule;
pub mod scenario;
pub mod scheme;
pub mod text;
pub mod theory;

pub use actor::HostedReplication;
pub use defence::{Dismissal, Screen, Suspect, Vote};
pub use error::{Error, Result, fail};
pub use estimate::Estimate;
pub use game::{
    Answer, Ballot, Ballots, Category, Coins, Effort, Label, Needs, Offer, PaymentRule,
    PeerStatistics, Phase, Round, RoundReports, SampleRound, Task, WorkerMatches,
};
pub use learner::{Belief, Campaign, Learner, Posting, WorkerEstimate};
pub use mechanism::{Assignment, LabelSource, Mechanism, Settlement, TaskId};
pub use policy::{Briefing, Holding, Information, Policy, Reasoning, Ring, RingRound};
pub use scenario::{Draft, Registry, Scenario};
pub use theory::{Equilibrium, Optimum};
