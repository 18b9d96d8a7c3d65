//! An audit's report.

use audit::{
    AuditSummary, BonusResponse, MIN_GOLD_ANSWERS, Reading, Signal, VotePoint, WorkerAudit,
};
use market::text::{counted, grouped, quoted_list, shorten};

use super::decisions::{decisions, money};
use super::tables::findings;
use super::words::{agreement, score_name, size, ties};
use crate::report::figure::chart::{Chart, Stroke, exact};
use crate::report::figure::scale::Spacing;
use crate::report::page::{Figure, Page};
use crate::report::table::Table;
use crate::report::words::{estimate, maybe, number, percent};

const MAX_WORKERS_DRAWN: usize = 1_500;
const MAX_WORKERS_LISTED: usize = 50;
const SIGNALS: [Signal; 5] = [
    Signal::Informative,
    Signal::Uninformative,
    Signal::Unclear,
    Signal::Opposite,
    Signal::Duplicate,
];
const THINNED: &str = "A large crowd is thinned evenly.";

pub(super) fn audit_page(files: &[String], summary: &AuditSummary) -> Page {
    let stride = summary.workers.div_ceil(MAX_WORKERS_DRAWN);
    let drawn = Vec::from_iter(summary.by_worker.iter().step_by(stride));
    let votes = votes(summary).filter(|_| !summary.fit.lacks_evidence);
    let figures = [votes, scores(summary), accuracies(summary, &drawn)];
    let response = summary.bonus_response.iter().flat_map(bonus_figures);

    Page {
        kind: "An audit",
        subject: if files.is_empty() { "a crowd's answers".into() } else { files.join(", ") },
        main_numbers: main_numbers(summary),
        findings: [vec![conclusion(summary)], decisions(summary)].concat(),
        warnings: summary.warnings.clone(),
        notes: vec![size(summary)],
        figures: figures.into_iter().chain(response).flatten().collect(),
        tables: findings(summary)
            .into_iter()
            .chain([
                ("The flagged workers, and then the lowest scores", lowest_scores(summary)),
                ("What was read", columns_read(&summary.reading)),
            ])
            .collect(),
        source: ("A scenario with this crowd", summary.scenario.clone()),
    }
}

fn flagged(summary: &AuditSummary) -> usize {
    summary.by_worker.iter().filter(|worker| worker.signal.is_flag()).count()
}

fn conclusion(summary: &AuditSummary) -> String {
    if summary.fit.lacks_evidence {
        return "These answers hold too little evidence to tell this crowd from guessers.".into();
    }
    format!(
        "The audit flags {} of {}, and the bonus sheet comes to {}.",
        grouped(flagged(summary) as u64),
        counted(summary.workers as u64, "worker"),
        money(summary.bonus_sheet.total_cents)
    )
}

fn main_numbers(summary: &AuditSummary) -> Vec<(&'static str, String)> {
    let [flagged, workers] = [flagged(summary), summary.workers].map(|count| grouped(count as u64));
    let mut numbers = vec![
        ("answers", grouped(summary.answers as u64)),
        ("workers flagged", format!("{flagged} of {workers}")),
        ("match rate", percent(summary.match_rate)),
    ];
    numbers.extend(summary.gold_accuracy.map(|share| ("accuracy on gold tasks", percent(share))));
    numbers.push(("bonuses in all", money(summary.bonus_sheet.total_cents)));
    numbers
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
        "Against {truth}, with ties settled by a coin, and extrapolated beyond {} labels. {}",
        summary.fit.usual_answers,
        ties(summary).join(" ")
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
    let caption = format!("A dot for each worker, at its {}. {THINNED}", score_name(summary));
    Figure::new("scores", "The workers' scores", caption, chart.with_level("", Some(0.0)).draw())
}

fn accuracies(summary: &AuditSummary, workers: &[&WorkerAudit]) -> Option<Figure> {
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
        format!("A dot for each worker. {THINNED} {}", agreement(summary).join(" ")),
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
            format!("It peaks at {}.", estimate(&response.recommended_bonus)),
            utility.draw(),
        ),
    ]
}

fn lowest_scores(summary: &AuditSummary) -> Table {
    let mut workers = Vec::from_iter(&summary.by_worker);
    let score = |worker: &WorkerAudit| worker.score.unwrap_or(f64::INFINITY);
    workers.sort_by(|one, other| {
        let by_flag = other.signal.is_flag().cmp(&one.signal.is_flag());
        by_flag.then(score(one).total_cmp(&score(other)))
    });
    let rows = workers.into_iter().take(MAX_WORKERS_LISTED).map(|worker| {
        let shares = worker.label_shares.iter().zip(&summary.classes);
        let commonest = shares.max_by(|one, other| one.0.total_cmp(other.0));
        let commonest =
            commonest.map(|(share, label)| format!("{} ({})", shorten(label, 24), percent(*share)));
        [
            shorten(&worker.worker, 40).into(),
            worker.signal.to_string(),
            grouped(worker.answers),
            maybe(worker.score),
            money(worker.bonus_cents),
            commonest.unwrap_or_default(),
            maybe(worker.accuracy),
            number(worker.dawid_skene_accuracy),
        ]
    });
    let header = ["worker", "signal", "answers", "score", "bonus", "commonest label"];
    Table::new(header.into_iter().chain(["paper's accuracy", "Dawid-Skene's"]), rows)
}

fn columns_read(reading: &Reading) -> Table {
    let roles = reading.roles().into_iter().chain([("left out", &reading.left_out)]);
    let filled = roles.filter(|(_, columns)| !columns.is_empty());
    let rows = filled.map(|(role, columns)| [role.to_owned(), quoted_list(columns)]);
    Table::new(["layout".to_owned(), reading.layout.clone()], rows)
}
