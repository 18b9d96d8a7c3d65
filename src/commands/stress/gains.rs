//! A figure of each cohort's gains from deviating.

use experiments::{Deviation, StressSummary, Verdict};
use market::text::shorten;

use super::words::{by_merit, deviators, placement_mark, short_name};
use crate::report::Figure;
use crate::report::figure::canvas::{COLOURS, GREY, Legend};
use crate::report::figure::forest::{ForestRow, forest};
use crate::report::figure::marks::{Marker, Style};
use crate::report::figure::numbered;

const MAX_COHORTS_DRAWN: usize = 50;
const MAX_ROWS: usize = 60;

pub(super) fn figures(summary: &StressSummary) -> Vec<Figure> {
    let cohorts = summary.deviations.chunk_by(|one, other| one.cohort == other.cohort);
    let figure = |(deviations, number)| gains(summary, deviations, number);
    cohorts.take(MAX_COHORTS_DRAWN).zip(1..).filter_map(figure).collect()
}

/// A deviation's entry in the legend.
fn mark(deviation: &Deviation) -> (&'static str, Style) {
    let (name, colour, marker) = match deviation.finding.verdict {
        Verdict::Profitable if deviation.improves_work => {
            ("profitable, by working better", COLOURS[2], Marker::Plus)
        }
        Verdict::Profitable => ("profitable", COLOURS[1], Marker::TriangleUp),
        Verdict::Unprofitable => ("unprofitable", COLOURS[0], Marker::TriangleDown),
        Verdict::WithinTolerance => ("within the tolerance", COLOURS[5], Marker::Square),
        Verdict::Inconclusive => ("inconclusive", COLOURS[3], Marker::Diamond),
        Verdict::NoEffect => ("no effect", GREY, Marker::Circle),
    };
    (name, Style::dots(colour, marker))
}

fn gains(summary: &StressSummary, deviations: &[Deviation], number: usize) -> Option<Figure> {
    let (mut drawn, mut rows) = (Vec::from_iter(deviations), Vec::new());
    let mut legend = Legend { title: "verdict", entries: Vec::new() };
    drawn.sort_by(|one, other| by_merit(one, other));
    for deviation in drawn.into_iter().take(MAX_ROWS) {
        let (mark, name) =
            (mark(deviation), short_name(deviation) + placement_mark(summary, deviation));
        rows.push(ForestRow { name, estimate: deviation.finding.interval(), style: mark.1 });
        legend.entries.extend(Some(mark).filter(|mark| !legend.entries.contains(mark)));
    }
    let shared = Vec::from_iter(summary.deviations.iter().map(|one| one.finding.interval()));
    let figure = Figure::new(
        numbered("gains", number),
        "The gains from deviating",
        "Means of paired replications. The bars are the intervals that the verdicts use, which \
         all hold at once at 95%, and may be narrower than the markers.",
        forest("gain per round", 0.0, &rows, &legend, &shared),
    )?;
    Some(figure.in_panel(&shorten(&deviators(&deviations[0]), 80)))
}
