//! The result files of a trace.

use experiments::{Condition, Options, TracePlan, TraceSummary};
use market::text::shell_words;
use serde_json::Value;

use super::report::trace_page;
use super::table::TraceTable;
use crate::Result;
use crate::folder::column::Datum;
use crate::folder::csv_writer::{Cell, CsvWriter};
use crate::folder::{Folder, SUMMARY};
use crate::report::table::Table;

const MAX_ROWS_IN_REPORT: usize = 300;

pub(super) fn write_files(
    folder: &Folder,
    plan: &TracePlan,
    conditions: &[Condition],
    options: &Options,
) -> Result<TraceSummary> {
    let columns = TraceTable::new(plan);
    let (mut file, mut rows, mut rows_saved) = (None, Vec::new(), 0);
    let (summary, history) = plan.summarise(options, |decision| {
        let fields = decision.fields().as_object().into_iter().flatten();
        let file = match &mut file {
            Some(file) => file,
            absent => {
                let names = fields.clone().map(|(name, _)| name);
                absent.insert(CsvWriter::new(folder.create("trace.csv")?, names)?)
            }
        };
        if !Condition::all_hold(conditions, &decision)? {
            return Ok(());
        }
        if rows.len() < MAX_ROWS_IN_REPORT {
            rows.push(columns.cells(&decision));
        }
        rows_saved += 1;
        fields.fold(file, |file, (_, value)| add_cell(file, value)).end_row()
    })?;
    file.map(CsvWriter::finish).transpose()?;
    let decisions = Table::new(columns.headings(), rows);
    trace_page(plan, &summary, &history, decisions, rows_saved).save(folder)?;
    folder.write_json(SUMMARY, &summary)?;
    Ok(summary)
}

/// Numbers with spaces between them. Unlike text, they need no guard for a leading minus.
struct Numbers<'a>(&'a [Value]);

impl Cell for Numbers<'_> {
    fn write(&self, field: &mut String) {
        field.push_str(&Vec::from_iter(self.0.iter().map(Value::to_string)).join(" "));
    }

    fn datum(&self) -> Datum {
        let mut text = String::new();
        self.write(&mut text);
        text.datum()
    }
}

fn add_cell<'a>(file: &'a mut CsvWriter, value: &Value) -> &'a mut CsvWriter {
    match value {
        Value::Bool(flag) => file.cell(*flag),
        Value::String(text) => file.cell(text.as_str()),
        Value::Array(items) if items.iter().all(Value::is_number) => file.cell(Numbers(items)),
        // An item with a space in it is quoted.
        Value::Array(items) => {
            let word = |item: &Value| item.as_str().map_or_else(|| item.to_string(), Into::into);
            file.cell(shell_words(items.iter().map(word)))
        }
        Value::Object(_) => file.cell(value.to_string()),
        number if number.is_i64() => file.cell(number.as_i64()),
        number => file.cell(number.as_f64()),
    }
}
