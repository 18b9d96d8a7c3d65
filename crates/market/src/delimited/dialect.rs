//! What a file's first rows are like, which tells a stray quotation mark from a real one.

use std::collections::HashSet;
use std::io::{self, Cursor, SeekFrom};

use csv::{Position, ReaderBuilder, StringRecord};
use csv_nose::{SampleSize, Sniffer};
use rayon::ThreadPoolBuilder;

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
    pub fn of(sample: &str) -> io::Result<Self> {
        // The lines of a quoted page of text would outvote the real rows.
        let unquoted = Vec::from_iter(sample.split('"').step_by(2)).join("text");
        let sniff = || {
            Sniffer::new()
                .sample_size(SampleSize::Records(SAMPLE_ROWS))
                .sniff_bytes(unquoted.as_bytes())
        };
        // Left to itself it starts rayon's global pool, which hangs in a process that Python forks.
        let found = ThreadPoolBuilder::new()
            .num_threads(1)
            .build()
            .map_err(io::Error::other)?
            .install(sniff);
        let separator =
            found.map(|of| of.dialect.delimiter).ok().filter(u8::is_ascii).unwrap_or(b',');

        let mut builder = ReaderBuilder::new();
        builder.delimiter(separator).has_headers(false).flexible(true);
        let mut parser = builder.from_reader(Cursor::new(sample.to_owned()));
        let rows = parser.records().take(SAMPLE_ROWS).flatten();
        let rows =
            Vec::from_iter(rows.filter(|row| row.len() > 1 && !row.as_slice().contains('\n')));
        let widths = rows.iter().map(StringRecord::len).collect();
        let cells = rows.iter().flat_map(filled_cells).collect();
        Ok(Self { separator: separator.into(), parser, widths, cells })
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

fn filled_cells(row: &StringRecord) -> impl Iterator<Item = (usize, String)> {
    row.iter().map(|cell| trim(cell).to_owned()).enumerate().filter(|(_, cell)| !cell.is_empty())
}
