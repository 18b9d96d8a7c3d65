//! What a payment rule is, and what a rule or a learner may read of a round. The built-in rules
//! are in `crate::rule`.

pub(super) mod ballots;
pub(super) mod history;
pub(super) mod needs;
pub(super) mod payment_rule;
pub(super) mod reports;
pub(super) mod round;
pub(super) mod scheme;
pub(super) mod score_distribution;
pub(super) mod statistics;
