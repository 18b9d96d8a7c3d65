//! Result tables: CSV files in which text stays text, and typed columns in memory.
//!
//! A row is anything that serde serialises. Tuples, lists and estimates in it are spread over cells.

use market::error::IoContext;
use market::estimate::Estimate;
use serde::Serialize;
use serde_json::{Number, Value, json};

use super::column::Column;
use super::kept::Keeper;
use super::partial_file::PartialFile;
use crate::Result;

pub(crate) struct Sheet {
    name: String,
    disk: Option<csv::Writer<PartialFile>>,
    memory: Option<(Keeper, Vec<(String, Column)>)>,
}

impl Sheet {
    pub(super) fn new(
        name: &str,
        header: impl Serialize,
        disk: Option<PartialFile>,
        keeper: Option<Keeper>,
    ) -> Result<Self> {
        let mut sheet =
            Self { name: name.into(), disk: disk.map(csv::Writer::from_writer), memory: None };
        sheet.add(&header)?;
        let mut columns = Vec::new();
        for_each_cell(&json!(header), &mut |heading, _| {
            columns.push((heading.as_str().unwrap_or_default().into(), Column::EMPTY));
        });
        Ok(Self { memory: keeper.map(|keeper| (keeper, columns)), ..sheet })
    }

    pub fn add(&mut self, row: impl Serialize) -> Result<()> {
        if let Some((_, columns)) = &mut self.memory {
            let mut columns = columns.iter_mut();
            for_each_cell(&json!(row), &mut |cell, _| {
                columns.next().expect("each cell has a column").1.push(cell);
            });
        }
        let Some(file) = &mut self.disk else { return Ok(()) };
        file.write_record(&fields(row)).cannot("write", file.get_ref().path())
    }

    pub fn finish(self) -> Result<()> {
        if let Some((keeper, columns)) = self.memory {
            let columns = columns.into_iter().map(|(name, column)| (name, column.finish()));
            keeper.results().tables.insert(self.name, columns.collect());
        }
        self.disk.map_or(Ok(()), PartialFile::finish_csv)
    }
}

/// Shows `visit` each cell, with its spelling if it has one of its own.
fn for_each_cell(row: &Value, visit: &mut impl FnMut(&Value, Option<&str>)) {
    match row {
        Value::Array(cells) => cells.iter().for_each(|cell| for_each_cell(cell, visit)),
        Value::Object(_) if row["spelling"].is_string() => {
            visit(&row["value"], row["spelling"].as_str())
        }
        Value::Object(fields) => fields.values().for_each(|cell| for_each_cell(cell, visit)),
        cell => visit(cell, None),
    }
}

/// A row as a file spells it.
pub(crate) fn fields(row: impl Serialize) -> csv::StringRecord {
    let mut fields = csv::StringRecord::new();
    for_each_cell(&json!(row), &mut |cell, spelling| match (cell, spelling) {
        (_, Some(spelling)) => fields.push_field(spelling),
        (Value::Null, _) => fields.push_field(""),
        // A spreadsheet would run such a cell as a formula.
        (Value::String(text), _)
            if text.trim_start().starts_with(['=', '+', '-', '@'])
                || text.starts_with(['\t', '\r']) =>
        {
            fields.push_field(&format!("'{text}"));
        }
        (Value::String(text), _) => fields.push_field(text),
        // A count that is kept as a real number has no decimals.
        (real, _) if real.is_f64() => {
            fields.push_field(&real.as_f64().unwrap_or_default().to_string())
        }
        (other, _) => fields.push_field(&other.to_string()),
    });
    fields
}

/// A cell that a file spells in a way of its own. The spelling must be no formula.
pub(crate) fn spelt(value: impl Serialize, spelling: &str) -> Value {
    json!({ "value": value, "spelling": spelling })
}

/// A user's label, which is a number such as -1 or else text.
pub(crate) fn number_or_text(label: &str) -> Value {
    match label.parse::<Number>() {
        Ok(whole) if whole.is_i64() => whole.into(),
        Ok(real) => spelt(real, label),
        Err(_) => label.into(),
    }
}

pub(crate) fn estimate_columns(name: impl AsRef<str>) -> [String; 3] {
    ["", "_ci_low", "_ci_high"].map(|end| format!("{}{end}", name.as_ref()))
}

/// The three cells of an estimate that may be absent.
pub(crate) fn estimate_cells(estimate: Option<Estimate>) -> [Option<f64>; 3] {
    estimate.map_or([None; 3], |estimate| [Some(estimate.mean), estimate.ci_low, estimate.ci_high])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_never_becomes_a_formula_and_numbers_stay_numbers() {
        let texts = ["=1+1", " +1", "-1", "@sum", "\tx", "a=b"];
        let numbers = (-1, [2.0, 1e-7], None::<f64>, number_or_text("-1"), spelt(0.1, "0.10"));
        assert_eq!(fields(texts), vec!["'=1+1", "' +1", "'-1", "'@sum", "'\tx", "a=b"]);
        assert_eq!(fields(numbers), vec!["-1", "2", "0.0000001", "", "-1", "0.10"]);
        assert_eq!(fields(["007", "1.0", "-1+1"].map(number_or_text)), vec!["007", "1.0", "'-1+1"]);
    }
}
