//! The label that the requester's own model gives a task, by which a rule keeps statistics apart.
//!
//! The model can give any of the `C` labels to any task, so adding each task's pairs of reports to
//! each label's statistics would take `C^4` steps. If its errors are independent of the workers',
//! the tasks are instead added up by their truth, and those `C` sums are mixed once.

use std::iter::zip;

use super::background::Background;
use crate::game::Rules;

#[derive(Clone, Copy)]
pub(super) enum ModelLabel {
    /// The rule has no model, and all tasks share one set of statistics.
    Absent,
    /// Right with this probability, whatever the workers see.
    Independent(f64),
    /// The shared signal at this accuracy, in a market where workers can ask for it too.
    Shared(f64),
}

impl ModelLabel {
    pub fn new(rules: &Rules, has_shared_signal: bool) -> Self {
        match rules.payment.needs.model {
            None => Self::Absent,
            Some(model) if model.is_shared && has_shared_signal => Self::Shared(model.accuracy),
            Some(model) => Self::Independent(model.accuracy),
        }
    }

    /// The luck at which it turns wrong, if luck decides that.
    pub fn cut(self) -> Option<f64> {
        match self {
            Self::Shared(accuracy) => Some(accuracy),
            Self::Absent | Self::Independent(_) => None,
        }
    }

    /// The set of statistics that a task is added to, before they are [mixed](Self::mix).
    pub fn context(self, background: &Background, luck: f64) -> usize {
        match self {
            Self::Absent => 0,
            Self::Shared(accuracy) if luck > accuracy => background.shared_error.index(),
            Self::Shared(_) | Self::Independent(_) => background.task.truth.index(),
        }
    }

    /// Turns a block of cells for each truth into one for each label of the model. The model errs
    /// evenly, so the same weights also turn blocks by its label into their means by truth.
    pub fn mix(self, cells: &mut [f64], labels: usize) {
        let Self::Independent(right) = self else { return };
        let (wrong, length) = ((1.0 - right) / (labels - 1) as f64, cells.len() / labels);
        // A score may be infinite, so the other blocks are summed, and nothing is subtracted.
        let mut later = vec![0.0; cells.len()];
        for index in (0..cells.len() - length).rev() {
            later[index] = later[index + length] + cells[index + length];
        }
        let weighted = |weight: f64, value: f64| if weight > 0.0 { weight * value } else { 0.0 };
        let mut earlier = vec![0.0; length];
        for (block, later) in zip(cells.chunks_exact_mut(length), later.chunks_exact(length)) {
            for (cell, (earlier, later)) in zip(block, zip(&mut earlier, later)) {
                let own = *cell;
                *cell = weighted(right, own) + weighted(wrong, *earlier + later);
                *earlier += own;
            }
        }
    }
}
