//! The report of a stress test.

use experiments::{Deviation, StressSummary, Verdict};
use market::text::shorten;

use super::printout::deviation_table;
use super::words::{
    PolicyNames, best_deviation, by_merit, deviation_verdict, deviators, placement_mark,
    stress_findings, stress_notes,
};
use crate::Scenario;
use crate::report::figure::canvas::{COLOURS, GREY, Legend};
use crate::report::figure::forest::{ForestRow, MAX_NAME_LENGTH, forest_panel};
use crate::report::figure::marks::{Marker, Style};
use crate::report::page::{Figure, Page};
use crate::report::words::{MAX_POLICY_LENGTH, number};

const MAX_COHORTS_DRAWN: usize = 50;
const MAX_ROWS: usize = 60;
const PROFITABLE: Mark = ("profitable", Style::dots(COLOURS[1], Marker::TriangleUp));
const EARNED: Mark = ("profitable, by working better", Style::dots(COLOURS[2], Marker::Plus));
const UNPROFITABLE: Mark = ("unprofitable", Style::dots(COLOURS[0], Marker::TriangleDown));
const WITHIN_TOLERANCE: Mark = ("within the tolerance", Style::dots(COLOURS[5], Marker::Square));
const INCONCLUSIVE: Mark = ("inconclusive", Style::dots(COLOURS[3], Marker::Diamond));
const NO_EFFECT: Mark = ("no effect", Style::dots(GREY, Marker::Circle));

/// An entry of the legend.
type Mark = (&'static str, Style);

pub(super) fn stress_page(scenario: &Scenario, summary: &StressSummary) -> Page {
    let cohorts = summary
        .deviations
        .chunk_by(|one, other| one.cohort == other.cohort)
        .take(MAX_COHORTS_DRAWN);
    let mut ranked = summary.clone();
    ranked.deviations.sort_by(by_merit);
    let table = deviation_table(&ranked).led_by(&[0, 2], &["gain per round", "verdict"]);
    Page {
        kind: "A stress test",
        subject: scenario.name().into(),
        main_numbers: main_numbers(summary),
        findings: stress_findings(scenario, summary),
        warnings: Vec::new(),
        notes: stress_notes(summary),
        figures: cohorts
            .enumerate()
            .filter_map(|(index, deviations)| gains(index, summary, deviations))
            .collect(),
        tables: vec![("The deviations, those that pay first", table)],
        source: ("The scenario and its seed", scenario.to_toml()),
    }
}

fn main_numbers(summary: &StressSummary) -> Vec<(&'static str, String)> {
    let Some(best) = best_deviation(summary) else { return Vec::new() };
    let names = PolicyNames::new(&summary.deviations, MAX_POLICY_LENGTH);
    let paying = summary.deviations.iter().filter(|one| one.finding.verdict == Verdict::Profitable);
    vec![
        ("leading deviation", names.of(best).into()),
        ("gain per round", number(best.finding.gain.mean)),
        ("verdict", deviation_verdict(best)),
        ("deviations shown to pay", format!("{} of {}", paying.count(), summary.deviations.len())),
    ]
}

fn mark(deviation: &Deviation) -> Mark {
    match deviation.finding.verdict {
        Verdict::Profitable if deviation.improves_work => EARNED,
        Verdict::Profitable => PROFITABLE,
        Verdict::Unprofitable => UNPROFITABLE,
        Verdict::WithinTolerance => WITHIN_TOLERANCE,
        Verdict::Inconclusive => INCONCLUSIVE,
        Verdict::NoEffect => NO_EFFECT,
    }
}

fn gains(index: usize, summary: &StressSummary, deviations: &[Deviation]) -> Option<Figure> {
    let shared = Vec::from_iter(summary.deviations.iter().map(|one| one.finding.interval()));
    let names = PolicyNames::new(deviations, MAX_NAME_LENGTH);
    let mut rows = Vec::from_iter(deviations.iter().map(|deviation| ForestRow {
        name: names.of(deviation).to_owned() + placement_mark(summary, deviation),
        estimate: deviation.finding.interval(),
        style: mark(deviation).1,
    }));
    rows.sort_by(|one, other| other.estimate.mean.total_cmp(&one.estimate.mean));
    rows.truncate(MAX_ROWS);
    let marks = [PROFITABLE, EARNED, UNPROFITABLE, WITHIN_TOLERANCE, INCONCLUSIVE, NO_EFFECT];
    let shown = marks.into_iter().filter(|mark| rows.iter().any(|row| row.style == mark.1));
    let legend = Legend { title: "verdict", entries: shown.collect() };
    Figure::new(
        if index == 0 { "gains".into() } else { format!("gains-{}", index + 1) },
        "The gains from deviating",
        "Means of paired replications. The bars are the intervals that the verdicts use, which \
         all hold at once at 95%, and may be narrower than the markers.",
        forest_panel("gain per round", 0.0, &rows, &legend, &shared),
    )
    .map(|figure| figure.in_panel(&shorten(&deviators(&deviations[0]), 80)))
}
