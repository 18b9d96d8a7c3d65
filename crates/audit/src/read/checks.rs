//! Checks the chosen columns against the answers that they gave.

use market::text::{grouped, quoted_list};

use super::finder::ColumnFinder;
use super::layout::ColumnLayout;
use super::names::ColumnRole;
use super::variation::{MANY_VALUES, are_measurements};
use crate::Answers;
use crate::agreement::MatchRate;

/// Refuses a task id under which many rows are repeats, if it seems to lack a column. Returns a
/// warning instead if the user chose the id.
pub(super) fn repeats(
    finder: &ColumnFinder,
    layout: &ColumnLayout,
) -> Result<Option<String>, String> {
    const MAX_TRIED: usize = 100;
    let (table, task, labels) = (finder.table, &layout.ids.task, layout.labels());
    let (rows, count) =
        (table.rows().len(), |columns: &[&[usize]]| table.group_by(&columns.concat()).count);
    let worker = layout.ids.worker.as_slice();
    let repeats = rows - count(&[task, worker]);
    if task.is_empty() || repeats == 0 || 5 * repeats < rows {
        return Ok(None);
    }
    // The missing column tells the repeats apart, and still leaves the workers with shared tasks.
    let completes = |&column: &usize| {
        let told_apart = count(&[task, worker, &[column]]);
        10 * (rows - told_apart) <= repeats
            && (worker.is_empty() || 4 * count(&[task, &[column]]) <= 3 * told_apart)
    };
    let mut others = finder.free(0..table.columns.len().min(MAX_TRIED));
    others.retain(|column| {
        ![task, worker, &labels, &finder.platform.times].iter().any(|used| used.contains(column))
            && layout.slots[0].gold != Some(*column)
    });
    let missing: Vec<usize> = others.into_iter().filter(completes).collect();
    let (repeats_in, id) = (
        format!("{} of {} rows repeat", grouped(repeats as u64), grouped(rows as u64)),
        table.list(task),
    );
    let cure = match missing[..] {
        // Rows that were only copied do no harm.
        [] if 2 * repeats <= rows
            || 10 * count(&[task, worker, &labels]) <= 11 * (rows - repeats) =>
        {
            return Ok(None);
        }
        [] => "check --task-column and --worker-column".to_owned(),
        _ => format!(
            "{} tells them apart, so the task likely needs it as a second --task-column",
            table.list(&missing)
        ),
    };
    if !finder.chosen(ColumnRole::Task).is_empty() {
        return Ok(Some(format!("{repeats_in} a worker's answer to a task in {id}; {cure}.")));
    }
    Err(format!(
        "{repeats_in} a worker's answer to a task in {id}; {cure}. If they are true repeats, \
         confirm the task's column with --task-column"
    ))
}

/// Refuses answers of which no two are on one task, a worker who may be nobody, and labels that are
/// plainly no categories.
pub(super) fn answers(
    answers: &Answers,
    finder: &ColumnFinder,
    layout: &ColumnLayout,
) -> Result<(), String> {
    let matches = MatchRate::of(answers);
    let labels = layout.labels();
    if matches.tasks == 0 {
        return Err(
            "no task has two answers; agreement needs tasks that several workers answered, \
                    so check --task-column and --worker-column. If each file is one worker's, \
                    give --worker-from-file"
                .into(),
        );
    }
    let are_initials = |id: &str| id.chars().count() <= 3 && id.chars().all(char::is_alphabetic);
    if answers.worker_ids.iter().any(|id| id == "NA")
        && !answers.worker_ids.iter().all(are_initials)
    {
        return Err(
            "it is ambiguous whether the worker `NA` is a person or a missing id; rename the \
                    person, or empty those cells"
                .into(),
        );
    }

    let (names, counts) = (&answers.label_names, answers.label_counts());
    let singles = counts.iter().filter(|&&count| count == 1).count();
    let kind = if are_measurements(names.iter().map(String::as_str)) {
        "measurements"
    } else if names.len() > MANY_VALUES / 2 && 2 * singles > answers.len()
        || names.len() > MANY_VALUES && matches.mean() < 0.1
        || names.len() > answers.task_ids.len().max(100)
    {
        "free text or measurements"
    } else {
        return Ok(());
    };
    Err(format!(
        "the {} answers in {} have {} different values, such as {}, so they are {kind} and not \
         labels; name another column with --label-column, or group the values with --map",
        grouped(answers.len() as u64),
        finder.table.list(&labels),
        grouped(names.len() as u64),
        quoted_list(names.iter().take(3)),
    ))
}
