//! The figures of a trace.

use experiments::{Agent, History, StageSummary, TracePlan};

use crate::commands::over_rounds::{over_rounds, with_best_bonuses};
use crate::report::Figure;
use crate::report::figure::chart::{Chart, Stroke, exact};

pub(super) fn figures(plan: &TracePlan, history: &History) -> Vec<Figure> {
    [utility(plan, history), bonus(plan, history)].into_iter().flatten().collect()
}

fn blank_chart(plan: &TracePlan, y_title: &str) -> Chart {
    let first_shown = (plan.first_round > 1).then_some(plan.first_round as f64);
    over_rounds(plan.scenario, plan.last_round, y_title)
        .with_upright("first round asked for", first_shown)
}

fn utility(plan: &TracePlan, history: &History) -> Option<Figure> {
    let curve = |points: &[(f64, f64)]| Vec::from_iter(exact(points.iter().copied()));
    let (chart, caption) = if plan.agent == Agent::Requester {
        let chart = blank_chart(plan, "utility per task so far");
        let caption = "The vote's accuracy less the weighted bonuses, over all tasks so far.";
        (chart.with("", Stroke::Line, curve(&history.utility)), caption)
    } else {
        let chart = blank_chart(plan, "utility so far")
            .with("as played", Stroke::Line, curve(&history.utility))
            .with("best response", Stroke::Dashed, curve(&history.best_response));
        (chart, "The worker's pay less its costs, summed from round 1.")
    };
    Figure::new("utility", "Running utility", caption, chart.draw())
}

fn bonus(plan: &TracePlan, history: &History) -> Option<Figure> {
    let mut chart = blank_chart(plan, "bonus per unit of score");
    for group in (0..2).filter(|&group| history.group.is_none_or(|own| own == group)) {
        let ends = history.checkpoints.iter().map(|end| (end.round as f64, end.offered[group]));
        let starts = [(0.0, 0.0)].into_iter().chain(ends.clone());
        let means = starts.zip(ends).map(|(start, end)| {
            // Rounded, since subtracting sums would make a fixed bonus wobble.
            (end.0, (1e9 * (end.1 - start.1) / (end.0 - start.0)).round() / 1e9)
        });
        chart = chart.with(&format!("group {group}"), Stroke::Line, exact(means));
    }
    let chart = with_best_bonuses(chart, &StageSummary::all(plan.scenario), plan.last_round);
    let caption = "The mean bonus since the point before, exploration included.";
    Figure::new("bonus", "The bonus over time", caption, chart.draw())
}
