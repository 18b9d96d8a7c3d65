//! The report of a comparison of payment rules.

use experiments::{ComparisonSummary, RuleSummary, SkippedRule};
use indexmap::IndexMap;
use market::text::counted;

use super::figures::figures;
use super::words::{best_gain, by_scheme, cheats, row_name, row_names};
use crate::Scenario;
use crate::report::words::{estimate, number, percent, policy};
use crate::report::{Report, Table};

pub(super) fn report(scenario: &Scenario, summary: &ComparisonSummary) -> Report {
    let workers = counted(scenario.workers() as u64, "worker");
    let leaders = Vec::from_iter(by_scheme(summary).map(|rows| leaders(summary, rows)));
    Report {
        headline: leaders.join(" "),
        setting: format!(
            "{}: {workers}, each rule at its own best bonus where that is known. Utility and spend \
             are per task; gains and pay are per label.",
            scenario.name()
        ),
        tables: vec![rule_table(summary), cheat_table(summary)],
        findings: findings(summary),
        notes: notes(summary),
        figures: figures(summary),
        scenario: scenario.to_toml_for_any_rule(),
        ..Report::on("A comparison of payment rules", scenario)
    }
}

fn leaders(summary: &ComparisonSummary, rows: &[RuleSummary]) -> String {
    let simulated = row_names(summary, rows.iter().filter(|row| row.optimum.is_none()));
    if !simulated.is_empty() {
        return format!(
            "The utilities do not rank the rules, since no best bonus is known for {simulated}."
        );
    }
    let most = rows.iter().map(|row| row.utility).fold(f64::MIN, f64::max);
    let leaders = rows.iter().filter(|row| row.utility > most - 1e-9);
    format!(
        "With `{}` pay, the requester's utility is highest under {}, at {} per task.",
        policy(&rows[0].scheme),
        Vec::from_iter(leaders.map(|row| policy(&row.rule))).join(", "),
        number(most)
    )
}

fn findings(summary: &ComparisonSummary) -> Vec<String> {
    let those = |test: fn(&RuleSummary) -> bool| {
        Some(row_names(summary, summary.rules.iter().filter(|row| test(row))))
            .filter(|names| !names.is_empty())
    };
    let findings = [
        Some(match those(|row| cheats(row).any(|(gain, ..)| gain.ends().0 > 0.0)) {
            Some(rules) => format!("The whole crowd gains by colluding under {rules}."),
            None => "No collusion that was tried was shown to pay. Another may.".into(),
        }),
        those(|row| row.gain_from_lying > Some(0.0)).map(|rules| format!("A lone worker gains by lying under {rules}.")),
        those(|row| row.negative_pay_rate > 0.0).map(|rules| format!("No platform takes money back, yet pay can be below zero under {rules}.")),
        those(|row| ["linear", "floored"].iter().any(|kind| policy(&row.scheme).starts_with(kind))).map(|_| {
            "A constant added to a score changes her utility under `linear` and `floored`, so there it does not rank the rules.".into()
        }),
        (summary.ranking_differs == Some(true)).then(|| "The ranking differs between the schemes.".into()),
        those(|row| row.gain_from_lying.is_none()).map(|rules| format!("The exact gain from lying is unknown under {rules}; `stress` measures it.")),
    ];
    findings.into_iter().flatten().collect()
}

/// Which rules are missing, and what the figures rest on.
fn notes(summary: &ComparisonSummary) -> Vec<String> {
    let mut notes = Vec::new();
    for SkippedRule { rule, scheme, reason } in &summary.skipped {
        let has_other_row = summary.rules.iter().any(|row| row.rule == *rule);
        let place = has_other_row.then(|| format!(" under `{}`", policy(scheme)));
        notes.push(format!("{rule} is left out{}: {reason}.", place.unwrap_or_default()));
    }
    notes.extend(summary.assumptions.iter().cloned());
    let mut rows_by_assumption: IndexMap<String, Vec<&RuleSummary>> = IndexMap::new();
    for row in &summary.rules {
        let opening = format!("`{}` learns", policy(&row.rule));
        for assumption in &row.assumptions {
            rows_by_assumption
                .entry(assumption.replacen(&opening, "It learns", 1))
                .or_default()
                .push(row);
        }
    }
    for (assumption, rows) in rows_by_assumption {
        notes.push(format!("{}: {assumption}", row_names(summary, rows)));
    }
    notes
}

fn rule_table(summary: &ComparisonSummary) -> Table {
    Table::of("The rules", &summary.rules)
        .column("rule", |row| policy(&row.rule))
        .column("scheme", |row| policy(&row.scheme))
        .column("utility", |row| number(row.utility))
        .column("bonus", |row| number(row.bonus))
        .column("vote", |row| percent(row.vote_accuracy))
        .column("spend", |row| number(row.spend_per_task))
        .column("lone lie", |row| row.gain_from_lying.map(number))
        .column("collusion", |row| Some(number(best_gain(row)?.mean)))
        .column("pay < 0", |row| percent(row.negative_pay_rate))
        .printed()
        .column("pay SD", |row| number(row.pay_sd))
        .captioned(
            "A label is one worker's answer to one task. The collusion is the best of those in the next table.",
        )
        .finish()
}

fn cheat_table(summary: &ComparisonSummary) -> Table {
    let rows = summary.rules.iter().flat_map(|row| cheats(row).map(move |cheat| (row, cheat)));
    Table::of("The best collusion of each kind, and what the search found", rows)
        .column("rule", |(row, _)| row_name(summary, row))
        .column("gain per label", |(_, (gain, ..))| estimate(*gain))
        .column("if all play", |(_, (_, words, _))| words.to_string())
        .column("as a policy", |(_, (.., policy))| format!("`{policy}`"))
        .finish()
}
