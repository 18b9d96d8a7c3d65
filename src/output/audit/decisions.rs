//! What to do after an audit: pay, workers, labels per task and the next bonus.

use audit::{AuditSummary, LabelsNeeded, Platform, PlatformSheet};
use market::text::{counted, grouped, shorten};

use crate::output::words::{estimate, number, percent};

const MAX_WORKERS_NAMED: usize = 8;

pub(super) fn money(cents: u64) -> String {
    format!("{}.{:02}", grouped(cents / 100), cents % 100)
}

/// A sentence for each line.
pub(super) fn decisions(summary: &AuditSummary) -> Vec<String> {
    let mut lines = pay(summary);
    lines.extend(summary.platform_sheet.iter().flat_map(platform));
    lines.extend(flags(summary));
    if summary.fit.lacks_evidence {
        lines.push(
            "There is too little evidence to say how good a vote is, or what bonus to offer: \
             guessers could have given these answers."
                .into(),
        );
        lines.push("It takes more tasks, more answers to each, or more gold labels.".into());
        return lines;
    }
    lines.extend(accuracy(summary));
    lines.extend(summary.labels_needed.iter().flat_map(|needed| target(summary, needed)));
    lines.extend(next_bonus(summary));
    lines
}

fn pay(summary: &AuditSummary) -> Vec<String> {
    let (sheet, total) = (summary.bonus_sheet, money(summary.bonus_sheet.total_cents));
    if sheet.budget_cents.is_some() {
        let paid = summary.by_worker.iter().filter(|worker| worker.bonus_cents > 0).count();
        return vec![format!(
            "The bonus sheet shares {total} among {}, in proportion to their total scores above 0.",
            counted(paid as u64, "worker")
        )];
    }
    let bonus = if sheet.follows_bonus_column {
        "the promised bonus".to_owned()
    } else {
        sheet.bonus.to_string()
    };
    let score =
        if sheet.offset > 0.0 { format!("(score + {})", sheet.offset) } else { "score".into() };
    let mut lines = vec![format!(
        "The bonus sheet pays {bonus} x {score} for each scored answer, {total} in all."
    )];
    if sheet.unconditional_cents > 0 {
        let share = match sheet.unconditional_cents as f64 / sheet.total_cents as f64 {
            share @ ..=1.0 => format!("{} of that", percent(share)),
            _ => "more than that, since the mean score is below 0".into(),
        };
        lines.push(format!(
            "The + {} is unconditional, and comes to {} ({share}); --budget pays for \
             information alone.",
            sheet.offset,
            money(sheet.unconditional_cents)
        ));
    }
    lines
}

fn platform(sheet: &PlatformSheet) -> Vec<String> {
    let (name, terms) = match sheet.platform {
        Platform::Prolific => ("Prolific", "or 33.3% for academics, before VAT"),
        Platform::Toloka => ("Toloka", "unless your contract differs"),
    };
    let (files, split) = match &sheet.files[..] {
        [first, .., last] => (
            format!("{first} to {last} have"),
            Some(format!(
                "One request takes at most {} payments, so send each of the {} files once.",
                sheet.platform.batch_size(),
                sheet.files.len()
            )),
        ),
        _ => (format!("{} has", sheet.files[0]), None),
    };
    let total = format!(
        "{files} {} for {name}, whose fee adds {} ({}, {terms}).",
        counted(sheet.payments as u64, "payment"),
        money(sheet.fee_cents),
        percent(sheet.fee_rate)
    );
    [total].into_iter().chain(split).collect()
}

fn named(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = if names.len() > MAX_WORKERS_NAMED { ", ..." } else { "." };
    Vec::from_iter(names.take(MAX_WORKERS_NAMED)).join(", ") + more
}

fn flags(summary: &AuditSummary) -> Vec<String> {
    let (mut lines, short) = (Vec::new(), |id: &String| shorten(id, 24).into_owned());
    for (workers, fault) in [
        (&summary.uninformative_workers, "carry no detectable information"),
        (&summary.opposite_workers, "run opposite to the others'"),
    ] {
        if !workers.is_empty() {
            let count = counted(workers.len() as u64, "worker");
            let names = named(workers.iter().map(short));
            lines.push(format!("The answers of {count} {fault}: {names}"));
        }
    }
    if !summary.duplicate_workers.is_empty() {
        let pairs = summary.duplicate_workers.iter();
        let pairs = pairs.map(|pair| pair.workers.each_ref().map(short).join(" and "));
        let count = counted(pairs.len() as u64, "pair");
        lines.push(format!("In {count} of workers, one copies the other: {}", named(pairs)));
        lines.push("The answers cannot show which one, or whether both use one source.".into());
    }
    if lines.is_empty() {
        let missed = "Workers who share a source, such as a language model, are missed where they \
                      outvote the rest.";
        return vec!["No worker is flagged.".into(), missed.into()];
    }
    let flagged = summary.by_worker.iter().filter(|worker| worker.signal.is_flag());
    lines.push(format!(
        "A flag changes no pay, and these workers get {}; look at their answers before you act.",
        money(flagged.map(|worker| worker.bonus_cents).sum())
    ));
    lines
}

fn accuracy(summary: &AuditSummary) -> Vec<String> {
    let voters = summary.fit.labels_per_task;
    let vote = summary.vote_curve.iter().find(|point| point.labels_per_task == voters);
    let vote = format!(
        "In the fitted crowd the vote of {voters} labels is right on {} of the tasks.",
        percent(vote.map_or(f64::NAN, |point| point.accuracy))
    );
    match summary.corrected_accuracy.zip(summary.gold) {
        None => vec![
            vote,
            "Without gold labels that is agreement with the crowd's consensus, and likely too \
             high:\n\
             how often most workers are wrong together cannot be known."
                .into(),
        ],
        Some((accuracy, gold)) if gold.tasks == summary.tasks as u64 => {
            vec![
                format!("By the gold labels, {} of the answers are right.", percent(accuracy.mean)),
                vote,
            ]
        }
        Some((accuracy, gold)) => vec![
            format!(
                "Corrected by the gold labels of {}, the crowd's accuracy is {}.",
                counted(gold.tasks, "task"),
                estimate(&accuracy)
            ),
            vote,
            "Both take the gold tasks for a random sample; if they are the easy ones, both are too \
             high."
                .into(),
        ],
    }
}

fn target(summary: &AuditSummary, needed: &LabelsNeeded) -> Vec<String> {
    let (goal, fit) = (number(needed.accuracy), &summary.fit);
    let limit = percent(fit.vote_limit);
    let mut lines = vec![match needed.labels_per_task {
        Some(labels) => {
            format!("For an accuracy of {goal}, a task needs {}.", counted(labels as u64, "label"))
        }
        None if needed.is_reachable => format!(
            "For an accuracy of {goal}, a task needs over {} labels; the vote tends to {limit}.",
            needed.most_tried
        ),
        None => format!(
            "No number of labels reaches an accuracy of {goal}: the vote tends to {limit}, since \
             some tasks mislead most workers."
        ),
    }];
    if needed.labels_per_task.is_none_or(|labels| labels > fit.usual_answers) {
        lines.push(format!("That is extrapolated from {} answers per task.", fit.usual_answers));
    }
    lines
}

fn next_bonus(summary: &AuditSummary) -> Vec<String> {
    if let Some(response) = &summary.bonus_response {
        return vec![
            format!(
                "From {} bonus levels, the recommended next bonus is {}.",
                response.levels.len(),
                estimate(&response.recommended_bonus)
            ),
            format!(
                "It charges all that such a sheet pays for {} labels per task, at a payment \
                 weight of {} per dollar (or other main unit of money).",
                response.labels_per_task, response.payment_weight
            ),
        ];
    }
    let Some(pilot) = &summary.pilot else { return Vec::new() };
    let levels = Vec::from_iter(pilot.bonus_levels.iter().map(|level| format!("{level:.2}")));
    vec![
        "No bonus is recommended, since it takes two bonus levels to see how accuracy responds to \
         pay."
            .into(),
        format!(
            "A pilot would give one: offer {} at random, on {} each, and add a bonus column.",
            levels.join(", "),
            counted(pilot.tasks_per_level, "task")
        ),
        "Give every worker tasks at every level, or the workers' differences will need many more."
            .into(),
    ]
}
