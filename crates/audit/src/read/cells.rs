//! A table's cells as the numbers of ids and labels.

use std::num::NonZeroU32;

use market::text::shorten;

use super::ids::{IdColumns, IdIndex};
use super::label_sets;
use super::labels::{CellMeaning, LabelIndex, is_spreadsheet_error};
use super::table::InputTable;

const MAX_CELL_BYTES: usize = 64 << 10;

/// What is known of each different cell of a table, to spare working it out again on every row.
struct CellCache<T>(Vec<Vec<Option<T>>>);

impl<T: Copy> CellCache<T> {
    fn new(table: &InputTable) -> Self {
        Self(vec![Vec::new(); table.columns.len()])
    }

    fn entry(&mut self, table: &InputTable, column: usize, row: usize) -> &mut Option<T> {
        let (known, column) = (&mut self.0[column], &table.columns[column]);
        known.resize(column.values().len(), None);
        &mut known[column.code(row)]
    }
}

/// Reads one table's cells as ids and labels.
pub(super) struct CellReader<'a> {
    pub table: &'a InputTable,
    /// Each number plus 1, so that an unknown one takes no more room.
    ids: CellCache<NonZeroU32>,
    labels: CellCache<CellMeaning>,
    /// Goes before the number of a row that has no id.
    row_prefix: String,
    /// Whether a label may run over several lines, with a ticked box on each.
    lists_by_line: bool,
    id: String,
}

impl<'a> CellReader<'a> {
    pub fn new(table: &'a InputTable, row_prefix: String, lists_by_line: bool) -> Self {
        let (ids, labels, id) = (CellCache::new(table), CellCache::new(table), String::new());
        Self { table, ids, labels, row_prefix, lists_by_line, id }
    }

    /// The number of an id that is not blank.
    pub fn id(&mut self, id: &IdColumns, row: usize, index: &mut IdIndex) -> Result<u32, String> {
        let cached = id.sole_column().map(|column| self.ids.entry(self.table, column, row));
        if let Some(Some(number)) = cached {
            return Ok(number.get() - 1);
        }
        let cell = |column: usize| self.table.cell(column, row);
        id.columns.iter().try_for_each(|&column| check_undamaged(cell(column)))?;
        id.read(cell, &mut self.id);
        if id.is_row_number() {
            self.id = format!("{}{}", self.row_prefix, row + 1);
        }
        check_length(&self.id)?;
        let number = index.insert(&self.id);
        cached.into_iter().for_each(|cached| *cached = NonZeroU32::new(number + 1));
        Ok(number)
    }

    pub fn label(
        &mut self,
        column: usize,
        row: usize,
        index: &mut LabelIndex,
    ) -> Result<CellMeaning, String> {
        let cached = self.labels.entry(self.table, column, row);
        if let Some(meaning) = cached {
            return Ok(*meaning);
        }
        let cell = self.table.cell(column, row);
        check_length(cell)?;
        if !self.lists_by_line && cell.contains('\n') && label_sets::listed(cell).is_none() {
            let cure = "name another column with --label-column, or put each label on one line";
            return Err(format!("a label runs over several lines, like free text; {cure}"));
        }
        Ok(*cached.insert(index.identify(cell)?))
    }
}

fn check_length(text: &str) -> Result<(), String> {
    if text.len() > MAX_CELL_BYTES {
        let cure = "name a shorter column, or look for an open quote";
        return Err(format!("an id or a label is over the limit of 64 KiB; {cure}"));
    }
    Ok(())
}

/// Refuses an id that may stand for several, since their answers would be joined.
fn check_undamaged(id: &str) -> Result<(), String> {
    if is_spreadsheet_error(id) || id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok()
    {
        return Err(format!(
            "a spreadsheet has rounded or lost the id `{}`; export the file again, and do not save \
             it from a spreadsheet",
            shorten(id, 40)
        ));
    }
    Ok(())
}
