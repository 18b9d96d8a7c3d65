//! CSV, TSV and their kin, in which a stray quotation mark loses no rows.

use std::collections::HashSet;
use std::io::{Cursor, SeekFrom};

use csv::{Position, ReaderBuilder, StringRecord};
use market::text::counted;

use super::grid::{GridReader, SAMPLE_ROWS};
use super::row::InputRow;
use super::{LineCounter, MAX_ROW_BYTES, separator};
use crate::read::options::ReadOptions;
use crate::read::table::{InputTable, trim};

const SAMPLE_BYTES: usize = 1 << 20;
const LINE_ENDS: [char; 2] = ['\n', '\r'];
const TOO_LONG: &str =
    "this row is over the limit of 16 MiB; look for an open quote, or missing line ends";
const NEVER_CLOSED: &str = "a quote opens here and never closes; close it, or remove it";

/// Reads a text into a table, whole or in pieces.
pub(super) struct DelimitedReader<'a> {
    dialect: Dialect,
    grid: GridReader<'a>,
    /// The line on which the next piece starts.
    line: usize,
    stray_lines: Vec<usize>,
    doubtful_lines: Vec<usize>,
}

impl<'a> DelimitedReader<'a> {
    /// `start` is the text, or a first piece of it that [`separator::holds_sample`].
    pub fn new(start: &str, table: &'a mut InputTable, options: &'a ReadOptions) -> Self {
        let dialect = Dialect::of(start);
        table.has_semicolons = dialect.delimiter == b';';
        let grid = GridReader::new(table, options);
        Self { dialect, grid, line: 1, stray_lines: Vec::new(), doubtful_lines: Vec::new() }
    }

    /// Returns how many bytes at the end of `text` the next piece must start with, because their
    /// record may go on there.
    pub fn read(&mut self, text: &str, is_last: bool) -> Result<usize, String> {
        let Self { dialect, grid, line: first_line, stray_lines, doubtful_lines } = self;
        let (mut reader, mut lines) = (csv_reader(dialect.delimiter, text), LineCounter::new(text));
        let (mut end, mut row) = (0, InputRow::default());
        loop {
            let start = text.len() - text[end..].trim_start_matches(LINE_ENDS).len();
            row.line = *first_line - 1 + lines.line_at(start);
            let has_record = reader
                .read_record(&mut row.cells)
                .map_err(|error| grid.error(row.line, &error.to_string()))?;
            end = reader.position().byte() as usize;
            if !is_last && (!has_record || end == text.len()) {
                // The line end before the record goes along, since it may be half of a `\r\n`.
                *first_line = row.line - 1;
                return Ok(text.len() - start.saturating_sub(1));
            } else if !has_record {
                return Ok(0);
            }
            let raw = &text[start.min(end)..end];
            if raw.contains('"') {
                let is_open = end == text.len() && dialect.ends_in_quotes(raw);
                let is_spread = is_open || row.cells.as_slice().contains(LINE_ENDS);
                match is_spread.then(|| dialect.judge_quote(raw, row.cells.len(), is_open)) {
                    Some(QuoteKind::Stray { line }) => {
                        (row.cells, end) = (dialect.split(line), start + line.len());
                        stray_lines.push(row.line);
                        let mut position = Position::new();
                        position.set_byte(end as u64);
                        let resumed = reader.seek_raw(SeekFrom::Start(end as u64), position);
                        resumed.map_err(|error| grid.error(row.line, &error.to_string()))?;
                    }
                    _ if is_open => return Err(grid.error(row.line, NEVER_CLOSED)),
                    Some(QuoteKind::Doubtful { lines }) => {
                        doubtful_lines.extend(std::iter::repeat_n(row.line, lines));
                    }
                    Some(QuoteKind::Real) | None => {}
                }
                row.cells = row.cells.iter().map(without_padded_quotes).collect();
            }
            if row.cells.as_slice().len() + row.cells.len() > MAX_ROW_BYTES {
                return Err(grid.error(row.line, TOO_LONG));
            }
            grid.push(&row)?;
        }
    }

    /// Stores any rows that were held back, and notes what was assumed of quotation marks.
    pub fn finish(self) -> Result<(), String> {
        let Self { mut grid, stray_lines, doubtful_lines, .. } = self;
        grid.flush()?;
        let table = grid.table;
        if let Some(&first) = stray_lines.first() {
            table.notes.push(format!(
                "{}: Ignored a stray quotation mark, which would have joined rows ({} in all).",
                table.place(Some(first)),
                counted(stray_lines.len() as u64, "such mark")
            ));
        }
        if let Some(&first) = doubtful_lines.first() {
            table.notes.push(format!(
            "Took {} for text within quotes, though they could be rows; if they are, remove the \
             quotation mark at {}.",
            counted(doubtful_lines.len() as u64, "line"),
            table.place(Some(first))
        ));
        }
        Ok(())
    }
}

/// What a quotation mark that runs past the end of its line is.
enum QuoteKind<'a> {
    /// The start of a cell of several lines.
    Real,
    /// The same, but these further lines have the shape of rows.
    Doubtful { lines: usize },
    /// A character of the text, so that this line is a row by itself.
    Stray { line: &'a str },
}

fn csv_reader(delimiter: u8, text: &str) -> csv::Reader<Cursor<&str>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).from_reader(Cursor::new(text))
}

/// After `, "` the CSV reader leaves the quotes in.
fn without_padded_quotes(cell: &str) -> &str {
    let inside = trim(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.filter(|_| cell.starts_with(' ')).unwrap_or(cell)
}

/// What a file's first rows are like.
struct Dialect {
    delimiter: u8,
    /// The numbers of cells of the rows that lie on one line.
    widths: HashSet<usize>,
    /// Those rows' filled cells, with their columns.
    cells: HashSet<(usize, String)>,
}

impl Dialect {
    fn of(text: &str) -> Self {
        let (delimiter, start) = (separator::choose(text), text.floor_char_boundary(SAMPLE_BYTES));
        let rows = csv_reader(delimiter, &text[..start]).into_records().take(SAMPLE_ROWS).flatten();
        let mut dialect = Self { delimiter, widths: HashSet::new(), cells: HashSet::new() };
        for row in rows.filter(|row| row.len() > 1 && !row.as_slice().contains(LINE_ENDS)) {
            dialect.widths.insert(row.len());
            dialect.cells.extend(filled_cells(&row));
        }
        dialect
    }

    /// Whether the end of the file came inside a quoted cell.
    fn ends_in_quotes(&self, record: &str) -> bool {
        // An open quote swallows whatever is appended.
        csv_reader(self.delimiter, &format!("{record}\nend")).into_records().count() == 1
    }

    /// Judges a record's quote by whether the lines that it joins are like the table's rows.
    /// With the quote, the record has `width` cells.
    fn judge_quote<'a>(&self, record: &'a str, width: usize, is_open: bool) -> QuoteKind<'a> {
        let mut lines = record.split(LINE_ENDS).filter(|line| !line.is_empty());
        let line = lines.next().unwrap_or_default();
        let first = self.split(line);
        // The first line is no row by itself, and the quote makes it a whole one.
        if !is_open && first.len() < width && !self.widths.contains(&first.len()) {
            return QuoteKind::Real;
        }
        let fits =
            |row: &StringRecord| row.len() == first.len() || self.widths.contains(&row.len());
        let rows: Vec<_> = lines.clone().take(SAMPLE_ROWS).map(|line| self.split(line)).collect();
        // Prose may have a row's number of commas, but it has none of the columns' values.
        let familiar_cells = |row: &StringRecord| {
            let is_familiar = |cell: &(usize, String)| {
                first.get(cell.0).map(trim) == Some(&cell.1) || self.cells.contains(cell)
            };
            filled_cells(row).filter(is_familiar).count()
        };
        let are_most = |test: &dyn Fn(&StringRecord) -> bool| {
            2 * rows.iter().filter(|row| test(row)).count() >= rows.len()
        };
        let has_widths = self.widths.contains(&first.len()) && are_most(&fits);
        // Rows may be shorter than the header, and than each other.
        let has_values = !rows.is_empty() && are_most(&|row| familiar_cells(row) >= 2);
        let is_stray = has_values
            || has_widths
                && (is_open || rows.iter().any(|row| fits(row) && familiar_cells(row) > 0));
        if is_stray {
            QuoteKind::Stray { line }
        } else if has_widths {
            QuoteKind::Doubtful { lines: lines.count() }
        } else {
            QuoteKind::Real
        }
    }

    /// The cells of one line, without an opening quote that the line does not close.
    fn split(&self, line: &str) -> StringRecord {
        let cells = |line: &str| {
            csv_reader(self.delimiter, line).into_records().flatten().next().unwrap_or_default()
        };
        let parsed = cells(&format!("{line}\n"));
        let Some(swallowed) = parsed.iter().next_back().and_then(|cell| cell.strip_suffix('\n'))
        else {
            return parsed;
        };
        let before = parsed.iter().take(parsed.len() - 1);
        before.chain(swallowed.split(char::from(self.delimiter))).collect()
    }
}

fn filled_cells(row: &StringRecord) -> impl Iterator<Item = (usize, String)> {
    row.iter().map(|cell| trim(cell).to_owned()).enumerate().filter(|(_, cell)| !cell.is_empty())
}
