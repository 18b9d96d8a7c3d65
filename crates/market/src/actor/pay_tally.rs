//! Sums from which the spread of single labels' scores and pay follows. Keeping them costs far less
//! than watching every worker.

use serde::{Deserialize, Serialize};

use crate::game::Submission;
use crate::mechanism::GroupMechanism;

/// One group's labels over some rounds.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct PayTally {
    pub labels: u64,
    /// How many were paid below 0, base pay included.
    pub negative_payments: u64,
    /// The sum of the scores, and that of their squares.
    pub scores: [f64; 2],
    /// The same for the bonuses of the periods that ended, each spread evenly over its labels.
    pub period_bonuses: [f64; 2],
}

impl PayTally {
    /// Adds the round that `mechanism` has just settled.
    pub(super) fn add_round(&mut self, submission: Submission, mechanism: &GroupMechanism) {
        let add = |[sum, squares]: &mut [f64; 2], value: f64, labels: f64| {
            *sum += labels * value;
            *squares += labels * value * value;
        };
        let layout = submission.layout;
        for (seat, _) in submission.seating.seated() {
            for position in 0..layout.positions() {
                self.labels += 1;
                self.negative_payments +=
                    u64::from(mechanism.payment(layout, seat, position) < 0.0);
                add(&mut self.scores, mechanism.scorer.task_score(layout, seat, position), 1.0);
            }
        }
        for account in mechanism.payroll.closed_accounts() {
            let labels = account.tasks as f64;
            add(&mut self.period_bonuses, account.pay / labels, labels);
        }
    }
}
