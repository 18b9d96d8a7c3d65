//! `peerprice audit`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::args::{OutArgs, ThreadArgs};
use super::options::Given;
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
    options: Given<Audit>,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    threads: ThreadArgs,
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
    let audit = args.options.over(args.model_labels.iter().fold(audit, Audit::model_labels_file));
    args.out.conduct(args.threads.apply(Runner::new()), &mut AuditExperiment::new(&audit)?)
}
