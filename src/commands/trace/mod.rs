//! What [`Runner::trace`](crate::Runner::trace) and
//! [`Runner::trace_summary`](crate::Runner::trace_summary) return.

mod figures;
mod reasons;
mod report;
mod table;

use experiments::{Condition, Engine, History, Options, TracePlan};
pub use experiments::{
    Decision, Earnings, EarningsPart, PriceChange, Trace, TraceSummary, WorkerAccount,
};
use market::text::shell_words;
use serde_json::Value;

pub(crate) use self::table::TraceTable;
use super::{Experiment, Requirements};
use crate::Result;
use crate::folder::sheet::{Sheet, spelt};
use crate::folder::{Command, Description, Folder};
use crate::report::{MAX_ROWS, Report, Table};

pub(crate) struct TraceExperiment<'a> {
    plan: &'a TracePlan<'a>,
    /// They choose the rows that are saved. The summary covers all.
    conditions: &'a [Condition],
    first_rows: Vec<Decision>,
    rows_saved: usize,
}

impl<'a> TraceExperiment<'a> {
    pub fn new(plan: &'a TracePlan<'a>, conditions: &'a [Condition]) -> Self {
        Self { plan, conditions, first_rows: Vec::new(), rows_saved: 0 }
    }
}

impl Experiment for TraceExperiment<'_> {
    type Summary = (TraceSummary, History);

    fn describe(&self) -> Description {
        let TracePlan { scenario, agent, replication, first_round, last_round } = *self.plan;
        let settings = format!("{agent:?} {replication} {first_round}..{last_round}");
        Description::of_scenario(Command::Trace, scenario, &settings)
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        options.permit(self.plan.scenario)?;
        Ok(Requirements::in_turn(self.plan.scenario.world().own_code()))
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<Self::Summary> {
        let mut sheet = None;
        let (summary, history) = self.plan.summarise(engine.options, |decision| {
            let fields = folder.takes_results().then(|| decision.fields().as_object());
            let Some(fields) = fields.flatten() else { return Ok(()) };
            let sheet = match &mut sheet {
                Some(sheet) => sheet,
                absent => absent.insert(folder.sheet("trace.csv", Vec::from_iter(fields.keys()))?),
            };
            if Condition::all_hold(self.conditions, &decision)? {
                sheet.add(Vec::from_iter(fields.values().map(cell)))?;
                self.first_rows.extend((self.first_rows.len() < MAX_ROWS).then_some(decision));
                self.rows_saved += 1;
            }
            Ok(())
        })?;
        sheet.map_or(Ok(()), Sheet::finish)?;
        Ok((folder.with_summary(summary)?, history))
    }

    fn report(&self, (summary, history): &Self::Summary) -> Report {
        let (mut report, columns) =
            (report::report(self.plan, summary), TraceTable::new(self.plan));
        let rows = self.first_rows.iter().map(|decision| columns.cells(decision));
        let mut table = Table::of("The decisions", rows).out_of(self.rows_saved);
        for (index, heading) in columns.headings().into_iter().enumerate() {
            table.add_column(heading, |cells| cells[index].clone());
        }
        report.tables.push(table.finish());
        Report { figures: figures::figures(self.plan, history), ..report }
    }
}

/// A field in one cell. A list has spaces between its items, and quotes any with a space in it.
fn cell(field: &Value) -> Value {
    let word = |item: &Value| item.as_str().map_or_else(|| item.to_string(), Into::into);
    match field {
        Value::Array(items) if items.iter().all(Value::is_number) => {
            let numbers = Vec::from_iter(items.iter().map(word)).join(" ");
            spelt(&numbers, &numbers)
        }
        Value::Array(items) => shell_words(items.iter().map(word)).into(),
        Value::Object(_) => field.to_string().into(),
        _ => field.clone(),
    }
}
