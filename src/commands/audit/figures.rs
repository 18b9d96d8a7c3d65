//! The figures of an audit.

use audit::{AuditSummary, BonusResponse, MIN_GOLD_ANSWERS, Signal, VotePoint, WorkerAudit};

use crate::report::Figure;
use crate::report::figure::chart::{Chart, Stroke, exact};
use crate::report::figure::scale::Spacing;
use crate::report::words::estimate;

const MAX_WORKERS_DRAWN: usize = 1_500;
const SIGNALS: [Signal; 5] = [
    Signal::Informative,
    Signal::Uninformative,
    Signal::Unclear,
    Signal::Opposite,
    Signal::Duplicate,
];
const THINNED: &str = "A large crowd is thinned evenly.";

pub(super) fn figures(summary: &AuditSummary) -> Vec<Figure> {
    let stride = summary.workers.div_ceil(MAX_WORKERS_DRAWN);
    let drawn = Vec::from_iter(summary.by_worker.iter().step_by(stride));
    let votes = votes(summary).filter(|_| !summary.fit.lacks_evidence);
    let figures = [votes, scores(summary), accuracies(&drawn)];
    let response = summary.bonus_response.iter().flat_map(bonus_figures);
    figures.into_iter().chain(response).flatten().collect()
}

fn votes(summary: &AuditSummary) -> Option<Figure> {
    let points = |accuracy: fn(&VotePoint) -> Option<f64>| {
        let points = summary.vote_curve.iter();
        exact(points.filter_map(move |at| Some((at.labels_per_task as f64, accuracy(at)?))))
    };
    let chart = Chart::new("labels per task", "share of votes right")
        .with("simulated", Stroke::Line, points(|point| Some(point.accuracy)))
        .with("real", Stroke::Dots, points(|point| point.real_accuracy))
        .with_level("target", summary.labels_needed.map(|needed| needed.accuracy));
    let truth = if summary.gold.is_some() { "gold" } else { "the crowd's own consensus" };
    let caption = format!(
        "Against {truth}, with ties settled by a coin, and extrapolated beyond {} labels.",
        summary.fit.usual_answers
    );
    Figure::new("votes", "The vote's accuracy against the number of labels", caption, chart.draw())
}

/// Against their numbers of answers, or by rank where those would pile the dots up.
fn scores(summary: &AuditSummary) -> Option<Figure> {
    let mut scored =
        Vec::from_iter(summary.by_worker.iter().filter_map(|of| Some((of.score?, of))));
    scored.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut counts = Vec::from_iter(scored.iter().map(|(_, worker)| worker.answers));
    counts.sort_unstable();
    let is_ranked =
        counts.chunk_by(|one, other| one == other).any(|run| 2 * run.len() > counts.len())
            || counts.first().zip(counts.last()).is_none_or(|(least, most)| *most < 2 * least);
    let mut chart = if is_ranked {
        Chart::new("workers, from the lowest score to the highest", "mean score per answer")
    } else {
        let spacing = Spacing::suiting(counts.iter().map(|&count| count as f64));
        Chart::new("answers given", "mean score per answer").spaced(spacing, Spacing::Linear)
    };
    chart = chart.with_legend_title("signal");
    for signal in SIGNALS {
        let members = scored.iter().zip(1..).filter(|((_, worker), _)| worker.signal == signal);
        let points = Vec::from_iter(members.map(|(&(score, worker), rank)| {
            (if is_ranked { rank } else { worker.answers } as f64, score)
        }));
        // Each signal is thinned by itself, so that a few flagged workers are all drawn.
        let stride = points.len().div_ceil(MAX_WORKERS_DRAWN).max(1);
        let points = exact(points.into_iter().step_by(stride));
        chart = chart.with(&signal.to_string(), Stroke::Dots, points);
    }
    let caption =
        format!("A dot for each worker, at its score under `{}`. {THINNED}", summary.rule);
    Figure::new("scores", "The workers' scores", caption, chart.with_level("", Some(0.0)).draw())
}

fn accuracies(workers: &[&WorkerAudit]) -> Option<Figure> {
    let checked = || workers.iter().filter(|worker| worker.gold_answers >= MIN_GOLD_ANSWERS);
    let against_gold = |estimate: fn(&WorkerAudit) -> Option<f64>| {
        checked().filter_map(move |worker| worker.gold_accuracy.zip(estimate(worker))).collect()
    };
    let (title, across, series): (_, _, Vec<(_, Vec<_>)>) = if checked().next().is_some() {
        let series = vec![
            ("paper", against_gold(|worker| worker.accuracy)),
            ("Dawid-Skene", against_gold(|worker| Some(worker.dawid_skene_accuracy))),
        ];
        ("Estimated against true accuracy", "accuracy against gold", series)
    } else {
        let points = workers
            .iter()
            .filter_map(|worker| Some((worker.dawid_skene_accuracy, worker.accuracy?)));
        (
            "The paper's estimates against Dawid-Skene's",
            "Dawid-Skene's accuracy",
            vec![("paper", points.collect())],
        )
    };
    let chart = series
        .into_iter()
        .fold(Chart::new(across, "estimated accuracy"), |chart, (name, points)| {
            chart.with(name, Stroke::Dots, exact(points))
        });
    Figure::new(
        "estimates",
        title,
        format!("A dot for each worker. {THINNED}"),
        chart.with_legend_title("estimate").with_diagonal("equal").draw(),
    )
}

fn bonus_figures(response: &BonusResponse) -> [Option<Figure>; 2] {
    let levels = || response.levels.iter();
    let chart = |unit| {
        Chart::new("bonus per unit of score", unit)
            .with_upright("recommended", Some(response.recommended_bonus.mean))
    };
    let accuracy = chart("accuracy")
        .with(
            "fitted",
            Stroke::Line,
            exact(levels().map(|level| (level.bonus, level.fitted_accuracy))),
        )
        .with("each level", Stroke::Dots, levels().map(|level| (level.bonus, level.accuracy)));
    let utility = chart("utility per task").with(
        "",
        Stroke::Line,
        exact(levels().map(|level| (level.bonus, level.utility))),
    );
    [
        Figure::new(
            "accuracy",
            "Accuracy against the bonus",
            "The paper's estimate, with 95% intervals.",
            accuracy.draw(),
        ),
        Figure::new(
            "utility",
            "The requester's utility",
            format!("It peaks at {}.", estimate(response.recommended_bonus)),
            utility.draw(),
        ),
    ]
}
