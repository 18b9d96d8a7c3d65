//! What to do after an audit: pay, workers, labels per task and the next bonus.

use audit::{AuditSummary, LabelsNeeded, Platform, PlatformSheet};
use market::text::{counted, grouped};

use crate::report::words::{estimate, first_few, name, number, percent};

const MAX_WORKERS_NAMED: usize = 6;

pub(super) fn money(cents: u64) -> String {
    format!("{}.{:02}", grouped(cents / 100), cents % 100)
}

/// What the user asked for comes before what every audit says.
pub(super) fn decisions(summary: &AuditSummary) -> Vec<String> {
    let has_evidence = !summary.fit.lacks_evidence;
    let mut decisions = vec![pay(summary)];
    decisions.extend(summary.platform_sheet.iter().map(platform));
    decisions.extend(
        summary.labels_needed.filter(|_| has_evidence).map(|needed| target(summary, needed)),
    );
    decisions.extend(flags(summary));
    if has_evidence {
        decisions.extend([accuracy(summary)].into_iter().chain(next_bonus(summary)));
    } else {
        decisions.push(
            "To say how good a vote is, or what bonus to offer, it takes more tasks, more answers \
                        to each, or more gold labels."
                .into(),
        );
    }
    decisions
}

fn pay(summary: &AuditSummary) -> String {
    let (sheet, total) = (summary.bonus_sheet, money(summary.bonus_sheet.total_cents));
    if sheet.budget_cents.is_some() {
        let paid = summary.by_worker.iter().filter(|worker| worker.bonus_cents > 0).count();
        let paid = counted(paid as u64, "worker");
        return format!(
            "The bonus sheet shares {total} among {paid}, in proportion to their total scores above 0."
        );
    }
    let bonus = if sheet.follows_bonus_column {
        "the promised bonus".into()
    } else {
        sheet.bonus.to_string()
    };
    let score =
        if sheet.offset > 0.0 { format!("(score + {})", sheet.offset) } else { "score".into() };
    let mut pay =
        format!("The bonus sheet pays {bonus} x {score} for each scored answer, {total} in all.");
    if sheet.unconditional_cents > 0 {
        let (offset, sum) = (sheet.offset, money(sheet.unconditional_cents));
        pay += &format!(
            " The + {offset} is unconditional, and comes to {sum}; --budget pays for information alone."
        );
    }
    pay
}

fn platform(sheet: &PlatformSheet) -> String {
    let (name, terms) = match sheet.platform {
        Platform::Prolific => ("Prolific", "or 33.3% for academics, before VAT"),
        Platform::Toloka => ("Toloka", "unless your contract differs"),
    };
    let (files, split) = match &sheet.files[..] {
        [first, .., last] => (
            format!("{first} to {last} have"),
            format!(
                " One request takes at most {} payments, so send each file once.",
                sheet.platform.batch_size()
            ),
        ),
        _ => (format!("{} has", sheet.files[0]), String::new()),
    };
    format!(
        "{files} {} for {name}, whose fee adds {} ({}, {terms}).{split}",
        counted(sheet.payments as u64, "payment"),
        money(sheet.fee_cents),
        percent(sheet.fee_rate)
    )
}

fn flags(summary: &AuditSummary) -> Vec<String> {
    let mut flags = Vec::new();
    for (workers, fault) in [
        (&summary.uninformative_workers, "carry no detectable information"),
        (&summary.opposite_workers, "run opposite to the others'"),
    ] {
        if !workers.is_empty() {
            let count = counted(workers.len() as u64, "worker");
            let names = first_few(workers.iter().map(|id| name(id)), MAX_WORKERS_NAMED);
            flags.push(format!("The answers of {count} {fault}: {names}."));
        }
    }
    if let count @ 1.. = summary.duplicate_workers.len() as u64 {
        let pairs = summary
            .duplicate_workers
            .iter()
            .map(|pair| pair.workers.each_ref().map(|id| name(id)).join(" and "));
        let (count, pairs) = (counted(count, "pair"), first_few(pairs, MAX_WORKERS_NAMED));
        flags.push(format!(
            "In {count} of workers, one copies the other or both use one source: {pairs}."
        ));
    }
    let flagged = summary.by_worker.iter().filter(|worker| worker.signal.is_flag());
    let pay = money(flagged.map(|worker| worker.bonus_cents).sum());
    flags.push(if flags.is_empty() {
        "Workers who share a source, such as a language model, are missed where they outvote the rest.".into()
    } else {
        format!("A flag changes no pay, and these workers get {pay}; look at their answers before you act.")
    });
    flags
}

fn accuracy(summary: &AuditSummary) -> String {
    let voters = summary.fit.labels_per_task;
    let vote = summary.vote_curve.iter().find(|point| point.labels_per_task == voters);
    let basis = match summary.corrected_accuracy.zip(summary.gold) {
        None => {
            "Without gold labels that is agreement with the crowd's consensus, and likely too high."
                .into()
        }
        Some((accuracy, gold)) if gold.tasks == summary.tasks as u64 => {
            format!("By the gold labels, {} of the answers are right.", percent(accuracy.mean))
        }
        Some((accuracy, gold)) => format!(
            "Corrected by the gold labels of {}, the crowd's accuracy is {}. If those tasks are the easy \
             ones, both are too high.",
            counted(gold.tasks, "task"),
            estimate(accuracy)
        ),
    };
    let right = percent(vote.map_or(f64::NAN, |point| point.accuracy));
    format!(
        "In the fitted crowd the vote of {voters} labels is right on {right} of the tasks. {basis}"
    )
}

fn target(summary: &AuditSummary, needed: LabelsNeeded) -> String {
    let (goal, limit, usual) =
        (number(needed.accuracy), percent(summary.fit.vote_limit), summary.fit.usual_answers);
    let mut answer = match needed.labels_per_task {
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
    };
    if needed.labels_per_task.is_none_or(|labels| labels > usual) {
        answer += &format!(" That is extrapolated from {usual} answers per task.");
    }
    answer
}

fn next_bonus(summary: &AuditSummary) -> Option<String> {
    if let Some(response) = &summary.bonus_response {
        return Some(format!(
            "From {} bonus levels, the recommended next bonus is {}, for {} labels per task at a \
             payment weight of {} per dollar.",
            response.levels.len(),
            estimate(response.recommended_bonus),
            response.labels_per_task,
            response.payment_weight
        ));
    }
    let pilot = summary.pilot.as_ref()?;
    Some(format!(
        "No bonus is recommended, since that takes two bonus levels. A pilot would give one: offer \
         every worker {} at random, on {} each, and add a bonus column.",
        Vec::from_iter(pilot.bonus_levels.iter().map(|level| format!("{level:.2}"))).join(", "),
        counted(pilot.tasks_per_level, "task")
    ))
}
