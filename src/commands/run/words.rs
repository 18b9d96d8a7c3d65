//! A run's findings in words.

use experiments::{BeliefSummary, Extremes, Metrics, RunSummary};
use market::estimate::Estimate;
use market::text::counted;
use market::theory::Optimum;

use super::screening;
use crate::Scenario;
use crate::commands::stages::best_bonuses;
use crate::report::words::{best_bonus, number, percent};

/// The regret as played, unless it reads the same as the regret.
pub(super) fn distinct_regret_as_played(metrics: &Metrics<Estimate>) -> Option<Estimate> {
    let regret = metrics.regret.map(|regret| number(regret.mean));
    metrics.regret_as_played.filter(|as_played| Some(number(as_played.mean)) != regret)
}

/// The loss against an honest crowd, unless it reads the same as the regret as played.
pub(super) fn distinct_loss(metrics: &Metrics<Estimate>) -> Option<Estimate> {
    let regret = metrics.regret_as_played.map(|regret| number(regret.mean));
    metrics.loss_against_honest.filter(|loss| Some(number(loss.mean)) != regret)
}

fn loss_sentence(summary: &RunSummary) -> Option<String> {
    let loss = distinct_loss(&summary.metrics)?;
    if summary.metrics.regret.is_none() {
        return Some(format!(
            "Against an honest crowd at its best bonus, with no defences, her loss is {}.",
            number(loss.mean)
        ));
    }
    Some(format!(
        "Regret takes the crowd as it is. Against the best bonus for an honest crowd, in which all \
         who choose their effort play `bne`, her loss is {}.",
        number(loss.mean)
    ))
}

fn price_sentence(summary: &RunSummary) -> String {
    let Extremes { low, high } = summary.final_bonus_range;
    let mean = number(summary.metrics.final_bonus.mean);
    let bonus = if number(low) == number(high) {
        format!("a bonus of {mean}")
    } else {
        format!("bonuses from {} to {}, with a mean of {mean}", number(low), number(high))
    };
    match summary.metrics.exploration_rounds.mean {
        0.0 => format!("The requester never explored, and ended at {bonus}."),
        explored => format!(
            "The requester explored in {} of the rounds, and ended at {bonus}.",
            percent(explored / summary.rounds as f64)
        ),
    }
}

fn regret_sentence(summary: &RunSummary) -> String {
    let metrics = &summary.metrics;
    let (Some(optimum), Some(regret)) = (summary.optimum, metrics.regret) else {
        let reason = summary.no_closed_form.as_deref().unwrap_or_default();
        return format!("There is no best bonus or regret to compare with: {reason}.");
    };
    let as_played = match distinct_regret_as_played(metrics) {
        Some(as_played) => format!(
            " Workers play differently while she explores, and as they played it is {}.",
            number(as_played.mean)
        ),
        None => String::new(),
    };
    if !summary.stages.is_empty() {
        return format!(
            "The market changes: over its {} the best bonus is {}. Her regret against each \
             round's best came to {}.{as_played}",
            counted(summary.stages.len() as u64, "stage"),
            best_bonuses(&summary.stages).unwrap_or_default(),
            number(regret.mean)
        );
    }
    format!(
        "The best bonus is {}, and her regret came to {}.{as_played}",
        best_bonus(optimum.bonus),
        number(regret.mean)
    )
}

/// The optimum that the learner's last bonus is to be compared with.
pub(super) fn last_optimum(summary: &RunSummary) -> Option<Optimum> {
    summary.optimum.and(summary.stages.last().map_or(summary.optimum, |last| last.optimum))
}

pub(super) fn conclusion(summary: &RunSummary) -> String {
    let metrics = &summary.metrics;
    let by_then = if summary.stages.is_empty() { "" } else { " by then" };
    let best = last_optimum(summary)
        .map(|optimum| format!(", where the best{by_then} is {},", best_bonus(optimum.bonus)));
    format!(
        "The requester ended at a bonus of {}{} and got {} of her votes right, for a utility of {} \
         per task.",
        number(metrics.final_bonus.mean),
        best.unwrap_or_default(),
        percent(metrics.vote_accuracy.mean),
        number(metrics.realised_utility.mean)
    )
}

/// How to read the cohorts' figures, where workers differ or come and go.
pub(super) fn cohort_notes(scenario: &Scenario) -> Vec<String> {
    let notes = [
        (
            scenario.has_individuals(),
            "\"By worker\" gives a cohort's lowest and highest worker, each averaged over the \
             replications. Chance widens that range; workers.csv has every worker.",
        ),
        (
            scenario.world().turnover.has_movement(),
            "\"Workers\" gives a cohort's fewest and most. A worker's utility is per round in \
             which it is in the crowd.",
        ),
        (
            scenario.has_individuals() && scenario.changes(),
            "Workers' own values are given as they are before any change.",
        ),
    ];
    notes.into_iter().filter(|note| note.0).map(|note| note.1.into()).collect()
}

/// The end of a caption.
pub(super) fn means(summary: &RunSummary) -> String {
    match summary.replications {
        1 => "One replication, so there are no intervals.".into(),
        many => format!("Means of {many} replications, with 95% intervals."),
    }
}

pub(super) fn run_findings(scenario: &Scenario, summary: &RunSummary) -> Vec<String> {
    let metrics = &summary.metrics;
    let (price, theory) = (price_sentence(summary), regret_sentence(summary));
    let (labels, votes) =
        (percent(metrics.label_accuracy.mean), percent(metrics.vote_accuracy.mean));
    let distance = |belief: &&BeliefSummary| (belief.bonus - metrics.final_bonus.mean).abs();
    let nearest =
        summary.beliefs.iter().min_by(|one, other| distance(one).total_cmp(&distance(other)));
    let belief = nearest.map(|belief| {
        format!(
            "Near her last bonus she believes that {} of the labels are right.",
            percent(belief.accuracy.mean)
        )
    });
    let kind = if scenario.world().defences.vote.is_some() { "requester's" } else { "majority" };
    let accuracy =
        format!("Of all the labels {labels} were right, and of the {kind} votes {votes}.");
    [price, theory]
        .into_iter()
        .chain(loss_sentence(summary))
        .chain([accuracy])
        .chain(belief)
        .chain(screening::findings(summary))
        .collect()
}
