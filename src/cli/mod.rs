//! The command line. A program with policies or learners of its own gets every command by
//! calling [`main_with`].

mod args;
mod audit;
mod console;
mod example;
mod merge;
mod run;
mod signals;
mod slurm;
mod solve;
mod stress;
mod sweep;
mod trace;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand};
use tokio_util::sync::CancellationToken;

use self::console::{is_closed_pipe, note, print};
use crate::scenario::json_schema;
use crate::{Error, Registry, Result};

/// Simulate and stress-test markets in which a requester pays for agreement and learns the bonus.
#[derive(Parser)]
#[command(name = "peerprice", version, max_term_width = 110)]
#[command(after_help = "Start with: peerprice example paper > paper.toml && peerprice run paper.toml")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Simulate a scenario and sum up its replications
    Run(run::Args),
    /// Work out a scenario's thresholds and best bonus from the closed forms
    Solve(solve::Args),
    /// Measure what workers gain by deviating, alone or together
    Stress(stress::Args),
    /// Replay one replication and show one agent's decisions
    Trace(trace::Args),
    /// Run a scenario at every point of a grid, here or on a Slurm cluster
    Sweep(sweep::Args),
    /// Join the shards of a sweep
    Merge(merge::Args),
    /// Estimate accuracy and work out bonuses from a real crowd's answers
    Audit(audit::Args),
    /// List the bundled scenarios, or print one
    Example(example::Args),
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

/// Runs the command that the process's arguments name, and returns its exit status: 0 if it is
/// done, 1 if the run failed, 2 for bad input and 130 if it was interrupted.
pub fn main_with(registry: Registry) -> ExitCode {
    let command = Cli::try_parse().unwrap_or_else(|error| with_tip(error).exit()).command;
    console::start_logging();
    let Err(error) = execute(command, &Context { registry, cancel: signals::watch() }) else {
        return ExitCode::SUCCESS;
    };
    let (status, message) = match &error {
        // The reader has all that it wants.
        _ if is_closed_pipe(&error) => return ExitCode::SUCCESS,
        Error::Interrupted => (
            signals::INTERRUPTED,
            "interrupted; the same command carries on from any replications that were saved".into(),
        ),
        Error::Input(_) => (2, format!("error: {error}")),
        _ => (1, format!("error: {error}")),
    };
    note(&message);
    ExitCode::from(status)
}

/// Points from an option that people expect to the scenario key that it is.
fn with_tip(mut error: clap::Error) -> clap::Error {
    if let (ErrorKind::UnknownArgument, Some(ContextValue::String(option))) =
        (error.kind(), error.get(ContextKind::InvalidArg))
        && let Some(key @ ("rounds" | "seed" | "replications")) = option.strip_prefix("--")
    {
        let tip = format!("it is a scenario key, so write --set {key}=N");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

fn execute(command: Command, context: &Context) -> Result<()> {
    match command {
        Command::Run(args) => run::execute(&args, context),
        Command::Solve(args) => solve::execute(&args, context),
        Command::Stress(args) => stress::execute(&args, context),
        Command::Trace(args) => trace::execute(&args, context),
        Command::Sweep(args) => sweep::execute(&args, context),
        Command::Merge(args) => merge::execute(&args, context),
        Command::Audit(args) => audit::execute(&args),
        Command::Example(args) => example::execute(&args),
        Command::Schema => print(&format!("{:#}\n", json_schema(&context.registry))),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "peerprice", &mut script);
            print(&String::from_utf8_lossy(&script))
        }
    }
}
