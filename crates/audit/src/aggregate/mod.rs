//! Turns the reports on each task into one label.
//!
//! An [`Aggregator`] sees who reported what, and never a truth. [`Majority`] counts every worker
//! alike, and [`DawidSkene`] weighs each by the errors that it seems to make.

pub(crate) mod majority;

pub(crate) use crate::dawid_skene::{CohortModel, DawidSkene};
pub(crate) use majority::{Majority, tally};

/// One worker's label for a task. Both are numbered from 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Report {
    pub worker: u32,
    pub label: u16,
}

/// The reports on some tasks, however they are stored.
pub(crate) trait Reports {
    /// How many labels there are: at least two.
    fn label_count(&self) -> usize;

    fn worker_count(&self) -> usize;

    /// Each task's reports, of which there is at least one.
    fn by_task(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = Report> + Clone>;
}

/// The label that an aggregator gives a task.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ChosenLabel {
    pub label: u16,
    /// From 0 to 1: the label's share of a vote, or its probability under a model.
    pub support: f64,
}

/// A way to turn reports into labels. It is mutable so that it can toss coins, or keep what it
/// learns about the workers.
pub(crate) trait Aggregator {
    /// A label for each task, in their order.
    fn aggregate(&mut self, reports: &impl Reports) -> Vec<ChosenLabel>;
}

#[cfg(test)]
pub(crate) struct ListedReports {
    pub labels: usize,
    pub workers: usize,
    pub tasks: Vec<Vec<Report>>,
}

#[cfg(test)]
impl Reports for ListedReports {
    fn label_count(&self) -> usize {
        self.labels
    }

    fn worker_count(&self) -> usize {
        self.workers
    }

    fn by_task(&self) -> impl Iterator<Item = impl ExactSizeIterator<Item = Report> + Clone> {
        self.tasks.iter().map(|task| task.iter().copied())
    }
}
