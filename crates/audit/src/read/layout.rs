//! Where in each row the answers are.

use super::finder::IdLayout;
use super::ids::IdColumns;
use super::options::MatrixRows;
use super::platform::RowRule;

/// Where one of a row's answers is.
#[derive(Clone, Debug)]
pub(super) struct AnswerSlot {
    pub task: IdColumns,
    pub worker: IdColumns,
    pub label: usize,
    pub gold: Option<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct ColumnLayout {
    pub slots: Vec<AnswerSlot>,
    /// The columns that the ids come from.
    pub ids: IdLayout,
    pub bonus: Option<usize>,
    /// Set for a matrix, in which an empty cell is a task that the worker was never given.
    pub rows: Option<MatrixRows>,
    /// The columns that may hold answers, and are not read.
    pub left_out: Vec<usize>,
    /// Beside the platform's.
    pub rules: Vec<RowRule>,
    /// What was guessed, for the user to check.
    pub notes: Vec<String>,
}

impl ColumnLayout {
    pub fn labels(&self) -> Vec<usize> {
        self.slots.iter().map(|slot| slot.label).collect()
    }
}
