//! The rows that are nobody's paid work, on any platform: drafts, discarded answers and ground
//! truth.

use super::finder::ColumnFinder;
use super::names::key;
use super::omissions::Omission;
use super::platform::RowRule;
use super::table::InputTable;

const TRUE: &[&str] = &["true", "1", "1.0", "yes", "t", "y"];
const FALSE: &[&str] = &["false", "0", "0.0", "no", "f", "n"];
/// The statuses of an answer that was never handed in, or was thrown out.
const NOT_WORK: &[&str] = &[
    "draft",
    "saved",
    "started",
    "in progress",
    "incomplete",
    "unfinished",
    "unsubmitted",
    "not submitted",
    "abandoned",
    "returned",
    "expired",
    "timed out",
    "skipped",
    "cancelled",
    "canceled",
    "withdrawn",
    "discarded",
    "deleted",
    "rejected",
];
const HANDED_IN: [&str; 4] = ["submitted", "finished", "completed", "complete"];
/// The headings that speak of an answer, and not of the thing that was labelled.
const OF_ANSWERS: [&str; 9] = [
    "answer",
    "response",
    "annotation",
    "assignment",
    "submission",
    "draft",
    "cancelled",
    "discarded",
    "submitted",
];
/// What people call the gold labels when they list them among the workers.
pub(super) const ANSWER_KEYS: &[&str] =
    &["gold", "gold standard", "ground truth", "truth", "answer key"];

/// The rules for the columns that say whether a row was handed in and kept.
pub(super) fn statuses(finder: &ColumnFinder) -> Vec<RowRule> {
    let (table, platform) = (finder.table, finder.platform);
    let is_among = |words: &[&str], name: &str| words.iter().any(|word| key(word) == name);
    let rule = |column: usize| {
        let name = key(table.name(column));
        let subject = name.strip_suffix("status").or(name.strip_suffix("state"));
        let flag = name.strip_prefix("is").or(name.strip_prefix("was")).unwrap_or(&name);
        let values = match subject {
            Some(_) => NOT_WORK,
            None if is_among(NOT_WORK, flag) && is_boolean(table, column) => TRUE,
            None if is_among(&HANDED_IN, flag) && is_boolean(table, column) => FALSE,
            None => return None,
        };
        let rule = RowRule { column, values, omission: Omission::NotHandedIn };
        let cells = || table.columns[column].values();
        cells().find(|cell| rule.names(cell))?;
        // A column that never varies within a task may have come with the tasks, unless its words
        // or the lack of a second row to a task say otherwise.
        let (tasks, varies) =
            (table.group_by(&finder.ids.task).count, table.varies_within(&finder.ids.task, column));
        let is_own = match subject {
            Some("") => {
                tasks == table.rows().len() || cells().any(|cell| is_among(&OF_ANSWERS, &key(cell)))
            }
            _ => OF_ANSWERS.contains(&subject.unwrap_or(flag)),
        };
        (varies || is_own && !platform.answers.contains(&column)).then_some(rule)
    };
    let is_answer = |at: &usize| platform.has_only_answers && platform.answers.contains(at);
    let columns = finder.free(0..table.columns.len());
    columns.into_iter().filter(|column| !is_answer(column)).filter_map(rule).collect()
}

/// The rule for a column that marks an answer as its task's ground truth. Unlike a column of gold
/// labels, it is true of only one answer to a task, beside others of which it is false.
pub(super) fn ground_truth_flag(finder: &ColumnFinder) -> Option<RowRule> {
    let table = finder.table;
    let rule = |column| RowRule { column, values: TRUE, omission: Omission::GroundTruth };
    let marks_one_answer = |&column: &usize| {
        let tasks = table.group_by(&finder.ids.task);
        let mut marks = vec![0; tasks.count];
        for row in table.rows().filter(|&row| rule(column).applies(table, row)) {
            marks[tasks.of_row[row] as usize] += 1;
        }
        let is_denied = |row: usize| {
            let cell = table.cell(column, row);
            marks[tasks.of_row[row] as usize] == 1 && !cell.is_empty() && !rule(column).names(cell)
        };
        marks.iter().all(|&marks| marks <= 1) && table.rows().any(is_denied)
    };
    let is_flag_name =
        |name: &str| matches!(&*key(name), "groundtruth" | "isgroundtruth" | "isgold");
    let named = finder.free(table.columns_where(is_flag_name));
    let flag = named.into_iter().filter(|&at| is_boolean(table, at)).find(marks_one_answer);
    finder.platform.ground_truth.or(flag).map(rule)
}

fn is_boolean(table: &InputTable, column: usize) -> bool {
    let is_listed = |cell: &str| TRUE.iter().chain(FALSE).any(|of| cell.eq_ignore_ascii_case(of));
    table.values(column).all(is_listed)
}
