//! From a file's bytes to tables, whatever the format.

mod delimited;
mod grid;
mod header;
pub(super) mod json;
pub(super) mod pieces;
mod row;
mod separator;
mod workbook;

use delimited::DelimitedReader;
use market::text::{decode_in_place, guessed_encoding};

use super::options::ReadOptions;
use super::table::InputTable;
use crate::memory;

pub(super) const MAX_ROW_BYTES: usize = 16 << 20;

const WORKBOOK: &[u8] = b"PK\x03\x04";
const UNPACK: &str = "is compressed; unpack it first";
/// How the files that cannot be read start, and what to do with them.
const OTHER_FORMATS: [(&[u8], &str); 8] = [
    (
        b"PAR1",
        "is Parquet; convert it, for example with pandas: `read_parquet(FILE).to_csv(NEW, \
         index=False)`",
    ),
    (
        b"ARROW1",
        "is Arrow or Feather; convert it, for example with pandas: \
         `read_feather(FILE).to_csv(NEW, index=False)`",
    ),
    (
        b"\xd0\xcf\x11\xe0",
        "is an .xls workbook, or one with a password; save it as .xlsx without one, or as CSV",
    ),
    (b"SQLite format 3", "is an SQLite database; export the answers as CSV"),
    (b"\x1f\x8b", UNPACK),
    (b"\x28\xb5\x2f\xfd", UNPACK),
    (b"\xfd7zXZ", UNPACK),
    (b"BZh91AY", UNPACK),
];

/// The file's table, or one for each sheet of a workbook. There is at least one, and none is empty.
pub(super) fn tables(
    file: &str,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<Vec<InputTable>, String> {
    if let Some((_, cure)) = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(format!("{file} {cure}"));
    }
    let mut tables = if bytes.starts_with(WORKBOOK) {
        workbook::read(file, bytes, options)?
    } else {
        // Any other encoding is copied, and may double.
        let copy = if str::from_utf8(bytes).is_ok() { 0 } else { 2 * bytes.len() };
        memory::ensure(copy, || format!("{file}: decoding it"))?;
        let (text, mut table) = (decode_in_place(bytes), InputTable::new(file));
        let text = text.trim_start_matches('\u{feff}');
        table.notes.extend(guessed_encoding(bytes).map(|note| format!("{file}: {note}")));
        if json::is_json(text) {
            json::read(text, &mut table)?;
        } else {
            let mut reader = DelimitedReader::new(text, &mut table, options);
            reader.read(text, true)?;
            reader.finish()?;
        }
        vec![table]
    };
    tables.retain(|table| !table.columns.is_empty());
    if tables.is_empty() {
        return Err(format!(
            "{file} is empty; it needs a row for each answer, with its task, worker and label"
        ));
    }
    Ok(tables)
}

/// Whether a file that starts so is what it seems. UTF-16 may pass for UTF-8, but it has zeros.
fn is_plain_text(start: &str) -> bool {
    let mut signatures = OTHER_FORMATS.iter().map(|format| format.0).chain([WORKBOOK]);
    !start.contains('\0') && !signatures.any(|signature| start.as_bytes().starts_with(signature))
}

/// Turns rising offsets in a text into line numbers, whichever way the lines end.
struct LineCounter<'a> {
    text: &'a [u8],
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    fn new(text: &'a str) -> Self {
        Self { text: text.as_bytes(), offset: 0, line: 1 }
    }

    fn line_at(&mut self, offset: usize) -> usize {
        for at in self.offset..offset {
            let is_lone_return = self.text[at] == b'\r' && self.text.get(at + 1) != Some(&b'\n');
            self.line += usize::from(self.text[at] == b'\n' || is_lone_return);
        }
        self.offset = self.offset.max(offset);
        self.line
    }
}
