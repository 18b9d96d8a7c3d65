//! Makes a table of rows of cells, once it has found the header among them.

use market::delimited::{SAMPLE_ROWS, TextRow};

use super::header::{self, MAX_TITLE_ROWS, TableStart};
use crate::read::omissions::Omission;
use crate::read::options::ReadOptions;
use crate::read::table::{InputColumn, InputTable};

/// Of very wide rows, fewer are held back.
const SAMPLE_CELLS: usize = 1_000_000;

pub(super) struct GridReader<'a> {
    pub table: &'a mut InputTable,
    options: &'a ReadOptions,
    /// The first rows, held back until the header is found.
    sample: Vec<TextRow>,
}

impl<'a> GridReader<'a> {
    pub fn new(table: &'a mut InputTable, options: &'a ReadOptions) -> Self {
        Self { table, options, sample: Vec::new() }
    }

    fn error(&self, line: usize, cause: &str) -> String {
        format!("{}: {cause}", self.table.place(Some(line)))
    }

    pub fn push(&mut self, row: &TextRow) -> Result<(), String> {
        if row.trimmed().all(str::is_empty) {
            self.table.omissions.add(Omission::EmptyRow, 1);
        } else if !self.table.columns.is_empty() {
            self.store(row).map_err(|cause| self.error(row.line, &cause))?;
        } else {
            self.sample.push(row.clone());
            let rows = self.sample.len();
            if rows == SAMPLE_ROWS || rows > MAX_TITLE_ROWS && rows * row.cells.len() > SAMPLE_CELLS
            {
                self.flush()?;
            }
        }
        Ok(())
    }

    /// Finds the header, and stores the rows that were held back.
    pub fn flush(&mut self) -> Result<(), String> {
        let sample = std::mem::take(&mut self.sample);
        let TableStart { titles, has_header } = header::find(&sample, self.options);
        let [first, below @ ..] = &sample[titles..] else { return Ok(()) };
        self.table.omissions.add(Omission::Title, titles);
        self.table.has_names = has_header;
        self.table.header_line = has_header.then_some(first.line);
        for name in &first.cells {
            self.add_column(name).map_err(|cause| self.error(first.line, &cause))?;
        }
        let rows = if has_header { below } else { &sample[titles..] };
        rows.iter().try_for_each(|row| self.push(row))
    }

    fn add_column(&mut self, heading: &str) -> Result<(), String> {
        let position = format!("column {}", self.table.columns.len() + 1);
        let name = if self.table.has_names { heading } else { &position };
        self.table.add_column(InputColumn::new(name, [""; 0])).map(drop)
    }

    fn store(&mut self, row: &TextRow) -> Result<(), String> {
        // In a sheet no delimiter can have gone astray, so a wide row only has remarks beside it.
        while self.table.sheet.is_some() && self.table.columns.len() < row.cells.len() {
            self.add_column("")?;
        }
        let table = &mut *self.table;
        if row.trimmed().skip(table.columns.len()).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "this row has {} cells and the first has {}; put quotes around a cell that holds \
                 the delimiter",
                row.cells.len(),
                table.columns.len()
            ));
        }
        let names = table.columns.iter().map(|column| column.name.as_str());
        if table.header_line.is_some() && row.trimmed().eq(names) {
            table.omissions.add(Omission::RepeatedHeader, 1);
            return Ok(());
        }
        let number = table.add_row(row.line)?;
        for (column, cell) in (0..table.columns.len()).zip(&row.cells) {
            table.set(number, column, cell);
        }
        Ok(())
    }
}
