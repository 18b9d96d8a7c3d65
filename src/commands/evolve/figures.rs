//! The figures of an evolution.

use experiments::{EvolutionResults, EvolutionSummary};

use super::invasion_matrix::invasion_matrix;
use super::simplex::simplex;
use crate::report::Figure;
use crate::report::figure::canvas::COLOURS;
use crate::report::figure::chart::{Chart, Stroke, exact};
use crate::report::words::means;

const SHARE: &str = "share of the crowd";

pub(super) fn figures(results: &EvolutionResults) -> Vec<Figure> {
    let summary = &results.summary;
    let figures =
        [shares_over_time(results), flow(results), invasions(summary), replicator_path(summary)];
    figures.into_iter().flatten().collect()
}

/// As many strategies as there are colours, by their largest share at the start or the end; and
/// a sentence if that leaves some out.
fn largest_strategies(summary: &EvolutionSummary) -> (Vec<usize>, String) {
    let size = |at: usize| summary.initial_shares[at].max(summary.final_shares[at].mean);
    let mut drawn = Vec::from_iter(0..summary.strategies.len());
    drawn.sort_by(|&one, &other| size(other).total_cmp(&size(one)));
    drawn.truncate(COLOURS.len());
    drawn.sort_unstable();
    let mut remark = String::new();
    if drawn.len() < summary.strategies.len() {
        remark = format!(" Only the {} largest strategies are drawn.", drawn.len());
    }
    (drawn, remark)
}

fn shares_over_time(results: &EvolutionResults) -> Option<Figure> {
    let (summary, mut chart) =
        (&results.summary, Chart::new("generation", SHARE).with_legend_title("strategy"));
    let (drawn, remark) = largest_strategies(summary);
    for strategy in drawn {
        let points = results.shares_over_time.iter();
        let points = points.map(|(generation, shares)| (*generation as f64, shares[strategy]));
        chart = chart.with(&summary.strategies[strategy], Stroke::Line, points);
    }
    let caption = means(summary.replications) + &remark;
    Figure::new("shares", "The strategies' shares", caption, chart.draw())
}

fn replicator_path(summary: &EvolutionSummary) -> Option<Figure> {
    let mut chart =
        Chart::new("time in the replicator dynamics", SHARE).with_legend_title("strategy");
    let (drawn, remark) = largest_strategies(summary);
    for strategy in drawn {
        let path = summary.closed_forms.replicator_path.iter();
        let points = exact(path.map(|point| (point.time, point.shares[strategy])));
        chart = chart.with(&summary.strategies[strategy], Stroke::Line, points);
    }
    let caption = format!(
        "By the closed forms, from the same start. Each share grows at its payoff less the \
         crowd's mean, and chance plays no part.{remark}"
    );
    Figure::new("replicator", "A large crowd", caption, chart.draw())
}

fn flow(results: &EvolutionResults) -> Option<Figure> {
    let caption = if results.flow.is_empty() {
        "Each point is a mix of the three strategies, and a corner is everyone playing one."
    } else {
        "Each point is a mix of the three strategies. Arrows show where a large crowd moves, in \
         the colour of the strategy that takes over from there, or grey if none does. Filled dots \
         are stable points, and the ring is the start."
    };
    Figure::new("simplex", "The flow between strategies", caption, simplex(results))
}

fn invasions(summary: &EvolutionSummary) -> Option<Figure> {
    let (drawn, remark) = largest_strategies(summary);
    let caption = format!(
        "For each pair alone: the invader's shares at which it earns more than the resident, and \
         below them its fixation probability.{remark}"
    );
    let drawing = invasion_matrix(summary, &drawn);
    Figure::new("invasions", "Who invades whom", caption, drawing)
}
