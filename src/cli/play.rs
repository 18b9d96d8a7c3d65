//! `peerprice stress`, `compare` and `evolve`, which differ only in their experiments.

use experiments::EvolutionPlan;

use super::Context;
use super::args::{PlayArgs, ScenarioArgs};
use super::options::Given;
use crate::commands::compare::CompareExperiment;
use crate::commands::evolve::EvolveExperiment;
use crate::commands::stress::StressExperiment;
use crate::{Comparison, Evolution, Result, StressTest};

#[derive(clap::Args)]
pub(super) struct ExperimentArgs<T: clap::Args> {
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    options: Given<T>,
    #[command(flatten)]
    play: PlayArgs,
}

pub(super) fn stress(args: &ExperimentArgs<StressTest>, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let mut stress = StressExperiment::new(&scenario, &args.options.over(StressTest::default()))?;
    args.play.out.conduct(args.play.runner(context), &mut stress)
}

pub(super) fn compare(args: &ExperimentArgs<Comparison>, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let mut compare = CompareExperiment::new(&scenario, &args.options.over(Comparison::default()))?;
    args.play.out.conduct(args.play.runner(context), &mut compare)
}

pub(super) fn evolve(args: &ExperimentArgs<Evolution>, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let plan = EvolutionPlan::new(&scenario, &args.options.over(Evolution::default()), 0)?;
    args.play.out.conduct(args.play.runner(context), &mut EvolveExperiment(plan))
}
