//! What the requester does. It is synchronous, and holds no truth.
//!
//! A [`Mechanism`] has three parts. [`Pricing`] asks the learner what to post. Then, in each of the
//! two groups, a [`GroupMechanism`] takes these steps:
//!
//! 1. The [`Assigner`] seats the workers of the group's [`Roster`], which decides their tasks.
//! 2. When the reports are in, the [`Plurality`] vote gives each task a label.
//! 3. The [`Scorer`] scores each report by the payment rule, or against gold that it buys.
//! 4. The [`Payroll`] turns the scores into pay.
//! 5. The [`Defender`] may take a weighted vote instead, and now and then drops workers from the roster.
//!
//! The actors take the three parts apart, so that the groups can play at the same time.

mod agreement_scorer;
mod assigner;
mod by_hand;
mod defender;
mod design;
mod extra_peers;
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

use agreement_scorer::AgreementScorer;
use assigner::Assigner;
pub(crate) use assigner::MAX_KEPT_SEATS;
pub use assigner::Seatings;
pub use by_hand::{Mechanism, Settlement};
use defender::Defender;
pub use design::Design;
pub(crate) use design::rule_failure;
use extra_peers::ExtraPeers;
pub use group::{GroupMechanism, Layouts};
pub use groups::Groups;
use label_source::CheckedSource;
pub use label_source::{Assignment, LabelSource, TaskId};
use payroll::Payroll;
pub use pricing::{Conclusions, Pricing};
pub use roster::Roster;
use rule_states::RuleStates;
pub use scorer::ScoreDetail;
use scorer::Scorer;
pub use spot_check::GoldSource;
use spot_check::SpotChecks;
use vote::Plurality;
