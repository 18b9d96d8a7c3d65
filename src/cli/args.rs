//! The options that several commands share.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::Context;
use super::console::{note, print_results, with_progress};
use crate::commands::Experiment;
use crate::folder::Description;
use crate::{Draft, Result, Runner, Scenario};

#[derive(Args)]
pub(super) struct ScenarioArgs {
    /// The scenario, a TOML file
    scenario: PathBuf,
    /// Override a scenario key, such as rounds=1000 or workers.cartel.count=30; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

impl ScenarioArgs {
    pub fn draft(&self, context: &Context) -> Result<Draft> {
        let draft = Draft::from_file(&self.scenario)?.with_registry(context.registry.clone());
        draft.encoding_note().into_iter().for_each(note);
        self.settings.iter().try_fold(draft, |draft, setting| draft.set(setting))
    }
}

#[derive(Args)]
#[command(next_help_heading = "External programs")]
pub(super) struct ProgramArgs {
    /// Let `external` policies start their programs
    #[arg(long)]
    pub allow_external: bool,
    /// Run the programs in this folder [default: the scenario's]
    #[arg(long, value_name = "DIR")]
    program_dir: Option<PathBuf>,
}

impl ProgramArgs {
    pub fn draft(&self, scenario: &ScenarioArgs, context: &Context) -> Result<Draft> {
        Ok(self.program_dir.iter().fold(scenario.draft(context)?, Draft::with_program_folder))
    }

    pub fn runner(&self, context: &Context) -> Runner {
        context.runner().allow_external(self.allow_external)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutArgs {
    /// The folder for the result files [default: results/NAME-HASH]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write in a folder that holds something else, and replace results even if they were edited
    #[arg(long)]
    pub force: bool,
    /// Print one JSON document in place of the tables
    #[arg(long)]
    pub json: bool,
}

impl OutArgs {
    pub fn folder(&self, Description { identity, name, .. }: &Description) -> PathBuf {
        self.out.clone().unwrap_or_else(|| identity.default_folder(name))
    }

    /// Plays an experiment into its folder, and prints the results.
    pub fn conduct(&self, runner: Runner, experiment: &mut impl Experiment) -> Result<()> {
        let folder = self.folder(&experiment.describe());
        let (_, report) = with_progress(runner.out(&folder).force(self.force), |runner| {
            runner.record(experiment)
        })?;
        print_results(&folder, self.json, &report.printout())
    }
}

// The options of every command that plays a scenario into a folder.
#[derive(Args)]
pub(super) struct PlayArgs {
    #[command(flatten)]
    pub out: OutArgs,
    #[command(flatten)]
    pub speed: SpeedArgs,
    #[command(flatten)]
    pub programs: ProgramArgs,
}

impl PlayArgs {
    pub fn resolve(&self, scenario: &ScenarioArgs, context: &Context) -> Result<Scenario> {
        self.programs.draft(scenario, context)?.resolve()
    }

    pub fn runner(&self, context: &Context) -> Runner {
        self.speed.apply(self.programs.runner(context)).force(self.out.force)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Saved work")]
pub(super) struct SpeedArgs {
    /// Play every replication again, and reuse none that the folder has saved
    #[arg(long)]
    pub fresh: bool,
    /// Reuse saved replications even if your own code played them; it must not have changed
    #[arg(long, conflicts_with = "fresh")]
    pub resume: bool,
    #[command(flatten)]
    pub threads: ThreadArgs,
    /// The most rounds in one message [default: by the size of the crowd]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    block_rounds: Option<u32>,
}

impl SpeedArgs {
    pub fn apply(&self, runner: Runner) -> Runner {
        self.threads
            .apply(runner)
            .fresh(self.fresh)
            .resume(self.resume)
            .block_rounds(self.block_rounds.unwrap_or(0) as usize)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Speed (no effect on results)")]
pub(super) struct ThreadArgs {
    /// The most threads to compute on [default: one for each core]
    #[arg(long = "threads", value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub most: Option<u16>,
}

impl ThreadArgs {
    pub fn apply(&self, runner: Runner) -> Runner {
        runner.threads(self.most.unwrap_or(0).into())
    }
}
