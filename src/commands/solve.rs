//! A scenario's theory, in words and tables.

use experiments::{CohortSolution, Expectation, Solution};
use market::text::{counted, grouped, shorten};
use market::theory::Optimum;

use crate::commands::best_response::best_response;
use crate::commands::stages::{best_bonuses, stage_table};
use crate::report::table::Table;
use crate::report::words::{best_bonus, maybe, number, span};

const MAX_RESPONSES_SHOWN: usize = 20;

pub(crate) fn printout(solution: &Solution, max_bonus: f64) -> String {
    let parts = [
        Some(optimum(solution, max_bonus)),
        stages(solution),
        solution.at.as_ref().map(|at| market_table(at).to_string()),
        cohort_table(&solution.cohorts),
        best_responses(solution),
        equilibria(&solution.cohorts),
        (!solution.assumptions.is_empty()).then(|| solution.assumptions.join("\n")),
    ];
    Vec::from_iter(parts.into_iter().flatten()).join("\n\n") + "\n"
}

fn optimum(solution: &Solution, max_bonus: f64) -> String {
    let Some(optimum) = solution.optimum else {
        return format!(
            "There is no best bonus: {}. Use `run`, `sweep` or `evolve` to measure the market.",
            solution.no_closed_form.as_deref().unwrap_or_default()
        );
    };

    let is_at_limit = |optimum: Optimum| optimum.bonus > max_bonus * (1.0 - 1e-9);
    if !solution.stages.is_empty() {
        let mut text = format!(
            "The market changes: over its {} the best bonus is {}.",
            counted(solution.stages.len() as u64, "stage"),
            best_bonuses(&solution.stages).unwrap_or_default()
        );
        if solution.stages.iter().filter_map(|stage| stage.optimum).any(is_at_limit) {
            text += "\nThe highest is `payment.max_bonus`, so a higher bonus may be better still.";
        }
        return text;
    }
    let mut text = format!(
        "The best bonus is {}, where the requester's utility is {:.6} per task.",
        best_bonus(optimum.bonus),
        optimum.utility
    );
    if is_at_limit(optimum) {
        text += "\nThat is `payment.max_bonus`, so a higher bonus may be better still.";
    }
    text
}

/// None if nothing changes.
fn stages(solution: &Solution) -> Option<String> {
    let (first, table) = (solution.stages.first()?, stage_table(&solution.stages));
    let mut text = table.to_string();
    if table.rows.len() < solution.stages.len() {
        text += "\nA row of several stages gives their lowest and highest; --json lists each.";
    }
    if solution.cohorts.iter().any(|cohort| cohort.effort_rate.is_some()) {
        let end = grouped(first.last_round);
        text += &format!("\n\nAll that follows is for the first stage, rounds 1 to {end}.");
    }
    Some(text)
}

fn market_table(at: &Expectation) -> Table {
    let figures = [at.label_accuracy, at.vote_accuracy, at.expected_score, at.utility]
        .map(|figure| format!("{figure:.6}"));
    Table::new(
        ["at bonus", "label accuracy", "vote accuracy", "expected score", "utility per task"],
        [[&[number(at.bonus)], &figures[..]].concat()],
    )
}

fn name(cohort: &CohortSolution) -> String {
    shorten(&cohort.name, 40).into_owned()
}

fn cohort_table(cohorts: &[CohortSolution]) -> Option<String> {
    cohorts.iter().find_map(|cohort| cohort.effort_rate)?;
    let rows = cohorts.iter().map(|cohort| {
        let figures = [
            cohort.threshold,
            cohort.effort_rate,
            cohort.label_accuracy,
            cohort.surplus_per_task,
            cohort.exploitability_per_task,
        ];
        [&[name(cohort), grouped(cohort.count as u64)], &figures.map(maybe)[..]].concat()
    });
    let header = [
        "cohort",
        "workers",
        "threshold",
        "effort rate",
        "accuracy",
        "surplus per label",
        "exploitability per label",
    ];
    let mut table = Table::new(header, rows);
    if !cohorts.iter().any(|cohort| cohort.threshold_range.is_some()) {
        return Some(table.to_string());
    }
    let spread = |cohort: &CohortSolution| {
        cohort.threshold_range.map_or("-".into(), |range| span(range, number))
    };
    table.insert_column(3, "by worker", cohorts.iter().map(spread));
    Some(format!(
        "{table}\nWhere workers differ, the figures are their means, and \"by worker\" gives the \
         lowest and highest threshold. The exploitability and the best response are those of the \
         worker who can gain most."
    ))
}

fn best_responses(solution: &Solution) -> Option<String> {
    let mut responses = solution.cohorts.iter().filter_map(|cohort| {
        let response = best_response(cohort.best_response.as_ref()?, &solution.labels);
        Some(format!("  {}: {response}", name(cohort)))
    });
    let mut lines = Vec::from_iter(responses.by_ref().take(MAX_RESPONSES_SHOWN));
    if let more @ 1.. = responses.count() as u64 {
        lines.push(format!("  --json gives {}.", counted(more, "more cohort")));
    }
    let coverage = solution.coverage.as_ref().filter(|_| !lines.is_empty())?;
    Some(format!("One worker's best response:\n{}\n{coverage}", lines.join("\n")))
}

fn equilibria(cohorts: &[CohortSolution]) -> Option<String> {
    let with_several = cohorts.iter().filter(|cohort| cohort.equilibria.len() > 1);
    let rows = with_several.flat_map(|cohort| {
        cohort.equilibria.iter().map(|equilibrium| {
            [
                name(cohort),
                number(equilibrium.threshold),
                number(equilibrium.accuracy),
                number(equilibrium.surplus_per_task),
                if equilibrium.stable { "yes" } else { "no" }.into(),
            ]
        })
    });
    let header = ["a crowd like", "threshold", "accuracy", "surplus per label", "stable"];
    let table = Table::new(header, rows);
    (!table.rows.is_empty()).then(|| {
        format!("There are several threshold equilibria; `bne` plays the largest.\n{table}")
    })
}
