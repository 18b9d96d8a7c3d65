//! What `peerprice stress` prints, writes and draws.

mod files;
mod printout;
mod report;
pub(super) mod words;

use experiments::{Engine, Options, StressPlan, StressSummary, StressTest};

use crate::commands::{Experiment, Requirements};
use crate::folder::{Command, Description, Folder};
use crate::{Result, Scenario};

pub(crate) struct StressExperiment<'a> {
    scenario: &'a Scenario,
    plan: StressPlan<'a>,
}

impl<'a> StressExperiment<'a> {
    pub fn new(scenario: &'a Scenario, test: &StressTest) -> Result<Self> {
        Ok(Self { scenario, plan: StressPlan::new(scenario, test, 0)? })
    }
}

impl Experiment for StressExperiment<'_> {
    type Summary = StressSummary;

    fn describe(&self) -> Description {
        Description::of_scenario(Command::Stress, self.scenario, |settings| {
            settings.add_scenario(self.scenario, Some(&self.plan));
        })
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        options.permit(self.scenario)?;
        self.plan.permit(options)?;
        Ok(Requirements { room: self.plan.room(options)?, own_code: self.plan.own_code() })
    }

    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<StressSummary> {
        match folder {
            Some(folder) => files::write_files(folder, self.scenario, &self.plan, engine),
            None => self.plan.play(engine, |_, _, _| Ok(())),
        }
    }

    fn printout(&self, summary: &StressSummary) -> String {
        printout::printout(self.scenario, summary)
    }
}
