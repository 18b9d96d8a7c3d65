//! `peerprice evolve`.

use experiments::{Evolution, EvolutionPlan};

use super::Context;
use super::args::{PlayArgs, ScenarioArgs, parse_count, parse_number};
use crate::Result;
use crate::commands::evolve::EvolveExperiment;

#[derive(clap::Args)]
pub(super) struct EvolveArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    imitation: ImitationArgs,
    #[command(flatten)]
    play: PlayArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Imitation")]
pub(super) struct ImitationArgs {
    /// How many times the crowd plays a campaign and then revises [default: 200]
    #[arg(long, value_name = "G", allow_negative_numbers = true, value_parser = parse_count)]
    generations: Option<u64>,
    /// The log-odds of copying a worker, per unit of utility per task that it is ahead
    /// [default: 10]
    #[arg(long, value_name = "S", allow_negative_numbers = true, value_parser = parse_number)]
    selection: Option<f64>,
    /// The probability, per generation, that a worker compares itself with another [default: 0.2]
    #[arg(long, value_name = "R", allow_negative_numbers = true, value_parser = parse_number)]
    revision: Option<f64>,
    /// The probability, per generation, that it takes a random strategy instead [default: 0]
    #[arg(long, value_name = "M", allow_negative_numbers = true, value_parser = parse_number)]
    mutation: Option<f64>,
}

impl ImitationArgs {
    pub fn are_given(&self) -> bool {
        self.generations.is_some() || self.selection.or(self.revision).or(self.mutation).is_some()
    }

    /// Overrides the parts of `evolution` that these options name.
    pub fn apply(&self, evolution: Evolution) -> Evolution {
        Evolution {
            generations: self.generations.unwrap_or(evolution.generations),
            selection: self.selection.unwrap_or(evolution.selection),
            revision: self.revision.unwrap_or(evolution.revision),
            mutation: self.mutation.unwrap_or(evolution.mutation),
        }
    }
}

pub(super) fn execute(args: &EvolveArgs, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let evolution = args.imitation.apply(Evolution::default());
    let plan = EvolutionPlan::new(&scenario, &evolution, 0)?;
    args.play.out.conduct(args.play.runner(context), &mut EvolveExperiment(plan))
}
