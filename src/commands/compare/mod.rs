//! What `peerprice compare` prints, writes and draws.

mod files;
mod printout;
mod report;
mod story;
mod words;

use experiments::{Comparison, ComparisonPlan, ComparisonSummary, Engine, Options};

use crate::commands::{Experiment, Requirements};
use crate::folder::{Command, Description, Fingerprint, Folder};
use crate::{Result, Scenario};

pub(crate) struct CompareExperiment<'a> {
    scenario: &'a Scenario,
    plan: ComparisonPlan<'a>,
}

impl<'a> CompareExperiment<'a> {
    pub fn new(scenario: &'a Scenario, comparison: &Comparison) -> Result<Self> {
        Ok(Self { scenario, plan: ComparisonPlan::new(scenario, comparison)? })
    }
}

impl Experiment for CompareExperiment<'_> {
    type Summary = ComparisonSummary;
    const SAVES: &'static str = "rule";

    fn describe(&self) -> Description {
        let (world, text) = (self.scenario.world(), self.scenario.to_toml_for_any_rule());
        let mut settings = Fingerprint::default();
        settings.add(&text);
        settings.add(self.plan.describe());
        settings.add_inputs(self.scenario.inputs());
        settings.add_programs(world.policies(), &world.folder);
        settings.describe(Command::Compare, self.scenario.name(), self.scenario.name_line() + &text)
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        options.permit(self.scenario)?;
        Ok(Requirements::in_turn(self.plan.own_code()))
    }

    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<ComparisonSummary> {
        let summary = self.plan.play(engine)?;
        if let Some(folder) = folder {
            files::write_files(folder, self.scenario, &summary)?;
        }
        Ok(summary)
    }

    fn printout(&self, summary: &ComparisonSummary) -> String {
        printout::printout(self.scenario, summary)
    }
}
