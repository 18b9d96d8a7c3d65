//! Charts of a campaign from round to round, in a market that may change.

use experiments::StageSummary;

use crate::Scenario;
use crate::report::figure::chart::{Chart, Stroke, exact};

/// An empty chart that marks each change up to `last_round`.
pub(crate) fn over_rounds(scenario: &Scenario, last_round: u64, y_title: &str) -> Chart {
    let starts = scenario.world().turnover.stages[1..].iter().map(|stage| stage.first_round);
    let changes = starts.take_while(|&round| round <= last_round).map(|round| round as f64);
    Chart::new("round", y_title).with_events("the market changes", changes)
}

/// Adds each round's best bonus up to `last_round`, if every stage has one.
pub(crate) fn with_best_bonuses(chart: Chart, stages: &[StageSummary], last_round: u64) -> Chart {
    let steps = stages.iter().take_while(|stage| stage.first_round <= last_round).map(|stage| {
        let (ends, best) = ([stage.first_round, stage.last_round.min(last_round)], stage.optimum?);
        Some(ends.map(|round| (round as f64, best.bonus)))
    });
    let steps = steps.collect::<Option<Vec<_>>>().unwrap_or_default();
    chart.with("each round's best bonus", Stroke::Dashed, exact(steps.concat()))
}
