//! The options that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueEnum, value_parser};
use experiments::{Coalition, Placement, StressTest};
use market::policy::Information;
use market::scenario::{parse_value, whole};

use super::Context;
use super::console::{note, print_results, with_progress};
use crate::commands::Experiment;
use crate::folder::Description;
use crate::{Draft, Result, Runner, Scenario};

/// As `f64`'s own parser, with an error that names the cure.
pub(super) fn parse_number(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| "write a plain number with no unit or % sign, such as 0.05")
}

/// Takes a count as a scenario does, so also as 1e3 or 1_000.
pub(super) fn parse_count(text: &str) -> Result<u64, &'static str> {
    let count = parse_value(text).ok().and_then(|value| u64::try_from(whole(&value)?).ok());
    count.ok_or("write a whole number that is not negative, such as 200 or 1e3")
}

#[derive(Args)]
pub(super) struct ScenarioArgs {
    /// The scenario, a TOML file
    scenario: PathBuf,
    /// Override a scenario key, such as rounds=1000 or workers.cartel.count=30; may be repeated
    #[arg(long = "set", value_name = "KEY=VALUE")]
    settings: Vec<String>,
}

impl ScenarioArgs {
    /// As they were typed.
    pub fn words(&self) -> Vec<String> {
        let settings = self.settings.iter().flat_map(|setting| ["--set".into(), setting.clone()]);
        [self.scenario.display().to_string()].into_iter().chain(settings).collect()
    }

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

    /// As they were typed.
    pub fn words(&self) -> Vec<String> {
        let folder =
            self.program_dir.as_ref().map(|dir| format!("--program-dir={}", dir.display()));
        self.allow_external.then(|| "--allow-external".into()).into_iter().chain(folder).collect()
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
        let runner = runner.out(&folder).force(self.force);
        let summary = with_progress(runner, |runner| runner.conduct(experiment))?;
        print_results(&folder, self.json, || experiment.printout(&summary))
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

#[derive(Args)]
#[command(next_help_heading = "Deviations")]
pub(super) struct DeviationArgs {
    /// The cohort that deviates [default: each in turn]
    #[arg(long, value_name = "NAME", allow_hyphen_values = true)]
    cohort: Option<String>,
    /// The policy to switch to, as a name or a TOML table, or `search` for the best strategy that
    /// can be found; may be repeated [default: a standard set of lies, changes of effort and other
    /// cohorts' policies, and a small search]
    #[arg(long, value_name = "POLICY")]
    to: Vec<String>,
    /// How many of the cohort deviate together [default: 1]
    #[arg(long, value_name = "N|all")]
    pub coalition: Option<Coalition>,
    /// Whether a coalition is in one or both of the two groups that the crowd is split into
    /// [default: both-groups. Without --to, and for a ring or the search, same-group is tried too.
    /// With --coalition all, the random split decides]
    #[arg(long, value_enum)]
    placement: Option<Seats>,
    /// The largest gain per round that is negligible; adds replications until each deviation is
    /// shown to pay or to stay within it [default: 1% of an honest worker's surplus]
    #[arg(long, value_name = "GAIN", allow_negative_numbers = true, value_parser = parse_number)]
    tolerance: Option<f64>,
    /// Add replications up to this many in all [default: by the size of the scenario]
    #[arg(long, value_name = "N")]
    max_replications: Option<u32>,
    /// What the searched strategies may depend on: task, batch, clock, ids, shared-signal, offer,
    /// history or ring; may be repeated [default: all that the deviators have]
    #[arg(long, value_name = "NAME")]
    information: Vec<Information>,
    /// About how many strategies the search tries, for each cohort and placement; 0 leaves the
    /// search out of the default set [default: up to 1,200]
    #[arg(long, value_name = "N")]
    candidates: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Seats {
    SameGroup,
    BothGroups,
}

impl DeviationArgs {
    pub fn are_given(&self) -> bool {
        self.cohort.is_some()
            || !self.to.is_empty()
            || self.coalition.is_some()
            || self.placement.is_some()
            || self.tolerance.is_some()
            || self.max_replications.is_some()
            || !self.information.is_empty()
            || self.candidates.is_some()
    }

    /// As they were typed, but with another limit on replications.
    pub fn words_with_limit(&self, limit: u64) -> Vec<String> {
        let coalition = self.coalition.map(|coalition| match coalition {
            Coalition::All => "all".into(),
            Coalition::Of(size) => size.to_string(),
        });
        let placement = self.placement.and_then(|seats| seats.to_possible_value());
        let information =
            self.information.iter().map(|name| ("--information", Some(name.to_string())));
        let options =
            self.to.iter().map(|to| ("--to", Some(to.clone()))).chain(information).chain([
                ("--candidates", self.candidates.map(|count| count.to_string())),
                ("--cohort", self.cohort.clone()),
                ("--coalition", coalition),
                ("--placement", placement.map(|value| value.get_name().into())),
                ("--tolerance", self.tolerance.map(|gain| gain.to_string())),
                ("--max-replications", Some(limit.to_string())),
            ]);
        options.filter_map(|(option, value)| Some([option.into(), value?])).flatten().collect()
    }

    /// Overrides the parts of `test` that these options name.
    pub fn apply(&self, mut test: StressTest) -> Result<StressTest> {
        if let Some(cohort) = &self.cohort {
            test = test.cohort(cohort);
        }
        if let Some(coalition) = self.coalition {
            test = test.coalition(coalition);
        }
        match self.placement {
            Some(Seats::SameGroup) => test = test.placement(Placement::SameGroup),
            Some(Seats::BothGroups) => test = test.placement(Placement::BothGroups),
            None => {}
        }
        if let Some(gain) = self.tolerance {
            test = test.tolerance(gain);
        }
        if let Some(limit) = self.max_replications {
            test = test.max_replications(limit);
        }
        if let Some(candidates) = self.candidates {
            test = test.candidates(candidates);
        }
        if !self.information.is_empty() {
            test.information.clone_from(&self.information);
        }
        if !self.to.is_empty() {
            test.to.clear();
        }
        self.to.iter().try_fold(test, |test, policy| test.to(policy))
    }
}
