//! A trace's summary in words and tables, for the terminal and the report.

use experiments::{Agent, EarningsPart, PriceChange, TracePlan, TraceSummary, WorkerAccount};
use market::defence::Dismissal;
use market::text::{counted, grouped, shorten};

use crate::commands::best_response::best_response_of;
use crate::report::table::Table;
use crate::report::words::{maybe, number, percent};

const MAX_REMARKS_SHOWN: usize = 10;

pub(super) fn printout(plan: &TracePlan, summary: &TraceSummary) -> String {
    let tables = trace_tables(summary).into_iter().map(|(_, table)| format!("\n{table}\n"));
    format!(
        "{}: replication {}, rounds {} to {}\n{}\n{}",
        plan.scenario.name(),
        summary.replication,
        grouped(summary.first_round),
        grouped(summary.last_round),
        [trace_findings(plan, summary), trace_notes(plan, summary)].concat().join("\n"),
        String::from_iter(tables)
    )
}

pub(super) fn trace_notes(plan: &TracePlan, summary: &TraceSummary) -> Vec<String> {
    let assumptions = summary.account.iter().flat_map(|account| account.assumptions.clone());
    changes(plan).into_iter().chain(presence(plan)).chain(assumptions).collect()
}

/// None unless the market changes in the rounds asked for.
fn changes(plan: &TracePlan) -> Option<String> {
    let starts = plan.scenario.world().turnover.stages[1..].iter().map(|stage| stage.first_round);
    let starts = starts.filter(|start| (plan.first_round..=plan.last_round).contains(start));
    let starts = Vec::from_iter(starts.map(grouped));
    let when = match &starts[..] {
        [] => return None,
        [only] => format!("in round {only}"),
        [first, .., last] => format!("{} times, from round {first} to round {last}", starts.len()),
    };
    let unseen = if plan.agent == Agent::Requester {
        " The requester is told only who comes and goes."
    } else {
        ""
    };
    Some(format!("The market changes {when}.{unseen}"))
}

/// None unless the worker comes late or leaves early.
fn presence(plan: &TracePlan) -> Option<String> {
    let rounds =
        plan.rounds_present().filter(|rounds| *rounds != (1..plan.scenario.rounds() + 1))?;
    let (first, last) = (grouped(rounds.start), grouped(rounds.end - 1));
    Some(format!("The worker is in the crowd from round {first} to round {last}."))
}

pub(super) fn trace_findings(plan: &TracePlan, summary: &TraceSummary) -> Vec<String> {
    if let Some(account) = &summary.account {
        let mut story = worker_story(account);
        story.extend(summary.dismissal.iter().map(|Dismissal { round, reason, .. }| {
            format!("Screening dropped it after round {}, because {reason}.", grouped(*round))
        }));
        story.extend(best_response_of(plan.scenario, &account.cohort));
        return story;
    }
    if summary.price_changes.is_empty() {
        return vec!["The requester only explored in these rounds.".into()];
    }
    let changes = summary.price_changes.iter().filter(|change| change.old_bonus.is_some());
    let mut story = vec![format!(
        "The requester made {} to a group's bonus, not counting exploration.",
        counted(changes.count() as u64 + summary.later_price_changes, "change")
    )];
    if summary.later_price_changes > 0 {
        let later = grouped(summary.later_price_changes);
        story.push(format!("The last {later} are left out; --rounds shows them."));
    }
    let remarks = summary.remarks.iter().take(MAX_REMARKS_SHOWN);
    story.extend(remarks.map(|(round, remark)| format!("Round {}: {remark}", grouped(*round))));
    if summary.remarks.len() > MAX_REMARKS_SHOWN {
        story.push("Her later remarks are left out; --rounds shows them.".into());
    }
    story
}

fn worker_story(account: &WorkerAccount) -> Vec<String> {
    let EarningsPart { earned, best_response, .. } = &account.total;
    let mut story = vec![format!(
        "Worker {} of cohort \"{}\" was paid {} for {} and spent {} on effort, so its utility is \
         {}.",
        account.worker,
        shorten(&account.cohort, 60),
        number(earned.payment),
        counted(earned.tasks, "task"),
        number(earned.cost),
        number(earned.utility)
    )];
    if let Some(best) = best_response.filter(|_| earned.tasks > 0) {
        let share = |part: u64, whole: u64| percent(part as f64 / whole.max(1) as f64);
        story.push(format!(
            "It tried hard on {} of them and was right on {}.",
            share(earned.high_effort, earned.tasks),
            share(earned.correct, earned.tasks),
        ));
        story.push(format!(
            "The best response would have tried hard on {}, been right on {}, and had a utility \
             of {}.",
            share(best.high_effort, best.tasks),
            share(best.correct, best.tasks),
            number(best.utility)
        ));
    }
    story
}

pub(super) fn trace_tables(summary: &TraceSummary) -> Vec<(&'static str, Table)> {
    match &summary.account {
        Some(account) => vec![("Where the utility came from", account_table(account))],
        None if summary.price_changes.is_empty() => Vec::new(),
        None => vec![("Each change of price", price_table(&summary.price_changes))],
    }
}

fn account_table(account: &WorkerAccount) -> Table {
    let row = |part: &EarningsPart| {
        let earned = part.earned;
        let per_task = (earned.tasks > 0).then(|| earned.utility / earned.tasks as f64);
        [
            shorten(&part.name, 40).into(),
            number(earned.utility),
            maybe(part.best_response.map(|best| best.utility)),
            grouped(earned.tasks),
            number(earned.payment),
            number(earned.cost),
            maybe(per_task),
        ]
    };
    let splits = [
        &account.by_effort,
        &account.by_phase,
        &account.by_kind,
        &account.by_peer,
        &account.by_strategy,
        &account.by_ring,
    ];
    let parts = [&account.total].into_iter().chain(splits.into_iter().flatten());
    let header = ["", "utility", "best response", "tasks", "pay", "cost", "utility per task"];
    Table::new(header, parts.map(row))
}

fn price_table(changes: &[PriceChange]) -> Table {
    let row = |change: &PriceChange| {
        [
            grouped(change.round),
            change.group.to_string(),
            maybe(change.old_bonus),
            number(change.bonus),
            maybe(change.old_utility),
            maybe(change.utility),
            maybe(change.accuracy),
            change.samples.map_or("-".into(), grouped),
            change.reason.into(),
        ]
    };
    let header = [
        "round",
        "group",
        "old bonus",
        "new bonus",
        "utility at old",
        "utility at new",
        "accuracy at new",
        "samples",
        "why",
    ];
    Table::new(header, changes.iter().map(row))
}
