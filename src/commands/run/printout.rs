//! What `peerprice run` prints, and the tables that its report shares.

use experiments::{CohortSummary, Extremes, RunSummary};
use market::text::shorten;

use super::words::{
    cohort_notes, distinct_loss, distinct_regret_as_played, last_optimum, run_findings,
};
use crate::Scenario;
use crate::report::table::Table;
use crate::report::words::{heading, interval, maybe, number, percent, span};

pub(super) fn printout(scenario: &Scenario, summary: &RunSummary) -> String {
    let story = [run_findings(scenario, summary), summary.assumptions.clone()].concat().join("\n");
    let notes = String::from_iter(cohort_notes(scenario).into_iter().map(|note| note + "\n"));
    format!(
        "{}\n{story}\n\n{}\n\n{}\n{notes}",
        heading(scenario),
        metrics_table(summary),
        cohort_table(summary)
    )
}

pub(super) fn metrics_table(summary: &RunSummary) -> Table {
    let (metrics, optimum) = (&summary.metrics, last_optimum(summary));
    let is_still = summary.stages.is_empty();
    let rows = [
        ("learned bonus", Some(metrics.final_bonus), optimum.map(|optimum| optimum.bonus)),
        (
            "realised utility per task",
            Some(metrics.realised_utility),
            optimum.filter(|_| is_still).map(|optimum| optimum.utility),
        ),
        ("spend per task", metrics.spend_per_task, None),
        ("regret", metrics.regret, None),
        ("regret as played", distinct_regret_as_played(metrics), None),
        ("loss against honest", distinct_loss(metrics), None),
        ("exploration rounds", Some(metrics.exploration_rounds), None),
        ("labels bought", Some(metrics.labels), None),
        ("label accuracy", Some(metrics.label_accuracy), None),
        ("vote accuracy", Some(metrics.vote_accuracy), None),
        ("mean score", Some(metrics.mean_score), None),
        ("share of pay below 0", Some(metrics.negative_pay_rate), None),
    ];
    let rows = rows.into_iter().filter_map(|(name, estimate, optimal)| {
        let estimate = estimate?;
        Some([
            name.into(),
            number(estimate.mean),
            interval(&estimate),
            optimal.map(number).unwrap_or_default(),
        ])
    });
    let optimum = if is_still { "optimum" } else { "last stage's optimum" };
    Table::new(["", "mean", "95% interval", optimum], rows)
}

pub(super) fn cohort_table(summary: &RunSummary) -> Table {
    let rows = summary.cohorts.iter().enumerate().map(|(index, cohort)| {
        let counts = summary.stages.iter().map(|stage| stage.counts[index]).chain([cohort.count]);
        let [utility, pay, effort, accuracy] =
            cohort.metrics.into_row().map(|estimate| estimate.map(|estimate| estimate.mean));
        let share = |share: Option<f64>| share.map_or("-".into(), percent);
        [
            shorten(&cohort.name, 40).into(),
            span(Extremes::of(counts.map(|count| count as f64)), number),
            maybe(pay),
            maybe(utility),
            share(effort),
            share(accuracy),
        ]
    });
    let mut table = Table::new(
        ["cohort", "workers", "pay per label", "utility per round", "high effort", "accuracy"],
        rows,
    );
    if summary.cohorts.iter().any(|cohort| cohort.spread.is_some()) {
        let effort = |cohort: &CohortSummary| {
            cohort.spread.map_or("-".into(), |spread| span(spread.effort_rate, percent))
        };
        let utility = |cohort: &CohortSummary| {
            cohort.spread.map_or("-".into(), |spread| span(spread.utility_per_round, number))
        };
        table.insert_column(5, "by worker", summary.cohorts.iter().map(effort));
        table.insert_column(4, "by worker", summary.cohorts.iter().map(utility));
    }
    if summary.screening.is_some() {
        let dropped = |cohort: &CohortSummary| maybe(cohort.dropped.map(|dropped| dropped.mean));
        table.insert_column(2, "dropped", summary.cohorts.iter().map(dropped));
    }
    table
}
