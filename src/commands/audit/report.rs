//! The report of an audit.

use std::cmp::Reverse;

use audit::AuditSummary;
use market::text::{counted, grouped, quoted_list};

use super::decisions::{decisions, money};
use super::figures::figures;
use super::tables::tables;
use crate::report::Report;
use crate::report::words::{estimate, first_few, name, number, percent};

const MAX_LABELS_NAMED: usize = 6;

pub(super) fn report(summary: &AuditSummary) -> Report {
    Report {
        kind: "An audit",
        headline: headline(summary),
        setting: format!("{} {}", size(summary), reading(summary)),
        tables: tables(summary),
        warnings: summary.warnings.clone(),
        findings: [decisions(summary), vec![agreement(summary)]].concat(),
        notes: ties(summary).into_iter().collect(),
        figures: figures(summary),
        scenario: summary.scenario.clone(),
        ..Report::default()
    }
}

fn headline(summary: &AuditSummary) -> String {
    let flagged = summary.by_worker.iter().filter(|worker| worker.signal.is_flag()).count();
    let doubt = " There is too little evidence to tell this crowd from guessers.";
    format!(
        "The audit flags {} of {}, and the bonus sheet comes to {}.{}",
        grouped(flagged as u64),
        counted(summary.workers as u64, "worker"),
        money(summary.bonus_sheet.total_cents),
        if summary.fit.lacks_evidence { doubt } else { "" }
    )
}

fn size(summary: &AuditSummary) -> String {
    let [answers, workers, tasks] =
        [(summary.answers, "answer"), (summary.workers, "worker"), (summary.tasks, "task")]
            .map(|(count, noun)| counted(count as u64, noun));
    let mut classes = Vec::from_iter(summary.classes.iter().zip(&summary.class_answers));
    classes.sort_by_key(|&(_, answers)| Reverse(answers));
    let labels = match (classes.len() as u64, summary.labels[1].as_str()) {
        (..=2, "") => String::new(),
        (..=2, yes) => format!(", with `{}` as yes", name(yes)),
        (count, _) => {
            let named = classes
                .iter()
                .map(|(label, answers)| format!("`{}` ({})", name(label), grouped(**answers)));
            format!(", with {}: {}", counted(count, "label"), first_few(named, MAX_LABELS_NAMED))
        }
    };
    format!("{answers} by {workers} on {tasks}{labels}.")
}

/// The layout, the columns of each role, and the columns that were left out.
fn reading(AuditSummary { reading, .. }: &AuditSummary) -> String {
    let filled = reading.roles().into_iter().filter(|(_, columns)| !columns.is_empty());
    let roles =
        Vec::from_iter(filled.map(|(role, columns)| format!("{role} {}", quoted_list(columns))));
    let left_out = (!reading.left_out.is_empty())
        .then(|| format!(" Left out: {}.", quoted_list(&reading.left_out)));
    format!("Read as {}: {}.{}", reading.layout, roles.join("; "), left_out.unwrap_or_default())
}

fn agreement(summary: &AuditSummary) -> String {
    let others = match summary.match_rate_among_like_workers {
        Some(rate) => format!(", and {} for others like them", estimate(rate)),
        None => ", who are too few to speak for others".into(),
    };
    format!(
        "The match rate is {} for these workers{others}. From it the paper estimates an accuracy of {}, which assumes independent errors and tends to be too high. \
         The mean score under `{}` is {}.",
        estimate(summary.match_rate_interval),
        estimate(summary.accuracy_interval),
        summary.rule,
        summary.mean_score.map_or("unknown".into(), number)
    )
}

fn ties(summary: &AuditSummary) -> Option<String> {
    let winner = match summary.classes.len() {
        ..=2 => format!("`{}`", name(&summary.labels[0])),
        _ => "the first of the tied labels".into(),
    };
    let by_coin = summary.gold.filter(|gold| gold.tied_tasks > 0).map(|gold| {
        format!(
            " With ties settled by a coin it is right on {} of the gold tasks.",
            percent(gold.majority_right_by_coin)
        )
    });
    let tied = counted(summary.tied_tasks, "task");
    (summary.tied_tasks > 0).then(|| {
        format!(
            "The vote is tied on {tied}, and the majority is then {winner}.{}",
            by_coin.unwrap_or_default()
        )
    })
}
