//! One row of a file or a sheet, before it has a place in a table.

use csv::StringRecord;

use crate::read::table::trim;

#[derive(Clone, Debug, Default)]
pub(super) struct InputRow {
    pub line: usize,
    pub cells: StringRecord,
}

impl InputRow {
    pub fn trimmed(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trim)
    }

    pub fn filled(&self) -> usize {
        self.trimmed().filter(|cell| !cell.is_empty()).count()
    }
}
