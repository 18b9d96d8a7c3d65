//! What the requester hears of a round.

use crate::game::{Category, PerLabel, ReportCounts, RuleSpec, Submission};

/// All that a learner may know of one group's round: its reports, counted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RoundReports {
    /// The round, counted from 1.
    pub round: u64,
    /// The group, 0 or 1.
    pub group: usize,
    /// The bonus that the group was offered.
    pub bonus: f64,
    /// How many reports the group made.
    pub labels: u64,
    /// How many pairs of reports were on the same task.
    pub pairs: u64,
    /// How many of those pairs agreed.
    pub matches: u64,
    /// The pairs by worker. Empty unless the scenario's estimator is a per-worker one, or the posting
    /// asked for them [by worker](crate::Posting::observed_by_worker).
    pub workers: Vec<WorkerMatches>,
    /// The mean score that a scored report got.
    pub mean_score: f64,
    /// How many tasks were spot-checked.
    pub checked_tasks: u64,
    /// On how many of those her vote was right.
    pub right_votes: u64,
    /// How many reports gave each label.
    pub(crate) by_label: PerLabel<u64>,
    /// The scored reports and their pairs, if the estimate of the score takes them.
    pub(crate) counts: Option<ReportCounts>,
}

impl RoundReports {
    /// How many of the reports gave this label.
    pub fn reports_of(&self, label: Category) -> u64 {
        self.by_label.get(label.index()).copied().unwrap_or(0)
    }

    /// Counts a round. If each worker's pairs are wanted, `workers` must have an entry for each seat.
    pub(crate) fn add_round(&mut self, labels: usize, rule: &RuleSpec, submission: Submission) {
        let Submission { layout, reports, model_labels, .. } = submission;
        self.by_label.resize(labels, 0);
        let by_label = self.by_label.as_mut_slice();
        if rule.agreement.is_none() && rule.has_closed_form {
            self.counts = Some(ReportCounts::new(labels, rule.needs.contexts(labels)));
        }
        let mut tally = [0u8; Category::MAX_COUNT];
        for row in layout.rows() {
            let others = row.voters.len() as u64 - 1;
            for task in 0..row.tasks {
                let ballots = || {
                    row.voters.iter().map(|&(position, offset)| reports.get(position, offset, task))
                };
                for ballot in ballots() {
                    self.matches += u64::from(tally[ballot.index()]);
                    tally[ballot.index()] += 1;
                    by_label[ballot.index()] += 1;
                }
                if !self.workers.is_empty() {
                    for (ballot, &(_, offset)) in ballots().zip(&row.voters) {
                        let worker = &mut self.workers[layout.seat_at(task, offset)];
                        worker.pairs += others;
                        worker.matches += u64::from(tally[ballot.index()]) - 1;
                    }
                }
                if let Some(counts) = self.counts.as_mut().filter(|_| others > 0) {
                    let context =
                        model_labels.get(row.first_cell + task).map_or(0, |label| label.index());
                    for (index, ballot) in ballots().enumerate() {
                        counts.counter(context).add_report(ballot.index(), 1.0);
                        for earlier in ballots().take(index) {
                            counts
                                .counter(context)
                                .add_pair([earlier.index(), ballot.index()], 1.0);
                        }
                    }
                }
                ballots().for_each(|ballot| tally[ballot.index()] = 0);
            }
            self.labels += row.tasks as u64 * (others + 1);
            self.pairs += row.tasks as u64 * others * (others + 1) / 2;
        }
    }
}

/// The pairs of reports that one worker took part in.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct WorkerMatches {
    /// The worker's number in the crowd.
    pub worker: u32,
    /// How many of other workers' reports were on this worker's tasks.
    pub pairs: u64,
    /// How many of them agreed with its own.
    pub matches: u64,
}
