//! The report of a comparison of payment rules.

use experiments::{Collusion, ComparisonSummary, RuleSummary};
use indexmap::IndexSet;
use market::estimate::Estimate;

use super::printout::{collusion_gain, comparison_notes, rule_table};
use super::story::comparison_story;
use super::words::{by_scheme, row_name};
use crate::Scenario;
use crate::report::figure::canvas::{Drawing, Legend};
use crate::report::figure::chart;
use crate::report::figure::chart::Chart;
use crate::report::figure::forest::{ForestRow, forest_panel};
use crate::report::page::{Figure, Page};
use crate::report::table::Table;
use crate::report::words::{number, policy};

/// A figure with a row for each rule.
struct Measure {
    name: &'static str,
    title: &'static str,
    caption: &'static str,
    axis: &'static str,
    value: fn(&RuleSummary) -> Option<Estimate>,
}

const MEASURES: [Measure; 4] = [
    Measure {
        name: "utility",
        title: "The requester's utility",
        caption: "The vote's accuracy less the weighted bonuses, with each rule at its bonus in the table.",
        axis: "utility per task",
        value: |rule| Some(exact(rule.utility)),
    },
    Measure {
        name: "lying",
        title: "A lone worker's gain from lying",
        caption: "The best reports against the truth, each with its best effort. It covers \
                  strategies that treat each task by itself and remember nothing.",
        axis: "gain per label",
        value: |rule| rule.gain_from_lying.map(exact),
    },
    Measure {
        name: "collusion",
        title: "The whole crowd's gain from collusion",
        caption: "The best of the listed collusions and of what the search found. Others may gain more.",
        axis: "gain per label",
        value: best_gain,
    },
    Measure {
        name: "noise",
        title: "The spread of pay",
        caption: "The standard deviation of the pay for one label.",
        axis: "standard deviation of pay per label",
        value: |rule| Some(exact(rule.pay_sd)),
    },
];

impl Measure {
    /// One for each scheme, all on one scale.
    fn panels(&self, summary: &ComparisonSummary) -> Vec<Figure> {
        let shared = Vec::from_iter(summary.rules.iter().filter_map(self.value));
        let has_one_scheme = by_scheme(summary).count() == 1;
        let panel = |(rules, number): (&[RuleSummary], usize)| {
            let row =
                |rule: &RuleSummary| Some(ForestRow::new(policy(&rule.rule), (self.value)(rule)?));
            let rows = Vec::from_iter(rules.iter().filter_map(row));
            let drawing = forest_panel(self.axis, 0.0, &rows, &Legend::default(), &shared);
            let name =
                if number == 1 { self.name.into() } else { format!("{}-{number}", self.name) };
            let figure = Figure::new(name, self.title, self.caption, drawing)?;
            Some(if has_one_scheme {
                figure
            } else {
                figure.in_panel(&format!("{} pay", policy(&rules[0].scheme)))
            })
        };
        by_scheme(summary).zip(1..).filter_map(panel).collect()
    }
}

pub(super) fn comparison_page(scenario: &Scenario, summary: &ComparisonSummary) -> Page {
    let spend = Figure::new(
        "spend",
        "Accuracy against total spend",
        "Each curve raises one rule's bonus from 0 until its accuracy stops rising. At the \
         accuracy that you want, the curve furthest left is the cheapest. Spend includes base \
         pay and gold labels, and under `linear` it counts negative pay as money taken back. \
         A rule with no closed form, or whose bonus buys nothing, is one dot.",
        spend_chart(summary),
    );
    let panels = MEASURES.iter().flat_map(|measure| measure.panels(summary));
    Page {
        kind: "A comparison of payment rules",
        subject: scenario.name().into(),
        main_numbers: main_numbers(summary),
        findings: comparison_story(summary),
        warnings: Vec::new(),
        notes: comparison_notes(summary),
        figures: spend.into_iter().chain(panels).collect(),
        tables: vec![
            (
                "The rules",
                rule_table(summary)
                    .led_by(&[0, 1], &["utility/task", "lone lie/label", "collusion/label", "by"]),
            ),
            ("The best collusion of each kind", collusion_table(summary)),
        ],
        source: ("The scenario and its seed", scenario.to_toml_for_any_rule()),
    }
}

fn main_numbers(summary: &ComparisonSummary) -> Vec<(&'static str, String)> {
    let largest = |value: fn(&RuleSummary) -> Option<f64>| {
        summary.rules.iter().filter_map(value).reduce(f64::max).map(number)
    };
    let numbers = [
        ("rules compared", Some(rule_names(summary).len().to_string())),
        ("highest utility per task", largest(|rule| Some(rule.utility))),
        ("largest gain per label from lying", largest(|rule| rule.gain_from_lying)),
        ("largest gain per label from collusion", largest(|rule| Some(best_gain(rule)?.mean))),
    ];
    numbers.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
}

fn exact(mean: f64) -> Estimate {
    Estimate { mean, ..Estimate::default() }
}

/// The larger of the best listed collusion's gain and the search's.
fn best_gain(rule: &RuleSummary) -> Option<Estimate> {
    let listed = rule.best_collusion.as_ref().map(|best| (best.gain, best.gain_interval));
    let found = rule.found_gain.map(|gain| (gain, rule.found_gain_interval));
    let (mean, interval) =
        listed.into_iter().chain(found).max_by(|one, other| one.0.total_cmp(&other.0))?;
    let [ci_low, ci_high] = interval.map_or([None; 2], |ends| ends.map(Some));
    Some(Estimate { mean, ci_low, ci_high })
}

fn rule_names(summary: &ComparisonSummary) -> IndexSet<&String> {
    summary.rules.iter().map(|row| &row.rule).collect()
}

/// A rule keeps its colour, and a scheme its dashes.
fn spend_chart(summary: &ComparisonSummary) -> Option<Drawing> {
    let (mut chart, rules) =
        (Chart::new("spend per task", "accuracy of the vote"), rule_names(summary));
    for (scheme, rows) in by_scheme(summary).enumerate() {
        for row in rows {
            let points = row.curve.iter().map(|point| (point.spend_per_task, point.vote_accuracy));
            let traits = [rules.get_index_of(&row.rule)?, scheme];
            chart = chart.with_member(&row_name(summary, row), traits, chart::exact(points));
        }
    }
    chart.draw()
}

fn collusion_table(summary: &ComparisonSummary) -> Table {
    let rows = summary.rules.iter().flat_map(|rule| {
        let row = |collusion: &Collusion| {
            [row_name(summary, rule), collusion_gain(collusion), collusion.about.clone()]
        };
        rule.collusions.iter().map(row)
    });
    Table::new(["rule", "gain per label", "collusion"], rows)
}
