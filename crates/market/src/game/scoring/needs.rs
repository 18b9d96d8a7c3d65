//! What a payment rule asks of the assignment and of the referee.

/// What a payment rule needs. The default is nothing but a peer on each task.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Needs {
    #[doc(hidden)]
    pub penalty_sets: bool,
    #[doc(hidden)]
    pub label_shares: bool,
    #[doc(hidden)]
    pub pair_shares: bool,
    #[doc(hidden)]
    pub model: Option<RequesterModel>,
    pub(crate) shared_tasks: usize,
    #[doc(hidden)]
    pub spot_checks: bool,
    pub(super) plain_spot_checks: bool,
}

/// The requester's own model, which labels every task for free.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RequesterModel {
    pub accuracy: f64,
    /// Whether it is the `shared-signal` workers' model, draw for draw.
    pub is_shared: bool,
}

impl Needs {
    /// Says that it reads the penalty sets, so that traces name their tasks.
    pub fn penalty_sets(self) -> Self {
        Self { penalty_sets: true, ..self }
    }

    /// Has the referee count each label, for [`share`](crate::PeerStatistics::share).
    pub fn label_shares(self) -> Self {
        Self { label_shares: true, ..self }
    }

    /// Also has it count pairs of reports, for [`joint`](crate::PeerStatistics::joint). That takes groups
    /// of three.
    pub fn pair_shares(self) -> Self {
        Self { pair_shares: true, ..self.label_shares() }
    }

    /// Gives each task a label from the requester's own model, and keeps the statistics apart for
    /// each. If it `is_shared`, the model is the one that `shared-signal` workers ask.
    pub fn model(self, accuracy: f64, is_shared: bool) -> Self {
        Self {
            model: Some(RequesterModel { accuracy: accuracy.clamp(0.0, 1.0), is_shared }),
            ..self
        }
    }

    /// Has each worker share at least this many tasks with its neighbour in every round, for
    /// [`Answer::shared_reports`](crate::Answer::shared_reports).
    pub fn shared_tasks(self, tasks: usize) -> Self {
        Self { shared_tasks: tasks, ..self }
    }

    /// Refuses a scenario without spot checks.
    pub fn spot_checks(self) -> Self {
        Self { spot_checks: true, ..self }
    }

    /// Has a spot check score 1 for the truth and otherwise 0, as under output agreement. By
    /// default agreement by chance is taken off.
    pub fn plain_spot_checks(self) -> Self {
        Self { plain_spot_checks: true, ..self }
    }

    /// How many sets of statistics are kept: one for each label that the model can give.
    #[doc(hidden)]
    pub fn contexts(&self, labels: usize) -> usize {
        if self.model.is_some() { labels } else { 1 }
    }
}
