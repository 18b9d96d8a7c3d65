//! What [`Runner::compare`](crate::Runner::compare) returns.

mod figures;
mod report;
mod words;

pub use experiments::{
    Collusion, CollusionKind, ComparisonSummary, Ranking, RuleSummary, SkippedRule, SpendPoint,
};
use experiments::{Comparison, ComparisonPlan, Engine, Options};

use super::{Experiment, Requirements};
use crate::folder::{Command, Description, Fingerprint, Folder};
use crate::report::Report;
use crate::{Result, Scenario};

const HEADER: [&[&str]; 5] = [
    &["rule", "bonus", "label_accuracy", "vote_accuracy", "utility"],
    &["exploitability_per_task", "gain_from_lying", "best_collusion", "best_collusion_gain"],
    &["score_sd", "pay_sd", "negative_pay_rate", "bonus_paid_per_label", "spend_per_task"],
    &["scheme", "found_policy", "found_words"],
    &["found_gain", "found_gain_ci_low", "found_gain_ci_high"],
];

pub(crate) struct CompareExperiment<'a> {
    scenario: &'a Scenario,
    plan: ComparisonPlan<'a>,
}

impl<'a> CompareExperiment<'a> {
    pub fn new(scenario: &'a Scenario, comparison: &Comparison) -> Result<Self> {
        Ok(Self { scenario, plan: ComparisonPlan::new(scenario, comparison)? })
    }
}

impl Experiment for CompareExperiment<'_> {
    type Summary = ComparisonSummary;
    const SAVES: &'static str = "rule";

    fn describe(&self) -> Description {
        let (world, text) = (self.scenario.world(), self.scenario.to_toml_for_any_rule());
        let mut settings = Fingerprint::default();
        settings.add(&text);
        settings.add(self.plan.describe());
        settings.add_inputs(self.scenario.inputs());
        settings.add_programs(world.policies(), &world.folder);
        settings.describe(Command::Compare, self.scenario.name(), self.scenario.name_line() + &text)
    }

    fn admit(&self, options: &Options) -> Result<Requirements> {
        options.permit(self.scenario)?;
        Ok(Requirements::in_turn(self.plan.own_code()))
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<ComparisonSummary> {
        let summary = self.plan.play(engine)?;
        let rows = summary.rules.iter().map(|row| {
            let (best, found) = (row.best_collusion.as_ref(), row.found.as_ref());
            (
                (&row.rule, row.bonus, row.label_accuracy, row.vote_accuracy, row.utility),
                (row.exploitability_per_task, row.gain_from_lying),
                (best.map(|best| &best.to), best.map(|best| best.gain)),
                (row.score_sd, row.pay_sd, row.negative_pay_rate),
                (row.bonus_paid_per_label, row.spend_per_task, &row.scheme),
                (found.map(|found| &found.policy), found.map(|found| &found.words)),
                (row.found_gain, [0, 1].map(|end| Some(row.found_gain_interval?[end]))),
            )
        });
        folder.write_sheet("rules.csv", HEADER, rows)?;
        folder.with_summary(summary)
    }

    fn report(&self, summary: &ComparisonSummary) -> Report {
        report::report(self.scenario, summary)
    }
}
