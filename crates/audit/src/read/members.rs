//! Whether the columns that would be a matrix's workers or tasks all hold labels.

use super::finder::ColumnFinder;
use super::labels::{canonical, number};
use super::names::has_word;
use super::options::MatrixRows;
use super::questions::ASIDES;
use super::table::InputTable;
use super::variation::Vocabulary;

pub(super) const WORKER_WORDS: &str =
    "w worker rater annotator coder judge participant labeler labeller";
const LABEL_WORDS: &str = "label answer response choice judgment judgement vote rating score";
const COUNT_WORDS: &str = "n num count votes yes no true false positive negative neutral";

/// The columns whose values are unlike the others'.
pub(super) fn strangers(table: &InputTable, columns: &[usize]) -> Vec<usize> {
    let vocabulary = Vocabulary::of(table, columns);
    if vocabulary.values.len() <= 2
        || columns.len() < 2
        || vocabulary.values.len() + columns.len() <= 5
    {
        return Vec::new();
    }
    let marked = columns.iter().zip(vocabulary.strangers(table, columns));
    marked.filter_map(|(&column, is_stranger)| is_stranger.then_some(column)).collect()
}

pub(super) fn check(finder: &ColumnFinder, members: &[usize]) -> Result<(), String> {
    let table = finder.table;
    let mapped: Vec<String> = finder.options.maps.iter().map(|(old, _)| canonical(old)).collect();
    let mut strangers = strangers(table, members);
    strangers.retain(|&column| !table.values(column).any(|cell| mapped.contains(&canonical(cell))));
    let alike: Vec<usize> =
        members.iter().copied().filter(|column| strangers.binary_search(column).is_err()).collect();
    let is_guess = finder.options.rows.is_none();
    if finder.platform.name.is_none()
        && [members, &alike].iter().any(|columns| holds_counts(table, columns, is_guess))
    {
        return Err(format!(
            "{} look like counts of votes, which do not say who gave them; export a row for each \
             answer, with its task, worker and label",
            table.list(members)
        ));
    }
    if strangers.is_empty() {
        return Ok(());
    }
    Err(format!(
        "the values in {} are unlike the other columns' labels; give --ignore-column those that \
         hold none, join spellings with --map, or give --label-column all columns of labels",
        table.list(&strangers)
    ))
}

/// Whether the columns count each label's votes, by their names or else, if `by_values`, by their
/// values: counts add up to about the same in every row, whereas workers' ratings rise together.
pub(super) fn holds_counts(table: &InputTable, columns: &[usize], by_values: bool) -> bool {
    let count = |cell: &str| {
        if cell.is_empty() {
            Some(0.0)
        } else {
            number(cell).filter(|count| *count >= 0.0 && count.fract() == 0.0)
        }
    };
    let counts: Option<Vec<Vec<f64>>> =
        columns.iter().map(|&column| table.columns[column].values().map(count).collect()).collect();
    let Some(counts) = counts.filter(|counts| counts.len() > 1) else { return false };
    if columns.iter().all(|&column| {
        has_word(table.name(column), COUNT_WORDS)
            && !table.name(column).ends_with(|c: char| c.is_ascii_digit())
    }) {
        return true;
    }
    let has_zeros = columns.iter().any(|&column| table.values(column).any(|cell| cell == "0"));
    if !by_values
        || !has_zeros
        || table.rows().len() < 5
        || counts.iter().flatten().all(|&count| count < 2.0)
    {
        return false;
    }
    // In a sparse matrix the rows' sums are steady because the workers take turns.
    if columns.iter().any(|&column| table.rows().any(|row| table.columns[column].code(row) == 0)) {
        return false;
    }
    let spread = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let (mut sums, mut spread_of_columns) = (vec![0.0; table.rows().len()], 0.0);
    for (&column, counts) in columns.iter().zip(&counts) {
        let cells: Vec<f64> =
            table.rows().map(|row| counts[table.columns[column].code(row)]).collect();
        sums.iter_mut().zip(&cells).for_each(|(sum, cell)| *sum += cell);
        spread_of_columns += spread(&cells);
    }
    4.0 * spread(&sums) < spread_of_columns
}

/// Refuses a table with several columns for each answer, as in `worker1,label1,worker2,label2`, or
/// with nested records for cells. `others` are the columns that were left out.
pub(super) fn check_no_records(
    table: &InputTable,
    members: &[usize],
    others: &[usize],
    rows: MatrixRows,
) -> Result<(), String> {
    let has = |column: usize, words: &str| has_word(table.name(column), words);
    let labelled = members.iter().filter(|&&column| has(column, LABEL_WORDS)).count();
    let names_workers = |column: usize| {
        let is_person = has(column, WORKER_WORDS) || has(column, "user id name");
        labelled > 1 && is_person && !has(column, LABEL_WORDS)
    };
    let is_aside = |column: usize| rows == MatrixRows::Tasks && labelled > 1 && has(column, ASIDES);
    let is_nested = |column: usize| table.values(column).any(|at| at.starts_with('{'));
    let named =
        Vec::from_iter(members.iter().chain(others).copied().filter(|&at| names_workers(at)));
    let mut strays = if named.len() >= labelled { named } else { Vec::new() };
    strays.extend(members.iter().filter(|&&column| is_aside(column) || is_nested(column)));
    if strays.is_empty() && rows == MatrixRows::Tasks {
        strays.extend(never_alike(table, members).into_iter().flatten());
    }
    if strays.is_empty() {
        return Ok(());
    }
    Err(format!(
        "this is no matrix of labels, for {} seem to hold ids or other details of the answers; \
         export a row for each answer, with its task, worker and label. If each other column is \
         one worker's, give these to --ignore-column",
        table.list(&strays)
    ))
}

/// Two columns that have the same values but never in the same row, as the ids of a task's workers
/// do. Such columns recur within a few places, so only the first are compared.
fn never_alike(table: &InputTable, members: &[usize]) -> Option<[usize; 2]> {
    const MAX_COMPARED: usize = 8;
    /// The columns must have been due to agree this often by chance.
    const MIN_BY_CHANCE: f64 = 5.0;
    let members = &members[..members.len().min(MAX_COMPARED)];
    let Vocabulary { values, numbers } = Vocabulary::of(table, members);
    let value = |at: usize, row| numbers[at][table.columns[members[at]].code(row)];
    let are_apart = |&[one, other]: &[usize; 2]| {
        let (mut counts, mut rows) = (vec![[0.0; 2]; values.len()], 0.0);
        for (first, second) in table.rows().filter_map(|row| value(one, row).zip(value(other, row)))
        {
            if first == second {
                return false;
            }
            counts[first][0] += 1.0;
            counts[second][1] += 1.0;
            rows += 1.0;
        }
        counts.iter().map(|[first, second]| first * second).sum::<f64>() > MIN_BY_CHANCE * rows
    };
    // With two labels, a contrary worker never agrees with a good one either.
    let pairs = (0..members.len()).flat_map(|other| (0..other).map(move |one| [one, other]));
    let apart = pairs.filter(|_| values.len() > 2).find(are_apart)?;
    Some(apart.map(|at| members[at]))
}
