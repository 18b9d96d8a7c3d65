//! What tasks there are: their labels, how common each is, and the kinds of task.

use crate::game::{Category, Confusion, LabelSet};

#[derive(Clone, Debug)]
pub struct TaskModel {
    pub labels: LabelSet,
    /// `w`: the share of tasks with each truth.
    pub prior: Vec<f64>,
    /// Empty if every task looks as it is.
    pub kinds: Vec<TaskKind>,
}

/// Plain, hard or misleading tasks. A task's kind is the same for all its workers.
#[derive(Clone, Debug)]
pub struct TaskKind {
    /// By truth: the share of those tasks that are of this kind.
    pub shares: Vec<f64>,
    /// How such a task looks to each worker, who then sees that through its own confusion.
    pub looks: Confusion,
}

/// A truth and a kind. Given it, workers' signals are independent.
#[derive(Clone, Debug)]
pub struct TaskType {
    pub probability: f64,
    pub truth: Category,
    /// The distribution of how the task looks.
    pub looks: Vec<f64>,
}

impl TaskModel {
    /// Every type that can occur.
    pub fn types(&self) -> Vec<TaskType> {
        let labels = self.labels.count();
        let plain = [TaskKind { shares: vec![1.0; labels], looks: Confusion::even(1.0, labels) }];
        let kinds = if self.kinds.is_empty() { &plain } else { &self.kinds[..] };
        let mut types = Vec::new();
        for truth in Category::all(labels) {
            for TaskKind { shares, looks } in kinds {
                let probability = self.prior[truth.index()] * shares[truth.index()];
                if probability > 0.0 {
                    types.push(TaskType { probability, truth, looks: looks.row(truth.index()) });
                }
            }
        }
        types
    }
}
