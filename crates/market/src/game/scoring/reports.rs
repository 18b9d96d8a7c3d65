//! What the requester hears of a round.

use crate::game::{Category, ReportCounts, Rules, Submission};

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
    /// How many of them were +1, which is the second label.
    pub positives: u64,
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
    /// How many reports gave each label after the second.
    later_labels: Vec<u64>,
    /// The scored reports and their pairs, if the estimate of the score takes them.
    pub(crate) counts: Option<ReportCounts>,
}

impl RoundReports {
    /// How many of the reports gave this label.
    pub fn reports_of(&self, label: Category) -> u64 {
        match label.index() {
            0 => self.labels - self.positives - self.later_labels.iter().sum::<u64>(),
            1 => self.positives,
            later => self.later_labels.get(later - 2).copied().unwrap_or(0),
        }
    }

    /// An empty count. `workers` is by seat, if each worker's pairs are to be counted.
    pub(crate) fn new(
        round: u64,
        group: usize,
        bonus: f64,
        mean_score: f64,
        workers: Vec<WorkerMatches>,
    ) -> Self {
        Self { round, group, bonus, mean_score, workers, ..Self::default() }
    }

    pub(crate) fn add_round(&mut self, rules: &Rules, submission: Submission) {
        let Submission { layout, reports, model_labels, .. } = submission;
        let (labels, rule) = (rules.labels(), &rules.payment);
        self.later_labels.resize(labels - 2, 0);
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
                    self.positives += u64::from(ballot.0 == 1);
                    if let Some(later) = self.later_labels.get_mut(ballot.index().wrapping_sub(2)) {
                        *later += 1;
                    }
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
