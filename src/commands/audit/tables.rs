//! An audit's tables.

use audit::{AuditSummary, LabelQuality, RealAndSimulated};
use market::text::{counted, shorten};

use crate::report::table::Table;
use crate::report::words::{maybe, number, percent};

pub(super) const MAX_LABELS_NAMED: usize = 12;

/// Besides the audit's own number.
const LISTED_VOTERS: [usize; 6] = [1, 3, 5, 9, 15, 25];

fn shares(figure: RealAndSimulated) -> [String; 2] {
    [figure.real, figure.simulated].map(|share| share.map_or("-".into(), percent))
}

/// The tables that the answers can bear, each with its title.
pub(super) fn findings(summary: &AuditSummary) -> Vec<(&'static str, Table)> {
    let mut tables = Vec::new();
    if !summary.fit.lacks_evidence {
        tables.push(("The real crowd and the simulated one", real_and_simulated(summary)));
        tables.push(("The vote, label by label", by_label(summary)));
    }
    if !summary.fit.lacks_evidence || summary.gold.is_some() {
        tables.push(("The two methods", methods(summary)));
    }
    tables
}

fn real_and_simulated(summary: &AuditSummary) -> Table {
    let fit = &summary.fit;
    let row = |name: String, figure| Vec::from_iter([name].into_iter().chain(shares(figure)));
    let mut rows = vec![
        row("match rate".into(), fit.match_rate),
        row("unanimous tasks".into(), fit.unanimous),
    ];
    for point in &summary.vote_curve {
        let voters = point.labels_per_task;
        if LISTED_VOTERS.contains(&voters) || voters == fit.labels_per_task {
            let (real, simulated) = (point.real_accuracy, Some(point.accuracy));
            rows.push(row(format!("vote of {voters} right"), RealAndSimulated { real, simulated }));
        }
    }
    Table::new(["", "real", "simulated"], rows)
}

/// The labels with the lowest recall, where there are many.
fn by_label(summary: &AuditSummary) -> Table {
    let mut labels = Vec::from_iter(&summary.fit.by_label);
    if labels.len() > MAX_LABELS_NAMED {
        labels.sort_by_key(|label| label.recall.real.map_or(u64::MAX, f64::to_bits));
    }
    let row = |label: &&LabelQuality| {
        let ([precision, fitted_precision], [recall, fitted_recall]) =
            (shares(label.precision), shares(label.recall));
        [shorten(&label.label, 24).into(), precision, recall, fitted_precision, fitted_recall]
    };
    let mut rows = Vec::from_iter(labels.iter().take(MAX_LABELS_NAMED).map(row));
    if labels.len() > MAX_LABELS_NAMED {
        let more = format!("{} more in summary.json", labels.len() - MAX_LABELS_NAMED);
        rows.push([more, String::new(), String::new(), String::new(), String::new()]);
    }
    Table::new(
        ["voted label", "precision", "recall", "simulated precision", "simulated recall"],
        rows,
    )
}

fn methods(summary: &AuditSummary) -> Table {
    let (Some(gold), Some(truth)) = (summary.gold, summary.gold_accuracy) else {
        return Table::new(
            ["", "paper", "Dawid-Skene"],
            [[
                "crowd's accuracy".into(),
                number(summary.accuracy),
                number(summary.dawid_skene_accuracy),
            ]],
        );
    };
    let [paper, model] = [summary.accuracy, summary.dawid_skene_accuracy];
    let rows = [
        ["crowd's accuracy".into(), number(paper), number(model), number(truth)],
        [
            "its error".into(),
            format!("{:.4}", paper - truth),
            format!("{:.4}", model - truth),
            String::new(),
        ],
        [
            "mean error for one worker".into(),
            maybe(gold.mean_field_error),
            maybe(gold.dawid_skene_error),
            String::new(),
        ],
        [
            "tasks labelled right".into(),
            percent(gold.majority_right),
            percent(gold.dawid_skene_right),
            String::new(),
        ],
    ];
    Table::new(
        ["", "paper, majority", "Dawid-Skene", &format!("gold ({})", counted(gold.tasks, "task"))],
        rows,
    )
}
