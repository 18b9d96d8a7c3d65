//! How a column's values vary over tasks and workers, which shows whether they can be labels.

use indexmap::IndexSet;

use super::finder::ColumnFinder;
use super::labels::{canonical, is_missing, number};
use super::table::{InputTable, RowGroups};

/// With more different values than this, a column must show that workers agree on them.
pub(super) const MANY_VALUES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variation {
    Empty,
    /// Such as a consent box.
    Constant,
    /// Free text, a measurement or a drawing.
    Open,
    /// Never within a task, like an input.
    ByTask,
    /// Never within a worker, like an age.
    ByWorker,
    /// Like a label.
    ByAnswer,
}

/// Some columns' cells as numbers, with one number for all spellings of a value.
pub(super) struct Vocabulary {
    pub values: IndexSet<String>,
    /// By column and then by code; none for a missing value.
    pub numbers: Vec<Vec<Option<usize>>>,
}

impl Vocabulary {
    pub fn of(table: &InputTable, columns: &[usize]) -> Self {
        let mut values = IndexSet::new();
        let mut number = |cell| (!is_missing(cell)).then(|| values.insert_full(canonical(cell)).0);
        let numbers =
            columns.iter().map(|&column| table.columns[column].values().map(&mut number).collect());
        Self { numbers: numbers.collect(), values }
    }

    /// For each column, whether over half of its filled cells hold values that no other column has.
    pub fn strangers(&self, table: &InputTable, columns: &[usize]) -> Vec<bool> {
        let mut holders = vec![0u32; self.values.len()];
        for numbers in &self.numbers {
            IndexSet::<&usize>::from_iter(numbers.iter().flatten())
                .into_iter()
                .for_each(|&value| holders[value] += 1);
        }
        let is_stranger = |(&column, numbers): (&usize, &Vec<Option<usize>>)| {
            let cells = table.columns[column].filled().filter_map(|(_, code)| numbers[code]);
            2 * cells.clone().filter(|&value| holders[value] == 1).count() > cells.count()
        };
        columns.iter().zip(&self.numbers).map(is_stranger).collect()
    }
}

/// What the cells of one question's columns are like.
#[derive(Clone, Copy, Debug)]
pub(super) struct ColumnProfile {
    pub variation: Variation,
    /// How many different values there are.
    pub values: usize,
    /// How many cells are filled, up to the number of rows.
    pub filled: usize,
    /// How often two answers to a task are the same, beyond chance: 0 for never, 1 for always.
    pub agreement: f64,
}

/// Makes profiles of a table's columns.
pub(super) struct Profiler<'a> {
    table: &'a InputTable,
    pub tasks: RowGroups,
    workers: Option<RowGroups>,
}

impl<'a> Profiler<'a> {
    pub fn new(ColumnFinder { table, ids, .. }: &ColumnFinder<'a>) -> Self {
        let workers = ids.worker.map(|worker| table.group_by(&[worker]));
        Self { table, tasks: table.group_by(&ids.task), workers }
    }

    pub fn profile(&self, columns: &[usize]) -> ColumnProfile {
        let Vocabulary { values, numbers } = Vocabulary::of(self.table, columns);
        let mut counts = vec![0usize; values.len()];
        let (mut in_tasks, mut in_workers) = (Repetition::default(), Repetition::default());
        for (&column, numbers) in columns.iter().zip(&numbers) {
            let column = &self.table.columns[column];
            let cells = column.filled().filter_map(|(row, code)| Some((row, numbers[code]?)));
            cells.clone().for_each(|(_, value)| counts[value] += 1);
            in_tasks.add(&self.tasks, cells.clone());
            self.workers.iter().for_each(|workers| in_workers.add(workers, cells.clone()));
        }
        let filled: usize = counts.iter().sum();
        let singles = counts.iter().filter(|&&count| count == 1).count();
        let is_open = values.len() > 5 && 2 * singles > filled
            || values.len() > MANY_VALUES && 5 * in_tasks.same < in_tasks.compared
            || are_measurements(values.iter().map(String::as_str));
        let variation = match values.len() {
            0 => Variation::Empty,
            1 => Variation::Constant,
            _ if in_tasks.is_unbroken(2) => Variation::ByTask,
            // A text may have been edited between two answers.
            count
                if count > self.tasks.count.max(5) && 5 * in_tasks.same > 4 * in_tasks.compared =>
            {
                Variation::ByTask
            }
            _ if is_open => Variation::Open,
            _ if in_workers.is_unbroken(8) => Variation::ByWorker,
            _ => Variation::ByAnswer,
        };
        let chance: f64 = counts.iter().map(|&count| (count as f64 / filled as f64).powi(2)).sum();
        let agreement = (in_tasks.same as f64 / in_tasks.compared as f64 - chance) / (1.0 - chance);
        ColumnProfile {
            variation,
            agreement,
            values: values.len(),
            filled: filled.min(self.table.rows().len()),
        }
    }
}

/// How often a cell is the same as the one before it in its group.
#[derive(Default)]
struct Repetition {
    compared: usize,
    same: usize,
}

impl Repetition {
    fn add(&mut self, groups: &RowGroups, cells: impl Iterator<Item = (usize, usize)>) {
        let mut last = vec![None; groups.count];
        for (row, value) in cells {
            if let Some(before) = last[groups.of_row[row] as usize].replace(value) {
                self.compared += 1;
                self.same += usize::from(before == value);
            }
        }
    }

    fn is_unbroken(&self, min_compared: usize) -> bool {
        self.compared >= min_compared && self.same == self.compared
    }
}

/// Whether there are many values, and most are fractions or nested JSON.
pub(super) fn are_measurements<'a>(values: impl ExactSizeIterator<Item = &'a str>) -> bool {
    let is_measured = |value: &&str| {
        value.contains("{\"") || number(value).is_some_and(|number| (2.0 * number).fract() != 0.0)
    };
    let count = values.len();
    count > 12 && 2 * values.filter(is_measured).count() > count
}
