//! `peerprice solve`.

use super::Context;
use super::args::{ScenarioArgs, ThreadArgs, parse_number};
use super::console::{print, print_json, with_progress};
use crate::Result;

#[derive(clap::Args)]
pub(super) struct SolveArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Describe the market at this bonus [default: the best one]
    #[arg(long, value_name = "B", allow_negative_numbers = true, value_parser = parse_number)]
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
    let max_bonus = scenario.world().rules().max_bonus;
    if args.json {
        print_json(&solution)
    } else {
        print(&crate::commands::solve::printout(&solution, max_bonus))
    }
}
