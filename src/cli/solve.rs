//! `peerprice solve`.

use super::Context;
use super::args::{ScenarioArgs, ThreadArgs};
use super::console::{print, print_json, with_progress};
use crate::Result;
use crate::commands::solve::report;

#[derive(clap::Args)]
pub(super) struct SolveArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Describe the market at this bonus [default: the best one]
    #[arg(long, value_name = "B", allow_negative_numbers = true, value_parser = market::argument::number)]
    bonus: Option<f64>,
    /// Print one JSON document in place of the tables
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub(super) fn execute(args: &SolveArgs, context: &Context) -> Result<()> {
    let scenario = args.scenario.draft(context)?.resolve()?;
    let solution = with_progress(args.threads.apply(context.runner()), |runner| {
        runner.solve(&scenario, args.bonus)
    })?;
    if args.json { print_json(&solution) } else { print(&report(&scenario, &solution).printout()) }
}
