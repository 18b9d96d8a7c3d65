//! The tables of a run.

use experiments::{METRICS, Metrics, RunRecord, TrueAccuracies};
use indexmap::IndexSet;

use crate::folder::Folder;
use crate::folder::sheet::{Sheet, number_or_text};
use crate::{Result, Scenario};

const WORKER: [&str; 4] = ["replication", "worker", "cohort", "group"];
const WORK: [&str; 6] = ["tasks", "high_effort", "correct", "payment", "cost", "utility"];
/// Only where workers come and go.
const PRESENCE: [&str; 2] = ["first_round", "last_round"];
const ESTIMATES: [&str; 7] =
    ["replication", "worker", "bonus", "samples", "estimate", "accuracy", "unclipped_estimate"];
const VOTES: [&str; 5] = ["replication", "kind", "truth", "vote", "tasks"];
const DROPPED: [&str; 5] = ["replication", "worker", "cohort", "round", "reason"];
const ROUNDS: [&str; 5] = ["replication", "round", "phase", "bonus_0", "bonus_1"];

pub(super) struct RunSheets<'a> {
    scenario: &'a Scenario,
    truth: TrueAccuracies<'a>,
    replications: Sheet,
    workers: Sheet,
    /// The keys in which the workers of any cohort differ.
    own_keys: IndexSet<&'a String>,
    rounds: Sheet,
    votes: Sheet,
    /// Made when the learner turns out to have any.
    estimates: Option<Sheet>,
    /// Only under screening.
    dropped: Option<Sheet>,
}

/// A checkpoint's bonuses have their own columns, and the learner's final one is not yet known.
fn running<T>(row: [T; METRICS.len()]) -> Vec<T> {
    let cells = row.into_iter().zip(METRICS).filter(|(_, name)| *name != "final_bonus");
    cells.map(|(cell, _)| cell).collect()
}

impl<'a> RunSheets<'a> {
    pub fn create(folder: &Folder, scenario: &'a Scenario) -> Result<Self> {
        let (world, cohorts) = (scenario.world(), scenario.cohorts().iter());
        let own_keys = IndexSet::from_iter(cohorts.flat_map(|cohort| cohort.own_values.keys()));
        let presence = world.turnover.has_movement().then_some(PRESENCE);
        let screen = world.defences.screen.as_ref();
        Ok(Self {
            scenario,
            truth: TrueAccuracies::new(world),
            replications: folder.sheet("replications.csv", ("replication", METRICS))?,
            workers: folder.sheet("workers.csv", (WORKER, WORK, presence.as_slice(), &own_keys))?,
            own_keys,
            rounds: folder.sheet("rounds.csv", (ROUNDS, running(METRICS)))?,
            votes: folder.sheet("votes.csv", VOTES)?,
            estimates: None,
            dropped: screen.map(|_| folder.sheet("dropped.csv", DROPPED)).transpose()?,
        })
    }

    pub fn add(&mut self, folder: &Folder, replication: u32, record: &RunRecord) -> Result<()> {
        let (world, cohorts) = (self.scenario.solved_world(), self.scenario.cohorts());
        let turnover = &world.turnover;
        self.replications.add((replication, record.figures.metrics.into_row()))?;
        for (totals, worker) in record.workers.iter().zip(0u32..) {
            let ((cohort, place), work) = (turnover.position(worker), totals.work);
            let presence = turnover.has_movement().then(|| {
                let rounds = turnover.rounds_of(turnover.stages_of(worker), self.scenario.rounds());
                [rounds.start, rounds.end - 1]
            });
            let own_value = |&key: &&String| Some(cohorts[cohort].own_values.get(key)?[place]);
            self.workers.add((
                (replication, worker, &cohorts[cohort].name, totals.group),
                (work.tasks, work.high_effort, work.correct),
                (totals.payment, work.cost, totals.utility()),
                presence.as_slice(),
                Vec::from_iter(self.own_keys.iter().map(own_value)),
            ))?;
        }
        for at in &record.checkpoints {
            let metrics = running(Metrics::at(at, world).into_row());
            self.rounds.add((replication, at.round, at.phase.name(), at.bonuses, metrics))?;
        }
        let names = world.rules().tasks.labels.names();
        for (kind, truth, vote, tasks) in record.votes.cells() {
            let labels = [truth, vote].map(|label| number_or_text(&names[label.index()]));
            self.votes.add((replication, kind + 1, labels, tasks))?;
        }
        if let Some((sheet, screening)) = self.dropped.as_mut().zip(record.screening.as_ref()) {
            for one in &screening.dismissals {
                let cohort = &cohorts[world.cohort_of(one.worker)].name;
                sheet.add((replication, one.worker, cohort, one.round, &one.reason))?;
            }
        }
        for one in &record.worker_estimates {
            let sheet = match &mut self.estimates {
                Some(sheet) => sheet,
                absent => absent.insert(folder.sheet("estimates.csv", ESTIMATES)?),
            };
            let accuracies =
                (one.estimate, self.truth.of(one.worker, one.bonus), one.unclipped_estimate);
            sheet.add((replication, one.worker, one.bonus, one.samples, accuracies))?;
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let always = [self.replications, self.workers, self.rounds, self.votes];
        always.into_iter().chain(self.estimates).chain(self.dropped).try_for_each(Sheet::finish)
    }
}
