//! What a file's first rows are like, which gives its separator and tells a stray quotation mark
//! from a real one.

use std::collections::{BTreeMap, HashSet};
use std::io::{Cursor, SeekFrom};

use csv::{Position, ReaderBuilder, StringRecord};

use super::{SAMPLE_ROWS, trim};

/// What a quotation mark that runs past the end of its line is.
pub(super) enum OpenQuote {
    /// The start of a cell of several lines.
    Real,
    /// The same, but the further lines have the shape of rows.
    Doubtful,
    /// A character of the text, so that its line is a row by itself.
    Stray,
}

pub(super) struct Dialect {
    pub separator: char,
    /// It is used again for each row, since it is slow to build.
    parser: csv::Reader<Cursor<String>>,
    /// The numbers of cells of the rows that lie on one line.
    widths: HashSet<usize>,
    /// Those rows' filled cells, with their columns.
    cells: HashSet<(usize, String)>,
}

impl Dialect {
    pub fn of(sample: &str) -> Self {
        let separator = separator(sample);
        let mut parser = parser(separator, sample);
        let rows = parser.records().take(SAMPLE_ROWS).flatten();
        let rows =
            Vec::from_iter(rows.filter(|row| row.len() > 1 && !row.as_slice().contains('\n')));
        let widths = rows.iter().map(StringRecord::len).collect();
        let cells = rows.iter().flat_map(filled_cells).collect();
        Self { separator: separator.into(), parser, widths, cells }
    }

    /// A row's cells, and whether a quote is left open. The cells ignore such a quote.
    pub fn split(&mut self, row: &str) -> (StringRecord, bool) {
        // Only an open quote swallows the second line end.
        *self.parser.get_mut() = Cursor::new(format!("{row}\n\n"));
        let mut cells = StringRecord::with_capacity(row.len(), 8);
        let rewound = self.parser.seek_raw(SeekFrom::Start(0), Position::new());
        rewound.and_then(|()| self.parser.read_record(&mut cells)).expect("it is UTF-8, in memory");
        let is_open = self.parser.position().byte() as usize > row.len() + 1;
        if let Some(swallowed) = cells.iter().next_back().filter(|_| is_open) {
            let before = cells.iter().take(cells.len() - 1);
            cells = before.chain(swallowed.trim_end_matches('\n').split(self.separator)).collect();
        }
        (cells, is_open)
    }

    /// Judges the open quote of the row `first` by whether the `further` lines that it would join
    /// are like the table's rows. If it closes, it makes the row `joined`.
    pub fn judge(
        &mut self,
        first: &StringRecord,
        further: &[String],
        joined: Option<&StringRecord>,
    ) -> OpenQuote {
        let is_whole = self.widths.contains(&first.len());
        if !is_whole && joined.is_some_and(|joined| joined.len() > first.len()) {
            return OpenQuote::Real;
        }
        let lines = further.iter().filter(|line| !line.is_empty()).take(SAMPLE_ROWS);
        let rows = Vec::from_iter(lines.map(|line| self.split(line).0));
        let fits = |row: &StringRecord| self.widths.contains(&row.len());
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
        let has_widths = is_whole && are_most(&fits);
        // Rows may be shorter than the header, and than each other.
        let has_values = !rows.is_empty() && are_most(&|row| familiar_cells(row) >= 2);
        let has_a_row = rows.iter().any(|row| fits(row) && familiar_cells(row) > 0);
        if has_values || has_widths && (joined.is_none() || has_a_row) {
            OpenQuote::Stray
        } else if has_widths {
            OpenQuote::Doubtful
        } else {
            OpenQuote::Real
        }
    }
}

fn parser(separator: u8, text: &str) -> csv::Reader<Cursor<String>> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder.from_reader(Cursor::new(text.to_owned()))
}

/// The one that cuts the most lines into one number of cells, and then into the most cells.
///
/// The crates for this take a decimal comma for the separator when a title stands above the header.
fn separator(sample: &str) -> u8 {
    let evenness = |separator: u8| {
        let mut lines_by_width = BTreeMap::new();
        for row in parser(separator, sample).records().take(SAMPLE_ROWS).flatten() {
            *lines_by_width.entry(row.len()).or_insert(0) +=
                1 + row.as_slice().matches('\n').count();
        }
        let cuts = lines_by_width.into_iter().filter(|&(width, _)| width > 1);
        Some((cuts.map(|(width, lines)| (lines, width)).max()?, separator))
    };
    // Of those that serve equally well, the last is taken.
    let best = b"|;,\t".map(evenness).into_iter().flatten().max_by_key(|&(evenness, _)| evenness);
    best.map_or(b' ', |(_, separator)| separator)
}

fn filled_cells(row: &StringRecord) -> impl Iterator<Item = (usize, String)> {
    row.iter().map(|cell| trim(cell).to_owned()).enumerate().filter(|(_, cell)| !cell.is_empty())
}
