//! `peerprice sweep`.

use serde_json::json;

use super::args::{PlayArgs, ScenarioArgs};
use super::console::{print, print_json, with_progress};
use super::options::SweepOptions;
use super::{Context, slurm};
use crate::commands::Experiment;
use crate::commands::sweep::{CheckedSweep, SweepExperiment};
use crate::{Result, Shard};

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Run only part I of N, counted from 0, for `merge` to join
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    shard: Option<Shard>,
    #[command(flatten)]
    options: SweepOptions,
    #[command(flatten)]
    cluster: slurm::SlurmArgs,
    #[command(flatten)]
    play: PlayArgs,
}

pub(super) fn execute(args: &SweepArgs, context: &Context) -> Result<()> {
    let sweep = args.options.sweep(args.play.programs.draft(&args.scenario, context)?)?;
    let (PlayArgs { out, speed, programs }, runner) = (&args.play, args.play.runner(context));
    if args.cluster.slurm {
        let sweep = CheckedSweep::to_submit(&sweep, &runner.options)?;
        let folder = out.folder(&sweep.describe(Shard::WHOLE));
        let request = slurm::Request {
            cluster: &args.cluster,
            out,
            threads: speed.threads.most,
            fresh: speed.fresh,
            resume: speed.resume,
            allow_external: programs.allow_external,
            context,
        };
        return slurm::submit(&request, &runner.out(&folder), &sweep, &folder);
    }

    let sweep = &CheckedSweep::to_play(&sweep, &runner.options)?;
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let visit = &mut |_: &_| {};
    let mut experiment = SweepExperiment::new(sweep, shard, visit);
    if shard == Shard::WHOLE {
        return out.conduct(runner, &mut experiment);
    }
    let folder = out.folder(&experiment.describe());
    let ((), report) = with_progress(runner.out(&folder), |runner| runner.record(&mut experiment))?;
    if out.json {
        return print_json(&json!({ "shard": shard, "runs": sweep.grid.entries(shard).count() }));
    }
    print(&format!(
        "{} It is in {}.\nJoin all the shards with: peerprice merge DIR... --out DIR\n",
        report.headline,
        folder.display()
    ))
}
