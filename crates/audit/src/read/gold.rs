//! A file with one label for each task: its gold label, or that of the requester's own model.

use std::collections::HashMap;

use indexmap::IndexSet;
use market::key::MAX_LABELS;
use market::text::{quoted_list, shorten};

use super::collector::Collector;
use super::finder::ColumnFinder;
use super::ids::IdColumns;
use super::labels::{canonical, is_missing};
use super::names::ColumnRole;
use super::omissions::Omission;
use super::options::ReadOptions;
use super::platform::PlatformColumns;
use super::source::AnswerSource;
use super::table::InputTable;
use crate::Answers;

/// Gives the collected tasks their gold labels, and returns the name of the column that held them.
pub(super) fn read(
    source: &AnswerSource,
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<String, String> {
    let file = LabelFile::of(source, options)?;
    let (table, gold, mut is_any_used) = (&file.table, file.label, false);
    let has_no_header = collector.labels.knows(table.name(gold));
    file.for_each_row(has_no_header, |id, cell| {
        let mut is_used = false;
        if let Some(task) = collector.tasks.find(id) {
            let label = collector.labels.identify(cell)?;
            is_used = collector.set_gold(task, label)?;
        }
        collector.omissions.add(Omission::UnusedGold, usize::from(!is_used));
        is_any_used |= is_used;
        Ok(())
    })?;
    if !is_any_used {
        return Err(format!(
            "{} has a gold label for none of the answered tasks; write the ids as the answers do, \
             for `007` is not `7`",
            table.file
        ));
    }
    collector.omissions.merge(&table.omissions);
    collector.notes.extend(table.notes.iter().cloned());
    Ok(if has_no_header { format!("column {}", gold + 1) } else { table.name(gold).to_owned() })
}

/// By task, the number of the model's label, from 1. A task without one has 0.
pub(super) fn read_model_labels(
    source: &AnswerSource,
    options: &ReadOptions,
    answers: &Answers,
) -> Result<Vec<u8>, String> {
    let file = LabelFile::of(source, options)?;
    let tasks: HashMap<&str, usize> = answers.task_ids.iter().zip(0..).collect();
    let (mut numbers, mut names) = (vec![0; tasks.len()], IndexSet::new());
    // The first row is no header if it names a task.
    file.for_each_row(true, |id, cell| {
        let Some(&task) = tasks.get(id).filter(|_| !is_missing(cell)) else { return Ok(()) };
        let number = names.insert_full(canonical(cell)).0 as u8 + 1;
        if names.len() > MAX_LABELS {
            return Err(format!("the model has over {MAX_LABELS} labels; group them"));
        } else if ![0, number].contains(&std::mem::replace(&mut numbers[task], number)) {
            return Err(format!("task `{}` has two different labels; keep one", shorten(id, 60)));
        }
        Ok(())
    })?;
    if names.is_empty() {
        return Err(format!(
            "{} has a label for none of the answered tasks; write the ids as the answers do",
            file.table.file
        ));
    }
    Ok(numbers)
}

struct LabelFile {
    table: InputTable,
    task: IdColumns,
    label: usize,
}

impl LabelFile {
    /// Of a workbook it takes the one sheet with gold labels and no workers.
    fn of(source: &AnswerSource, options: &ReadOptions) -> Result<Self, String> {
        let mut sheets = source.tables(&ReadOptions::default())?;
        let holds_gold = |&sheet: &usize| {
            let table = &sheets[sheet];
            sheets.len() == 1
                || columns(table, options).is_ok()
                    && ColumnRole::Worker.columns(&table.names()).is_empty()
        };
        let [sheet] = Vec::from_iter((0..sheets.len()).filter(holds_gold))[..] else {
            return Err(format!(
                "{}: it is ambiguous which of the sheets {} holds the gold labels; save that one \
                 by itself",
                sheets[0].file,
                quoted_list(sheets.iter().filter_map(|table| table.sheet.as_ref()))
            ));
        };
        let table = sheets.swap_remove(sheet);
        let (task, label) = columns(&table, options)
            .map_err(|cause| format!("{}: {cause}", table.place(table.header_line)))?;
        Ok(Self { table, task: IdColumns::new(&task, None), label })
    }

    /// Gives `take` each row's id and label, from the header on if that may be a row too.
    fn for_each_row(
        &self,
        with_header: bool,
        mut take: impl FnMut(&str, &str) -> Result<(), String>,
    ) -> Result<(), String> {
        let (table, mut id) = (&self.table, String::new());
        for row in with_header.then_some(None).into_iter().chain(table.rows().map(Some)) {
            let cell = |column| row.map_or(table.name(column), |row| table.cell(column, row));
            let place = || table.place(row.map(|row| table.line(row)).or(table.header_line));
            self.task.read(cell, &mut id);
            take(&id, cell(self.label)).map_err(|cause| format!("{}: {cause}", place()))?;
        }
        Ok(())
    }
}

/// The columns of the task, and that of its label.
fn columns(table: &InputTable, options: &ReadOptions) -> Result<(Vec<usize>, usize), String> {
    // The answers' task column is often the gold file's too, but its position need not be.
    let is_here = |name: &&String| {
        name.parse::<usize>().is_err()
            && table.names().iter().any(|found| found.eq_ignore_ascii_case(name))
    };
    let task_column = options.task_column.iter().filter(is_here).cloned().collect();
    let own = ReadOptions { task_column, ..ReadOptions::default() };
    let platform = PlatformColumns::default();
    let found = ColumnFinder::new(table, &platform, &own).and_then(|finder| {
        let gold = finder.one(ColumnRole::Gold)?;
        let label = if gold.is_some() { gold } else { finder.one(ColumnRole::Label)? };
        Ok((finder.task_columns()?, label))
    });
    match found {
        Ok((task, Some(gold))) if !task.is_empty() => Ok((task, gold)),
        Ok((task, gold)) if table.columns.len() == 2 => {
            let task = task.first().copied().or(gold.map(|gold| 1 - gold)).unwrap_or(0);
            Ok((vec![task], 1 - task))
        }
        _ => Err(format!(
            "it is ambiguous which of {} hold the task and its gold label; head them `task` and \
             `gold`",
            quoted_list(table.names())
        )),
    }
}
