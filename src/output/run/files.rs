//! The result files of a run.

use experiments::{METRICS, Metrics, Run, RunRecord, RunSummary, TrueAccuracies};
use indexmap::IndexSet;
use market::defence::Dismissal;

use super::report::RunReport;
use crate::output::csv_writer::CsvWriter;
use crate::output::{Folder, SUMMARY};
use crate::{Result, Scenario};

const WORKERS: [&str; 10] = [
    "replication",
    "worker",
    "cohort",
    "group",
    "tasks",
    "high_effort",
    "correct",
    "payment",
    "cost",
    "utility",
];
/// Only where workers come and go.
const PRESENCE: [&str; 2] = ["first_round", "last_round"];
const ESTIMATES: [&str; 7] =
    ["replication", "worker", "bonus", "samples", "estimate", "accuracy", "unclipped_estimate"];
const VOTES: [&str; 5] = ["replication", "kind", "truth", "vote", "tasks"];
const DROPPED: [&str; 5] = ["replication", "worker", "cohort", "round", "reason"];
const ROUNDS: [&str; 5] = ["replication", "round", "phase", "bonus_0", "bonus_1"];

pub(super) fn write_files(folder: &Folder, run: &Run) -> Result<RunSummary> {
    let mut sheets = RunTables::create(folder, run.scenario)?;
    let mut report = RunReport::new(run.scenario);
    let summary = run.summarise(|replication, record| {
        report.add(replication, record);
        sheets.add(folder, replication, record)
    })?;
    [sheets.replications, sheets.workers, sheets.rounds, sheets.votes]
        .into_iter()
        .chain(sheets.estimates)
        .chain(sheets.dropped)
        .try_for_each(CsvWriter::finish)?;
    report.page(&summary).save(folder)?;
    folder.write_json(SUMMARY, &summary)?;
    Ok(summary)
}

struct RunTables<'a> {
    scenario: &'a Scenario,
    truth: TrueAccuracies<'a>,
    replications: CsvWriter,
    workers: CsvWriter,
    /// The keys in which the workers of any cohort differ.
    own_keys: IndexSet<&'a str>,
    rounds: CsvWriter,
    votes: CsvWriter,
    /// Made when the learner turns out to have any.
    estimates: Option<CsvWriter>,
    /// Only under screening.
    dropped: Option<CsvWriter>,
}

/// A checkpoint's bonuses have their own columns, and the learner's final one is not yet known.
fn running<T>(row: [T; METRICS.len()]) -> impl Iterator<Item = T> {
    row.into_iter().zip(METRICS).filter(|(_, name)| *name != "final_bonus").map(|(cell, _)| cell)
}

impl<'a> RunTables<'a> {
    fn create(folder: &Folder, scenario: &'a Scenario) -> Result<Self> {
        let own_keys = scenario.cohorts().iter().flat_map(|cohort| cohort.own_values.keys());
        let own_keys: IndexSet<&str> = own_keys.map(String::as_str).collect();
        let presence = PRESENCE.into_iter().filter(|_| scenario.world().turnover.has_movement());
        let worker_columns = WORKERS.into_iter().chain(presence).chain(own_keys.iter().copied());
        let screen = scenario.world().defences.screen.as_ref();
        Ok(Self {
            scenario,
            truth: TrueAccuracies::new(scenario.world()),
            replications: CsvWriter::new(
                folder.create("replications.csv")?,
                ["replication"].into_iter().chain(METRICS),
            )?,
            workers: CsvWriter::new(folder.create("workers.csv")?, worker_columns)?,
            own_keys,
            rounds: CsvWriter::new(
                folder.create("rounds.csv")?,
                ROUNDS.into_iter().chain(running(METRICS)),
            )?,
            votes: CsvWriter::new(folder.create("votes.csv")?, VOTES)?,
            estimates: None,
            dropped: screen
                .map(|_| CsvWriter::new(folder.create("dropped.csv")?, DROPPED))
                .transpose()?,
        })
    }

    fn add(&mut self, folder: &Folder, replication: u32, record: &RunRecord) -> Result<()> {
        let world = self.scenario.solved_world();
        let turnover = &world.turnover;
        self.replications.cell(replication).cells(record.figures.metrics.into_row()).end_row()?;
        for (totals, worker) in record.workers.iter().zip(0u32..) {
            let (cohort, place) = turnover.position(worker);
            let (cohort, work) = (&self.scenario.cohorts()[cohort], totals.work);
            let row = self.workers.cells([replication, worker]).cell(cohort.name.as_str());
            row.cell(totals.group).cells([work.tasks, work.high_effort, work.correct]).cells([
                totals.payment,
                work.cost,
                totals.utility(),
            ]);
            if turnover.has_movement() {
                let rounds = turnover.rounds_of(turnover.stages_of(worker), self.scenario.rounds());
                row.cells([rounds.start, rounds.end - 1]);
            }
            let own_value = |key: &&str| Some(cohort.own_values.get(*key)?[place]);
            row.cells(self.own_keys.iter().map(own_value)).end_row()?;
        }
        for checkpoint in &record.checkpoints {
            let row = self
                .rounds
                .cell(replication)
                .cell(checkpoint.round)
                .cell(checkpoint.phase.name())
                .cells(checkpoint.bonuses);
            row.cells(running(Metrics::at(checkpoint, world).into_row())).end_row()?;
        }
        for (kind, truth, vote, tasks) in record.votes.cells() {
            let labels = [truth, vote].map(|label| world.rules().tasks.labels.name(label));
            self.votes.cell(replication).cell(kind + 1).cells(labels).cell(tasks).end_row()?;
        }
        if let (Some(sheet), Some(screening)) = (&mut self.dropped, &record.screening) {
            for Dismissal { worker, round, reason, .. } in &screening.dismissals {
                let cohort = self.scenario.cohorts()[world.cohort_of(*worker)].name.as_str();
                sheet
                    .cells([replication, *worker])
                    .cell(cohort)
                    .cell(*round)
                    .cell(reason.as_str())
                    .end_row()?;
            }
        }
        for found in &record.worker_estimates {
            let sheet = match &mut self.estimates {
                Some(sheet) => sheet,
                absent => {
                    absent.insert(CsvWriter::new(folder.create("estimates.csv")?, ESTIMATES)?)
                }
            };
            let row = sheet
                .cells([replication, found.worker])
                .cell(found.bonus)
                .cell(found.samples)
                .cell(found.estimate);
            row.cells([self.truth.of(found.worker, found.bonus), Some(found.unclipped_estimate)])
                .end_row()?;
        }
        Ok(())
    }
}
