//! The result files of a sweep.

use std::cell::RefCell;
use std::io::Write;

use experiments::{
    COHORT_METRICS, CohortMetrics, Grid, Journal, METRICS, Placement, PointSummary,
    ReplicationMetrics, Shard,
};
use indexmap::set::Slice;
use market::error::IoContext;
use serde::ser::{Error as _, SerializeSeq};
use serde::{Serialize, Serializer};

use super::report::SweepReport;
use crate::commands::evolve::files::{
    INVASION_COLUMNS, add_invasions, add_strategies, strategy_columns,
};
use crate::folder::csv_writer::{CsvWriter, estimate_cells, estimate_columns};
use crate::folder::{Folder, JOURNAL, SUMMARY, write_json};
use crate::{Error, Result, Scenario};

/// With more cohorts than this, their figures are in summary.json alone.
const MAX_COHORTS_IN_COLUMNS: usize = 50;

/// Writes a finished sweep's files, and shows each point to `visit` on the way.
pub(super) fn write_files(
    folder: &Folder,
    grid: &Grid,
    journal: &Journal,
    mut visit: impl FnMut(&PointSummary),
) -> Result<()> {
    let (mut sheets, mut report) = (SweepTables::create(folder, grid)?, SweepReport::new(grid));
    let points = (0..grid.points()).map(|point| {
        let summary = grid.summarise(point, journal, |replication, scenario, figures| {
            sheets.add_run(point, replication, scenario, figures)
        })?;
        sheets.add_point(point, &summary)?;
        report.add(point, &summary);
        visit(&summary);
        Ok(summary)
    });
    let varied = grid.sweep.axes.iter().map(|axis| axis.key.as_str()).collect();
    let document = SweepDocument {
        varied,
        points: Streamed { items: RefCell::new(points), failure: RefCell::new(None) },
    };
    let mut summary = folder.create(SUMMARY)?;
    let written = write_json(&mut summary, &document).cannot("write", summary.path());
    document.points.failure.into_inner().map_or(written, Err)?;

    [sheets.runs, sheets.points]
        .into_iter()
        .chain(sheets.stress)
        .chain(sheets.evolve.into_iter().flatten())
        .try_for_each(CsvWriter::finish)?;
    report.page().save(folder)?;
    // In a fixed order and without the stress tests' working, equal sweeps have equal journals.
    let mut tidy = folder.create(JOURNAL)?;
    for entry in grid.entries(Shard::WHOLE) {
        tidy.write_all(&journal.line(entry)?).cannot("write", tidy.path())?;
    }
    tidy.finish()?;
    summary.finish()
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

struct SweepTables<'a> {
    grid: &'a Grid<'a>,
    cohorts: &'a Slice<String>,
    runs: CsvWriter,
    points: CsvWriter,
    stress: Option<CsvWriter>,
    /// The strategies, and their pairs.
    evolve: Option<[CsvWriter; 2]>,
}

impl<'a> SweepTables<'a> {
    fn create(folder: &Folder, grid: &'a Grid) -> Result<Self> {
        let cohorts = Some(&grid.cohort_names[..])
            .filter(|names| names.len() <= MAX_COHORTS_IN_COLUMNS)
            .unwrap_or_default();
        let by_cohort = cohorts
            .iter()
            .flat_map(|name| COHORT_METRICS.map(|metric| format!("cohort.{name}.{metric}")));
        let measures: Vec<String> =
            METRICS.map(String::from).into_iter().chain(by_cohort).collect();
        let sheet = |file: &str, fixed: &[&str], rest: Vec<String>| {
            let keys = grid.sweep.axes.iter().map(|axis| axis.key.as_str());
            CsvWriter::new(
                folder.create(file)?,
                keys.chain(fixed.iter().copied()).chain(rest.iter().map(String::as_str)),
            )
        };
        let stress = grid.sweep.stress.as_ref().map(|_| {
            let estimates = ["gain", "price_shift", "requester_effect", "gain_per_task"]
                .map(estimate_columns)
                .concat();
            let rest = [estimates, vec!["placement".into()]].concat();
            sheet("stress.csv", &["cohort", "to", "coalition", "verdict"], rest)
        });
        let mut evolve = None;
        if grid.sweep.evolution.is_some() {
            evolve = Some([
                sheet("evolve.csv", &[], strategy_columns())?,
                sheet("invasions.csv", &INVASION_COLUMNS, Vec::new())?,
            ]);
        }
        let estimates = measures.iter().flat_map(|name| estimate_columns(name));
        let estimates = estimates.chain(["skipped".into()]).collect();
        Ok(Self {
            grid,
            cohorts,
            points: sheet("points.csv", &["runs", "optimal_bonus", "optimal_utility"], estimates)?,
            runs: sheet("sweep.csv", &["replication"], measures)?,
            stress: stress.transpose()?,
            evolve,
        })
    }

    fn add_run(
        &mut self,
        point: u32,
        replication: u32,
        scenario: &Scenario,
        figures: &ReplicationMetrics,
    ) -> Result<()> {
        let named = scenario
            .cohorts()
            .iter()
            .map(|cohort| &cohort.name)
            .zip(figures.cohorts.iter().copied());
        let row =
            self.runs.cells(self.grid.values(point).map(|(_, value)| value)).cell(replication);
        row.cells(figures.metrics.into_row()).cells(in_columns(self.cohorts, named)).end_row()
    }

    fn add_point(&mut self, point: u32, summary: &PointSummary) -> Result<()> {
        let values = || self.grid.values(point).map(|(_, value)| value);
        let named = summary.cohorts.iter().map(|cohort| (&cohort.name, cohort.metrics));
        let metrics =
            if summary.replications > 0 { summary.metrics.into_row() } else { Default::default() };
        let estimates = metrics.into_iter().chain(in_columns(self.cohorts, named));
        let row = self.points.cells(values()).cell(summary.replications);
        let row = row
            .cell(summary.optimum.map(|optimum| optimum.bonus))
            .cell(summary.optimum.map(|optimum| optimum.utility));
        row.cells(estimates.flat_map(estimate_cells)).cell(summary.skipped.as_deref()).end_row()?;

        if let (Some([strategies, pairs]), Some(evolution)) = (&mut self.evolve, &summary.evolve) {
            let values = Vec::from_iter(values());
            add_strategies(strategies, &values, evolution)?;
            add_invasions(pairs, &values, evolution)?;
        }
        let (Some(sheet), Some(stress)) = (&mut self.stress, &summary.stress) else {
            return Ok(());
        };
        stress.deviations.iter().try_for_each(|deviation| {
            let row = sheet
                .cells(values())
                .cells([deviation.cohort.as_str(), &deviation.to])
                .cell(deviation.coalition);
            let estimates =
                [deviation.finding.gain, deviation.price_shift, deviation.requester_effect]
                    .map(Some);
            row.cell(deviation.finding.verdict.to_string())
                .cells(estimates.into_iter().flat_map(estimate_cells))
                .cells(estimate_cells(deviation.finding.gain_per_task))
                .cell(deviation.placement.map(|placement| match placement {
                    Placement::SameGroup => "same-group",
                    Placement::BothGroups => "both-groups",
                }))
                .end_row()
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
