//! What a reader of an audit should beware of.

use std::collections::HashMap;

use market::key::MAX_LABELS;
use market::text::{closest, counted, quoted_list, shell_words, shorten};

use super::agreement::MatchRate;
use super::flags::Flags;
use super::pay::{PayOptions, ScoringRule};
use super::response::MIN_TASKS;
use super::texts::with_counts;
use super::{Answers, AuditSummary, BonusResponse};

fn applying(cautions: impl IntoIterator<Item = (bool, String)>) -> Vec<String> {
    cautions.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect()
}

pub(super) fn on_answers(
    answers: &Answers,
    matches: &MatchRate,
    summary: &AuditSummary,
) -> Vec<String> {
    let (labels, counts) = (answers.label_count(), answers.label_counts());
    let commonest = counts.iter().copied().max().unwrap_or(0) as f64 / answers.len() as f64;
    let chance = 1.0 / labels as f64;
    let lone_answers = answers.task_ids.len() as u64 - matches.tasks;

    let mut gold = answers.gold.iter().flatten();
    let is_gold_alike = gold.next().is_some_and(|first| gold.all(|label| label == first));
    let guessers = if labels == 2 { "coins" } else { "random guesses" };
    let (percent, lone) = (100.0 * commonest, counted(lone_answers, "task"));
    let rounded_chance = (chance * 1e4).round() / 1e4;
    let is_far_from_gold = |accuracy| accuracy < chance + 0.05 || is_gold_alike;
    let mut cautions = applying([
        (
            commonest == 1.0,
            format!(
                "Every answer is the same label, so the agreement says nothing about accuracy{}.",
                if summary.mean_score == Some(0.0) { ", and every score is 0" } else { "" }
            ),
        ),
        (
            (0.8..1.0).contains(&commonest),
            format!(
                "{percent:.0}% of the answers are one label, so much of the agreement may be a \
                 shared bias."
            ),
        ),
        (
            commonest < 1.0 && matches.mean() == 1.0,
            "Every task is unanimous, which real workers seldom are: the labels may be copied or \
             aggregated, or come from the wrong column."
                .into(),
        ),
        (
            matches.mean() <= chance,
            format!(
                "The answers agree no more than {guessers} would, so the paper's estimates are \
                 {rounded_chance}."
            ),
        ),
        (lone_answers > 0, format!("The match rate leaves out {lone} with one answer.")),
        (
            summary.gold_accuracy.is_some_and(is_far_from_gold),
            "The gold labels are all alike, or the answers barely follow them. If that column \
             only marks the gold tasks, leave it out with --ignore-column."
                .into(),
        ),
    ]);
    cautions.extend(on_ids_alike(answers));
    cautions.extend(on_rare_labels(&answers.label_names, &counts));
    cautions
}

/// Names the first two workers whose ids differ only in case, since they may be one person.
fn on_ids_alike(answers: &Answers) -> Option<String> {
    let mut seen = HashMap::new();
    answers.worker_ids.iter().find_map(|id| {
        let pair = quoted_list([seen.insert(id.to_lowercase(), id)?, id]);
        Some(format!(
            "Worker ids that differ only in case, such as {pair}, are paid as different workers."
        ))
    })
}

/// Names the labels that may be typing mistakes: those with under a twentieth of an even share, or
/// given once, or spelt like one that is ten times as common.
fn on_rare_labels(names: &[String], counts: &[u64]) -> Option<String> {
    // Comparing spellings takes the square of the labels.
    const MAX_COMPARED: usize = 200;
    let (labels, total) =
        (names.iter().map(String::as_str).zip(counts.iter().copied()), counts.iter().sum::<u64>());
    let lookalike = |name: &str, count: u64| {
        let commoner = labels.clone().filter(|label| label.1 >= 10 * count).map(|label| label.0);
        let is_near = |other: &&str| {
            other.len() <= 100 && strsim::osa_distance(&shorten(name, 100), other) <= 2
        };
        (names.len() <= MAX_COMPARED).then(|| closest(name, commoner.filter(is_near)))?
    };
    let is_rare = |&(name, count): &(&str, u64)| {
        count > 0
            && (count == 1
                || 20 * count * (names.len() as u64) < total
                || lookalike(name, count).is_some())
    };
    let mut rare: Vec<_> = labels.clone().filter(is_rare).collect();
    if names.len() == 2 || rare.is_empty() {
        return None;
    }
    rare.sort_by_key(|&(_, count)| count);
    let map =
        rare.iter().find_map(|&(name, count)| Some(format!("{name}={}", lookalike(name, count)?)));
    Some(format!(
        "Rare enough to be typing mistakes: {}. If one is, --map {} joins it to the right \
         label.",
        with_counts(rare.iter().copied()),
        map.map_or("OLD=NEW".into(), |map| shell_words([map]))
    ))
}

pub(super) fn on_fit(summary: &AuditSummary, flags: &Flags) -> Vec<String> {
    const MAX_MISS: f64 = 0.03;
    /// On fewer tasks, such a miss is luck.
    const MIN_TASKS_COMPARED: usize = 100;
    let rate = summary.fit.match_rate;
    let mut miss = rate.real.zip(rate.simulated).map_or(0.0, |(real, fit)| (real - fit).abs());
    // On only some of the tasks, the real vote differs by the luck of the sample too.
    if summary.gold.is_some_and(|gold| gold.tasks == summary.tasks as u64) {
        let misses =
            summary.vote_curve.iter().filter_map(|at| Some(at.real_accuracy? - at.accuracy));
        miss = misses.map(f64::abs).fold(miss, f64::max);
    }
    applying([
        (
            summary.fit.lacks_evidence,
            "The answers agree too little, or are too few, to rule out guessing. So the fitted \
             crowd guesses, and Dawid-Skene's estimates and labels may be pure noise."
                .into(),
        ),
        (
            !summary.fit.common_tasks.is_empty(),
            format!(
                "Most workers answered {}, unlike the other tasks, as they would attention \
                 checks. The fitted crowd and the flags leave them out, but they are scored and \
                 paid; remove their rows to leave them unpaid.",
                quoted_list(&summary.fit.common_tasks)
            ),
        ),
        (
            flags.are_batches_sorted,
            "The workers' tasks differ in their labels, as in sorted batches. So a worker who \
             repeats its batch's label is not flagged, and Dawid-Skene may take that for a bias; \
             shuffle the tasks."
                .into(),
        ),
        (
            miss > MAX_MISS && !summary.fit.lacks_evidence && summary.tasks >= MIN_TASKS_COMPARED,
            format!(
                "The fitted crowd misses the real one by up to {:.0} points. It draws each task's \
                 workers at random, which suits neither a small panel nor tasks that got more \
                 answers for being hard.",
                100.0 * miss
            ),
        ),
        (
            summary.classes.len() > MAX_LABELS,
            format!(
                "A scenario may have {MAX_LABELS} labels, so the fitted crowd takes the rarest \
                 for one, and is too good on those; --map groups them as you choose."
            ),
        ),
        (
            !flags.is_complete,
            "The tasks have too many answers for a full search for duplicate workers.".into(),
        ),
    ])
}

pub(super) fn on_pay(
    answers: &Answers,
    rule: &ScoringRule,
    options: &PayOptions,
    summary: &AuditSummary,
) -> Vec<String> {
    let unscored = summary.by_worker.iter().filter(|worker| worker.score.is_none()).count() as u64;
    let needs = match rule.name() {
        _ if rule.needs_gold() => "a task with a gold label",
        ScoringRule::DEFAULT => "a peer, and another task of each",
        _ => "a peer",
    };
    let (unpaid, unlabelled) = (counted(unscored, "worker"), rule.tasks_without_model_label());
    let in_place = if options.budget.is_some() { "--budget" } else { "--bonus" };
    applying([
        (unscored > 0, format!("No score and no bonus for {unpaid}: a score needs {needs}.")),
        (
            unlabelled > 0,
            format!(
                "The model has no label for {}, so those are scored as a group of their own.",
                counted(unlabelled as u64, "task")
            ),
        ),
        (
            rule.needs_model(),
            "A worker's score is the mean over its own answers. The rule's authors weight the \
             model's labels by their shares of all tasks, which gives another score to a worker \
             whose mix of tasks is unusual."
                .into(),
        ),
        (
            !answers.bonus_levels.is_empty() && !options.follows_column(answers),
            format!(
                "The sheet follows {in_place}, and not the bonus column. Leave out {in_place} to \
                 pay what the column promised."
            ),
        ),
        (
            options.budget.is_some() && options.bonus.is_some(),
            "The sheet follows --budget, and not --bonus.".into(),
        ),
    ])
}

/// `levels` counts those with enough tasks to use.
pub(super) fn on_bonuses(answers: &Answers, levels: usize, summary: &AuditSummary) -> Vec<String> {
    /// Few offer this many dollars per answer, or several levels of whole dollars.
    const LIKELY_CENTS: f64 = 5.0;
    let Some(top) = answers.bonus_levels.iter().copied().reduce(f64::max) else {
        return Vec::new();
    };
    let unpriced = answers.all().iter().filter(|answer| answer.level.is_none()).count() as u64;
    let thin = (answers.bonus_levels.len() - levels) as u64;
    let are_whole = answers.bonus_levels.iter().all(|level| level.fract() == 0.0);
    let response = summary.bonus_response.as_ref();
    let is_at_an_end = |response: &BonusResponse| {
        let ends = [&response.levels[0], &response.levels[levels - 1]];
        ends.iter().any(|end| {
            end.bonus > 0.0 && (response.recommended_bonus.mean - end.bonus).abs() < 1e-9
        })
    };
    let (blank, sparse) = (counted(unpriced, "answer"), counted(thin, "bonus level"));
    applying([
        (unpriced > 0, format!("The response to the bonus leaves out {blank} with no bonus.")),
        (
            thin > 0,
            format!("Left out {sparse} with under {MIN_TASKS} tasks that have two answers."),
        ),
        (
            top >= LIKELY_CENTS || top > 1.0 && are_whole,
            format!(
                "A bonus of {top} per answer looks like cents. The sheet and --payment-weight \
                 take it for dollars, or another main unit of money; if it is cents, divide the \
                 column by 100."
            ),
        ),
        (
            response.is_some_and(|of| of.levels.iter().any(|at| at.accuracy.ci_low.is_none())),
            "A bonus level has too few workers to tell its effect from their differences, so its \
             accuracy has no interval; that takes five workers or more."
                .into(),
        ),
        (
            response.is_some_and(is_at_an_end),
            "The recommended bonus is at the end of those tried, so a better one may lie beyond \
             it."
            .into(),
        ),
    ])
}
