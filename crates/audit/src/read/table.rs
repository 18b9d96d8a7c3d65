//! A file of any format, as columns of text.
//!
//! A column holds each different value once, and a code for each row. That keeps a table small,
//! and lets a guess about a column be checked against all of its rows.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use market::delimited::trim;
use market::text::{grouped, quoted_list, shorten};
use unicode_normalization::UnicodeNormalization;

use super::codes::Codes;
use super::names::key;
use super::omissions::Omissions;
use crate::memory::{self, NEGLIGIBLE_BYTES};
use crate::texts::{TextList, TextSet};

pub(super) const MAX_COLUMNS: usize = 200_000;
/// Rows times columns, filled or not. Empty cells take no memory, but they take time.
const MAX_CELLS: usize = 2_000_000_000;
/// What a column's set of values takes for each, besides its text.
const BYTES_PER_VALUE: usize = 24;

#[derive(Clone, Debug)]
pub(super) struct InputColumn {
    pub name: String,
    /// A value's code is its number here plus 1. The code of the empty cell is 0.
    values: TextSet,
    codes: Codes,
    /// The code that was set last, which the next row often repeats.
    last: usize,
}

impl InputColumn {
    pub fn new(name: &str, cells: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let values = TextSet::default();
        let mut column = Self { name: tidy(name).into(), values, codes: Codes::default(), last: 0 };
        for (row, cell) in cells.into_iter().enumerate() {
            column.set(row, cell.as_ref());
        }
        column
    }

    /// Rows are set in order. Returns about how many bytes the cell took.
    fn set(&mut self, row: usize, cell: &str) -> usize {
        let cell = &*tidy(cell);
        if cell.is_empty() {
            return 0;
        }
        let (values, bytes) = (self.values().len(), self.codes.bytes());
        if self.value(self.last) != cell {
            self.last = self.values.insert(cell) as usize + 1;
        }
        self.codes.set(row, self.last as u32);
        let for_value = (self.values().len() - values) * (BYTES_PER_VALUE + cell.len());
        for_value + self.codes.bytes().saturating_sub(bytes)
    }

    /// The place of this row's cell among the [`values`](Self::values).
    pub fn code(&self, row: usize) -> usize {
        self.codes.get(row)
    }

    pub fn cell(&self, row: usize) -> &str {
        self.value(self.code(row))
    }

    fn value(&self, code: usize) -> &str {
        if code == 0 { "" } else { &self.filled_values()[code - 1] }
    }

    /// Each row whose cell is not empty, with its code.
    pub fn filled(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.codes.filled()
    }

    /// Each different cell, starting with the empty one.
    pub fn values(&self) -> impl ExactSizeIterator<Item = &str> {
        (0..self.filled_values().len() + 1).map(|code| self.value(code))
    }

    /// The same without the empty one.
    pub fn filled_values(&self) -> &Arc<TextList> {
        self.values.list()
    }

    pub fn is_empty(&self) -> bool {
        self.values().len() == 1
    }

    /// Rewrites each different cell that is not empty.
    pub fn rewrite(&mut self, change: impl FnMut(&str) -> String) {
        let changed: Vec<String> = self.values().map(change).collect();
        let mut column = Self::new(&self.name, [""; 0]);
        for (row, code) in self.filled() {
            column.set(row, &changed[code]);
        }
        *self = column;
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct InputTable {
    pub file: String,
    pub sheet: Option<String>,
    pub columns: Vec<InputColumn>,
    /// False if the file has no header, so that the columns are named by their positions.
    pub has_names: bool,
    /// Whether semicolons separate its cells, as where a comma is the decimal mark.
    pub has_semicolons: bool,
    /// Where the names are, if they have a row of their own.
    pub header_line: Option<usize>,
    /// The rows of the file that are not in the table.
    pub omissions: Omissions,
    /// What was assumed in reading it.
    pub notes: Vec<String>,
    /// The columns in which a workbook has dates.
    pub date_columns: BTreeSet<usize>,
    row_count: usize,
    /// Each row that does not start on the line after the last row's, and its line in the file.
    line_jumps: Vec<[u32; 2]>,
    /// About how many bytes the cells take, and how many they took when the memory was last checked.
    bytes: usize,
    checked_bytes: usize,
    /// The columns that `set_named` has made.
    named: HashMap<String, usize>,
}

impl InputTable {
    pub fn new(file: &str) -> Self {
        Self { file: file.to_owned(), has_names: true, ..Self::default() }
    }

    /// An empty table to unpack this one's cells into.
    pub fn successor(&self) -> Self {
        Self {
            omissions: self.omissions.clone(),
            notes: self.notes.clone(),
            ..Self::new(&self.file)
        }
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.row_count
    }

    pub fn line(&self, row: usize) -> usize {
        let jumps = self.line_jumps.partition_point(|jump| jump[0] as usize <= row);
        let [from_row, line] = self.line_jumps[jumps - 1];
        line as usize + row - from_row as usize
    }

    /// Adds an empty row, and returns its number.
    pub fn add_row(&mut self, line: usize) -> Result<usize, String> {
        let row = self.row_count;
        if row == 0 || self.line(row) != line {
            self.line_jumps.push([row as u32, line as u32]);
            self.bytes += 8;
        }
        self.row_count += 1;
        self.check_size().map(|()| row)
    }

    /// A column's rows are set in order.
    pub fn set(&mut self, row: usize, column: usize, cell: &str) {
        self.bytes += self.columns[column].set(row, cell);
    }

    pub fn add_column(&mut self, column: InputColumn) -> Result<usize, String> {
        self.columns.push(column);
        self.check_size().map(|()| self.columns.len() - 1)
    }

    /// Sets a cell of a table whose columns come to light row by row. Returns the column.
    pub fn set_named(&mut self, row: usize, name: &str, cell: &str) -> Result<usize, String> {
        let column = match self.named.get(name) {
            Some(&column) => column,
            None => {
                self.named.insert(name.to_owned(), self.columns.len());
                self.add_column(InputColumn::new(name, [""; 0]))?
            }
        };
        self.set(row, column, cell);
        Ok(column)
    }

    fn check_size(&mut self) -> Result<(), String> {
        if self.bytes > self.checked_bytes + NEGLIGIBLE_BYTES {
            self.checked_bytes = self.bytes;
            // A list that grows may double at any moment.
            memory::ensure(self.bytes + 2 * NEGLIGIBLE_BYTES, || "reading on from here".into())?;
        }
        let (limit, noun) = match self.columns.len() {
            columns if columns > MAX_COLUMNS => (MAX_COLUMNS, "columns"),
            columns if columns * self.row_count > MAX_CELLS => (MAX_CELLS, "cells"),
            _ => return Ok(()),
        };
        Err(format!(
            "the table is over the limit of {} {noun}; keep only a task, a worker and a label in \
             each row",
            grouped(limit as u64)
        ))
    }

    /// Frees what only the setting of cells needs.
    pub fn shrink(&mut self) {
        self.columns.iter_mut().for_each(|column| column.values.shrink());
    }

    pub fn drop_first_rows(&mut self, count: usize) {
        let kept = count..self.row_count;
        for column in &mut self.columns {
            *column = InputColumn::new(&column.name, kept.clone().map(|row| column.cell(row)));
        }
        let jump = |row: usize| [(row - count) as u32, self.line(row) as u32];
        (self.row_count, self.line_jumps) = (kept.len(), kept.map(jump).collect());
    }

    pub fn name(&self, column: usize) -> &str {
        &self.columns[column].name
    }

    pub fn cell(&self, column: usize, row: usize) -> &str {
        self.columns[column].cell(row)
    }

    /// A column's different cells, less the empty one.
    pub fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.columns[column].filled_values().iter()
    }

    pub fn names(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    /// A name for each column that no other has: its heading, with its position if that is shared.
    pub fn distinct_names(&self) -> Vec<String> {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        self.columns.iter().for_each(|column| *counts.entry(&column.name).or_default() += 1);
        let name = |(InputColumn { name, .. }, position): (&InputColumn, usize)| match name.as_str()
        {
            "" => format!("column {position}"),
            name if counts[name] > 1 => format!("{name} (column {position})"),
            name => name.to_owned(),
        };
        self.columns.iter().zip(1..).map(name).collect()
    }

    /// The columns' names, for a message.
    pub fn list(&self, columns: &[usize]) -> String {
        quoted_list(columns.iter().map(|&column| self.name(column)))
    }

    /// The column with this name, whatever its case and punctuation.
    pub fn find(&self, name: &str) -> Option<usize> {
        let names = || self.columns.iter().map(|column| &column.name);
        let wanted = key(name);
        names()
            .position(|found| found.eq_ignore_ascii_case(name))
            .or_else(|| names().position(|found| key(found) == wanted))
    }

    pub fn columns_where(&self, test: impl Fn(&str) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&column| test(self.name(column))).collect()
    }

    /// Numbers the rows so that those which are alike in all of `columns` share a number.
    pub fn group_by(&self, columns: &[usize]) -> RowGroups {
        let mut groups = RowGroups { of_row: vec![0; self.row_count], count: 1 };
        for &column in columns {
            let mut numbers = HashMap::new();
            for (row, group) in groups.of_row.iter_mut().enumerate() {
                let (pair, next) = ((*group, self.columns[column].code(row) as u32), numbers.len());
                *group = *numbers.entry(pair).or_insert(next as u32);
            }
            groups.count = numbers.len();
        }
        groups
    }

    /// Whether two rows that are alike in `ids` differ in `column`.
    pub fn varies_within(&self, ids: &[usize], column: usize) -> bool {
        self.group_by(&[ids, &[column]].concat()).count > self.group_by(ids).count
    }

    pub fn place_of(&self, row: usize) -> String {
        self.place(Some(self.line(row)))
    }

    /// The file, and the place in it, for a message.
    pub fn place(&self, line: Option<usize>) -> String {
        let (sheet, unit) = match &self.sheet {
            Some(sheet) => (format!(", sheet `{}`", shorten(sheet, 40)), "row"),
            None => (String::new(), "line"),
        };
        let line = line.map(|line| format!(", {unit} {line}")).unwrap_or_default();
        format!("{}{sheet}{line}", self.file)
    }
}

pub(super) struct RowGroups {
    pub of_row: Vec<u32>,
    pub count: usize,
}

/// Trimmed, and in Unicode's composed form: `ë` may be saved as one character or as two.
pub(super) fn tidy(cell: &str) -> Cow<'_, str> {
    let cell = trim(cell);
    if cell.is_ascii() { cell.into() } else { cell.nfc().collect() }
}
