//! A table's column in memory, in which numbers stay numbers and text stays text.

use std::sync::Arc;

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

/// The value of one cell.
#[derive(Clone, Debug)]
pub(crate) enum Datum {
    Empty,
    Whole(i64),
    Real(f64),
    Flag(bool),
    Text(String),
}

/// Makes a column of the narrowest type that holds all of its cells.
#[derive(Debug, Default)]
pub(crate) struct ColumnBuilder {
    /// None until a cell is filled.
    column: Option<Column>,
    rows: usize,
}

impl ColumnBuilder {
    pub fn push(&mut self, datum: Datum) {
        let rows = self.rows;
        self.rows += 1;
        let column = match (&mut self.column, &datum) {
            (Some(column), _) => column,
            (None, Datum::Empty) => return,
            (none, Datum::Whole(_)) => none.insert(Column::Whole(vec![None; rows])),
            (none, Datum::Real(_)) => none.insert(Column::Real(vec![None; rows])),
            (none, Datum::Flag(_)) => none.insert(Column::Flag(vec![None; rows])),
            (none, Datum::Text(_)) => none.insert(Column::Text(vec![None; rows])),
        };
        column.push(datum);
    }

    pub fn finish(self) -> Column {
        self.column.unwrap_or_else(|| Column::Real(vec![None; self.rows]))
    }
}

impl Column {
    fn push(&mut self, datum: Datum) {
        match (&mut *self, datum) {
            (Self::Whole(cells), Datum::Empty) => cells.push(None),
            (Self::Real(cells), Datum::Empty) => cells.push(None),
            (Self::Flag(cells), Datum::Empty) => cells.push(None),
            (Self::Text(cells), Datum::Empty) => cells.push(None),
            (Self::Whole(cells), Datum::Whole(number)) => cells.push(Some(number)),
            (Self::Real(cells), Datum::Real(number)) => cells.push(Some(number)),
            (Self::Real(cells), Datum::Whole(number)) => cells.push(Some(number as f64)),
            (Self::Flag(cells), Datum::Flag(flag)) => cells.push(Some(flag)),
            (Self::Text(cells), Datum::Whole(number)) => push_text(cells, &number.to_string()),
            (Self::Text(cells), Datum::Real(number)) => push_text(cells, &number.to_string()),
            (Self::Text(cells), Datum::Flag(flag)) => push_text(cells, &flag.to_string()),
            (Self::Text(cells), Datum::Text(text)) => push_text(cells, &text),
            (Self::Whole(cells), Datum::Real(number)) => {
                let reals = cells.iter().map(|cell| cell.map(|whole| whole as f64));
                *self = Self::Real(reals.chain([Some(number)]).collect());
            }
            (Self::Whole(cells), other) => *self = as_text(cells, other),
            (Self::Real(cells), other) => *self = as_text(cells, other),
            (Self::Flag(cells), other) => *self = as_text(cells, other),
        }
    }
}

/// A run of equal cells, such as a cohort's name, shares one string.
fn push_text(cells: &mut Vec<Option<Arc<str>>>, text: &str) {
    let repeated = cells.last().cloned().flatten().filter(|last| **last == *text);
    cells.push(Some(repeated.unwrap_or_else(|| text.into())));
}

fn as_text(cells: &[Option<impl ToString>], next: Datum) -> Column {
    let texts = cells.iter().map(|cell| cell.as_ref().map(|value| value.to_string().into()));
    let mut column = Column::Text(texts.collect());
    column.push(next);
    column
}

#[cfg(test)]
mod tests {
    use super::Datum::{Empty, Flag, Real, Text, Whole};
    use super::*;

    fn column<const N: usize>(cells: [Datum; N]) -> Column {
        let mut builder = ColumnBuilder::default();
        cells.into_iter().for_each(|cell| builder.push(cell));
        builder.finish()
    }

    #[test]
    fn a_column_takes_the_narrowest_type_that_holds_its_cells() {
        assert_eq!(column([Empty, Whole(1), Empty]), Column::Whole(vec![None, Some(1), None]));
        assert_eq!(column([Empty, Empty]), Column::Real(vec![None, None]));
        assert_eq!(
            column([Whole(1), Real(0.5), Whole(2)]),
            Column::Real(vec![Some(1.0), Some(0.5), Some(2.0)])
        );
        let texts = ["3", "rest", "true"].map(|text| Some(text.into()));
        assert_eq!(column([Whole(3), Text("rest".into()), Flag(true)]), Column::Text(texts.into()));
    }
}
