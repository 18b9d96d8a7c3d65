//! The one reader of CSV, TSV and their kin, for label files and tables of workers.
//!
//! The text is taken line by line, so that each row knows its line, and a stray quotation mark
//! swallows no rows.

mod dialect;
mod lines;
mod numbers;

use std::io::{self, BufRead};

use csv::StringRecord;
use dialect::{Dialect, OpenQuote};
use lines::Lines;
pub use numbers::readings;

/// The limit on a row.
pub const MAX_ROW_BYTES: usize = 16 << 20;
/// How many rows show what a file's rows are like.
pub const SAMPLE_ROWS: usize = 400;

/// One row of a file or a sheet.
#[derive(Clone, Debug, Default)]
pub struct TextRow {
    /// The line on which it starts, from 1.
    pub line: usize,
    /// Its cells, as they are written.
    pub cells: StringRecord,
}

impl TextRow {
    /// Its cells without their padding.
    pub fn trimmed(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim)
    }

    /// How many of its cells are not empty.
    pub fn filled(&self) -> usize {
        self.trimmed().filter(|cell| !cell.is_empty()).count()
    }
}

/// White space, and the unseen characters that programs leave around a cell.
pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\x1a' | '\0')
}

/// A cell without its padding.
pub fn trim(cell: &str) -> &str {
    cell.trim_matches(is_padding)
}

/// Reads rows from a stream of UTF-8. Other bytes give an [`io::ErrorKind::InvalidData`].
pub struct DelimitedReader<R> {
    lines: Lines<R>,
    dialect: Dialect,
    /// The lines with a quotation mark that was ignored, since it would have joined rows.
    pub stray_quotes: Vec<usize>,
    /// For each line that was taken for quoted text though it could be a row, its row's line.
    pub doubtful_lines: Vec<usize>,
}

impl<R: BufRead> DelimitedReader<R> {
    /// Looks ahead to find the separator.
    pub fn new(source: R) -> io::Result<Self> {
        let mut lines = Lines::new(source);
        let dialect = Dialect::of(&lines.sample()?);
        Ok(Self { lines, dialect, stray_quotes: Vec::new(), doubtful_lines: Vec::new() })
    }

    /// What stands between the cells.
    pub fn separator(&self) -> char {
        self.dialect.separator
    }

    /// Fills `row` from the next line that is not empty, and returns false if there is none. After
    /// an error, `row` has the line at fault.
    pub fn read(&mut self, row: &mut TextRow) -> io::Result<bool> {
        let line = loop {
            row.line = self.lines.taken + 1;
            match self.lines.take()? {
                Some(line) if line.is_empty() => {}
                Some(line) => break line,
                None => return Ok(false),
            }
        };
        if line.contains('"') {
            let (cells, is_open) = self.dialect.split(&line);
            let cells = if is_open { self.read_on(line, cells)? } else { cells };
            row.cells.clear();
            row.cells.extend(cells.iter().map(without_padded_quotes));
        } else {
            row.cells.clear();
            row.cells.extend(line.split(self.separator()));
        }
        Ok(true)
    }

    /// The cells of a row whose first `line` leaves a quote open. By itself it has `own_cells`.
    fn read_on(&mut self, line: String, own_cells: StringRecord) -> io::Result<StringRecord> {
        let (start, mut text, mut further) = (self.lines.taken, line, Vec::new());
        let mut is_open = true;
        while is_open
            && text.len() <= MAX_ROW_BYTES
            && let Some(line) = self.lines.take()?
        {
            is_open = !line.contains('"') || self.dialect.split(&format!("\"{line}")).1;
            text.extend(["\n", &line]);
            further.push(line);
        }
        let joined = (!is_open).then(|| self.dialect.split(&text).0);
        match self.dialect.judge(&own_cells, &further, joined.as_ref()) {
            OpenQuote::Stray => {
                self.stray_quotes.push(start);
                self.lines.put_back(further);
                return Ok(own_cells);
            }
            OpenQuote::Doubtful => {
                let filled = further.iter().filter(|line| !line.is_empty());
                self.doubtful_lines.extend(filled.map(|_| start));
            }
            OpenQuote::Real => {}
        }
        joined.ok_or_else(|| {
            io::Error::other("a quote opens here and does not close; close it, or remove it")
        })
    }
}

/// After `, "` the CSV reader leaves the quotes in.
fn without_padded_quotes(cell: &str) -> &str {
    let inside = trim(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|_| cell.starts_with(' ')).unwrap_or(cell)
}
