//! `peerprice audit`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use audit::{OPTIONS, Takes};
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::args::{OutArgs, ThreadArgs};
use crate::commands::audit::AuditExperiment;
use crate::{Audit, Error, Result, Runner};

#[derive(clap::Args)]
pub(super) struct AuditArgs {
    /// Files of answers in CSV, TSV, JSON or Excel's format; `-`, or no file, reads standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A file of tasks and their gold labels
    #[arg(long, value_name = "FILE")]
    gold: Option<PathBuf>,
    /// A file of tasks and your own model's labels, for conditioned-agreement
    #[arg(long, value_name = "FILE", help_heading = "Pay")]
    model_labels: Option<PathBuf>,
    #[command(flatten)]
    options: OptionArgs,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

/// The name and the values of each of the audit's own options.
struct OptionArgs(Vec<(&'static str, Vec<String>)>);

impl clap::Args for OptionArgs {
    fn augment_args(command: Command) -> Command {
        command.args(OPTIONS.iter().map(|option| {
            let arg = Arg::new(option.name).long(option.name);
            let arg = arg.help(option.help).help_heading(option.heading);
            match option.takes {
                Takes::Nothing => {
                    arg.action(ArgAction::Set).num_args(0).default_missing_value("true")
                }
                // A label may start with a dash.
                Takes::One(value) | Takes::Several(value) => arg
                    .value_name(value)
                    .allow_negative_numbers(true)
                    .allow_hyphen_values(["LABEL", "OLD=NEW"].contains(&value))
                    .action(match option.takes {
                        Takes::Several(_) => ArgAction::Append,
                        _ => ArgAction::Set,
                    }),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for OptionArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let values = |name| matches.get_many(name).into_iter().flatten().cloned().collect();
        Ok(Self(Audit::option_names().map(|name| (name, values(name))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

pub(super) fn execute(args: &AuditArgs) -> Result<()> {
    let audit = match args.files.as_slice() {
        [] if io::stdin().is_terminal() => {
            return Err(Error::input("there are no answers to audit; name a file, or pipe one in"));
        }
        [] => Audit::of_files(["-"]),
        [file] if file.extension().is_some_and(|extension| extension == "toml") => {
            return Err(Error::input(format!(
                "{}: an audit reads answers, not a scenario; `run --labels FILE` writes some",
                file.display()
            )));
        }
        files => Audit::of_files(files),
    };
    let audit = args.gold.iter().fold(audit, Audit::gold_file);
    let mut audit = args.model_labels.iter().fold(audit, Audit::model_labels_file);
    for (name, values) in &args.options.0 {
        audit = audit.option(name, values)?;
    }

    args.out.conduct(args.threads.apply(Runner::new()), &mut AuditExperiment::new(&audit)?)
}
