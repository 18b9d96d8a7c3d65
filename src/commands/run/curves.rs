//! The closed forms against the bonus, beside what the requester believes.

use std::iter::zip;

use experiments::{BeliefSummary, RunSummary};
use market::game::RoundTerms;
use market::scenario::{Stage, World};
use market::text::grouped;
use market::theory::{Optimum, Outcome};

use crate::Scenario;
use crate::report::Figure;
use crate::report::figure::canvas::COLOURS;
use crate::report::figure::chart::{Chart, Stroke, exact};
use crate::report::words::{means, number};

const CURVE_STEPS: u32 = 160;
const MAX_ARMS_DRAWN: usize = 400;
const BONUS: &str = "bonus per unit of score";

/// If the market changes they are those of its last stage, in which the learner ends.
pub(super) struct Curves<'a> {
    scenario: &'a Scenario,
    summary: &'a RunSummary,
    last_stage: &'a Stage,
    /// Empty if there is no closed form.
    outcomes: Vec<(f64, Outcome)>,
}

impl<'a> Curves<'a> {
    pub fn new(scenario: &'a Scenario, summary: &'a RunSummary) -> Self {
        let last_stage = scenario.world().stages().last().expect("a world has a stage");
        Self { scenario, summary, last_stage, outcomes: outcomes(last_stage, summary) }
    }

    pub fn utility(&self) -> Option<Figure> {
        let summary = self.summary;
        let best = last_optimum(summary).map(|optimum| optimum.bonus);
        let chosen = summary.metrics.final_bonus.mean;
        let mut chart = Chart::new(BONUS, "utility per task")
            .with("true utility", Stroke::Line, exact(line(&self.outcomes, |at| at.utility)))
            .with(
                "estimated utility",
                Stroke::Dots,
                self.beliefs().map(|belief| (belief.bonus, belief.utility)),
            )
            .with_upright(&format!("best bonus, {}", number(best.unwrap_or_default())), best)
            .with_upright(&format!("learned bonus, {}", number(chosen)), Some(chosen));
        if self.scenario.changes() {
            let first = line(&outcomes(self.scenario.world().stage(0), summary), |at| at.utility);
            chart = chart.with("true utility in the first stage", Stroke::Line, exact(first));
        }
        let is_thinned = summary.beliefs.len() > MAX_ARMS_DRAWN;
        let thinned = if is_thinned { " The arms are thinned evenly." } else { "" };
        let caption = format!(
            "The chance of a right vote, less the weighted bonuses. {}{thinned}{}",
            means(summary.replications),
            self.age_of_beliefs()
        );
        self.figure("utility", "The requester's utility", caption, chart)
    }

    pub fn accuracy(&self) -> Option<Figure> {
        let beliefs = self.beliefs().map(|belief| (belief.bonus, belief.accuracy));
        let chart = Chart::new(BONUS, "accuracy")
            .with("one label", Stroke::Line, exact(line(&self.outcomes, |at| at.label_accuracy)))
            .with("one label, as estimated", Stroke::Dots, beliefs)
            .with(
                "majority vote",
                Stroke::Line,
                exact(line(&self.outcomes, |at| at.vote_accuracy)),
            );
        let caption = format!(
            "Lines come from the closed forms, and any dots from the learner. It holds each \
             estimate at or above `accuracy_floor`, so dots near that floor lie too high on \
             average.{}",
            self.age_of_beliefs()
        );
        self.figure("accuracy", "Accuracy against the bonus", caption, chart)
    }

    pub fn thresholds(&self) -> Option<Figure> {
        let mut lines: Vec<(String, Vec<(f64, f64)>)> = Vec::new();
        for (cohort, line) in zip(self.scenario.cohorts(), self.thresholds_by_cohort()) {
            let name =
                cohort.name.clone() + if cohort.own_values.is_empty() { "" } else { " (mean)" };
            // Cohorts with one threshold share a line, or the last would hide the others.
            match lines.iter_mut().take(COLOURS.len()).find(|held| held.1 == line) {
                Some((names, _)) => *names += &format!(", {name}"),
                None if line.iter().any(|point| point.1 != 0.0) => lines.push((name, line)),
                None => {}
            }
        }
        let cut =
            if lines.len() > COLOURS.len() { " Only the first cohorts are drawn." } else { "" };
        let chart = Chart::new(BONUS, "threshold cost per task").with_legend_title("cohort");
        let chart = lines
            .into_iter()
            .take(COLOURS.len())
            .fold(chart, |chart, (name, line)| chart.with(&name, Stroke::Line, exact(line)));
        let caption = format!(
            "From the closed forms: a worker tries hard on every task that costs no \
             more than its threshold.{cut}"
        );
        self.figure("threshold", "The effort threshold", caption, chart)
    }

    fn thresholds_by_cohort(&self) -> Vec<Vec<(f64, f64)>> {
        let World { cohort_roles, turnover, .. } = self.scenario.world();
        let market = &self.last_stage.market;
        let counts = &turnover.stages[turnover.stages.len() - 1].counts;
        let mut lines = vec![Vec::new(); cohort_roles.len()];
        for bonus in bonuses(self.last_stage) {
            let strategies = market.strategies(RoundTerms::exploit(bonus));
            for (line, (roles, &count)) in zip(&mut lines, zip(cohort_roles, counts)) {
                // Those who are present hold the first roles.
                let present = &strategies[roles.clone()][..roles.len().min(count.max(1))];
                let sum: Option<f64> = present.iter().map(|one| one.as_ref()?.threshold()).sum();
                line.extend(sum.map(|sum| (bonus, sum / present.len() as f64)));
            }
        }
        lines
    }

    /// A learner may have a hundred thousand arms, so they are thinned evenly.
    fn beliefs(&self) -> impl Iterator<Item = &BeliefSummary> {
        let all = &self.summary.beliefs;
        all.iter().step_by(all.len().div_ceil(MAX_ARMS_DRAWN).max(1))
    }

    fn age_of_beliefs(&self) -> &'static str {
        if self.scenario.changes() && !self.summary.beliefs.is_empty() {
            " The dots are her last estimates, which may rest on samples from earlier stages."
        } else {
            ""
        }
    }

    fn figure(&self, name: &str, title: &str, caption: String, chart: Chart) -> Option<Figure> {
        let figure = Figure::new(name, title, caption, chart.draw())?;
        let Some(last) = self.summary.stages.last() else { return Some(figure) };
        Some(figure.in_panel(&format!("the last stage, from round {}", grouped(last.first_round))))
    }
}

/// The optimum that the learner's last bonus is to be compared with.
pub(super) fn last_optimum(summary: &RunSummary) -> Option<Optimum> {
    summary.optimum.and(summary.stages.last().map_or(summary.optimum, |last| last.optimum))
}

fn bonuses(stage: &Stage) -> impl Iterator<Item = f64> {
    let top = stage.rules().max_bonus;
    (0..=CURVE_STEPS).map(move |step| top * f64::from(step) / f64::from(CURVE_STEPS))
}

fn outcomes(stage: &Stage, summary: &RunSummary) -> Vec<(f64, Outcome)> {
    let bonuses = bonuses(stage).filter(|_| summary.optimum.is_some());
    bonuses.map(|bonus| (bonus, stage.market.outcome(bonus))).collect()
}

fn line(outcomes: &[(f64, Outcome)], part: fn(&Outcome) -> f64) -> Vec<(f64, f64)> {
    outcomes.iter().map(|(bonus, outcome)| (*bonus, part(outcome))).collect()
}
