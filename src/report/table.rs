//! Tables of results, which the terminal and the report each lay out in their own way.

use std::fmt;

use comfy_table::{CellAlignment, presets};
use market::text::printable;

pub(crate) struct Table {
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(
        header: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl Into<Vec<String>>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().map(Into::into).collect(),
        }
    }

    /// Takes a cell for each row.
    pub fn insert_column(&mut self, at: usize, heading: &str, cells: impl Iterator<Item = String>) {
        self.header.insert(at, heading.into());
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| row.insert(at, cell));
    }

    /// Whether a column holds numbers, which line up on the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        let is_number = |cell: &str| {
            cell.replace(" to ", "").chars().all(|c| c.is_ascii_digit() || "-.,%e".contains(c))
        };
        self.rows.iter().all(|row| is_number(&row[column]))
    }

    /// Joins the `naming` columns into one, and puts the `leading` ones next, so that a narrow
    /// screen shows them without scrolling.
    pub fn led_by(self, naming: &[usize], leading: &[&str]) -> Self {
        let place = |heading: &&str| self.header.iter().rposition(|held| held == heading);
        let mut order = Vec::from_iter(leading.iter().filter_map(place));
        let is_left = |column: &usize| !naming.contains(column) && !order.contains(column);
        order.extend(Vec::from_iter((0..self.header.len()).filter(is_left)));
        let arrange = |cells: &Vec<String>| {
            let name = Vec::from_iter(naming.iter().map(|&column| cells[column].as_str()));
            let others = order.iter().map(|&column| cells[column].clone());
            Vec::from_iter([name.join("; ")].into_iter().chain(others))
        };
        Self::new(arrange(&self.header), self.rows.iter().map(arrange))
    }
}

/// Plain text in aligned columns.
impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let plain = |cells: &Vec<String>| {
            cells.iter().map(|cell| printable(cell).replace(['\n', '\t'], " ")).collect::<Vec<_>>()
        };
        let mut table = comfy_table::Table::new();
        table
            .load_style(presets::NOTHING)
            .set_header(plain(&self.header))
            .add_rows(self.rows.iter().map(plain));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((0, 2));
            column.set_cell_alignment(if self.is_numeric(index) {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
        }
        formatter.write_str(&table.trim_fmt())
    }
}
