//! The report of a run.

use experiments::{Individuals, RunRecord, RunSummary};

use super::cohorts::{by_cohort, by_own_key};
use super::curves::Curves;
use super::estimates::estimates;
use super::over_time::OverTime;
use super::printout::{cohort_table, metrics_table};
use super::screening::dismissal_table;
use super::votes::VoteReport;
use super::words::{cohort_notes, conclusion, distinct_loss, last_optimum, run_findings};
use crate::Scenario;
use crate::commands::stages::stage_table;
use crate::report::page::{Figure, Page};
use crate::report::words::{best_bonus, number, percent};

/// Gathers what the figures need, one replication at a time.
pub(super) struct RunReport<'a> {
    scenario: &'a Scenario,
    over_time: OverTime<'a>,
    individuals: Individuals<'a>,
    votes: VoteReport,
    estimates: Option<Figure>,
}

impl<'a> RunReport<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            over_time: OverTime::new(scenario),
            individuals: Individuals::new(scenario),
            votes: VoteReport::new(scenario),
            estimates: None,
        }
    }

    pub fn add(&mut self, replication: u32, record: &RunRecord) {
        self.over_time.add(record);
        self.individuals.add(&record.workers);
        self.votes.add(record);
        if replication == 0 {
            self.estimates = estimates(self.scenario, record);
        }
    }

    pub fn page(self, summary: &RunSummary) -> Page {
        let (scenario, curves) = (self.scenario, Curves::new(self.scenario, summary));
        let market = [
            curves.utility(),
            self.over_time.bonus(summary),
            self.over_time.regret(summary),
            curves.thresholds(),
            curves.accuracy(),
        ];
        let mut figures = Vec::from_iter(market.into_iter().chain(by_cohort(summary)).flatten());
        figures.extend(by_own_key(scenario, &self.individuals));
        figures.extend(self.votes.confusion_figure(scenario, summary));
        figures.extend(self.votes.kinds_figure());
        figures.extend(self.estimates);

        let mut tables =
            vec![("The market", metrics_table(summary)), ("The cohorts", cohort_table(summary))];
        tables.extend(scenario.changes().then(|| ("The stages", stage_table(&summary.stages))));
        tables.extend(dismissal_table(scenario, summary));
        tables.push((
            "The vote, as a share of the tasks with each truth",
            self.votes.confusion_table(scenario),
        ));
        Page {
            kind: "A simulated campaign",
            subject: scenario.name().into(),
            main_numbers: main_numbers(summary),
            findings: [vec![conclusion(summary)], run_findings(scenario, summary)].concat(),
            warnings: Vec::new(),
            notes: [summary.assumptions.clone(), cohort_notes(scenario)].concat(),
            figures,
            tables,
            source: ("The scenario and its seed", scenario.to_toml()),
        }
    }
}

fn main_numbers(summary: &RunSummary) -> Vec<(&'static str, String)> {
    let metrics = &summary.metrics;
    let mut numbers = vec![("learned bonus", number(metrics.final_bonus.mean))];
    let best = if summary.stages.is_empty() { "best bonus" } else { "last stage's best bonus" };
    numbers.extend(last_optimum(summary).map(|optimum| (best, best_bonus(optimum.bonus))));
    numbers.push(("utility per task", number(metrics.realised_utility.mean)));
    numbers.push(("vote accuracy", percent(metrics.vote_accuracy.mean)));
    numbers.extend(metrics.regret.map(|regret| ("regret", number(regret.mean))));
    numbers.extend(distinct_loss(metrics).map(|loss| ("loss against honest", number(loss.mean))));
    numbers
}
