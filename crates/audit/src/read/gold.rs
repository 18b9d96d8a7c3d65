//! A file with one label for each task: its gold label, or that of the requester's own model.

use std::collections::HashMap;

use indexmap::IndexSet;
use market::key::MAX_LABELS;
use market::text::{quoted_list, shorten};

use super::collector::Collector;
use super::finder::ColumnFinder;
use super::ids::IdColumns;
use super::labels::{canonical, is_missing};
use super::layout::task_columns;
use super::names::ColumnRole;
use super::omissions::Omission;
use super::options::ReadOptions;
use super::platform::PlatformColumns;
use super::table::InputTable;
use crate::Answers;

/// Gives the collected tasks their gold labels, and returns the name of the column that held them.
pub(super) fn read(
    sheets: &[InputTable],
    options: &ReadOptions,
    collector: &mut Collector,
) -> Result<String, String> {
    let table = choose_sheet(sheets, options)?;
    let (task, gold) = columns(table, options)
        .map_err(|cause| format!("{}: {cause}", table.place(table.header_line)))?;
    let (task, mut id, mut is_any_used) = (IdColumns::new(&task, None), String::new(), false);
    // None stands for the first row, if that turns out to be no header.
    let has_no_header = collector.labels.knows(table.name(gold));
    for row in has_no_header.then_some(None).into_iter().chain(table.rows().map(Some)) {
        let cell =
            |column: usize| row.map_or(table.name(column), |row| table.columns[column].cell(row));
        let place = || table.place(row.map(|row| table.line(row)).or(table.header_line));
        task.read(cell, &mut id);
        let mut is_used = false;
        if let Some(task) = collector.tasks.find(&id) {
            let label = collector.labels.identify(cell(gold));
            is_used = label
                .and_then(|label| collector.set_gold(task, label))
                .map_err(|cause| format!("{}: {cause}", place()))?;
        }
        collector.omissions.add(Omission::UnusedGold, usize::from(!is_used));
        is_any_used |= is_used;
    }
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
    sheets: &[InputTable],
    options: &ReadOptions,
    answers: &Answers,
) -> Result<Vec<u8>, String> {
    let table = choose_sheet(sheets, options)?;
    let (task, label) = columns(table, options)
        .map_err(|cause| format!("{}: {cause}", table.place(table.header_line)))?;
    let tasks: HashMap<&str, usize> = answers.task_ids.iter().zip(0..).collect();
    let (task, mut id, mut names) = (IdColumns::new(&task, None), String::new(), IndexSet::new());
    let mut numbers = vec![0; tasks.len()];
    // None stands for the first row, which is no header if it names a task.
    for row in [None].into_iter().chain(table.rows().map(Some)) {
        let cell =
            |column: usize| row.map_or(table.name(column), |row| table.columns[column].cell(row));
        let place = || table.place(row.map(|row| table.line(row)).or(table.header_line));
        task.read(cell, &mut id);
        let Some(&task) = tasks.get(&*id).filter(|_| !is_missing(cell(label))) else { continue };
        let number = names.insert_full(canonical(cell(label))).0 as u8 + 1;
        if names.len() > MAX_LABELS {
            return Err(format!("{}: the model has over {MAX_LABELS} labels; group them", place()));
        }
        if ![0, number].contains(&std::mem::replace(&mut numbers[task], number)) {
            let id = shorten(&id, 60);
            return Err(format!("{}: task `{id}` has two different labels; keep one", place()));
        }
    }
    if names.is_empty() {
        return Err(format!(
            "{} has a label for none of the answered tasks; write the ids as the answers do",
            table.file
        ));
    }
    Ok(numbers)
}

/// In a workbook, the one sheet with gold labels and no workers.
fn choose_sheet<'a>(
    sheets: &'a [InputTable],
    options: &ReadOptions,
) -> Result<&'a InputTable, String> {
    let holds_gold = |table: &&InputTable| {
        sheets.len() == 1
            || columns(table, options).is_ok()
                && ColumnRole::Worker.columns(&table.names()).is_empty()
    };
    match sheets.iter().filter(holds_gold).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        _ => Err(format!(
            "{}: it is ambiguous which of the sheets {} holds the gold labels; save that one by \
             itself",
            sheets[0].file,
            quoted_list(sheets.iter().filter_map(|table| table.sheet.as_ref()))
        )),
    }
}

/// The columns of the task, and that of its label.
fn columns(table: &InputTable, options: &ReadOptions) -> Result<(Vec<usize>, usize), String> {
    // The answers' task column is often the gold file's too, but its position need not be.
    let is_here = |name: &&String| {
        name.parse::<usize>().is_err()
            && table.names().iter().any(|found| found.eq_ignore_ascii_case(name))
    };
    let (mut own, platform) = (ReadOptions::default(), PlatformColumns::default());
    own.columns_mut(ColumnRole::Task)
        .extend(options.columns(ColumnRole::Task).iter().filter(is_here).cloned());
    let found = ColumnFinder::new(table, &platform, &own).and_then(|finder| {
        let gold = finder.one(ColumnRole::Gold)?;
        Ok((
            task_columns(&finder)?,
            if gold.is_some() { gold } else { finder.one(ColumnRole::Label)? },
        ))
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
