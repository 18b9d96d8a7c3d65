//! Excel workbooks, as a table for each sheet.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Cursor, Read};

use calamine::{DataRef, Dimensions, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};
use market::delimited::TextRow;
use market::text::{quoted_list, shorten};
use zip::ZipArchive;

use super::grid::GridReader;
use crate::memory;
use crate::read::options::ReadOptions;
use crate::read::table::InputTable;

const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// Excel's own limit.
const MAX_SHEET_COLUMNS: u32 = 16_384;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet that the options name, or else all that are visible.
pub(super) fn read(
    file: &str,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<Vec<InputTable>, String> {
    check_archive(bytes).map_err(|cause| format!("{file} {cause}"))?;
    let mut workbook =
        Xlsx::new(Cursor::new(bytes)).map_err(|error| format!("{file} {}", damaged(error)))?;
    let sheets =
        workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let is_wanted = |sheet: &&calamine::Sheet| match &options.sheet {
        Some(name) => sheet.name.to_lowercase() == name.to_lowercase(),
        None => sheet.visible == SheetVisible::Visible,
    };
    let names: Vec<String> =
        sheets.clone().filter(is_wanted).map(|sheet| sheet.name.clone()).collect();
    if let (Some(name), []) = (&options.sheet, names.as_slice()) {
        let (name, all) = (shorten(name, 60), quoted_list(sheets.map(|sheet| &sheet.name)));
        return Err(format!("{file}: --sheet {name} names no sheet; choose from {all}"));
    }

    let table = |name: String| {
        let mut table = InputTable::new(file);
        table.sheet = Some(name.clone());
        read_sheet(&mut workbook, &name, &mut table, options).map(|()| table)
    };
    names.into_iter().map(table).collect()
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!(
        "is a damaged workbook ({}); save it again, or as CSV",
        shorten(&error.to_string(), 120)
    )
}

/// Refuses an archive that is no workbook, or that would unpack to more than the limit.
fn check_archive(bytes: &[u8]) -> Result<(), String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.index_for_name("[Content_Types].xml").is_none()
        || archive.index_for_name("xl/workbook.bin").is_some()
    {
        let cure = "unpack it, or save it as .xlsx or CSV";
        return Err(format!("is a ZIP archive, or a workbook that is not .xlsx; {cure}"));
    }
    let mut unpacked = 0u64;
    for index in 0..archive.len() {
        unpacked = unpacked.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    if unpacked > MAX_UNPACKED_BYTES {
        return Err("unpacks to more than the limit of 1 GiB; save the sheet as CSV".into());
    }
    // The workbook's shared strings are held whole.
    memory::ensure(unpacked as usize, String::new)
        .map_err(|cause| cause.trim_start().to_owned())?;
    // The sizes are the archive's own claims.
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let size = part.size();
        if io::copy(&mut part.take(size + 1), &mut io::sink()).map_err(damaged)? > size {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}

/// Goes cell by cell, since one far-off cell would make the sheet's whole range enormous.
fn read_sheet(
    workbook: &mut Workbook,
    name: &str,
    table: &mut InputTable,
    options: &ReadOptions,
) -> Result<(), String> {
    let file = table.file.clone();
    let unreadable = |error| format!("{file} {}", damaged(error));
    let mut merges = Merges::new(workbook.merge_cells_by_sheet_name(name).map_err(unreadable)?);
    let mut cells = workbook.worksheet_cells_reader(name).map_err(unreadable)?;
    let (mut grid, mut date_columns) = (GridReader::new(table, options), BTreeSet::new());
    let (mut row, mut filled) = (0, BTreeMap::new());
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let Some(text) = as_text(cell.get_value()) else { continue };
        let (own_row, column) = cell.get_position();
        if own_row != row && !filled.is_empty() {
            grid.push(&merges.complete(row, std::mem::take(&mut filled)))?;
        }
        row = own_row;
        if column >= MAX_SHEET_COLUMNS || filled.insert(column, text).is_some() {
            return Err(format!("{file} {}", damaged("a cell is out of place")));
        }
        if matches!(cell.get_value(), DataRef::DateTime(_) | DataRef::DateTimeIso(_)) {
            date_columns.insert(column as usize);
        }
    }
    if !filled.is_empty() {
        grid.push(&merges.complete(row, filled))?;
    }
    grid.flush()?;
    table.date_columns = date_columns;
    Ok(())
}

/// Cells that are merged down a column. The file has the value in the top one alone.
struct Merges {
    /// By the row and column of the top cell, the last row.
    ends: HashMap<(u32, u32), u32>,
    /// By column, the last row and the value of the merge that the reading has reached.
    open: BTreeMap<u32, (u32, String)>,
}

impl Merges {
    fn new(regions: Vec<Dimensions>) -> Self {
        let ends = regions.into_iter().map(|region| (region.start, region.end.0)).collect();
        Self { ends, open: BTreeMap::new() }
    }

    /// A row as the user sees it, from its filled cells by column.
    fn complete(&mut self, row: u32, mut filled: BTreeMap<u32, String>) -> TextRow {
        self.open.retain(|_, (end, _)| *end >= row);
        for (&column, text) in &filled {
            let end = self.ends.get(&(row, column));
            self.open.extend(end.map(|&end| (column, (end, text.clone()))));
        }
        filled.extend(self.open.iter().map(|(&column, (_, text))| (column, text.clone())));
        let width = filled.last_key_value().map_or(0, |(last, _)| last + 1);
        let cells = (0..width).map(|column| filled.get(&column).map_or("", String::as_str));
        TextRow { line: row as usize + 1, cells: cells.collect() }
    }
}

fn as_text(value: &DataRef) -> Option<String> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(truth) => truth.to_string(),
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::DateTime(length) if length.is_duration() => length.as_f64().to_string(),
        DataRef::DateTime(date) => as_iso_8601(date),
        DataRef::Error(_) => "#N/A".into(),
    })
}

fn as_iso_8601(date: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = date.to_ymd_hms_milli();
    let time = match (hour, minute, second, milli) {
        (0, 0, 0, 0) => String::new(),
        (.., 0) => format!(" {hour:02}:{minute:02}:{second:02}"),
        _ => format!(" {hour:02}:{minute:02}:{second:02}.{milli:03}"),
    };
    format!("{year}-{month:02}-{day:02}{time}")
}
