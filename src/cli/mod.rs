//! The command line. A program with policies or learners of its own gets every command by
//! calling [`main_with`].

mod args;
mod audit;
mod console;
mod example;
mod merge;
#[doc(hidden)]
pub mod options;
mod play;
mod run;
mod signals;
mod slurm;
mod solve;
mod sweep;
mod trace;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};
use market::scenario::json_schema;
use tokio_util::sync::CancellationToken;

use self::console::{is_closed_pipe, note, print};
use crate::{Comparison, Error, Evolution, Registry, Result, Runner, StressTest};

/// Simulate and stress-test markets in which a requester pays for agreement and learns the bonus.
#[derive(Parser)]
#[command(name = "peerprice", version, max_term_width = 110)]
#[command(
    after_help = "Start with: peerprice example paper > paper.toml && peerprice run paper.toml"
)]
struct Cli {
    #[command(subcommand)]
    command: CliCommand,
}

#[derive(Subcommand)]
enum CliCommand {
    /// Simulate a scenario and sum up its replications
    Run(run::RunArgs),
    /// Work out a scenario's thresholds and best bonus from the closed forms
    Solve(solve::SolveArgs),
    /// Measure what workers gain by deviating, alone or together
    Stress(play::ExperimentArgs<StressTest>),
    /// Put the payment rules side by side, each at its own best bonus
    Compare(play::ExperimentArgs<Comparison>),
    /// Let workers copy whoever earns more, and see which strategy spreads
    Evolve(play::ExperimentArgs<Evolution>),
    /// Replay one replication and show one agent's decisions
    Trace(trace::TraceArgs),
    /// Run a scenario at every point of a grid, here or on a Slurm cluster
    Sweep(sweep::SweepArgs),
    /// Join the shards of a sweep
    Merge(merge::MergeArgs),
    /// Estimate accuracy and work out bonuses from a real crowd's answers
    Audit(audit::AuditArgs),
    /// List the bundled scenarios, or print one
    Example(example::ExampleArgs),
    /// Print the JSON Schema of scenario files, for an editor
    Schema,
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What every command is given besides its arguments.
struct Context {
    registry: Registry,
    /// Cancelled by Ctrl-C and SIGTERM.
    cancel: CancellationToken,
}

impl Context {
    fn runner(&self) -> Runner {
        Runner::new().cancel_on(self.cancel.clone()).on_notice(note)
    }
}

/// Runs the command that the process's arguments name, and returns its exit status: 0 if it is
/// done, 1 if the run failed, 2 for bad input and 130 if it was interrupted.
pub fn main_with(registry: Registry) -> ExitCode {
    ExitCode::from(run_with(registry, std::env::args_os()))
}

/// As [`main_with`], for a process whose own arguments are not the command's. The first of
/// `arguments` is the program's name.
#[doc(hidden)]
pub fn run_with(registry: Registry, arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let parsed = Cli::try_parse_from(arguments);
    let command = parsed.unwrap_or_else(|error| with_tip(error).exit()).command;
    console::start_logging();
    let Err(error) = execute(command, &Context { registry, cancel: signals::watch() }) else {
        return 0;
    };
    let (status, message) = match &error {
        // The reader has all that it wants.
        _ if is_closed_pipe(&error) => return 0,
        Error::Interrupted => (
            signals::INTERRUPTED,
            "interrupted; the same command carries on from whatever was saved".into(),
        ),
        Error::Input(_) => (2, format!("error: {error}")),
        _ => (1, format!("error: {error}")),
    };
    note(&message);
    status
}

/// Points from an option that people expect to the scenario key that it is.
fn with_tip(mut error: clap::Error) -> clap::Error {
    if let (ErrorKind::UnknownArgument, Some(ContextValue::String(option))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
        && let Some(setting) = setting_for(option)
    {
        let tip = format!("it is a scenario key, so write --set {setting}");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn setting_for(option: &str) -> Option<&'static str> {
    Some(match option {
        "--rounds" => "rounds=N",
        "--seed" => "seed=N",
        "--replications" => "replications=N",
        "--rule" => "payment.rule=NAME",
        "--learner" => "requester.learner=NAME",
        "--bonus" => "'requester.learner={kind=\"fixed\", bonus=B}'",
        _ => return None,
    })
}

fn execute(command: CliCommand, context: &Context) -> Result<()> {
    match command {
        CliCommand::Run(args) => run::execute(&args, context),
        CliCommand::Solve(args) => solve::execute(&args, context),
        CliCommand::Stress(args) => play::stress(&args, context),
        CliCommand::Compare(args) => play::compare(&args, context),
        CliCommand::Evolve(args) => play::evolve(&args, context),
        CliCommand::Trace(args) => trace::execute(&args, context),
        CliCommand::Sweep(args) => sweep::execute(&args, context),
        CliCommand::Merge(args) => merge::execute(&args, context),
        CliCommand::Audit(args) => audit::execute(&args),
        CliCommand::Example(args) => example::execute(&args),
        CliCommand::Schema => print(&format!("{:#}\n", json_schema(&context.registry))),
        CliCommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "peerprice", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}
