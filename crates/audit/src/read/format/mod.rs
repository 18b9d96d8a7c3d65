//! From a file's bytes to tables, whatever the format.

mod grid;
mod header;
mod json;
mod workbook;

use std::io::{self, BufRead};

use grid::GridReader;
use market::delimited::{DelimitedReader, TextRow};
use market::text::{counted, decode};

use super::options::ReadOptions;
use super::table::InputTable;
use crate::memory;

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

/// A file's table, or one for each sheet of a workbook.
pub(super) fn tables(
    file: &str,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<Vec<InputTable>, String> {
    if let Some((_, cure)) = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(format!("{file} {cure}"));
    } else if bytes.starts_with(WORKBOOK) {
        return workbook::read(file, bytes, options);
    }
    // Any other encoding is copied, and may double.
    let copy = if str::from_utf8(bytes).is_ok() { 0 } else { 2 * bytes.len() };
    memory::ensure(copy, || format!("{file}: decoding it"))?;
    let (text, note) = decode(bytes).map_err(|cause| format!("{file}: {cause}"))?;
    let mut table = InputTable::new(file);
    table.notes.extend(note.map(|note| format!("{file}: {note}")));
    if json::is_json(&text) {
        json::read(&text, &mut table)?;
    } else {
        read_delimited(text.as_bytes(), &mut table, options).map_err(|error| error.to_string())?;
    }
    Ok(vec![table])
}

/// The table of a delimited text in UTF-8, without holding the text, which may be many times its
/// size. None for any other file.
pub(super) fn streamed(
    file: &str,
    mut stream: impl BufRead,
    options: &ReadOptions,
) -> Result<Option<InputTable>, String> {
    let start = stream.fill_buf().unwrap_or_default();
    let mut signatures = OTHER_FORMATS.iter().map(|format| format.0).chain([WORKBOOK]);
    // UTF-16 may pass for UTF-8, but it has zeros.
    let is_binary = start.contains(&0) || signatures.any(|signature| start.starts_with(signature));
    if is_binary || json::is_json(&String::from_utf8_lossy(start)) {
        return Ok(None);
    }
    let mut table = InputTable::new(file);
    match read_delimited(stream, &mut table, options) {
        Err(error) if error.kind() == io::ErrorKind::InvalidData => Ok(None),
        outcome => outcome.map(|()| Some(table)).map_err(|error| error.to_string()),
    }
}

fn read_delimited(
    text: impl BufRead,
    table: &mut InputTable,
    options: &ReadOptions,
) -> io::Result<()> {
    let at =
        |place: String, error: io::Error| io::Error::new(error.kind(), format!("{place}: {error}"));
    let mut reader = DelimitedReader::new(text).map_err(|error| at(table.place(None), error))?;
    table.has_semicolons = reader.separator() == ';';
    let (mut grid, mut row) = (GridReader::new(table, options), TextRow::default());
    while reader.read(&mut row).map_err(|error| at(grid.table.place(Some(row.line)), error))? {
        grid.push(&row).map_err(io::Error::other)?;
    }
    grid.flush().map_err(io::Error::other)?;

    if let Some(&first) = reader.stray_quotes.first() {
        table.notes.push(format!(
            "{}: Ignored a stray quotation mark, which would have joined rows ({} in all).",
            table.place(Some(first)),
            counted(reader.stray_quotes.len() as u64, "such mark")
        ));
    }
    if let Some(&first) = reader.doubtful_lines.first() {
        table.notes.push(format!(
            "Took {} for text within quotes, though they could be rows; if they are, remove the \
             quotation mark at {}.",
            counted(reader.doubtful_lines.len() as u64, "line"),
            table.place(Some(first))
        ));
    }
    Ok(())
}
