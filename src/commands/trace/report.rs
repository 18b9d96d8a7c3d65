//! The report of a trace.

use experiments::{Agent, EarningsPart, PriceChange, TracePlan, TraceSummary, WorkerAccount};
use market::text::{counted, grouped};

use crate::commands::best_response::best_response_of;
use crate::report::words::{name, number, percent};
use crate::report::{Report, Table};

const MAX_REMARKS_SHOWN: usize = 10;

pub(super) fn report(plan: &TracePlan, summary: &TraceSummary) -> Report {
    let [first, last] = [summary.first_round, summary.last_round].map(grouped);
    let mut report = Report {
        setting: format!(
            "{}: replication {}, rounds {first} to {last}",
            plan.scenario.name(),
            summary.replication
        ),
        notes: changes(plan).into_iter().chain(presence(plan)).collect(),
        ..Report::on("A trace", plan.scenario)
    };
    match &summary.account {
        Some(account) => tell_of_worker(&mut report, plan, summary, account),
        None => tell_of_requester(&mut report, summary),
    }
    report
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

fn tell_of_requester(report: &mut Report, summary: &TraceSummary) {
    let changes = summary.price_changes.iter().filter(|change| change.old_bonus.is_some());
    let changes = counted(changes.count() as u64 + summary.later_price_changes, "change");
    report.headline = match summary.price_changes[..] {
        [] => "The requester only explored in these rounds.".into(),
        _ => format!("The requester made {changes} to a group's bonus, not counting exploration."),
    };
    let remarks = summary.remarks.iter().take(MAX_REMARKS_SHOWN);
    report
        .findings
        .extend(remarks.map(|(round, remark)| format!("Round {}: {remark}", grouped(*round))));
    if summary.later_price_changes > 0 || summary.remarks.len() > MAX_REMARKS_SHOWN {
        report
            .findings
            .push("Her later changes or remarks are left out; --rounds shows them.".into());
    }
    report.tables.push(price_table(&summary.price_changes));
}

fn tell_of_worker(
    report: &mut Report,
    plan: &TracePlan,
    summary: &TraceSummary,
    account: &WorkerAccount,
) {
    let EarningsPart { earned, best_response, .. } = &account.total;
    report.headline = format!(
        "Worker {} of cohort \"{}\" was paid {} for {} and spent {} on effort, so its utility is {}.",
        account.worker,
        name(&account.cohort),
        number(earned.payment),
        counted(earned.tasks, "task"),
        number(earned.cost),
        number(earned.utility)
    );
    report.findings.extend(summary.dismissal.iter().map(|dismissal| {
        format!(
            "Screening dropped it after round {}, because {}.",
            grouped(dismissal.round),
            dismissal.reason
        )
    }));
    if let Some(best) = best_response.filter(|_| earned.tasks > 0) {
        let share = |part: u64, whole: u64| percent(part as f64 / whole.max(1) as f64);
        report.findings.push(format!(
            "It tried hard on {} of its tasks and was right on {}. The best response would have \
             tried hard on {}, been right on {}, and had a utility of {}.",
            share(earned.high_effort, earned.tasks),
            share(earned.correct, earned.tasks),
            share(best.high_effort, best.tasks),
            share(best.correct, best.tasks),
            number(best.utility)
        ));
    }
    report.findings.extend(best_response_of(plan.scenario, &account.cohort));
    report.notes.extend(account.assumptions.iter().cloned());
    report.tables.push(account_table(account));
}

fn account_table(account: &WorkerAccount) -> Table {
    let WorkerAccount { by_effort, by_phase, by_kind, by_peer, by_strategy, by_ring, .. } = account;
    let parts = [by_effort, by_phase, by_kind, by_peer, by_strategy, by_ring].into_iter().flatten();
    let per_task = |part: &EarningsPart| part.earned.utility / part.earned.tasks as f64;
    Table::of("Where the utility came from", [&account.total].into_iter().chain(parts))
        .column("", |part| name(&part.name))
        .column("utility", |part| number(part.earned.utility))
        .column("best response", |part| Some(number(part.best_response?.utility)))
        .column("tasks", |part| grouped(part.earned.tasks))
        .column("pay", |part| number(part.earned.payment))
        .column("cost", |part| number(part.earned.cost))
        .column("utility per task", |part| (part.earned.tasks > 0).then(|| number(per_task(part))))
        .printed()
        .finish()
}

fn price_table(changes: &[PriceChange]) -> Table {
    Table::of("Each change of price", changes)
        .column("round", |change| grouped(change.round))
        .column("group", |change| change.group.to_string())
        .column("old bonus", |change| change.old_bonus.map(number))
        .column("new bonus", |change| number(change.bonus))
        .column("old utility", |change| change.old_utility.map(number))
        .column("new utility", |change| change.utility.map(number))
        .column("why", |change| change.reason.to_owned())
        .printed()
        .column("new accuracy", |change| change.accuracy.map(number))
        .column("samples", |change| change.samples.map(grouped))
        .captioned("The utilities and the accuracy are her estimates at the old and the new bonus.")
        .finish()
}
