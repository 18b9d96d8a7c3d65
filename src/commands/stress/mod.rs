//! What [`Runner::stress`](crate::Runner::stress) returns.

mod gains;
mod report;
pub(super) mod words;

pub use experiments::{
    Coverage, Deviation, Finding, Found, Leaving, ParameterSearch, StressSummary,
};
use experiments::{Engine, Options, StressPlan, StressTest};

use super::{Experiment, Requirements};
use crate::folder::{Command, Description, Fingerprint, Folder};
use crate::report::Report;
use crate::{Result, Scenario};

const CASE: [&str; 4] = ["cohort", "to", "coalition", "replication"];
const EFFECTS: [&str; 3] = ["gain", "price_shift", "requester_effect"];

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
        let mut fingerprint = Fingerprint::default();
        fingerprint.add_scenario(self.scenario, Some(&self.plan));
        fingerprint.describe(Command::Stress, self.scenario.name(), self.scenario.to_named_toml())
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        options.permit(self.scenario)?;
        self.plan.permit(options)?;
        Ok(Requirements { room: self.plan.room(options)?, own_code: self.plan.own_code() })
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<StressSummary> {
        let mut sheet = folder.sheet("replications.csv", (CASE, EFFECTS, "placement"))?;
        let summary = self.plan.play(engine, |one, replication, change| {
            let effects = [change.utility, change.price, change.requester];
            sheet.add((&one.cohort, &one.to, one.coalition, replication, effects, one.placement))
        })?;
        sheet.finish()?;
        folder.with_summary(summary)
    }

    fn report(&self, summary: &StressSummary) -> Report {
        report::report(self.scenario, summary)
    }
}
