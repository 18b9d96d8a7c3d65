//! The terms that all parts of the market share. It has no I/O, no async and no truths.
//!
//! The [`Rules`] say how tasks are assigned and scored. In each round a group is offered
//! [`RoundTerms`], takes its seats in a [`Layout`], and hands in [`SeatedReports`]. A [`PaymentRule`]
//! reads those as a [`Round`], and a learner reads them as [`RoundReports`].
//!
//! Two modules act on these terms: `mechanism` does what the requester does, and `nature` draws
//! what she cannot see.

mod assignment;
mod chacha;
mod dodge;
mod kernel;
pub(crate) mod lanes;
mod offer;
mod rules;
mod scoring;
mod strategy;
mod stream;
mod tasks;
mod ties;
mod totals;
mod turnover;

pub use assignment::layout::{Layout, TaskRow};
pub use assignment::pairing::PenaltySets;
pub(crate) use assignment::pairing::{Pairing, penalty_overlap};
pub use assignment::seated_reports::SeatedReports;
pub use assignment::seating::Seating;
pub use dodge::Dodge;
pub(crate) use dodge::best_report;
pub use kernel::Kernel;
pub use offer::{Offer, Phase, RoundFormat, RoundTerms, Task};
pub(crate) use rules::group_sizes;
pub use rules::{Ability, Objective, Rules};
pub use scoring::ballots::{Ballot, Ballots};
pub(crate) use scoring::history::ReportHistory;
pub use scoring::needs::{Needs, RequesterModel};
pub use scoring::payment_rule::{AgreementRule, PaymentRule, RuleSpec};
pub use scoring::reports::{RoundReports, WorkerMatches};
pub use scoring::round::{Answer, Round, Submission};
pub use scoring::scheme::{Account, Contest, PeriodScheme, Scheme};
pub(crate) use scoring::score_distribution::Outcomes;
pub use scoring::score_distribution::ScoreDistribution;
pub use scoring::statistics::{PeerStatistics, ReportCounts};
pub(crate) use strategy::CompiledStrategy;
pub use strategy::{Cues, EffortRule, Play, Reporting, Strategy, logistic};
pub(crate) use stream::{Bernoulli, Categorical, WORDS, fraction, words_below};
pub use stream::{Coins, Purpose, StreamOwner, StreamSeed};
pub use tasks::confusion::Confusion;
pub use tasks::cost::{Cost, CostSampler};
pub(crate) use tasks::label::PerLabel;
pub use tasks::label::{Category, Effort};
pub use tasks::label_set::{LabelName, LabelSet};
pub use tasks::task_model::{TaskKind, TaskModel, TaskType};
pub use ties::Ties;
pub use totals::Totals;
pub use turnover::{StageCrowd, Turnover};
