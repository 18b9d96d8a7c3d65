//! Whom screening dropped, in words and in a table.

use experiments::{RunSummary, ScreeningSummary};
use market::defence::Dismissal;
use market::text::{counted, grouped, shorten};

use crate::Scenario;
use crate::report::table::Table;
use crate::report::words::number;

const MAX_DISMISSALS_LISTED: usize = 200;

/// Empty without screening.
pub(super) fn findings(summary: &RunSummary) -> Vec<String> {
    let Some(screening) = &summary.screening else { return Vec::new() };
    if screening.dropped.mean == 0.0 && screening.stopped == 0 {
        return vec!["Screening dropped nobody.".into()];
    }
    let dropped = format!(
        "On average, screening dropped {} of the workers in a campaign; dropped.csv says whom, when and why.",
        number(screening.dropped.mean)
    );
    let stopped = (screening.stopped > 0).then(|| {
        format!(
            "In {} the requester stopped dropping suspects, because too few workers would have been left.",
            counted(screening.stopped.into(), "replication")
        )
    });
    [dropped, mistakes(screening)].into_iter().chain(stopped).collect()
}

fn mistakes(screening: &ScreeningSummary) -> String {
    if screening.honest_dropped.mean == 0.0 {
        return "No worker known to be honest was dropped.".into();
    }
    format!(
        "Of those, {} were honest. Dropping them cost the requester {} labels, and cost them a utility of {} in all.",
        number(screening.honest_dropped.mean),
        number(screening.honest_labels_lost.mean),
        number(screening.honest_utility_lost.mean)
    )
}

/// With its title; none if the first replication dropped nobody.
pub(super) fn dismissal_table(
    scenario: &Scenario,
    summary: &RunSummary,
) -> Option<(&'static str, Table)> {
    let dismissals = &summary.screening.as_ref()?.first_replication;
    let row = |Dismissal { worker, round, reason, .. }: &Dismissal| {
        let cohort = &scenario.cohorts()[scenario.world().cohort_of(*worker)].name;
        [worker.to_string(), shorten(cohort, 40).into(), grouped(*round), reason.clone()]
    };
    let rows = dismissals.iter().take(MAX_DISMISSALS_LISTED).map(row);
    let title = match dismissals.len() {
        0 => return None,
        1..=MAX_DISMISSALS_LISTED => "The workers who were dropped in replication 0",
        _ => "The first workers who were dropped in replication 0",
    };
    Some((title, Table::new(["worker", "cohort", "after round", "why"], rows)))
}
