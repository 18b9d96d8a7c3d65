//! The result files of a comparison of payment rules.

use experiments::ComparisonSummary;

use super::report::comparison_page;
use crate::folder::csv_writer::CsvWriter;
use crate::folder::{Folder, SUMMARY};
use crate::{Result, Scenario};

const RULES: [&str; 21] = [
    "rule",
    "bonus",
    "label_accuracy",
    "vote_accuracy",
    "utility",
    "bonus_paid_per_task",
    "exploitability_per_task",
    "gain_from_lying",
    "best_collusion",
    "best_collusion_gain",
    "score_sd",
    "pay_sd",
    "negative_pay_rate",
    "bonus_paid_per_label",
    "spend_per_task",
    "scheme",
    "found_policy",
    "found_words",
    "found_gain",
    "found_gain_ci_low",
    "found_gain_ci_high",
];

pub(super) fn write_files(
    folder: &Folder,
    scenario: &Scenario,
    summary: &ComparisonSummary,
) -> Result<()> {
    let mut table = CsvWriter::new(folder.create("rules.csv")?, RULES)?;
    for rule in &summary.rules {
        let collusion = rule.best_collusion.as_ref();
        table
            .cell(rule.rule.as_str())
            .cells([rule.bonus, rule.label_accuracy, rule.vote_accuracy, rule.utility])
            .cell(rule.bonus_paid_per_task)
            .cells([rule.exploitability_per_task, rule.gain_from_lying])
            .cell(collusion.map(|collusion| collusion.to.as_str()))
            .cell(collusion.map(|collusion| collusion.gain))
            .cells([rule.score_sd, rule.pay_sd, rule.negative_pay_rate])
            .cells([rule.bonus_paid_per_label, rule.spend_per_task])
            .cell(rule.scheme.as_str())
            .cell(rule.found.as_ref().map(|found| found.policy.as_str()))
            .cell(rule.found.as_ref().map(|found| found.words.as_str()))
            .cell(rule.found_gain)
            .cells([0, 1].map(|end| rule.found_gain_interval.map(|ends| ends[end])))
            .end_row()?;
    }
    table.finish()?;
    comparison_page(scenario, summary).save(folder)?;
    folder.write_json(SUMMARY, summary)
}
