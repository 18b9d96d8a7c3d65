//! What `peerprice evolve` prints, writes and draws.

pub(super) mod files;
mod invasion_matrix;
mod printout;
mod report;
mod simplex;
mod words;

use experiments::{Engine, EvolutionPlan, EvolutionSummary, Options};

use crate::Result;
use crate::commands::{Experiment, Requirements};
use crate::folder::{Command, Description, Folder};

pub(crate) struct EvolveExperiment<'a>(pub EvolutionPlan<'a>);

impl Experiment for EvolveExperiment<'_> {
    type Summary = EvolutionSummary;

    fn describe(&self) -> Description {
        Description::of_scenario(Command::Evolve, self.0.scenario, |settings| {
            settings.add_scenario(self.0.scenario, None);
            settings.add(self.0.describe());
        })
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        self.0.permit(options)?;
        Ok(Requirements { room: self.0.room(options)?, own_code: self.0.own_code() })
    }

    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<EvolutionSummary> {
        match folder {
            Some(folder) => files::write_files(folder, &self.0, engine),
            None => Ok(self.0.play(engine, |_, _| Ok(()))?.summary),
        }
    }

    fn printout(&self, summary: &EvolutionSummary) -> String {
        printout::printout(self.0.scenario, summary)
    }
}
