//! What `peerprice run` prints, writes and draws.

mod cohorts;
mod curves;
mod estimates;
mod files;
mod labels;
mod over_time;
mod printout;
mod report;
mod screening;
mod votes;
mod words;

use experiments::{Engine, Options, Run, RunSummary};

pub(crate) use self::labels::LabelsFile;
use crate::commands::{Experiment, Requirements};
use crate::folder::{Command, Description, Folder};
use crate::{Result, Scenario};

pub(crate) struct RunExperiment<'a>(pub &'a Scenario);

impl Experiment for RunExperiment<'_> {
    type Summary = RunSummary;

    fn describe(&self) -> Description {
        Description::of_scenario(Command::Run, self.0, |settings| {
            settings.add_scenario(self.0, None)
        })
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        Requirements::of_scenario(self.0, options)
    }

    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<RunSummary> {
        let run = Run::play(self.0, engine)?;
        match folder {
            Some(folder) => files::write_files(folder, &run),
            None => run.summarise(|_, _| Ok(())),
        }
    }

    fn printout(&self, summary: &RunSummary) -> String {
        printout::printout(self.0, summary)
    }
}
