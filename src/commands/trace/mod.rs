//! What `peerprice trace` prints, writes and draws.

mod files;
mod printout;
mod reasons;
mod report;
mod table;

use experiments::{Condition, Engine, Options, TracePlan, TraceSummary};

pub(crate) use self::table::TraceTable;
use crate::Result;
use crate::commands::{Experiment, Requirements};
use crate::folder::{Command, Description, Folder};

pub(crate) struct TraceExperiment<'a> {
    pub plan: &'a TracePlan<'a>,
    /// They choose the rows that are saved. The summary covers all.
    pub conditions: &'a [Condition],
}

impl Experiment for TraceExperiment<'_> {
    type Summary = TraceSummary;

    fn describe(&self) -> Description {
        let TracePlan { scenario, agent, replication, first_round, last_round } = *self.plan;
        Description::of_scenario(Command::Trace, scenario, |settings| {
            settings.add_scenario(scenario, None);
            settings.add(format!("{agent:?} {replication} {first_round}..{last_round}"));
        })
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        options.permit(self.plan.scenario)?;
        Ok(Requirements::in_turn(self.plan.scenario.world().own_code()))
    }

    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<TraceSummary> {
        match folder {
            Some(folder) => files::write_files(folder, self.plan, self.conditions, engine.options),
            None => Ok(self.plan.summarise(engine.options, |_| Ok(()))?.0),
        }
    }

    fn printout(&self, summary: &TraceSummary) -> String {
        printout::printout(self.plan, summary)
    }
}
