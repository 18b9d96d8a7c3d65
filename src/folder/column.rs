//! A table's column in memory, in which numbers stay numbers and text stays text.

use std::sync::Arc;

use serde_json::Value;

/// One column of a result table. An empty cell is none.
#[derive(Clone, Debug, PartialEq)]
pub enum Column {
    /// Whole numbers.
    Whole(Vec<Option<i64>>),
    /// Numbers. A column with only empty cells is of this type.
    Real(Vec<Option<f64>>),
    /// True or false.
    Flag(Vec<Option<bool>>),
    /// Text, with no apostrophe put before what a spreadsheet would take for a formula. A column
    /// that mixes types is of this type.
    Text(Vec<Option<Arc<str>>>),
}

impl Column {
    /// The narrowest type, which later cells widen.
    pub(super) const EMPTY: Self = Self::Flag(Vec::new());

    pub(super) fn push(&mut self, cell: &Value) {
        let is_gap = cell.is_null() || cell == "";
        match self {
            Self::Flag(cells) if is_gap || cell.is_boolean() => cells.push(cell.as_bool()),
            Self::Whole(cells) if is_gap || cell.is_i64() => cells.push(cell.as_i64()),
            Self::Real(cells) if is_gap || cell.is_number() => cells.push(cell.as_f64()),
            Self::Text(cells) if is_gap => cells.push(None),
            Self::Text(cells) => {
                let text = cell.as_str().map_or_else(|| cell.to_string().into(), Arc::from);
                // A run of equal cells, such as a cohort's name, shares one string.
                let repeated = cells.last().cloned().flatten().filter(|last| *last == text);
                cells.push(repeated.or(Some(text)));
            }
            _ => {
                *self = self.widened();
                self.push(cell);
            }
        }
    }

    fn widened(&self) -> Self {
        fn texts(cells: &[Option<impl ToString>]) -> Column {
            Column::Text(cells.iter().map(|cell| Some(cell.as_ref()?.to_string().into())).collect())
        }
        match self {
            Self::Flag(cells) if cells.iter().all(Option::is_none) => {
                Self::Whole(vec![None; cells.len()])
            }
            Self::Whole(cells) => {
                Self::Real(cells.iter().map(|&cell| Some(cell? as f64)).collect())
            }
            Self::Flag(cells) => texts(cells),
            Self::Real(cells) => texts(cells),
            Self::Text(_) => self.clone(),
        }
    }

    pub(super) fn finish(self) -> Self {
        match self {
            Self::Flag(cells) if cells.iter().all(Option::is_none) => {
                Self::Real(vec![None; cells.len()])
            }
            column => column,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_column_has_the_narrowest_type_that_holds_its_cells() {
        let text = |cells: [&str; 2]| Column::Text(cells.map(|cell| Some(cell.into())).into());
        for (cells, expected) in [
            (json!([null, ""]), Column::Real(vec![None; 2])),
            (json!([null, true]), Column::Flag(vec![None, Some(true)])),
            (json!([null, -1]), Column::Whole(vec![None, Some(-1)])),
            (json!([1, 0.5]), Column::Real(vec![Some(1.0), Some(0.5)])),
            (json!([1, "007"]), text(["1", "007"])),
            (json!([true, 2]), text(["true", "2"])),
        ] {
            let mut column = Column::EMPTY;
            cells.as_array().unwrap().iter().for_each(|cell| column.push(cell));
            assert_eq!(column.finish(), expected);
        }
    }
}
