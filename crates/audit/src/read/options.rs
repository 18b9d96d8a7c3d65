//! What the user said about how to read the files.

use super::names::ColumnRole;

/// What each row of a matrix of labels stands for. The columns stand for the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixRows {
    /// A row for each task, and a column for each worker.
    Tasks,
    /// A row for each worker, and a column for each task.
    Workers,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ReadOptions {
    /// For each role: headers, patterns with `*`, or positions from 1.
    columns: [Vec<String>; ColumnRole::ALL.len()],
    pub rows: Option<MatrixRows>,
    pub worker_from_file: bool,
    pub sheet: Option<String>,
    pub ignored_labels: Vec<String>,
    /// Old and new names of labels.
    pub maps: Vec<(String, String)>,
    pub positive: Option<String>,
}

impl ReadOptions {
    pub fn columns(&self, role: ColumnRole) -> &[String] {
        &self.columns[role as usize]
    }

    pub fn columns_mut(&mut self, role: ColumnRole) -> &mut Vec<String> {
        &mut self.columns[role as usize]
    }
}
