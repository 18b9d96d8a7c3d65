//! What the requester does. It is synchronous, and holds no truth.
//!
//! A [`Mechanism`] has three parts. `Pricing` asks the learner what to post. Then, in each of the
//! two groups, a `GroupMechanism` takes these steps:
//!
//! 1. The `Assigner` seats the workers of the group's `Roster`, which decides their tasks.
//! 2. When the reports are in, the `Plurality` vote gives each task a label.
//! 3. The `Scorer` scores each report by the payment rule, or against gold that it buys. `fast` is
//!    its shortcut for the paper's two rules.
//! 4. The `Payroll` turns the scores into pay.
//! 5. The `Defender` may take a weighted vote instead, and now and then drops workers from the roster.
//!
//! The actors take the three parts apart, so that the groups can play at the same time.

mod assigner;
mod by_hand;
mod defender;
mod design;
mod extra_peers;
mod fast;
mod group;
mod groups;
mod label_source;
mod payroll;
mod pricing;
mod roster;
mod rule_states;
mod scorer;
mod spot_check;
mod vote;

pub(crate) use assigner::{MAX_KEPT_SEATS, Seatings};
pub use by_hand::{Mechanism, Settlement};
pub(crate) use design::Design;
pub(crate) use group::{GroupMechanism, Layouts};
pub use groups::Groups;
pub use label_source::{Assignment, LabelSource, TaskId};
pub(crate) use pricing::{Conclusions, Pricing};
pub(crate) use roster::Roster;
pub(crate) use spot_check::GoldSource;
