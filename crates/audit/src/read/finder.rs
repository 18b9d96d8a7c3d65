//! Finds the columns for a role: by the user's options, or else by their names.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use market::text::{shorten, suggest};
use wildmatch::WildMatchPattern;

use super::names::ColumnRole;
use super::options::ReadOptions;
use super::platform::PlatformColumns;
use super::table::{InputTable, tidy};
use super::view;

/// The columns that the ids come from.
#[derive(Clone, Debug, Default)]
pub(super) struct IdLayout {
    pub task: Vec<usize>,
    pub worker: Option<usize>,
}

#[derive(Clone)]
pub(super) struct ColumnFinder<'a> {
    pub table: &'a InputTable,
    pub platform: &'a PlatformColumns,
    pub options: &'a ReadOptions,
    /// Empty until they are found.
    pub ids: IdLayout,
    /// By role, the columns that the options name.
    chosen: Vec<Vec<usize>>,
    /// All of those, and any others that have a role already.
    taken: BTreeSet<usize>,
}

impl<'a> ColumnFinder<'a> {
    pub fn new(
        table: &'a InputTable,
        platform: &'a PlatformColumns,
        options: &'a ReadOptions,
    ) -> Result<Self, String> {
        let mut chosen = Vec::new();
        for role in ColumnRole::ALL {
            let mut columns = IndexSet::new();
            for name in options.columns(role) {
                columns.extend(named_by(name, table).map_err(|cure| {
                    format!("{} {} names no column; {cure}", role.option(), shorten(name, 60))
                })?);
            }
            // Radio buttons that are chosen together are one question.
            if role == ColumnRole::Label && columns.len() > 1 {
                columns = columns.iter().flat_map(|&column| replaced(column, platform)).collect();
            }
            chosen.push(Vec::from_iter(columns));
        }
        let ignored = BTreeSet::from_iter(chosen[ColumnRole::Ignored as usize].clone());
        chosen[ColumnRole::Label as usize].retain(|column| !ignored.contains(column));
        let taken = chosen.iter().flatten().copied().collect();
        Ok(Self { table, platform, options, ids: IdLayout::default(), chosen, taken })
    }

    pub fn with_ids(&self, ids: IdLayout) -> Self {
        Self { ids, ..self.clone() }
    }

    /// A finder to which these columns are no longer free.
    pub fn without(&self, columns: impl IntoIterator<Item = usize>) -> Self {
        Self { taken: self.taken.iter().copied().chain(columns).collect(), ..self.clone() }
    }

    pub fn chosen(&self, role: ColumnRole) -> &[usize] {
        &self.chosen[role as usize]
    }

    /// Those of `columns` that have no role yet.
    pub fn free(&self, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        columns.into_iter().filter(|column| !self.taken.contains(column)).collect()
    }

    /// The free columns with one of the role's generic names.
    pub fn named(&self, role: ColumnRole) -> Vec<usize> {
        let mut columns = self.free(role.columns(&self.table.names()));
        columns.retain(|column| !self.platform.reserved.contains(column));
        columns
    }

    /// The role's one column, if it has any.
    pub fn one(&self, role: ColumnRole) -> Result<Option<usize>, String> {
        let columns = match self.chosen(role) {
            [] => self.named(role),
            chosen => chosen.to_vec(),
        };
        match columns[..] {
            [] | [_] => Ok(columns.first().copied()),
            _ => Err(format!(
                "it is ambiguous which of {} to use; choose with {}",
                self.table.list(&columns),
                role.option()
            )),
        }
    }

    pub fn task_columns(&self) -> Result<Vec<usize>, String> {
        let (table, chosen) = (self.table, self.chosen(ColumnRole::Task));
        if !chosen.is_empty() {
            return Ok(chosen.to_vec());
        }
        let own = self.free(self.platform.task.iter().copied());
        let id = self.free(table.find("id").filter(|id| !self.platform.reserved.contains(id)));
        let named = match self.one(ColumnRole::Task) {
            Err(_) if !own.is_empty() => None,
            named => named?,
        };
        let Some(named) = named.into_iter().chain(id).next() else { return Ok(own) };
        if own.is_empty() || own == [named] {
            return Ok(vec![named]);
        }
        // The requester's own id reads better than the platform's if they mark the same tasks, and it
        // is needed if each worker was given a separate copy of the task.
        let count = |columns: &[usize]| table.group_by(columns).count;
        let (tasks, named_tasks, rows) = (count(&own), count(&[named]), table.rows().len());
        let is_same = named_tasks == tasks && count(&[&own[..], &[named]].concat()) == tasks;
        let joins_copies = tasks == rows
            && self.platform.worker.is_some_and(|worker| count(&[named, worker]) == rows);
        Ok(if is_same || joins_copies { vec![named] } else { own })
    }

    /// The place and the cause, with a view of the columns.
    pub fn refusal(&self, line: Option<usize>, cause: &str) -> String {
        let cause = format!("{}: {cause}", self.table.place(line));
        view::with_columns(cause, self.table, self.platform)
    }
}

/// The columns for a header, a pattern or a position, or else a cure.
fn named_by(name: &str, table: &InputTable) -> Result<Vec<usize>, String> {
    let (name, width) = (&*tidy(name), table.columns.len());
    if let Ok(position) = name.parse::<usize>() {
        let is_within = (1..=width).contains(&position);
        return is_within
            .then(|| vec![position - 1])
            .ok_or(format!("positions run from 1 to {width}"));
    }
    // A heading names every column that has it.
    let mut columns = table.columns_where(|found| found == name);
    if columns.is_empty() {
        // Headings are often questions, so `?` is no wildcard.
        let pattern = WildMatchPattern::<'*', '\0'>::new_case_insensitive(name);
        columns = table.columns_where(|found| pattern.matches(found));
    }
    if columns.is_empty() { Err(suggest(name, table.names())) } else { Ok(columns) }
}

/// The columns that stand for one that the platform unpacked or merged, or else the column itself.
fn replaced(column: usize, platform: &PlatformColumns) -> Vec<usize> {
    match platform.replacements.get(&column) {
        Some(columns) => columns.iter().flat_map(|&column| replaced(column, platform)).collect(),
        None => vec![column],
    }
}
