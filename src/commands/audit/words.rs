//! An audit's findings in words and tables, for the terminal and the report alike.

use audit::{AuditSummary, Reading};
use market::text::{counted, grouped, quoted_list, shorten};

use super::decisions::decisions;
use super::tables::{MAX_LABELS_NAMED, findings};
use crate::report::words::{estimate, maybe, percent};

/// The layout, the columns of each role, and the columns that were left out.
fn reading(reading: &Reading) -> Vec<String> {
    let filled = reading.roles().into_iter().filter(|(_, columns)| !columns.is_empty());
    let roles: Vec<_> =
        filled.map(|(role, columns)| format!("{role} {}", quoted_list(columns))).collect();
    let mut lines = vec![format!("Read as {}: {}.", reading.layout, roles.join("; "))];
    if !reading.left_out.is_empty() {
        lines.push(format!("Left out: {}.", quoted_list(&reading.left_out)));
    }
    lines
}

/// The commonest of more than two labels, with their numbers of answers.
fn classes(summary: &AuditSummary) -> Option<String> {
    let mut classes: Vec<_> = summary.classes.iter().zip(&summary.class_answers).collect();
    if classes.len() <= 2 {
        return None;
    }
    classes.sort_by_key(|(_, answers)| std::cmp::Reverse(**answers));
    let named = classes.iter().take(MAX_LABELS_NAMED);
    let named: Vec<_> = named
        .map(|(name, answers)| format!("`{}` ({})", shorten(name, 40), grouped(**answers)))
        .collect();
    let more = if classes.len() > named.len() { ", ..." } else { "." };
    Some(format!(
        "There are {}: {}{more}",
        counted(classes.len() as u64, "label"),
        named.join(", ")
    ))
}

pub(crate) fn printout(summary: &AuditSummary) -> String {
    let warnings: String =
        summary.warnings.iter().map(|warning| format!("Warning: {warning}\n")).collect();
    let gap = if warnings.is_empty() { "" } else { "\n" };
    format!("{}\n{gap}{warnings}", story(summary).join("\n"))
}

/// The terminal's lines: what was read, the decisions, and the figures behind them.
fn story(summary: &AuditSummary) -> Vec<String> {
    let mut read = reading(&summary.reading);
    read.push(size(summary));
    read.extend(classes(summary));
    let tables = findings(summary).into_iter().map(|(_, table)| vec![table.to_string()]);
    let parts = [read, decisions(summary), agreement(summary), ties(summary)];
    parts.into_iter().chain(tables).collect::<Vec<_>>().join(&String::new())
}

pub(super) fn size(summary: &AuditSummary) -> String {
    let [answers, workers, tasks] =
        [(summary.answers, "answer"), (summary.workers, "worker"), (summary.tasks, "task")]
            .map(|(count, noun)| counted(count as u64, noun));
    let yes = Some(&summary.labels[1])
        .filter(|yes| !yes.is_empty() && summary.classes.len() <= 2)
        .map(|yes| format!(", with `{}` as yes", shorten(yes, 40)));
    format!("{answers} by {workers} on {tasks}{}.", yes.unwrap_or_default())
}

/// The name of a score under the audit's rule.
pub(super) fn score_name(summary: &AuditSummary) -> String {
    let rule = if summary.rule == "dg13" { "DG13" } else { &summary.rule };
    format!("{} score", rule.replace('-', " "))
}

pub(super) fn agreement(summary: &AuditSummary) -> Vec<String> {
    vec![
        format!(
            "The match rate is {}, and the mean {} {}.",
            estimate(&summary.match_rate_interval),
            score_name(summary),
            maybe(summary.mean_score)
        ),
        match summary.match_rate_among_like_workers {
            Some(rate) => format!(
                "That interval is for these workers. For others like them, the rate is {}.",
                estimate(&rate)
            ),
            None => {
                "That interval is for these workers, who are too few to speak for others.".into()
            }
        },
        format!(
            "From their rate the paper estimates an accuracy of {}.",
            estimate(&summary.accuracy_interval)
        ),
        "It assumes independent errors. On four public data sets it runs 2 to 10 points high,\n\
         and it can be much worse where workers share a bias."
            .into(),
    ]
}

pub(super) fn ties(summary: &AuditSummary) -> Vec<String> {
    if summary.tied_tasks == 0 {
        return vec!["No task has a tied vote.".into()];
    }
    let first = if summary.classes.len() > 2 {
        "the first of the tied labels".into()
    } else {
        format!("`{}`", shorten(&summary.labels[0], 40))
    };
    let tied = counted(summary.tied_tasks, "task");
    let mut lines = vec![format!("The vote is tied on {tied}, and the majority is then {first}.")];
    lines.extend(summary.gold.filter(|gold| gold.tied_tasks > 0).map(|gold| {
        format!(
            "So it is right on {} of the gold tasks; with ties settled by a coin, on {}.",
            percent(gold.majority_right),
            percent(gold.majority_right_by_coin)
        )
    }));
    lines
}
