//! `peerprice compare`.

use super::Context;
use super::args::{PlayArgs, ScenarioArgs};
use crate::commands::compare::CompareExperiment;
use crate::{Comparison, Result};

#[derive(clap::Args)]
pub(super) struct CompareArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// A rule to compare, as a name or a TOML table; may be repeated [default: all that can work]
    #[arg(long = "rule", value_name = "RULE")]
    rules: Vec<String>,
    /// A pay scheme to show each rule under, as a name or a TOML table; may be repeated [default:
    /// the scenario's, and also `tournament` if that is `linear` and no --rule is given]
    #[arg(long = "scheme", value_name = "SCHEME")]
    schemes: Vec<String>,
    /// How many strategies the search for a cheat tries in each row; 0 leaves the search out
    /// [default: about 40]
    #[arg(long, value_name = "N")]
    candidates: Option<u32>,
    #[command(flatten)]
    play: PlayArgs,
}

pub(super) fn execute(args: &CompareArgs, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let mut rules = args.rules.iter();
    let comparison = rules.try_fold(Comparison::default(), |held, rule| held.rule(rule))?;
    let comparison =
        args.schemes.iter().try_fold(comparison, |held, scheme| held.scheme(scheme))?;
    let comparison = args.candidates.into_iter().fold(comparison, Comparison::candidates);
    let mut experiment = CompareExperiment::new(&scenario, &comparison)?;
    args.play.out.conduct(args.play.runner(context), &mut experiment)
}
