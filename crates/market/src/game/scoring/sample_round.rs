//! A round that is made by hand, for testing a payment rule outside a market.

use crate::game::{
    Category, Coins, Layout, Needs, Pairing, PenaltySets, ReportHistory, Round, SeatedReports,
    Seating, Submission,
};
use crate::{Error, Result};

/// The reports of a few tasks, which a payment rule can score as it would a [`Round`] of a market.
///
/// There are as many workers as tasks. With `K` reports on each task, worker `w` does tasks `w` to
/// `w + K - 1`, going round after the last, and gives a task's first report on the first of them.
/// Each penalty set has one task. The peers' statistics are those of this round.
///
/// ```
/// # use peerprice_market::{Category, SampleRound};
/// let [no, yes] = [0, 1].map(Category::new);
/// let sample = SampleRound::new(2, &[[yes; 3], [no; 3], [yes; 3], [no; 3]])?;
/// assert_eq!(sample.round().answers().count(), 12);
/// assert!(sample.round().answers().all(|answer| answer.report() == answer.peer_report()));
/// # Ok::<(), peerprice_market::Error>(())
/// ```
#[derive(Debug)]
pub struct SampleRound {
    labels: usize,
    layout: Layout,
    seating: Seating,
    reports: SeatedReports,
    model_labels: Vec<Category>,
    pairings: Vec<Pairing>,
    history: ReportHistory,
}

impl SampleRound {
    /// Takes the number of labels, and for each task the reports of its workers.
    pub fn new(labels: usize, tasks: &[impl AsRef<[Category]>]) -> Result<Self> {
        let tasks = Vec::from_iter(tasks.iter().map(AsRef::as_ref));
        let (seats, holders) = (tasks.len(), tasks.first().map_or(0, |reports| reports.len()));
        if !(2..=Category::MAX_COUNT).contains(&labels) {
            return Err(Error::input(format!(
                "give 2 to {} labels, not {labels}",
                Category::MAX_COUNT
            )));
        }
        if !(2..seats.min(256)).contains(&holders)
            || tasks.iter().any(|reports| reports.len() != holders)
        {
            return Err(Error::input(
                "give every task the same number of reports, from 2 to 255, and give more tasks than that",
            ));
        }
        tasks.iter().try_for_each(|reports| check_labels(reports, labels))?;

        let (layout, mut reports) =
            (Layout::whole_crowd(seats, holders, holders), SeatedReports::default());
        reports.read_each(&layout, |seat, position| {
            tasks[layout.task_number(seat, position)][position]
        });
        let (mut pairings, mut coins) = (vec![Pairing::default(); holders], Coins::from_seed(0));
        for (position, pairing) in pairings.iter_mut().enumerate() {
            pairing.draw(&layout, position, (1, PenaltySets::Disjoint), &mut coins);
        }
        let (seating, history) = (Seating::in_order(seats), ReportHistory::default());
        Ok(Self { labels, layout, seating, reports, model_labels: Vec::new(), pairings, history }
            .counted())
    }

    /// Gives each task a label from the requester's own model.
    pub fn with_model_labels(mut self, by_task: &[Category]) -> Result<Self> {
        if by_task.len() != self.layout.tasks() {
            return Err(Error::input(format!(
                "give {} model labels, one for each task",
                self.layout.tasks()
            )));
        }
        check_labels(by_task, self.labels)?;
        self.layout.fill(&mut self.model_labels, |cell| by_task[self.layout.task_in(cell)]);
        Ok(self.counted())
    }

    /// The round, to be passed to [`PaymentRule::score`](crate::PaymentRule::score).
    pub fn round(&self) -> Round<'_> {
        let Self { layout, seating, reports, model_labels, .. } = self;
        let submission = Submission { layout, seating, reports, model_labels };
        Round::new(self.labels, submission, &self.pairings, &self.history)
    }

    fn counted(mut self) -> Self {
        let needs = Needs::default().pair_shares();
        let needs = if self.model_labels.is_empty() { needs } else { needs.model(1.0, false) };
        let mut history = ReportHistory::new(needs, self.labels, self.layout.seats);
        history.add_round(self.labels, self.round().submission, &self.pairings);
        self.history = history;
        self
    }
}

fn check_labels(given: &[Category], labels: usize) -> Result<()> {
    given.iter().try_for_each(|label| label.check(labels)).map_err(Error::input)
}
