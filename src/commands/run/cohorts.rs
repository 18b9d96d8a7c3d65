//! What a run's workers earned and did: by cohort, and against the keys in which they differ.

use experiments::{CohortSummary, Extremes, Individual, Individuals, RunSummary};
use indexmap::IndexMap;
use market::estimate::Estimate;
use market::text::{counted, shorten};

use crate::Scenario;
use crate::report::figure::canvas::{COLOURS, Legend};
use crate::report::figure::chart::{Chart, Stroke, exact};
use crate::report::figure::forest::{ForestRow, forest};
use crate::report::words::{means, name, number, percent, span};
use crate::report::{Figure, Table};

const MAX_COHORTS_DRAWN: usize = 50;
const MAX_KEYS_DRAWN: usize = 8;
const MAX_WORKERS_DRAWN: usize = 1_500;
const EFFORT: &str = "share of tasks with high effort";
const CUT: &str = " Only the first cohorts are drawn.";

pub(super) fn cohort_table(summary: &RunSummary) -> Table {
    let workers = |index: usize, first: usize| {
        let counts = summary.stages.iter().map(|stage| stage.counts[index]).chain([first]);
        span(Extremes::of(counts.map(|count| count as f64)), number)
    };
    Table::of("The cohorts", summary.cohorts.iter().zip(0..))
        .column("cohort", |(one, _)| name(&one.name))
        .column("workers", |&(one, index)| workers(index, one.count))
        .column("dropped", |(one, _)| Some(number(one.dropped?.mean)))
        .column("pay per label", |(one, _)| Some(number(one.metrics.pay_per_task?.mean)))
        .column("utility per round", |(one, _)| Some(number(one.metrics.utility_per_round?.mean)))
        .column("high effort", |(one, _)| Some(percent(one.metrics.effort_rate?.mean)))
        .column("accuracy", |(one, _)| Some(percent(one.metrics.label_accuracy?.mean)))
        .column("utility by worker", |(one, _)| Some(span(one.spread?.utility_per_round, number)))
        .printed()
        .column("effort by worker", |(one, _)| Some(span(one.spread?.effort_rate, percent)))
        .captioned(
            "Utility is per round in which a worker is in the crowd. A range gives a cohort's fewest \
             and most workers, or its lowest and highest worker; chance widens the latter.",
        )
        .finish()
}

pub(super) fn by_cohort(summary: &RunSummary) -> [Option<Figure>; 3] {
    let figure = |name, title, unit, anchor, part: fn(&CohortSummary) -> Option<Estimate>| {
        let row = |cohort: &CohortSummary| Some(ForestRow::new(&cohort.name, part(cohort)?));
        let rows = Vec::from_iter(summary.cohorts.iter().filter_map(row).take(MAX_COHORTS_DRAWN));
        let cut = if summary.cohorts.len() > MAX_COHORTS_DRAWN { CUT } else { "" };
        let drawing = forest(unit, anchor, &rows, &Legend::default(), &[]);
        Figure::new(name, title, means(summary.replications) + cut, drawing)
    };
    [
        figure(
            "cohort-pay",
            "One worker's pay for one task, by cohort",
            "pay per task",
            0.0,
            |cohort| cohort.metrics.pay_per_task,
        ),
        figure("cohort-effort", "Effort by cohort", EFFORT, 0.0, |cohort| {
            cohort.metrics.effort_rate
        }),
        figure("cohort-accuracy", "Accuracy by cohort", "share of labels right", 0.5, |cohort| {
            cohort.metrics.label_accuracy
        }),
    ]
}

/// A cohort's name, and each of its workers with its own value of one key.
type Cloud<'a> = (&'a str, Vec<(f64, Individual)>);

/// Utility and effort against each key that is drawn or read from a table.
pub(super) fn by_own_key(scenario: &Scenario, individuals: &Individuals) -> Vec<Figure> {
    let mut keys: IndexMap<&str, Vec<Cloud>> = IndexMap::new();
    for (index, cohort) in scenario.cohorts().iter().enumerate() {
        let workers = individuals.of(index);
        let thinned = workers.iter().step_by(workers.len().div_ceil(MAX_WORKERS_DRAWN).max(1));
        for (key, values) in cohort.own_values.iter() {
            let dots = thinned.clone().map(|worker| (values[worker.place], *worker));
            keys.entry(key.as_str()).or_default().push((cohort.name.as_str(), dots.collect()));
        }
    }
    let mut caption = format!(
        "A dot for each worker, averaged over {}. A large cohort is thinned evenly.",
        counted(scenario.replications().into(), "replication")
    );
    if keys.len() > 1 {
        caption += " Workers differ in other keys too, which scatters the dots.";
    }
    if scenario.changes() {
        caption += " Their values are given as they are before any change.";
    }
    if keys.len() > MAX_KEYS_DRAWN {
        caption += " Only the first keys have figures.";
    }
    let mut figures = Vec::new();
    for (number, (key, clouds)) in (1..).zip(keys.iter().take(MAX_KEYS_DRAWN)) {
        let figure = |measure: &str, unit: &str, part: fn(&Individual) -> f64| {
            let mut chart = Chart::new(key, unit).with_legend_title("cohort");
            for (name, dots) in clouds.iter().take(COLOURS.len()) {
                let dots = dots.iter().map(|(value, worker)| (*value, part(worker)));
                chart = chart.with(name, Stroke::Dots, exact(dots));
            }
            Figure::new(
                format!("{measure}-by-key-{number}"),
                format!("Each worker's {measure} against its {}", shorten(key, 40)),
                caption.clone() + if clouds.len() > COLOURS.len() { CUT } else { "" },
                chart.draw(),
            )
        };
        figures.extend(figure("utility", "utility per round", |one| one.utility_per_round));
        figures.extend(figure("effort", EFFORT, |one| one.effort_rate));
    }
    figures
}
