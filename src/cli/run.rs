//! `peerprice run`.

use std::path::PathBuf;

use super::Context;
use super::args::{PlayArgs, ScenarioArgs};
use super::console::{print_results, with_progress};
use crate::Result;
use crate::commands::Experiment;
use crate::commands::run::RunExperiment;

#[derive(clap::Args)]
pub(super) struct RunArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Also write every label of replication 0 to this CSV file, for `audit`
    #[arg(long, value_name = "FILE")]
    labels: Option<PathBuf>,
    #[command(flatten)]
    play: PlayArgs,
}

pub(super) fn execute(args: &RunArgs, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let mut run = RunExperiment::new(&scenario);
    let folder = args.play.out.folder(&run.describe());
    let runner = args.play.runner(context).out(&folder);
    args.labels.iter().try_for_each(|file| runner.labels_file(&scenario, file).map(drop))?;
    let (_, report) = with_progress(runner.clone(), |runner| runner.record(&mut run))?;
    args.labels.iter().try_for_each(|file| runner.write_labels(&scenario, file))?;
    print_results(&folder, args.play.out.json, &report.printout())
}
