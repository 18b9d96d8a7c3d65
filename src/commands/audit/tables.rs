//! The tables of an audit's report.

use audit::{AuditSummary, WorkerAudit};
use market::text::{counted, grouped};

use super::decisions::money;
use crate::report::Table;
use crate::report::words::{name, number, percent};

const MAX_WORKERS_LISTED: usize = 50;
/// Besides the audit's own number.
const LISTED_VOTERS: [usize; 6] = [1, 3, 5, 9, 15, 25];

/// Those that the answers can bear.
pub(super) fn tables(summary: &AuditSummary) -> Vec<Table> {
    let (has_evidence, mut tables) = (!summary.fit.lacks_evidence, Vec::new());
    tables.extend((has_evidence || summary.gold.is_some()).then(|| methods(summary)));
    if has_evidence {
        tables.extend([real_and_simulated(summary), by_label(summary)]);
    }
    tables.push(lowest_scores(summary));
    tables
}

fn methods(summary: &AuditSummary) -> Table {
    let gold = summary.gold;
    let rows = [
        (
            "paper, majority",
            summary.accuracy,
            gold.map(|of| (of.mean_field_error, of.majority_right)),
        ),
        (
            "Dawid-Skene",
            summary.dawid_skene_accuracy,
            gold.map(|of| (of.dawid_skene_error, of.dawid_skene_right)),
        ),
    ];
    let truth = format!("on {}", counted(gold.map_or(0, |gold| gold.tasks), "gold task"));
    Table::of("The two methods", rows)
        .column("method", |row| row.0.to_owned())
        .column("crowd's accuracy", |row| number(row.1))
        .column(truth, |_| summary.gold_accuracy.map(number))
        .column("error for one worker", |row| row.2?.0.map(number))
        .column("tasks right", |row| Some(percent(row.2?.1)))
        .printed()
        .captioned(
            "The paper's estimate assumes independent errors. On four public data sets it runs 2 to \
             10 points high, and it can be much worse where workers share a bias.",
        )
        .finish()
}

fn real_and_simulated(summary: &AuditSummary) -> Table {
    let fit = &summary.fit;
    let agreement = [("match rate", fit.match_rate), ("unanimous tasks", fit.unanimous)];
    let agreement = agreement.map(|(name, share)| (name.to_owned(), share.real, share.simulated));
    let votes = summary.vote_curve.iter().filter_map(|point| {
        let voters = point.labels_per_task;
        (LISTED_VOTERS.contains(&voters) || voters == fit.labels_per_task)
            .then(|| (format!("vote of {voters} right"), point.real_accuracy, Some(point.accuracy)))
    });
    Table::of("The real crowd and the simulated one", agreement.into_iter().chain(votes))
        .column("", |row| row.0.clone())
        .column("real", |row| row.1.map(percent))
        .column("simulated", |row| row.2.map(percent))
        .finish()
}

fn by_label(summary: &AuditSummary) -> Table {
    Table::of("The vote, label by label", &summary.fit.by_label)
        .column("voted label", |label| name(&label.label))
        .column("precision", |label| label.precision.real.map(percent))
        .column("recall", |label| label.recall.real.map(percent))
        .column("simulated precision", |label| label.precision.simulated.map(percent))
        .column("simulated recall", |label| label.recall.simulated.map(percent))
        .finish()
}

fn lowest_scores(summary: &AuditSummary) -> Table {
    let mut workers = Vec::from_iter(&summary.by_worker);
    let score = |worker: &WorkerAudit| worker.score.unwrap_or(f64::INFINITY);
    workers.sort_by(|one, other| {
        let by_flag = other.signal.is_flag().cmp(&one.signal.is_flag());
        by_flag.then(score(one).total_cmp(&score(other)))
    });
    let commonest = |worker: &WorkerAudit| {
        let shares = worker.label_shares.iter().zip(&summary.classes);
        let (share, label) = shares.max_by(|one, other| one.0.total_cmp(other.0))?;
        Some(format!("{} ({})", name(label), percent(*share)))
    };
    Table::of(
        "The flagged workers, and then the lowest scores",
        workers.into_iter().take(MAX_WORKERS_LISTED),
    )
    .out_of(summary.by_worker.len())
    .column("worker", |worker| name(&worker.worker))
    .column("signal", |worker| worker.signal.to_string())
    .column("answers", |worker| grouped(worker.answers))
    .column("score", |worker| worker.score.map(number))
    .column("bonus", |worker| money(worker.bonus_cents))
    .column("commonest label", |worker| commonest(worker))
    .column("paper's accuracy", |worker| worker.accuracy.map(number))
    .column("Dawid-Skene's", |worker| number(worker.dawid_skene_accuracy))
    .finish()
}
