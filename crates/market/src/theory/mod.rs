//! Closed forms: thresholds, what a mixed crowd reports, the requester's utility and its optimum.
//!
//! One theory serves every world and rule. A strategy makes each [`WorkerClass`] a distribution of
//! reports; the `Population` of them gives each report its worth; and the worths give
//! [`Incentives`]: the gain from effort, and the best response.

mod background;
mod class;
mod incentives;
mod jury;
mod market;
mod model_label;
mod optimum;
mod periods;
mod population;
mod rings;
mod search;
mod threshold;
mod vote;

pub(crate) use class::outlay;
pub use class::{WorkerClass, effort_rate};
pub use incentives::{BestReply, Incentives};
pub use jury::VoteSolver;
pub use market::{AnalyticPolicy, Conduct, LoneGain, Market, Outcome, Situation, WorkerRole};
pub use optimum::{Optimum, Scan, maximise};
pub use search::first_best;
pub(crate) use search::last_true;
pub use threshold::Equilibrium;
