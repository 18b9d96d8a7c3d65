//! What [`Runner::solve`](crate::Runner::solve) returns.

pub use experiments::{BestResponse, CohortSolution, Expectation, TaskPlay};
use market::text::grouped;
pub use market::{Equilibrium, Optimum};

use super::best_response::best_response;
use super::stages::{changing_best_bonus, stage_table};
use crate::report::words::{best_bonus, name, number, precise, span};
use crate::report::{Report, Table};
use crate::{Scenario, Solution};

pub(crate) fn report(scenario: &Scenario, solution: &Solution) -> Report {
    let Solution { stages, cohorts, .. } = solution;
    let mut findings = Vec::new();
    if let Some(first) = stages.first().filter(|_| solution.at.is_some()) {
        let end = grouped(first.last_round);
        findings.push(format!(
            "All but the table of stages is for the first stage, rounds 1 to {end}."
        ));
    }
    if cohorts.iter().any(|cohort| cohort.equilibria.len() > 1) {
        findings.push("There are several threshold equilibria; `bne` plays the largest.".into());
    }
    if cohorts.iter().any(|cohort| cohort.threshold_range.is_some()) {
        findings.push("Where workers differ the figures are means, but the exploitability and the best response \
                       are those of the worker who can gain most.".into());
    }
    findings.extend(solution.assumptions.iter().cloned());
    findings.extend(cohorts.iter().filter_map(|cohort| {
        let response = best_response(cohort.best_response.as_ref()?, &solution.labels);
        Some(format!("The best response of \"{}\": {response}", name(&cohort.name)))
    }));
    let has_response = cohorts.iter().any(|cohort| cohort.best_response.is_some());
    Report {
        headline: headline(solution, scenario.world().rules().max_bonus),
        tables: vec![
            market_table(solution.at),
            cohort_table(cohorts),
            stage_table(stages).printed().finish(),
            equilibria_table(cohorts),
        ],
        findings,
        notes: solution.coverage.iter().filter(|_| has_response).map(ToString::to_string).collect(),
        ..Report::default()
    }
}

fn headline(solution: &Solution, max_bonus: f64) -> String {
    let Some(optimum) = solution.optimum else {
        return format!(
            "There is no best bonus: {}. Use `run`, `sweep` or `evolve` to measure the market.",
            solution.no_closed_form.as_deref().unwrap_or_default()
        );
    };
    let mut headline = changing_best_bonus(&solution.stages).unwrap_or_else(|| {
        let (bonus, utility) = (best_bonus(optimum.bonus), precise(optimum.utility));
        format!("The best bonus is {bonus}, where the requester's utility is {utility} per task.")
    });
    let mut optima = solution.stages.iter().filter_map(|stage| stage.optimum).chain([optimum]);
    if optima.any(|optimum| optimum.bonus > max_bonus * (1.0 - 1e-9)) {
        headline += " That reaches `payment.max_bonus`, so a higher bonus may be better still.";
    }
    headline
}

fn market_table(at: Option<Expectation>) -> Table {
    Table::of("The market", at)
        .column("at bonus", |at| number(at.bonus))
        .column("label accuracy", |at| precise(at.label_accuracy))
        .column("vote accuracy", |at| precise(at.vote_accuracy))
        .column("expected score", |at| precise(at.expected_score))
        .column("utility per task", |at| precise(at.utility))
        .printed()
        .finish()
}

fn cohort_table(cohorts: &[CohortSolution]) -> Table {
    let is_solved = cohorts.iter().any(|cohort| cohort.effort_rate.is_some());
    Table::of("The cohorts", cohorts.iter().filter(|_| is_solved))
        .column("cohort", |cohort| name(&cohort.name))
        .column("workers", |cohort| grouped(cohort.count as u64))
        .column("threshold", |cohort| cohort.threshold.map(number))
        .column("by worker", |cohort| Some(span(cohort.threshold_range?, number)))
        .column("effort", |cohort| cohort.effort_rate.map(number))
        .column("accuracy", |cohort| cohort.label_accuracy.map(number))
        .column("surplus/label", |cohort| cohort.surplus_per_task.map(number))
        .column("exploitability", |cohort| cohort.exploitability_per_task.map(number))
        .printed()
        .finish()
}

fn equilibria_table(cohorts: &[CohortSolution]) -> Table {
    let with_several = cohorts.iter().filter(|cohort| cohort.equilibria.len() > 1);
    let rows =
        with_several.flat_map(|cohort| cohort.equilibria.iter().map(move |one| (cohort, one)));
    Table::of("The equilibria", rows)
        .column("a crowd like", |(cohort, _)| name(&cohort.name))
        .column("threshold", |(_, one)| number(one.threshold))
        .column("accuracy", |(_, one)| number(one.accuracy))
        .column("surplus/label", |(_, one)| number(one.surplus_per_task))
        .column("stable", |(_, one)| if one.stable { "yes" } else { "no" }.to_owned())
        .printed()
        .finish()
}
