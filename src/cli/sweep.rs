//! `peerprice sweep`.

use serde_json::json;

use super::args::{PlayArgs, ScenarioArgs};
use super::console::{print, print_json, with_progress};
use super::options::Given;
use super::{Context, slurm};
use crate::commands::Experiment;
use crate::commands::sweep::{CheckedSweep, SweepExperiment};
use crate::{Draft, Error, Evolution, Result, Shard, StressTest, Sweep};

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

/// What a sweep does, wherever it is played.
#[derive(clap::Args)]
#[command(about = None)]
pub struct SweepOptions {
    /// Vary a key over values or ranges: rounds=1e3,1e4 or tasks.prior=0.5..0.9:0.1 or
    /// rounds=1e3..1e6:x10; stress.coalition=1,2,5 varies how many workers deviate together; may be
    /// repeated
    #[arg(long, value_name = "KEY=VALUES")]
    pub vary: Vec<String>,
    /// Also run a stress test at each point; any option under Deviations implies it
    #[arg(long)]
    stress: bool,
    /// Also run an evolution at each point; any option under Imitation implies it
    #[arg(long)]
    evolve: bool,
    #[command(flatten)]
    deviations: Given<StressTest>,
    #[command(flatten)]
    imitation: Given<Evolution>,
}

impl SweepOptions {
    /// The scenario's own sweep, with these options in place of those in its `[sweep]` table.
    pub fn sweep(&self, draft: Draft) -> Result<Sweep> {
        let mut sweep =
            self.vary.iter().try_fold(Sweep::new(draft)?, |sweep, axis| sweep.vary(axis))?;
        if self.deviations.has("coalition") && sweep.varies_coalition() {
            return Err(Error::input(
                "the sweep varies `stress.coalition`, so --coalition would have no effect; leave it \
                 out, or give the sizes with --vary stress.coalition=N1,N2,...",
            ));
        }
        if self.stress || self.deviations.has_any() {
            sweep.stress = Some(self.deviations.over(sweep.stress.unwrap_or_default()));
        }
        if self.evolve || self.imitation.has_any() {
            sweep.evolution = Some(self.imitation.over(sweep.evolution.unwrap_or_default()));
        }
        Ok(sweep)
    }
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
