//! Result tables: CSV files in which text stays text, and typed columns in memory.

use std::fmt::Write;

use market::error::IoContext;
use market::estimate::Estimate;
use market::game::LabelName;

use super::column::{ColumnBuilder, Datum};
use super::kept::Keeper;
use super::partial_file::PartialFile;
use super::result_file::ResultFile;
use crate::Result;

pub(crate) trait Cell {
    /// Writes it as a CSV file shows it.
    fn write(&self, field: &mut String);

    /// Its value in memory.
    fn datum(&self) -> Datum;
}

impl Cell for &str {
    fn write(&self, field: &mut String) {
        // A spreadsheet would run such a cell as a formula.
        if self.trim_start().starts_with(['=', '+', '-', '@']) || self.starts_with(['\t', '\r']) {
            field.push('\'');
        }
        field.push_str(self);
    }

    fn datum(&self) -> Datum {
        if self.is_empty() { Datum::Empty } else { Datum::Text((*self).into()) }
    }
}

impl Cell for String {
    fn write(&self, field: &mut String) {
        self.as_str().write(field);
    }

    fn datum(&self) -> Datum {
        self.as_str().datum()
    }
}

impl<T: Cell> Cell for Option<T> {
    fn write(&self, field: &mut String) {
        self.iter().for_each(|cell| cell.write(field));
    }

    fn datum(&self) -> Datum {
        self.as_ref().map_or(Datum::Empty, T::datum)
    }
}

/// A user's label, which is a number such as -1 or else text.
pub(crate) struct LabelCell<'a>(pub &'a str);

impl Cell for LabelCell<'_> {
    fn write(&self, field: &mut String) {
        if self.0.parse().is_ok_and(f64::is_finite) {
            field.push_str(self.0)
        } else {
            self.0.write(field)
        }
    }

    fn datum(&self) -> Datum {
        match (self.0.parse(), self.0.parse()) {
            (Ok(whole), _) => Datum::Whole(whole),
            (_, Ok(real)) if f64::is_finite(real) => Datum::Real(real),
            _ => self.0.datum(),
        }
    }
}

impl Cell for &LabelName {
    fn write(&self, field: &mut String) {
        LabelCell(&self.to_string()).write(field);
    }

    fn datum(&self) -> Datum {
        match self {
            LabelName::Number(number) => Datum::Whole((*number).into()),
            LabelName::Text(text) => text.as_ref().datum(),
        }
    }
}

pub(crate) struct Cents(pub u64);

impl Cell for Cents {
    fn write(&self, field: &mut String) {
        let _ = write!(field, "{}.{:02}", self.0 / 100, self.0 % 100);
    }

    fn datum(&self) -> Datum {
        Datum::Real(self.0 as f64 / 100.0)
    }
}

impl Cell for f64 {
    fn write(&self, field: &mut String) {
        // `zmij` is quicker than `Display`, and differs only in exponents and in how it rounds a tie.
        // A number with more than 26 binary places has too many digits to be one.
        let (mut buffer, may_be_a_tie) =
            (zmij::Buffer::new(), (self * f64::from(1 << 26)).fract() == 0.0);
        match buffer.format(*self) {
            digits if !may_be_a_tie && !digits.contains('e') => field.push_str(digits),
            _ => {
                let _ = write!(field, "{self}");
            }
        }
    }

    fn datum(&self) -> Datum {
        Datum::Real(*self)
    }
}

impl Cell for bool {
    fn write(&self, field: &mut String) {
        let _ = write!(field, "{self}");
    }

    fn datum(&self) -> Datum {
        Datum::Flag(*self)
    }
}

macro_rules! whole_cells {
    ($($kind:ty),*) => {$(
        impl Cell for $kind {
            fn write(&self, field: &mut String) {
                field.push_str(itoa::Buffer::new().format(*self));
            }

            fn datum(&self) -> Datum {
                whole(*self)
            }
        }
    )*};
}
whole_cells!(u32, u64, usize, i64);

fn whole(number: impl TryInto<i64> + ToString + Copy) -> Datum {
    number.try_into().map_or_else(|_| Datum::Text(number.to_string()), Datum::Whole)
}

impl Cell for &toml::Value {
    fn write(&self, field: &mut String) {
        match self {
            toml::Value::Integer(number) => number.write(field),
            toml::Value::Float(number) => number.write(field),
            other => market::scenario::brief(other).write(field),
        }
    }

    fn datum(&self) -> Datum {
        match self {
            toml::Value::Integer(number) => number.datum(),
            toml::Value::Float(number) => number.datum(),
            toml::Value::Boolean(flag) => flag.datum(),
            other => market::scenario::brief(other).datum(),
        }
    }
}

/// Takes cells one by one, and reports any failure at the end of the row.
pub(crate) struct CsvWriter {
    disk: Option<CsvFile>,
    memory: Option<KeptTable>,
}

struct CsvFile {
    writer: csv::Writer<PartialFile>,
    row: csv::StringRecord,
    field: String,
}

struct KeptTable {
    name: String,
    keeper: Keeper,
    columns: Vec<(String, ColumnBuilder)>,
    /// The column of the next cell.
    next: usize,
}

impl CsvWriter {
    pub fn new(
        file: impl Into<ResultFile>,
        header: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self> {
        let ResultFile { name, disk, keeper, .. } = file.into();
        let header = Vec::from_iter(header.into_iter().map(|name| name.as_ref().to_owned()));
        let disk = disk.map(|file| CsvFile {
            writer: csv::Writer::from_writer(file),
            row: csv::StringRecord::new(),
            field: String::new(),
        });
        let mut table = Self { disk, memory: None };
        table.cells(header.iter().map(String::as_str)).end_row()?;
        let columns = header.into_iter().map(|name| (name, ColumnBuilder::default())).collect();
        table.memory = keeper.map(|keeper| KeptTable { name, keeper, columns, next: 0 });
        Ok(table)
    }

    pub fn cell(&mut self, cell: impl Cell) -> &mut Self {
        if let Some(CsvFile { row, field, .. }) = &mut self.disk {
            field.clear();
            cell.write(field);
            row.push_field(field);
        }
        if let Some(KeptTable { columns, next, .. }) = &mut self.memory {
            columns[*next].1.push(cell.datum());
            *next += 1;
        }
        self
    }

    pub fn cells(&mut self, cells: impl IntoIterator<Item = impl Cell>) -> &mut Self {
        cells.into_iter().fold(self, Self::cell)
    }

    pub fn end_row(&mut self) -> Result<()> {
        if let Some(KeptTable { columns, next, .. }) = &mut self.memory {
            assert_eq!(std::mem::take(next), columns.len(), "a row has a cell for each column");
        }
        let Some(CsvFile { writer, row, .. }) = &mut self.disk else { return Ok(()) };
        let outcome = writer.write_byte_record(row.as_byte_record());
        row.clear();
        outcome.cannot("write", writer.get_ref().path())
    }

    pub fn finish(self) -> Result<()> {
        if let Some(KeptTable { name, keeper, columns, .. }) = self.memory {
            let columns = columns.into_iter().map(|(name, column)| (name, column.finish()));
            keeper.keep_table(&name, columns.collect());
        }
        let Some(CsvFile { writer, .. }) = self.disk else { return Ok(()) };
        let path = writer.get_ref().path().to_owned();
        writer.into_inner().map_err(csv::IntoInnerError::into_error).cannot("write", path)?.finish()
    }
}

/// The three columns of an estimate.
pub(crate) fn estimate_columns(name: &str) -> [String; 3] {
    [name.to_owned(), format!("{name}_ci_low"), format!("{name}_ci_high")]
}

pub(crate) fn estimate_cells(estimate: Option<Estimate>) -> [Option<f64>; 3] {
    estimate.map_or([None; 3], |estimate| [Some(estimate.mean), estimate.ci_low, estimate.ci_high])
}

#[cfg(test)]
mod tests {
    use market::game::Coins;
    use rand::RngCore;

    use super::*;

    #[test]
    fn a_number_is_written_as_display_writes_it() {
        let mut coins = Coins::from_seed(1);
        let special = [0.0, -0.0, 1.0, 1e15, 1e16, 1e-5, 1e-7, f64::NAN, f64::NEG_INFINITY];
        let drawn = (0..100_000).map(|at| {
            let digits = (coins.next_u64() as i64 >> (at % 61)) as f64;
            digits / if at % 2 == 0 { 2f64.powi(at % 71) } else { 10f64.powi(at % 29) }
        });
        for number in special.into_iter().chain(drawn) {
            let mut field = String::new();
            number.write(&mut field);
            assert_eq!(field, number.to_string());
        }
    }
}
