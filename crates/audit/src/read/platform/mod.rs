//! What each labelling platform's export says of its own columns.
//!
//! A platform is one file with one function, which knows the export by its columns, unpacks
//! whatever is nested in its cells, and describes the result as a [`PlatformColumns`].

mod appen;
mod argilla;
mod label_studio;
mod mechanical_turk;
mod prodigy;
mod qualtrics;
mod toloka;

use std::collections::BTreeMap;

pub(super) use prodigy::join_annotators;

use super::omissions::Omission;
use super::options::MatrixRows;
use super::table::InputTable;

type Recogniser = fn(&mut InputTable) -> Result<Option<PlatformColumns>, String>;

const RECOGNISERS: [Recogniser; 7] = [
    qualtrics::recognise,
    prodigy::recognise,
    argilla::recognise,
    appen::recognise,
    label_studio::recognise,
    toloka::recognise,
    mechanical_turk::recognise,
];

/// The user's options outrank all of this, and it outranks the columns' generic names.
#[derive(Clone, Debug, Default)]
pub(super) struct PlatformColumns {
    /// None for a table of no known platform.
    pub name: Option<&'static str>,
    pub task: Vec<usize>,
    pub worker: Option<usize>,
    /// The columns that may hold labels.
    pub answers: Vec<usize>,
    /// Whether workers filled in all of those, so that none came in with the tasks.
    pub has_only_answers: bool,
    /// The columns that workers filled in with something other than a label.
    pub set_aside: Vec<usize>,
    /// For a column of answers, the question that was asked.
    pub wordings: BTreeMap<usize, String>,
    /// Whether it puts each ticked box on a line of its own.
    pub lists_by_line: bool,
    /// For a column of answers, the column of its gold labels.
    pub gold: BTreeMap<usize, usize>,
    /// The column that says whether an answer is its task's ground truth.
    pub ground_truth: Option<usize>,
    /// Its own columns, whose names do not mean what they do elsewhere.
    pub reserved: Vec<usize>,
    /// For a column that was unpacked or merged, the columns that stand for it.
    pub replacements: BTreeMap<usize, Vec<usize>>,
    /// The columns that may say which of two answers is the later, best first.
    pub times: Vec<usize>,
    pub rules: Vec<RowRule>,
    /// Set if the export is a matrix.
    pub rows: Option<MatrixRows>,
    /// Set if its ids hold only within one project: the part of an input that holds across them.
    pub portable_input: Option<fn(&str) -> &str>,
}

impl PlatformColumns {
    /// Whether the tasks' own data stand among its answers.
    pub fn has_inputs(&self) -> bool {
        self.name.is_some() && !self.has_only_answers
    }
}

/// Counts the answers of rows with one of these values in a column, and skips them unless `Kept`.
#[derive(Clone, Copy, Debug)]
pub(super) struct RowRule {
    pub column: usize,
    pub values: &'static [&'static str],
    pub omission: Omission,
}

impl RowRule {
    /// None if the table lacks the column.
    pub fn on(
        column: Option<usize>,
        values: &'static [&'static str],
        omission: Omission,
    ) -> Option<Self> {
        Some(Self { column: column?, values, omission })
    }

    pub fn applies(&self, table: &InputTable, row: usize) -> bool {
        self.names(table.cell(self.column, row))
    }

    /// Whether a cell is one of the values, in any case and with `_` or `-` for a space.
    pub fn names(&self, cell: &str) -> bool {
        let plain = |byte: u8| if b"_-".contains(&byte) { b' ' } else { byte.to_ascii_lowercase() };
        self.values.iter().any(|value| cell.bytes().map(plain).eq(value.bytes().map(plain)))
    }
}

pub(super) fn recognise(table: &mut InputTable) -> Result<PlatformColumns, String> {
    let found = RECOGNISERS.iter().find_map(|recognise| recognise(table).transpose());
    let mut platform = found.transpose()?.unwrap_or_default();
    if platform.name.is_none() {
        platform.times =
            find_all(table, &["updated_at", "submitted_at", "created_at", "timestamp"]);
    }
    Ok(platform)
}

fn find_all(table: &InputTable, names: &[&str]) -> Vec<usize> {
    names.iter().filter_map(|name| table.find(name)).collect()
}

/// Pairs each column of answers with the column that `gold_name` gives for it, if there is one.
fn pair_with_gold(
    table: &InputTable,
    answers: &[usize],
    gold_name: impl Fn(&str) -> String,
) -> BTreeMap<usize, usize> {
    let columns: BTreeMap<String, usize> =
        table.names().into_iter().map(str::to_lowercase).zip(0..).collect();
    let gold = |answer: usize| columns.get(&gold_name(table.name(answer)).to_lowercase()).copied();
    answers.iter().filter_map(|&answer| Some((answer, gold(answer)?))).collect()
}
