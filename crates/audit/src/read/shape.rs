//! Finds a table's layout: a row for each worker and task, or else a [`matrix`].

use std::collections::HashSet;

use super::finder::{ColumnFinder, IdLayout};
use super::ids::IdColumns;
use super::layout::{AnswerSlot, ColumnLayout};
use super::names::ColumnRole;
use super::omissions::Omission;
use super::platform::RowRule;
use super::table::InputTable;
use super::{matrix, questions, unpaid};

/// `file_worker` is the worker of every answer, under `--worker-from-file`.
pub(super) fn find(
    finder: &ColumnFinder,
    file_worker: Option<&str>,
) -> Result<ColumnLayout, String> {
    let mut layout = find_columns(finder, file_worker)?;
    layout.rules.extend(RowRule::on(layout.ids.worker, unpaid::ANSWER_KEYS, Omission::GroundTruth));
    layout.notes.extend(doubts(&layout, finder.table));
    Ok(layout)
}

/// What the user should check, whatever the layout.
fn doubts(layout: &ColumnLayout, table: &InputTable) -> Vec<String> {
    let (mut doubts, labels) = (Vec::new(), layout.labels());
    if !table.has_names {
        let place = table.place_of(0);
        doubts.push(format!("{place}: Took this row for answers, and not for a header."));
    }
    if HashSet::<&str>::from_iter(labels.iter().map(|&at| table.name(at))).len() < labels.len() {
        doubts.push("Columns with the same heading were kept apart, by position.".into());
    }
    let ids = layout.ids.task.iter().chain(&layout.ids.worker).copied();
    let dated = Vec::from_iter(ids.filter(|id| table.date_columns.contains(id)));
    if !dated.is_empty() {
        doubts.push(format!(
            "Some ids in {} are dates, and were read as in 2024-03-01. If the spreadsheet made \
             them from ids such as 3-1, enter those again as text.",
            table.list(&dated)
        ));
    }
    doubts
}

fn find_columns(finder: &ColumnFinder, file_worker: Option<&str>) -> Result<ColumnLayout, String> {
    let (table, platform) = (finder.table, finder.platform);
    let worker = match (file_worker, finder.chosen(ColumnRole::Worker), platform.worker) {
        (Some(_), ..) => None,
        (None, [], Some(own)) if !finder.free([own]).is_empty() => Some(own),
        _ => finder.one(ColumnRole::Worker)?,
    };
    let finder = &finder.with_ids(IdLayout { task: finder.task_columns()?, worker });
    let ids = &finder.ids;
    let is_chosen = |role| !finder.chosen(role).is_empty();
    let own_rows = platform.rows.filter(|_| !is_chosen(ColumnRole::Task) && file_worker.is_none());
    if let Some(rows) = finder.options.rows.or(own_rows) {
        return matrix::layout(finder, rows);
    }

    let candidates = questions::candidates(finder);
    let has_worker = worker.is_some() || file_worker.is_some();
    if ids.task.is_empty() || !has_worker || candidates.is_empty() && !is_chosen(ColumnRole::Label)
    {
        let may_be_matrix =
            platform.name.is_none() && file_worker.is_none() && candidates.is_empty();
        if may_be_matrix
            && !is_chosen(ColumnRole::Label)
            && let Some(layout) = matrix::guess(finder)?
        {
            return Ok(layout);
        }
        return Err(missing_columns(finder, &candidates));
    }
    if file_worker.is_some()
        && platform.portable_input.is_some()
        && !is_chosen(ColumnRole::Task)
        && ids.task == platform.task
    {
        return Err(format!(
            "each project numbers its tasks in its own way, so {} may not match across files; \
             give --task-column the tasks' input, or that column if the files are of one \
             project",
            table.list(&ids.task)
        ));
    }

    let mut rules = unpaid::statuses(finder);
    // A platform's only question may be called `status`.
    rules.retain(|rule| candidates != [rule.column] || is_chosen(ColumnRole::Label));
    rules.extend(unpaid::ground_truth_flag(finder));
    let finder = &finder.without(rules.iter().map(|rule| rule.column));
    let candidates = questions::candidates(finder);
    if candidates.is_empty() && !is_chosen(ColumnRole::Label) {
        return Err(missing_columns(finder, &candidates));
    }
    let mut layout =
        ColumnLayout { bonus: finder.one(ColumnRole::Bonus)?, rules, ..ColumnLayout::default() };
    let labels = questions::choose(finder, &candidates, &mut layout)?;
    let is_id = |column: &usize| ids.task.contains(column) || worker == Some(*column);
    if labels.iter().any(is_id) || worker.is_some_and(|worker| ids.task.contains(&worker)) {
        let cure = "give --task-column, --worker-column and --label-column different ones";
        return Err(format!("one column is to hold two things; {cure}"));
    }
    let portable = platform.portable_input.filter(|_| file_worker.is_some());
    let names = table.distinct_names();
    for (&label, gold) in labels.iter().zip(gold_columns(finder, &labels)?) {
        let question = (labels.len() > 1).then(|| names[label].as_str());
        layout.slots.push(AnswerSlot {
            task: IdColumns { shorten: portable, ..IdColumns::new(&ids.task, question) },
            worker: IdColumns::new(worker.as_slice(), file_worker),
            label,
            gold,
        });
    }
    Ok(ColumnLayout { ids: ids.clone(), ..layout })
}

/// For each column of labels, that of its gold labels.
fn gold_columns(finder: &ColumnFinder, labels: &[usize]) -> Result<Vec<Option<usize>>, String> {
    let chosen = finder.chosen(ColumnRole::Gold);
    let is_wanted = |&gold: &usize| {
        chosen.contains(&gold) || chosen.is_empty() && !finder.free([gold]).is_empty()
    };
    let own = labels.iter().map(|label| finder.platform.gold.get(label).copied().filter(is_wanted));
    if own.clone().any(|gold| gold.is_some()) {
        return Ok(own.collect());
    }
    match finder.one(ColumnRole::Gold)? {
        Some(gold) if labels.len() > 1 => Err(format!(
            "one gold column, {}, cannot serve several answers in a row; leave it out with \
             --ignore-column, and give --gold a file",
            finder.table.list(&[gold])
        )),
        gold => Ok(vec![gold; labels.len()]),
    }
}

/// Says which roles lack a column.
fn missing_columns(finder: &ColumnFinder, candidates: &[usize]) -> String {
    let found = [
        (ColumnRole::Task, !finder.ids.task.is_empty()),
        (ColumnRole::Worker, finder.ids.worker.is_some() || finder.options.worker_from_file),
        (ColumnRole::Label, !candidates.is_empty() || !finder.chosen(ColumnRole::Label).is_empty()),
    ];
    let missing: Vec<_> = found.iter().filter(|(_, found)| !found).map(|&(role, _)| role).collect();
    let has_gold = !finder.named(ColumnRole::Gold).is_empty();
    let otherwise = match missing[..] {
        [.., ColumnRole::Worker, ColumnRole::Label] if has_gold => {
            ". A file of gold labels goes after --gold"
        }
        [ColumnRole::Label] => "",
        [ColumnRole::Task] | [ColumnRole::Task, ColumnRole::Label] => ". A matrix needs --rows",
        _ => ". A matrix needs --rows, and a file for each worker needs --worker-from-file",
    };
    let options: Vec<_> = missing.iter().map(|role| role.option()).collect();
    format!("it is ambiguous which column is which; give {}{otherwise}", options.join(" and "))
}
