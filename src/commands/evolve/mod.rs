//! What [`Runner::evolve`](crate::Runner::evolve) returns.

mod figures;
pub(super) mod files;
mod invasion_matrix;
mod report;
mod simplex;

pub use experiments::{ClosedForms, EvolutionSummary, PathPoint, StablePoint};
use experiments::{Engine, EvolutionPlan, EvolutionResults, METRICS, Options};

use super::{Experiment, Requirements};
use crate::Result;
use crate::folder::{Command, Description, Folder};
use crate::report::Report;

pub(crate) struct EvolveExperiment<'a>(pub EvolutionPlan<'a>);

impl Experiment for EvolveExperiment<'_> {
    type Summary = EvolutionResults;

    fn describe(&self) -> Description {
        Description::of_scenario(Command::Evolve, self.0.scenario, &self.0.describe())
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        self.0.permit(options)?;
        Ok(Requirements { room: self.0.room(options)?, own_code: self.0.own_code() })
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<EvolutionResults> {
        let plan = &self.0;
        let shares = plan.scenario.cohorts().iter().map(|cohort| format!("share.{}", cohort.name));
        let header =
            (["replication", "takeover_generation", "collapsed"], Vec::from_iter(shares), METRICS);
        let mut sheet = folder.sheet("replications.csv", header)?;
        let results = plan.play(engine, |replication, lineage| {
            let share = |&count: &usize| count as f64 / plan.scenario.workers() as f64;
            let shares = Vec::from_iter(lineage.final_counts().iter().map(share));
            let metrics = lineage.last.map(|metrics| metrics.into_row()).unwrap_or_default();
            sheet.add((
                replication,
                lineage.takeover_generation,
                lineage.last.is_none(),
                shares,
                metrics,
            ))
        })?;
        sheet.finish()?;
        files::write_sheets(folder, &results)?;
        folder.with_summary(&results.summary)?;
        Ok(results)
    }

    fn report(&self, results: &EvolutionResults) -> Report {
        Report {
            figures: figures::figures(results),
            ..report::report(self.0.scenario, &results.summary)
        }
    }
}
