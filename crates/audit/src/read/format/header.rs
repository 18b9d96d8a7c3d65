//! Finds where a table starts among a file's first rows, and whether it has a header.

use std::collections::{BTreeSet, HashSet};

use market::delimited::{TextRow, trim};

use crate::read::labels::{canonical, is_missing, number};
use crate::read::names::{ColumnRole, key};
use crate::read::options::ReadOptions;

/// How far down a header may be, under titles and notes.
pub(super) const MAX_TITLE_ROWS: usize = 30;
const MAX_RESPELT_BYTES: usize = 100;
const MAIN_ROLES: [ColumnRole; 3] = [ColumnRole::Task, ColumnRole::Worker, ColumnRole::Label];

pub(super) struct TableStart {
    /// How many rows stand above the table.
    pub titles: usize,
    pub has_header: bool,
}

pub(super) fn find(sample: &[TextRow], options: &ReadOptions) -> TableStart {
    let top = &sample[..sample.len().min(MAX_TITLE_ROWS)];
    if let Some(titles) = named_header(top, options) {
        return TableStart { titles, has_header: true };
    }
    let mut widths: Vec<usize> = sample.iter().map(TextRow::filled).collect();
    widths.sort_unstable();
    let usual_width = widths.get(widths.len() / 2).copied().unwrap_or(0);
    for (titles, row) in top.iter().enumerate() {
        let (below, is_wide) = (&sample[titles + 1..], row.filled() >= usual_width.min(3));
        // In a sparse matrix, a row of answers may be as narrow as a title.
        if is_like_data(row, below) || is_wide && is_an_answer(row, below, options) {
            return TableStart { titles, has_header: false };
        } else if is_wide {
            return TableStart { titles, has_header: true };
        }
    }
    TableStart { titles: 0, has_header: true }
}

/// The first row with names that the options give, or that such tables often have.
fn named_header(top: &[TextRow], options: &ReadOptions) -> Option<usize> {
    let chosen = MAIN_ROLES.iter().flat_map(|&role| options.columns(role));
    let chosen: Vec<&String> = chosen.filter(|name| number(name).is_none()).collect();
    let known_names = |row: &TextRow| {
        let names: Vec<&str> = row.trimmed().collect();
        let roles = MAIN_ROLES.into_iter().chain([ColumnRole::Gold]);
        let is_here = |chosen: &str| names.iter().any(|name| name.eq_ignore_ascii_case(chosen));
        roles.filter(|role| !role.columns(&names).is_empty()).count()
            + chosen.iter().filter(|chosen| is_here(chosen)).count()
    };
    if let Some(header) = top.iter().position(|row| known_names(row) >= 2) {
        return Some(header);
    }
    // One known name is enough in a row that is wider than all above it.
    let has_id =
        |row: &TextRow| row.cells.iter().any(|name| matches!(&*key(name), "id" | "responseid"));
    let header =
        top.iter().position(|row| known_names(row) == 1 && row.filled() > 1 || has_id(row))?;
    let is_title = |title: &TextRow| title.filled() + 1 < top[header].filled().max(3);
    top[..header].iter().all(is_title).then_some(header)
}

/// Whether nearly all of a row's cells come again in the rows below, as a heading seldom does.
fn is_like_data(row: &TextRow, below: &[TextRow]) -> bool {
    // A header may be repeated where files were joined.
    let below = Vec::from_iter(below.iter().filter(|other| !other.trimmed().eq(row.trimmed())));
    let first_cells = Vec::from_iter(below.iter().filter_map(|row| row.trimmed().next()));
    let has_ids = first_cells.len() > 2
        && HashSet::<&&str>::from_iter(&first_cells).len() == first_cells.len();
    if has_ids && row.trimmed().next() == Some("") {
        return false;
    }
    // Each row of a matrix may start with an id of its own, which says nothing.
    let own = row.trimmed().skip(has_ids.into()).filter(|cell| !is_missing(cell));
    let seen: HashSet<&str> =
        below.iter().flat_map(|row| row.trimmed().skip(has_ids.into())).collect();
    // `1` comes again as `1.0`. A long cell is no label, and would be slow to respell.
    let spelling = |cell: &str| {
        if cell.len() <= MAX_RESPELT_BYTES { canonical(cell) } else { cell.to_owned() }
    };
    let seen: HashSet<String> = seen.into_iter().map(spelling).collect();
    let (recurring, new): (Vec<_>, Vec<_>) = own.partition(|cell| seen.contains(&spelling(cell)));
    !recurring.is_empty() && recurring.len() >= 4 * new.len()
}

/// Whether the first row is an answer, where every column was chosen by position. Its label then
/// decides, though its task and its worker may not come again for many rows.
fn is_an_answer(first: &TextRow, below: &[TextRow], options: &ReadOptions) -> bool {
    let position = |name: &String| name.parse::<usize>().ok()?.checked_sub(1);
    let is_by_position = |&role: &ColumnRole| match options.columns(role) {
        [] => role == ColumnRole::Worker && options.worker_from_file,
        names => names.iter().all(|name| position(name).is_some()),
    };
    let Some(column) = options.columns(ColumnRole::Label).first().and_then(position) else {
        return false;
    };
    let label = |row: &TextRow| row.trimmed().nth(column).unwrap_or_default().to_owned();
    let labels: BTreeSet<String> = below
        .iter()
        .map(label)
        .filter(|cell| !is_missing(cell))
        .map(|cell| canonical(&cell))
        .collect();
    let cell = label(first);
    let is_label_name = !ColumnRole::Label.columns(&[&cell]).is_empty();
    // A header's cells do not come again in their columns, and an answer's task or worker does.
    let recurs = |(column, cell): (usize, &str)| {
        !cell.is_empty() && below.iter().any(|row| row.cells.get(column).map(trim) == Some(cell))
    };
    MAIN_ROLES.iter().all(is_by_position)
        && (is_missing(&cell)
            || number(&cell).is_some()
            || labels.contains(&canonical(&cell))
            || !is_label_name && (labels.len() < 2 || first.trimmed().enumerate().any(recurs)))
}
