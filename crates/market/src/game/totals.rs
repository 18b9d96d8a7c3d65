//! What the rounds played so far add up to.

use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

/// Running sums over the rounds that one group, or both, have played.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Totals {
    pub tasks: u64,
    pub right_votes: u64,
    pub gold_labels: u64,
    pub labels: u64,
    pub right_labels: u64,
    pub scored_labels: u64,
    pub negative_payments: u64,
    pub score: f64,
    pub bonus_paid: f64,
}

impl AddAssign for Totals {
    fn add_assign(&mut self, other: Self) {
        self.tasks += other.tasks;
        self.right_votes += other.right_votes;
        self.gold_labels += other.gold_labels;
        self.labels += other.labels;
        self.right_labels += other.right_labels;
        self.scored_labels += other.scored_labels;
        self.negative_payments += other.negative_payments;
        self.score += other.score;
        self.bonus_paid += other.bonus_paid;
    }
}
