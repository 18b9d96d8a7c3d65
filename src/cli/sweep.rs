//! `peerprice sweep`.

use serde_json::json;

use super::args::{DeviationArgs, PlayArgs, ScenarioArgs};
use super::console::{print, print_json, with_progress};
use super::evolve::ImitationArgs;
use super::{Context, slurm};
use crate::commands::Experiment;
use crate::commands::sweep::{CheckedSweep, SweepExperiment};
use crate::{Error, Result, Shard, Sweep};

#[derive(clap::Args)]
pub(super) struct SweepArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Vary a key over values or ranges: rounds=1e3,1e4 or tasks.prior=0.5..0.9:0.1 or
    /// rounds=1e3..1e6:x10; stress.coalition=1,2,5 varies how many workers deviate together; may be
    /// repeated
    #[arg(long, value_name = "KEY=VALUES")]
    vary: Vec<String>,
    /// Also run a stress test at each point; any option under Deviations implies it
    #[arg(long)]
    stress: bool,
    /// Also run an evolution at each point; any option under Imitation implies it
    #[arg(long)]
    evolve: bool,
    /// Run only part I of N, counted from 0, for `merge` to join
    #[arg(long, value_name = "I/N", conflicts_with = "slurm")]
    shard: Option<Shard>,
    #[command(flatten)]
    deviations: DeviationArgs,
    #[command(flatten)]
    imitation: ImitationArgs,
    #[command(flatten)]
    cluster: slurm::SlurmArgs,
    #[command(flatten)]
    play: PlayArgs,
}

pub(super) fn execute(args: &SweepArgs, context: &Context) -> Result<()> {
    let sweep = Sweep::new(args.play.programs.draft(&args.scenario, context)?)?;
    let mut sweep = args.vary.iter().try_fold(sweep, |sweep, setting| sweep.vary(setting))?;
    if args.deviations.coalition.is_some() && sweep.varies_coalition() {
        return Err(Error::input(
            "the sweep varies `stress.coalition`, so --coalition would have no effect; leave it \
             out, or give the sizes with --vary stress.coalition=N1,N2,...",
        ));
    }
    if args.deviations.are_given() || args.stress {
        let test = args.deviations.apply(sweep.stress.take().unwrap_or_default())?;
        sweep = sweep.stress(test);
    }
    if args.imitation.are_given() || args.evolve {
        let evolution = args.imitation.apply(sweep.evolution.unwrap_or_default());
        sweep = sweep.evolve(evolution);
    }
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
    let mut experiment = SweepExperiment { sweep, shard, visit: &mut |_| {} };
    if shard == Shard::WHOLE {
        return out.conduct(runner, &mut experiment);
    }
    let folder = out.folder(&experiment.describe());
    let text = with_progress(runner.out(&folder), |runner| runner.conduct(&mut experiment))?;
    if out.json {
        return print_json(&json!({ "shard": shard, "runs": sweep.grid.entries(shard).count() }));
    }
    print(&format!(
        "{} in {}.\nJoin all the shards with: peerprice merge DIR... --out DIR\n",
        experiment.printout(&text),
        folder.display()
    ))
}
