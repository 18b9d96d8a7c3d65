//! `peerprice merge`.

use std::path::PathBuf;

use super::Context;
use super::console::print_results;
use crate::Result;

#[derive(clap::Args)]
pub(super) struct MergeArgs {
    /// The shards' folders, or one folder that holds them
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the result files
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Write in a folder that holds something else; and join shards whose programs disagree
    #[arg(long)]
    force: bool,
    /// Print one JSON document in place of the tables
    #[arg(long)]
    json: bool,
}

pub(super) fn execute(args: &MergeArgs, context: &Context) -> Result<()> {
    let runner = context.runner().out(&args.out).force(args.force);
    let report = runner.merge_shards(&args.folders, &context.registry, &mut |_| {})?;
    print_results(&args.out, args.json, &report.printout())
}
