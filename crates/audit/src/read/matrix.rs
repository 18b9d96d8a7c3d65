//! The layout with a row for each task and a column for each worker, or the other way round.

use market::text::quoted_list;

use super::finder::ColumnFinder;
use super::ids::IdColumns;
use super::labels::{canonical, number};
use super::layout::{AnswerSlot, ColumnLayout};
use super::members::{WORKER_WORDS, holds_counts, strangers};
use super::names::{ColumnRole, has_word, key};
use super::omissions::Omission;
use super::options::MatrixRows;
use super::platform::RowRule;
use super::table::InputTable;
use super::variation::{MANY_VALUES, Vocabulary};
use super::{background, members, unpaid};

/// The names of what people work out from the workers' labels.
const DERIVED: [&str; 16] = [
    "majority",
    "plurality",
    "consensus",
    "adjudicated",
    "aggregate",
    "aggregated",
    "final",
    "total",
    "sum",
    "mean",
    "average",
    "avg",
    "median",
    "agreement",
    "disagreement",
    "unanimous",
];
const TOTALS: [&str; 5] = ["total", "totals", "sum", "mean", "average"];
const TASK_WORDS: &str = "t q task question item img image example sample doc sentence";

/// The layout of a table that has no column of labels, if it is a matrix.
pub(super) fn guess(finder: &ColumnFinder) -> Result<Option<ColumnLayout>, String> {
    let table = finder.table;
    let rows = match (finder.ids.task.as_slice(), finder.ids.worker) {
        ([], Some(_)) => MatrixRows::Workers,
        (_, Some(_)) => return Ok(None),
        _ => MatrixRows::Tasks,
    };
    let id = row_id(finder, rows);
    let (members, _) = members(finder, &id)?;
    if holds_counts(table, &members, true) {
        return layout(finder, rows).map(Some);
    }
    // A row for each answer, under unknown headers, repeats its ids and has ids for values.
    let repeats_ids = !id.is_empty() && 3 * table.group_by(&id).count < 2 * table.rows().len();
    let values = Vocabulary::of(table, &members).values.len();
    let has_no_header = id.is_empty()
        && if table.has_names {
            members.iter().any(|&column| number(table.name(column)).is_some())
        } else {
            !strangers(table, &members).is_empty()
        };
    let is_long =
        repeats_ids && values > 3 || id.is_empty() && values > MANY_VALUES || has_no_header;
    if is_long || values == 0 || members.len() < strangers(table, &members).len() + 2 {
        return Ok(None);
    }
    let layout = layout(finder, rows);
    let is_unsure = match id[..] {
        _ if !finder.chosen(ColumnRole::Task).is_empty() || rows == MatrixRows::Workers => false,
        [id] if matches!(key(table.name(id)).as_str(), "" | "id") => {
            let are_numbered = |mut names: Vec<&str>, words| {
                names.retain(|name| !name.is_empty());
                let is_numbered = |name: &&str| {
                    name.ends_with(|c: char| c.is_ascii_digit()) && has_word(name, words)
                };
                !names.is_empty() && names.iter().all(is_numbered)
            };
            are_numbered(members.iter().map(|&column| table.name(column)).collect(), TASK_WORDS)
                || are_numbered(table.values(id).collect(), WORKER_WORDS)
        }
        _ => finder.ids.task.is_empty(),
    };
    if !is_unsure {
        return layout.map(Some);
    }
    Err("it is ambiguous whether the rows of this matrix are tasks or workers; say which with \
         --rows. If each row is one answer, give --task-column, --worker-column and --label-column"
        .into())
}

pub(super) fn layout(finder: &ColumnFinder, rows: MatrixRows) -> Result<ColumnLayout, String> {
    let (table, id) = (finder.table, row_id(finder, rows));
    let rules = unpaid::statuses(finder);
    let finder = &finder.without(rules.iter().map(|rule| rule.column));
    let (mut members, mut left_out) = members(finder, &id)?;
    let mut notes = Vec::new();
    if rows == MatrixRows::Workers && finder.chosen(ColumnRole::Label).is_empty() {
        let removed;
        (removed, notes) = background::remove(finder, &mut members);
        left_out.extend(removed);
    }
    if table.has_names {
        notes.extend(doubt_header(table, &members).filter(|_| id.is_empty()));
    } else {
        check_first_row(table, &members)?;
    }
    if members.is_empty() || members.iter().any(|member| id.contains(member)) {
        return Err("the matrix has no columns of labels beside its ids; name them with \
                    --label-column"
            .into());
    }
    if finder.chosen(ColumnRole::Label).is_empty() {
        members::check(finder, &members)?;
    }
    if finder.platform.name.is_none() {
        members::check_no_records(table, &members, &left_out, rows)?;
    }

    let gold = finder.one(ColumnRole::Gold)?.filter(|_| rows == MatrixRows::Tasks);
    let of_row = IdColumns::new(&id, None);
    let names = table.distinct_names();
    let slot = |&label: &usize| {
        let of_column = IdColumns::new(&[], Some(&names[label]));
        let (task, worker) = match rows {
            MatrixRows::Tasks => (of_row.clone(), of_column),
            MatrixRows::Workers => (of_column, of_row.clone()),
        };
        AnswerSlot { task, worker, label, gold }
    };
    let mut layout = ColumnLayout {
        slots: members.iter().map(slot).collect(),
        bonus: finder.one(ColumnRole::Bonus)?,
        rows: Some(rows),
        left_out,
        rules,
        notes,
        ..ColumnLayout::default()
    };
    if finder.options.rows.is_none() && finder.platform.name.is_none() {
        layout.notes.push(format!(
            "The file was read as a matrix, with a {} in each of the columns {}; --ignore-column \
             leaves one out.",
            if rows == MatrixRows::Workers { "task" } else { "worker" },
            table.list(&members)
        ));
    }
    let derived = Omission::Skipped("cell", "in a row of majorities or totals");
    match rows {
        MatrixRows::Tasks => {
            // A task may have such a name too, but a row of totals comes last.
            let is_last =
                |rule: &RowRule| table.rows().last().is_some_and(|last| rule.applies(table, last));
            layout.rules.extend(RowRule::on(id.first().copied(), &TOTALS, derived).filter(is_last));
            layout.ids.task = id;
        }
        MatrixRows::Workers => {
            layout.rules.extend(RowRule::on(id.first().copied(), &DERIVED, derived));
            layout.ids.worker = id.first().copied();
        }
    }
    Ok(layout)
}

/// A warning if most headings are labels too, as in a row of answers with one typing mistake.
fn doubt_header(table: &InputTable, members: &[usize]) -> Option<String> {
    let labels = Vocabulary::of(table, members).values;
    let alike = members.iter().filter(|&&column| labels.contains(&canonical(table.name(column))));
    let place = table.place(Some(table.header_line?));
    (2 * alike.count() > members.len()).then(|| {
        format!(
            "{place}: Took this row for a header, though most of its cells are labels too. If it \
             holds answers, add a header above it."
        )
    })
}

/// Refuses a first row such as `1,2,3` or `A,B,C`, whose labels may as well number the columns.
fn check_first_row(table: &InputTable, members: &[usize]) -> Result<(), String> {
    let cells = Vec::from_iter(members.iter().map(|&column| table.cell(column, 0)));
    let place = |cell: &str| match cell.as_bytes() {
        [letter] if letter.is_ascii_alphabetic() => Some(f64::from(*letter)),
        _ => number(cell),
    };
    let follows = |pair: &[&str]| place(pair[0]).is_some_and(|at| place(pair[1]) == Some(at + 1.0));
    if cells.len() < 2 || !cells.windows(2).all(follows) {
        return Ok(());
    }
    Err(format!(
        "it is ambiguous whether the first row, with {}, is a header or holds labels; give the \
         columns a header whose names are no labels",
        quoted_list(cells)
    ))
}

/// The columns of the rows' ids. With none, a row is known by its number.
fn row_id(finder: &ColumnFinder, rows: MatrixRows) -> Vec<usize> {
    let (table, worker) = (finder.table, Vec::from_iter(finder.ids.worker));
    let (id, other) = match rows {
        MatrixRows::Tasks => (&finder.ids.task, &worker),
        MatrixRows::Workers => (&worker, &finder.ids.task),
    };
    if let Some(id) = [id, other].into_iter().find(|columns| !columns.is_empty()) {
        return id.clone();
    }
    let columns = finder.free(0..table.columns.len());
    let is_id = |&first: &usize| {
        table.name(first).is_empty() && !table.columns[first].is_empty()
            || table.columns[first].values().len() > table.rows().len()
                && strangers(table, &columns).contains(&first)
    };
    Vec::from_iter(columns.first().copied().filter(is_id))
}

/// The columns of labels, and those that are left out.
fn members(finder: &ColumnFinder, id: &[usize]) -> Result<(Vec<usize>, Vec<usize>), String> {
    let (table, platform) = (finder.table, finder.platform);
    let mut free = match platform.name {
        Some(_) => finder.free(platform.answers.iter().copied()),
        None => finder.free(table.columns_where(|name| !name.is_empty())),
    };
    let others = [finder.one(ColumnRole::Gold)?, finder.one(ColumnRole::Bonus)?];
    free.retain(|column| !id.contains(column) && !others.contains(&Some(*column)));
    let chosen = finder.chosen(ColumnRole::Label);
    if !chosen.is_empty() {
        return Ok((chosen.to_vec(), free));
    }
    let (named, derived) = (finder.named(ColumnRole::Label), DERIVED.join(" "));
    free.extend(finder.free(platform.set_aside.iter().copied()));
    Ok(free.into_iter().partition(|column| {
        !named.contains(column)
            && !platform.set_aside.contains(column)
            && !platform.times.contains(column)
            && !has_word(table.name(*column), &derived)
    }))
}
