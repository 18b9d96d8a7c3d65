//! A comparison of payment rules in words and tables, for the terminal and the report.

use experiments::{Collusion, ComparisonSummary, RuleSummary, SkippedRule};
use indexmap::IndexMap;
use market::text::{counted, shorten};

use super::story::comparison_story;
use super::words::{gain_with_interval, row_names};
use crate::Scenario;
use crate::report::table::Table;
use crate::report::words::{maybe, number, percent, policy};

pub(super) fn printout(scenario: &Scenario, summary: &ComparisonSummary) -> String {
    let are_all_at_best = summary.rules.iter().all(|rule| rule.optimum.is_some());
    format!(
        "{}: {}, each rule at its own best bonus{}\n\n{}\n\n{}\n\n{}\n",
        scenario.name(),
        counted(scenario.workers() as u64, "worker"),
        if are_all_at_best { "" } else { " where that is known" },
        rule_table(summary),
        comparison_story(summary).join("\n"),
        comparison_notes(summary).join("\n"),
    )
}

pub(super) fn rule_table(summary: &ComparisonSummary) -> Table {
    let row = |rule: &RuleSummary| {
        let collusion = rule.best_collusion.as_ref();
        [
            policy(&rule.rule),
            policy(&rule.scheme),
            number(rule.bonus),
            percent(rule.vote_accuracy),
            number(rule.spend_per_task),
            number(rule.utility),
            maybe(rule.gain_from_lying),
            collusion.map_or("-".into(), collusion_gain),
            collusion.map_or("-".into(), |collusion| shorten(&collusion.about, 32).into()),
            maybe(rule.found_gain),
            number(rule.pay_sd),
            percent(rule.negative_pay_rate),
        ]
    };
    let header = [
        "rule",
        "scheme",
        "bonus",
        "vote",
        "spend/task",
        "utility/task",
        "lone lie/label",
        "collusion/label",
        "by",
        "search/label",
        "pay SD/label",
        "pay < 0",
    ];
    Table::new(header, summary.rules.iter().map(row))
}

pub(super) fn collusion_gain(collusion: &Collusion) -> String {
    gain_with_interval(collusion.gain, collusion.gain_interval)
}

/// What the columns mean, what the figures rest on, and which rules are missing.
pub(super) fn comparison_notes(summary: &ComparisonSummary) -> Vec<String> {
    let mut notes = vec![
        "A label is one worker's answer to one task. Gains and pay are per label, and the \
         requester's utility is per task, which has several labels."
            .into(),
    ];
    notes.extend(summary.assumptions.iter().cloned());
    let mut rules_by_assumption: IndexMap<String, Vec<&RuleSummary>> = IndexMap::new();
    for rule in &summary.rules {
        let name = policy(&rule.rule);
        for assumption in &rule.assumptions {
            let assumption = assumption.replacen(&format!("`{name}` learns"), "It learns", 1);
            rules_by_assumption.entry(assumption).or_default().push(rule);
        }
    }
    for (assumption, rules) in rules_by_assumption {
        notes.push(format!("{}: {assumption}", row_names(summary, rules)));
    }
    for SkippedRule { rule, scheme, reason } in &summary.skipped {
        let has_other_row = summary.rules.iter().any(|row| row.rule == *rule);
        let place =
            if has_other_row { format!(" under `{}`", policy(scheme)) } else { String::new() };
        notes.push(format!("{rule} is left out{place}: {reason}."));
    }
    notes
}
