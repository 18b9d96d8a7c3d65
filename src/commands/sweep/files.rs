//! The result files of a sweep.

use std::cell::RefCell;
use std::io::Write;

use experiments::{
    COHORT_METRICS, CohortMetrics, Grid, Journal, METRICS, PointSummary, ReplicationMetrics, Shard,
};
use indexmap::set::Slice;
use market::error::IoContext;
use market::scenario::brief;
use serde::ser::{Error as _, SerializeSeq};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::commands::evolve::files::{
    INVASION_COLUMNS, invasion_rows, strategy_columns, strategy_rows,
};
use crate::folder::sheet::{Sheet, estimate_cells, estimate_columns};
use crate::folder::{Folder, JOURNAL};
use crate::{Error, Result, Scenario};

/// With more cohorts than this, their figures are in summary.json alone.
const MAX_COHORTS_IN_COLUMNS: usize = 50;

/// Writes a finished sweep's files, and shows each point to `visit` on the way.
pub(super) fn write_files(
    folder: &mut Folder,
    grid: &Grid,
    journal: &Journal,
    mut visit: impl FnMut(u32, &PointSummary),
) -> Result<()> {
    let varied = Vec::from_iter(grid.sweep.axes.iter().map(|axis| axis.key.as_str()));
    let mut sheets = SweepSheets::create(folder, grid, &varied)?;
    let mut points = (0..grid.points()).map(|point| {
        let values = Vec::from_iter(grid.values(point).map(|(_, value)| cell(value)));
        let summary = grid.summarise(point, journal, |replication, scenario, figures| {
            sheets.add_run(&values, replication, scenario, figures)
        })?;
        sheets.add_point(&values, &summary)?;
        visit(point, &summary);
        Ok(summary)
    });
    if !folder.takes_results() {
        return points.try_for_each(|summary| summary.map(drop));
    }
    let points = Streamed { items: RefCell::new(points), failure: RefCell::new(None) };
    let written = folder.with_summary(SweepDocument { varied, points: &points }).map(drop);
    points.failure.into_inner().map_or(written, Err)?;

    let optional = sheets.stress.into_iter().chain(sheets.evolve.into_iter().flatten());
    optional.chain([sheets.runs, sheets.points]).try_for_each(Sheet::finish)?;
    // In a fixed order and without the stress tests' working, equal sweeps have equal journals.
    let Some(mut tidy) = folder.create(JOURNAL)? else { return Ok(()) };
    for entry in grid.entries(Shard::WHOLE) {
        tidy.write_all(&journal.line(entry)?).cannot("write", tidy.path())?;
    }
    tidy.finish()
}

fn cell(value: &toml::Value) -> Value {
    match value {
        toml::Value::Integer(_) | toml::Value::Float(_) | toml::Value::Boolean(_) => json!(value),
        other => brief(other).into(),
    }
}

#[derive(Serialize)]
struct SweepDocument<'a, P> {
    varied: Vec<&'a str>,
    points: P,
}

/// A JSON list whose items are made as they are written.
struct Streamed<I> {
    items: RefCell<I>,
    failure: RefCell<Option<Error>>,
}

impl<I: Iterator<Item = Result<PointSummary>>> Serialize for Streamed<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        for item in &mut *self.items.borrow_mut() {
            list.serialize_element(
                &item.map_err(|error| S::Error::custom(self.failure.borrow_mut().insert(error)))?,
            )?;
        }
        list.end()
    }
}

struct SweepSheets<'a> {
    cohorts: &'a Slice<String>,
    runs: Sheet,
    points: Sheet,
    stress: Option<Sheet>,
    /// The strategies, and their pairs.
    evolve: Option<[Sheet; 2]>,
}

impl<'a> SweepSheets<'a> {
    fn create(folder: &Folder, grid: &'a Grid, keys: &[&str]) -> Result<Self> {
        let cohorts = Some(&grid.cohort_names[..])
            .filter(|names| names.len() <= MAX_COHORTS_IN_COLUMNS)
            .unwrap_or_default();
        let by_cohort = cohorts
            .iter()
            .flat_map(|name| COHORT_METRICS.map(|metric| format!("cohort.{name}.{metric}")));
        let measures = Vec::from_iter(METRICS.map(String::from).into_iter().chain(by_cohort));
        let estimates = Vec::from_iter(measures.iter().map(estimate_columns));
        let effects =
            ["gain", "price_shift", "requester_effect", "gain_per_task"].map(estimate_columns);
        let stress = (keys, ["cohort", "to", "coalition", "verdict"], effects, "placement");
        let evolve = |_| -> Result<_> {
            let strategies = folder.sheet("evolve.csv", (keys, strategy_columns()))?;
            Ok([strategies, folder.sheet("invasions.csv", (keys, INVASION_COLUMNS))?])
        };
        let optimum = ["optimal_bonus", "optimal_utility"];
        Ok(Self {
            cohorts,
            runs: folder.sheet("sweep.csv", (keys, "replication", measures))?,
            points: folder.sheet("points.csv", (keys, "runs", optimum, estimates, "skipped"))?,
            stress: grid
                .sweep
                .stress
                .as_ref()
                .map(|_| folder.sheet("stress.csv", stress))
                .transpose()?,
            evolve: grid.sweep.evolution.map(evolve).transpose()?,
        })
    }

    fn add_run(
        &mut self,
        values: &[Value],
        replication: u32,
        scenario: &Scenario,
        figures: &ReplicationMetrics,
    ) -> Result<()> {
        let names = scenario.cohorts().iter().map(|cohort| &cohort.name);
        let by_cohort =
            Vec::from_iter(in_columns(self.cohorts, names.zip(figures.cohorts.iter().copied())));
        self.runs.add((values, replication, figures.metrics.into_row(), by_cohort))
    }

    fn add_point(&mut self, values: &[Value], summary: &PointSummary) -> Result<()> {
        let named = summary.cohorts.iter().map(|cohort| (&cohort.name, cohort.metrics));
        let estimates =
            summary.metrics.into_row().into_iter().chain(in_columns(self.cohorts, named));
        let estimates = Vec::from_iter(estimates.map(estimate_cells));
        let optimum =
            (summary.optimum.map(|best| best.bonus), summary.optimum.map(|best| best.utility));
        self.points.add((values, summary.replications, optimum, estimates, &summary.skipped))?;

        if let (Some([strategies, pairs]), Some(evolution)) = (&mut self.evolve, &summary.evolve) {
            strategy_rows(evolution).try_for_each(|row| strategies.add((values, row)))?;
            invasion_rows(evolution).try_for_each(|row| pairs.add((values, row)))?;
        }
        let (Some(sheet), Some(stress)) = (&mut self.stress, &summary.stress) else {
            return Ok(());
        };
        stress.deviations.iter().try_for_each(|one| {
            let case = (&one.cohort, &one.to, one.coalition, one.finding.verdict);
            let effects = [one.finding.gain, one.price_shift, one.requester_effect];
            sheet.add((
                values,
                case,
                effects,
                estimate_cells(one.finding.gain_per_task),
                one.placement,
            ))
        })
    }
}

/// The cohorts' figures in the order of `columns`, with gaps for cohorts that this point lacks.
fn in_columns<'a, T: Default>(
    columns: &'a Slice<String>,
    cohorts: impl Iterator<Item = (&'a String, CohortMetrics<T>)> + Clone,
) -> impl Iterator<Item = Option<T>> {
    columns.iter().flat_map(move |column| {
        cohorts
            .clone()
            .find(|(name, _)| *name == column)
            .map(|found| found.1)
            .unwrap_or_default()
            .into_row()
    })
}
