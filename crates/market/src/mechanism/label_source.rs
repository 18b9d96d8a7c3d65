//! Where a mechanism that is stepped by hand gets its labels.

use std::fmt;

use super::GoldSource;
use crate::Error;
use crate::game::{Category, Layout};

/// Names a task. A `--labels` file writes it as `r1-g0-t2`, as [`Display`](fmt::Display) does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct TaskId {
    /// The round, counted from 1.
    pub round: u64,
    /// The group, 0 or 1.
    pub group: usize,
    /// The task's number within the group's round, from 0.
    pub number: usize,
}

/// One task that is given to one worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assignment {
    /// The worker's number in the crowd.
    pub worker: u32,
    /// The task.
    pub task: TaskId,
}

/// Where a [`Mechanism`](crate::Mechanism) gets the labels of a round. If one that it needs is none, it fails.
#[expect(unused_variables, reason = "the default methods name their parameters for the reader")]
pub trait LabelSource {
    /// What a worker reported on a task.
    fn report(&mut self, assignment: &Assignment) -> Option<Category>;

    /// What the requester's own model says of a task. Only some rules ask.
    fn model_label(&mut self, task: TaskId) -> Option<Category> {
        None
    }

    /// The truth of a task that is spot-checked. With no task, it is the truth of any task outside
    /// the campaign, of which each group buys one before its first check.
    fn gold(&mut self, group: usize, task: Option<TaskId>) -> Option<Category> {
        None
    }
}

/// A user's source for one group's round. It remembers the first label that is missing or unknown.
pub(super) struct CheckedSource<'a> {
    pub source: &'a mut dyn LabelSource,
    pub layout: &'a Layout,
    pub round: u64,
    pub group: usize,
    pub labels: usize,
    pub fault: Option<Error>,
}

impl CheckedSource<'_> {
    pub fn task(&self, cell: usize) -> TaskId {
        TaskId { round: self.round, group: self.group, number: self.layout.task_in(cell) }
    }

    pub fn report(&mut self, assignment: &Assignment) -> Category {
        let label = self.source.report(assignment);
        self.check(
            label,
            format_args!("worker {}'s report on task {}", assignment.worker, assignment.task),
        )
    }

    pub fn model_label(&mut self, cell: usize) -> Category {
        let task = self.task(cell);
        let label = self.source.model_label(task);
        self.check(label, format_args!("the model's label for task {task}"))
    }

    fn check(&mut self, label: Option<Category>, what: fmt::Arguments) -> Category {
        label.filter(|label| label.index() < self.labels).unwrap_or_else(|| {
            let cause = format!("{what} is missing; give a label from 0 to {}", self.labels - 1);
            self.fault.get_or_insert(Error::input(cause));
            Category::default()
        })
    }
}

impl GoldSource for CheckedSource<'_> {
    fn buy(&mut self, cell: usize) -> Category {
        let task = self.task(cell);
        let label = self.source.gold(self.group, Some(task));
        self.check(label, format_args!("the gold label of task {task}"))
    }

    fn buy_spare(&mut self) -> Category {
        let label = self.source.gold(self.group, None);
        self.check(label, format_args!("the spare gold label"))
    }
}

impl fmt::Display for TaskId {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "r{}-g{}-t{}", self.round, self.group, self.number)
    }
}
