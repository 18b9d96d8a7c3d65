//! The rules of the game: costs, signals, assignment, payment and the vote. No I/O, no async.
//!
//! A round passes through three pieces. The [`Dealer`] seats a group and draws the truths, each
//! worker's [`Desk`] turns its sealed [`Hands`] into reports, and the [`Scorer`] pays and votes.
//! Truths are private to this module, so no policy and no learner can read one.

mod columns;
mod cost;
mod dealer;
mod desk;
mod groups;
mod hands;
mod label;
mod layout;
mod offer;
mod pairing;
mod purse;
mod reports;
mod rules;
mod scorer;
mod strategy;
mod stream;
mod totals;

pub(crate) use cost::Cost;
pub(crate) use dealer::{Deal, Dealer};
pub(crate) use desk::{Attempt, Desk, WorkRecord};
pub(crate) use groups::Groups;
pub(crate) use hands::{Hands, Sheet};
pub use label::{Effort, Label};
pub(crate) use layout::Layout;
pub(crate) use offer::{Format, Terms};
pub use offer::{Offer, Phase, Task};
pub use reports::{RoundReports, WorkerMatches};
pub(crate) use rules::{Ability, Objective, PaymentRule, Rules};
pub(crate) use scorer::{Receipt, Scorer};
pub(crate) use strategy::{EffortRule, Reporting, Routine, Strategy, logistic};
pub use stream::Coins;
pub(crate) use stream::{Actor, Address, Purpose};
pub(crate) use totals::Totals;
