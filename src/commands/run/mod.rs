//! What [`Runner::run`](crate::Runner::run) returns.

mod cohorts;
mod curves;
mod estimates;
mod files;
mod labels;
mod over_time;
mod report;
mod votes;

pub use experiments::{
    BeliefSummary, CohortMetrics, CohortSpread, CohortSummary, Extremes, Metrics, RunSummary,
    ScreeningSummary, StageSummary,
};
use experiments::{Engine, Options, Run};

use self::files::RunSheets;
pub(crate) use self::labels::LabelsFile;
use self::report::Gathered;
use super::{Experiment, Requirements};
use crate::folder::{Command, Description, Folder};
use crate::report::Report;
use crate::{Result, Scenario};

pub(crate) struct RunExperiment<'a> {
    scenario: &'a Scenario,
    gathered: Gathered<'a>,
}

impl<'a> RunExperiment<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, gathered: Gathered::new(scenario) }
    }
}

impl Experiment for RunExperiment<'_> {
    type Summary = RunSummary;

    fn describe(&self) -> Description {
        Description::of_scenario(Command::Run, self.scenario, "")
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        Requirements::of_scenario(self.scenario, options)
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<RunSummary> {
        let run = Run::play(self.scenario, engine)?;
        if !folder.takes_results() {
            return run.summarise(|_, _| Ok(()));
        }
        let mut sheets = RunSheets::create(folder, self.scenario)?;
        let summary = run.summarise(|replication, record| {
            self.gathered.add(replication, record);
            sheets.add(folder, replication, record)
        })?;
        sheets.finish()?;
        folder.with_summary(summary)
    }

    fn report(&self, summary: &RunSummary) -> Report {
        self.gathered.report(summary)
    }
}
