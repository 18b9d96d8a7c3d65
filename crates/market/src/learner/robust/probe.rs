//! What is kept of one group's reports in one probe.

use crate::game::RoundReports;
use crate::learner::campaign::ReportTotals;

pub(super) struct Probe {
    pub round: u64,
    pub arm: usize,
    pub totals: ReportTotals,
    pub checked_tasks: u64,
    pub right_votes: u64,
}

impl Probe {
    pub fn new(arm: usize, reports: &RoundReports, labels: usize) -> Self {
        let mut totals = ReportTotals::default();
        totals.add_round(reports, labels);
        let RoundReports { round, checked_tasks, right_votes, .. } = *reports;
        Self { round, arm, totals, checked_tasks, right_votes }
    }
}
