//! `peerprice stress`.

use experiments::StressTest;
use market::text::shell_words;

use super::Context;
use super::args::{DeviationArgs, PlayArgs, ScenarioArgs};
use super::console::{print_results, with_progress};
use crate::Result;
use crate::commands::Experiment;
use crate::commands::stress::StressExperiment;

#[derive(clap::Args)]
pub(super) struct StressArgs {
    #[command(flatten)]
    scenario: ScenarioArgs,
    #[command(flatten)]
    deviations: DeviationArgs,
    #[command(flatten)]
    play: PlayArgs,
}

pub(super) fn execute(args: &StressArgs, context: &Context) -> Result<()> {
    let scenario = args.play.resolve(&args.scenario, context)?;
    let test = args.deviations.apply(StressTest::default())?;
    let mut stress = StressExperiment::new(&scenario, &test)?;
    let folder = args.play.out.folder(&stress.describe());
    let runner = args.play.runner(context).out(&folder);
    let summary = with_progress(runner, |runner| runner.conduct(&mut stress))?;
    print_results(&folder, args.play.out.json, || {
        let sequel = summary.replications_to_settle.map(|limit| {
            format!("To settle what is undecided: peerprice stress {}\n", args.with_limit(limit))
        });
        stress.printout(&summary) + &sequel.unwrap_or_default()
    })
}

impl StressArgs {
    /// The arguments of the same test with another limit on replications.
    fn with_limit(&self, limit: u64) -> String {
        let deviations = self.deviations.words_with_limit(limit);
        shell_words([self.scenario.words(), deviations, self.play.programs.words()].concat())
    }
}
