//! The figures of a comparison of payment rules.

use experiments::{ComparisonSummary, RuleSummary};
use indexmap::IndexSet;
use market::estimate::Estimate;

use super::words::{best_gain, by_scheme, row_name};
use crate::report::Figure;
use crate::report::figure::canvas::{Drawing, Legend};
use crate::report::figure::chart::{self, Chart};
use crate::report::figure::forest::{ForestRow, forest};
use crate::report::figure::numbered;
use crate::report::words::policy;

pub(super) fn figures(summary: &ComparisonSummary) -> Vec<Figure> {
    let spend = Figure::new(
        "spend",
        "Accuracy against total spend",
        "Each curve raises one rule's bonus from 0 until its accuracy stops rising. At the \
         accuracy that you want, the curve furthest left is the cheapest. Spend includes base \
         pay and gold labels, and under `linear` it counts negative pay as money taken back. \
         A rule with no closed form, or whose bonus buys nothing, is one dot.",
        spend_chart(summary),
    );
    let mut figures = Vec::from_iter(spend);
    // A panel for each scheme, all on one scale.
    let mut add = |[name, title, axis, caption]: [&str; 4],
                   value: fn(&RuleSummary) -> Option<Estimate>| {
        let shared = Vec::from_iter(summary.rules.iter().filter_map(value));
        for (rules, panel) in by_scheme(summary).zip(1..) {
            let rows =
                rules.iter().filter_map(|row| Some(ForestRow::new(policy(&row.rule), value(row)?)));
            let drawing = forest(axis, 0.0, &Vec::from_iter(rows), &Legend::default(), &shared);
            let figure = Figure::new(numbered(name, panel), title, caption, drawing);
            figures.extend(
                figure.map(|figure| figure.in_panel(&format!("{} pay", policy(&rules[0].scheme)))),
            );
        }
    };
    let utility =
        "The vote's accuracy less the weighted bonuses, with each rule at its bonus in the table.";
    add(["utility", "The requester's utility", "utility per task", utility], |row| {
        Some(row.utility.into())
    });
    let lying = "The best reports against the truth, each with its best effort. It covers \
                 strategies that treat each task by itself and remember nothing.";
    add(["lying", "A lone worker's gain from lying", "gain per label", lying], |row| {
        row.gain_from_lying.map(Into::into)
    });
    let collusion =
        "The best of the listed collusions and of what the search found. Others may gain more.";
    add(
        ["collusion", "The whole crowd's gain from collusion", "gain per label", collusion],
        best_gain,
    );
    let (axis, noise) =
        ("standard deviation of pay per label", "A period's pay is spread evenly over its labels.");
    add(["noise", "The spread of pay", axis, noise], |row| Some(row.pay_sd.into()));
    figures
}

/// A rule keeps its colour, and a scheme its dashes.
fn spend_chart(summary: &ComparisonSummary) -> Option<Drawing> {
    let (mut chart, rules) = (
        Chart::new("spend per task", "accuracy of the vote"),
        IndexSet::<_>::from_iter(summary.rules.iter().map(|row| &row.rule)),
    );
    for (scheme, rows) in by_scheme(summary).enumerate() {
        for row in rows {
            let points = row.curve.iter().map(|point| (point.spend_per_task, point.vote_accuracy));
            let traits = [rules.get_index_of(&row.rule)?, scheme];
            chart = chart.with_member(&row_name(summary, row), traits, chart::exact(points));
        }
    }
    chart.draw()
}
