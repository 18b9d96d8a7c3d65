//! How the rows and the gains of a comparison are written.

use experiments::{ComparisonSummary, RuleSummary};

use crate::report::words::{number, policy};

pub(super) fn by_scheme(summary: &ComparisonSummary) -> impl Iterator<Item = &[RuleSummary]> {
    summary.rules.chunk_by(|one, next| one.scheme == next.scheme)
}

pub(super) fn gain_with_interval(gain: f64, interval: Option<[f64; 2]>) -> String {
    match interval {
        Some([low, high]) if low < high => {
            format!("{} ({} to {})", number(gain), number(low), number(high))
        }
        _ => number(gain),
    }
}

/// The rule, and its scheme if there are several.
pub(super) fn row_name(summary: &ComparisonSummary, row: &RuleSummary) -> String {
    match by_scheme(summary).count() {
        1 => policy(&row.rule),
        _ => format!("{} ({})", policy(&row.rule), policy(&row.scheme)),
    }
}

/// Some of the summary's rows, in its order. Those of one scheme are named together.
pub(super) fn row_names<'a>(
    summary: &ComparisonSummary,
    rows: impl IntoIterator<Item = &'a RuleSummary>,
) -> String {
    let has_one_scheme = by_scheme(summary).count() == 1;
    let names = |rows: &[&RuleSummary]| {
        let rules = Vec::from_iter(rows.iter().map(|row| policy(&row.rule))).join(", ");
        let all = summary.rules.iter().filter(|row| row.scheme == rows[0].scheme).count();
        let rules =
            if !has_one_scheme && all > 1 && rows.len() == all { "every rule" } else { &rules };
        if has_one_scheme { rules.into() } else { format!("{rules} ({})", policy(&rows[0].scheme)) }
    };
    let rows = Vec::from_iter(rows);
    Vec::from_iter(rows.chunk_by(|one, next| one.scheme == next.scheme).map(names)).join("; ")
}
