//! How the rows and the gains of a comparison are written.

use experiments::{ComparisonSummary, RuleSummary};
use market::estimate::Estimate;

use crate::report::words::policy;

pub(super) fn by_scheme(summary: &ComparisonSummary) -> impl Iterator<Item = &[RuleSummary]> {
    summary.rules.chunk_by(|one, next| one.scheme == next.scheme)
}

/// A row's listed collusions and what its search found, each with its gain, in words and as a policy.
pub(super) fn cheats(row: &RuleSummary) -> impl Iterator<Item = (Estimate, &String, &String)> {
    let gain = |mean, ends: Option<[f64; 2]>| {
        let [ci_low, ci_high] = ends.map_or([None; 2], |ends| ends.map(Some));
        Estimate { mean, ci_low, ci_high }
    };
    let listed = row
        .collusions
        .iter()
        .map(move |one| (gain(one.gain, one.gain_interval), &one.about, &one.to));
    let found = row.found.as_ref().zip(row.found_gain);
    listed.chain(
        found.map(|(one, mean)| (gain(mean, row.found_gain_interval), &one.words, &one.policy)),
    )
}

pub(super) fn best_gain(row: &RuleSummary) -> Option<Estimate> {
    cheats(row).map(|cheat| cheat.0).max_by(|one, other| one.mean.total_cmp(&other.mean))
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
