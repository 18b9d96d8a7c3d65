//! What was read, for the user to check.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::finder::ColumnFinder;
use super::layout::ColumnLayout;
use super::options::MatrixRows;

/// How an audit understood its files. Each role lists its columns, over all the files.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reading {
    /// The platform or the shape of the table, in words.
    pub layout: String,
    /// The columns of the task's id. None if the tasks are the columns, or the rows' numbers.
    pub task: Vec<String>,
    /// The column of the worker's id. None if the workers are the columns, the files or the rows'
    /// numbers.
    pub worker: Vec<String>,
    /// The columns of labels.
    pub label: Vec<String>,
    /// The columns of gold labels.
    pub gold: Vec<String>,
    /// The column of bonus levels.
    pub bonus: Vec<String>,
    /// The other columns that may hold answers, which were not read.
    pub left_out: Vec<String>,
}

impl Reading {
    /// Each role's name and its columns.
    #[doc(hidden)]
    pub fn roles(&self) -> [(&'static str, &Vec<String>); 5] {
        [
            ("task", &self.task),
            ("worker", &self.worker),
            ("label", &self.label),
            ("gold", &self.gold),
            ("bonus", &self.bonus),
        ]
    }

    pub(super) fn of(files: &[(ColumnFinder, ColumnLayout)]) -> Self {
        let role = |columns: fn(&ColumnLayout) -> Vec<usize>| {
            let names = files.iter().flat_map(|(finder, layout)| {
                let names = finder.table.distinct_names();
                columns(layout).into_iter().map(move |column| names[column].clone())
            });
            Vec::from_iter(IndexSet::<String>::from_iter(names))
        };
        let layouts: IndexSet<String> =
            files.iter().map(|(finder, layout)| describe(finder, layout)).collect();
        Self {
            layout: Vec::from_iter(layouts).join(", and "),
            task: role(|layout| layout.ids.task.clone()),
            worker: role(|layout| Vec::from_iter(layout.ids.worker)),
            label: role(ColumnLayout::labels),
            gold: role(|layout| layout.slots.iter().filter_map(|slot| slot.gold).collect()),
            bonus: role(|layout| Vec::from_iter(layout.bonus)),
            left_out: role(|layout| layout.left_out.clone()),
        }
    }
}

fn describe(finder: &ColumnFinder, layout: &ColumnLayout) -> String {
    let shape = match layout.rows {
        Some(MatrixRows::Tasks) => " with a row for each task and a column for each worker",
        Some(MatrixRows::Workers) => " with a row for each worker and a column for each task",
        None if finder.options.worker_from_file => " with a file for each worker",
        None if layout.slots.len() > 1 => " with several answers in each row",
        None if finder.platform.name.is_none() => " with a row for each answer",
        None => "",
    };
    let plain = if layout.rows.is_some() { "a matrix" } else { "a table" };
    let sheet = finder.table.sheet.as_ref().map(|sheet| format!(", in the sheet `{sheet}`"));
    format!("{}{shape}{}", finder.platform.name.unwrap_or(plain), sheet.unwrap_or_default())
}
