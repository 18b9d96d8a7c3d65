//! The report of a run.

use experiments::{BeliefSummary, Extremes, Individuals, RunRecord, RunSummary};
use market::text::{counted, grouped};

use super::cohorts::{by_cohort, by_own_key, cohort_table};
use super::curves::{Curves, last_optimum};
use super::estimates::{estimates, worker_accuracies};
use super::over_time::OverTime;
use super::votes::VoteCounts;
use crate::Scenario;
use crate::commands::stages::{changing_best_bonus, stage_table};
use crate::report::words::{best_bonus, interval, name, number, percent, span};
use crate::report::{Report, Table};

/// What the figures need, gathered one replication at a time.
pub(super) struct Gathered<'a> {
    scenario: &'a Scenario,
    over_time: OverTime<'a>,
    individuals: Individuals<'a>,
    votes: VoteCounts,
    /// Each worker's true and estimated accuracy, in the first replication.
    accuracies: Vec<(f64, f64)>,
}

impl<'a> Gathered<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            over_time: OverTime::new(scenario),
            individuals: Individuals::new(scenario),
            votes: VoteCounts::new(scenario),
            accuracies: Vec::new(),
        }
    }

    pub fn add(&mut self, replication: u32, record: &RunRecord) {
        self.over_time.add(record);
        self.individuals.add(&record.workers);
        self.votes.add(record);
        if replication == 0 {
            self.accuracies = worker_accuracies(self.scenario, record);
        }
    }

    pub fn report(&self, summary: &RunSummary) -> Report {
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
        let labels = [self.votes.confusion(), self.votes.by_kind(), estimates(&self.accuracies)];
        figures.extend(labels.into_iter().flatten());
        Report {
            headline: headline(summary),
            tables: vec![
                market_table(summary),
                cohort_table(summary),
                stage_table(&summary.stages).finish(),
                dismissal_table(scenario, summary),
            ],
            findings: findings(summary),
            notes: summary.assumptions.clone(),
            figures,
            ..Report::on("A simulated campaign", scenario)
        }
    }
}

fn headline(summary: &RunSummary) -> String {
    let metrics = &summary.metrics;
    let by_then = if summary.stages.is_empty() { "" } else { " by then" };
    let best = last_optimum(summary)
        .map(|optimum| format!(", where the best{by_then} is {},", best_bonus(optimum.bonus)));
    format!(
        "The requester ended at a bonus of {}{} and got {} of her votes right, for a utility of {} \
         per task.",
        number(metrics.final_bonus.mean),
        best.unwrap_or_default(),
        percent(metrics.vote_accuracy.mean),
        number(metrics.realised_utility.mean)
    )
}

fn findings(summary: &RunSummary) -> Vec<String> {
    let metrics = &summary.metrics;
    let mut findings = Vec::from_iter(screening(summary));
    findings.extend(changing_best_bonus(&summary.stages));
    let reason = summary.no_closed_form.as_ref();
    findings.extend(reason.map(|reason| format!("There is no best bonus or regret: {reason}.")));
    if metrics.exploration_rounds.mean > 0.0 {
        let Extremes { low, high } = summary.final_bonus_range;
        findings.push(format!(
            "She explored in {} of the rounds, and ended at {} {}.",
            percent(metrics.exploration_rounds.mean / summary.rounds as f64),
            if number(low) == number(high) { "a bonus of" } else { "bonuses from" },
            span(summary.final_bonus_range, number)
        ));
    }
    let distance = |belief: &&BeliefSummary| (belief.bonus - metrics.final_bonus.mean).abs();
    let beliefs = summary.beliefs.iter();
    if let Some(nearest) = beliefs.min_by(|one, other| distance(one).total_cmp(&distance(other))) {
        findings.push(format!(
            "Near her last bonus she believes that {} of the labels are right. Over all rounds {} were.",
            percent(nearest.accuracy.mean),
            percent(metrics.label_accuracy.mean)
        ));
    }
    findings
}

fn screening(summary: &RunSummary) -> Option<String> {
    let screening = summary.screening.as_ref()?;
    let mut finding = match (screening.dropped.mean, screening.honest_dropped.mean) {
        (0.0, _) => "Screening dropped nobody.".into(),
        (dropped, 0.0) => format!(
            "On average, screening dropped {} of the workers, and none known to be honest.",
            number(dropped)
        ),
        (dropped, honest) => format!(
            "On average, screening dropped {} of the workers. Of those, {} were honest, which cost \
             the requester {} labels, and cost them a utility of {} in all.",
            number(dropped),
            number(honest),
            number(screening.honest_labels_lost.mean),
            number(screening.honest_utility_lost.mean)
        ),
    };
    if screening.stopped > 0 {
        let replications = counted(screening.stopped.into(), "replication");
        finding += &format!(
            " In {replications} she stopped dropping suspects, because too few workers would have been left."
        );
    }
    Some(finding)
}

fn market_table(summary: &RunSummary) -> Table {
    let (metrics, optimum) =
        (&summary.metrics, last_optimum(summary).filter(|_| summary.stages.is_empty()));
    // Each of the three losses is shown only if it reads differently from the one before.
    let losses = [metrics.regret, metrics.regret_as_played, metrics.loss_against_honest];
    let written = losses.map(|loss| loss.map(|loss| number(loss.mean)));
    let distinct = |at: usize| losses[at].filter(|_| written[at] != written[at - 1]);
    let rows = [
        ("learned bonus", Some(metrics.final_bonus), optimum.map(|optimum| optimum.bonus)),
        (
            "realised utility per task",
            Some(metrics.realised_utility),
            optimum.map(|optimum| optimum.utility),
        ),
        ("spend per task", metrics.spend_per_task, None),
        ("regret", metrics.regret, None),
        ("regret as played", distinct(1), None),
        ("loss against honest", distinct(2), None),
        ("label accuracy", Some(metrics.label_accuracy), None),
        ("vote accuracy", Some(metrics.vote_accuracy), None),
        ("share of pay below 0", Some(metrics.negative_pay_rate), None),
    ];
    Table::of(
        "The market",
        rows.into_iter().filter_map(|(name, figure, best)| Some((name, figure?, best))),
    )
    .column("", |row| row.0.to_owned())
    .column("mean", |row| number(row.1.mean))
    .column("95% interval", |row| interval(row.1, number))
    .column("optimum", |row| row.2.map(number))
    .printed()
    .captioned(
        "Regret is against each round's best bonus for the crowd as it is. The loss against \
             honest is against the best bonus for the same crowd playing `bne`, with no defences.",
    )
    .finish()
}

fn dismissal_table(scenario: &Scenario, summary: &RunSummary) -> Table {
    let dismissals = summary.screening.iter().flat_map(|screening| &screening.first_replication);
    Table::of("The workers who were dropped in replication 0", dismissals)
        .column("worker", |one| one.worker.to_string())
        .column("cohort", |one| {
            name(&scenario.cohorts()[scenario.world().cohort_of(one.worker)].name)
        })
        .column("after round", |one| grouped(one.round))
        .column("why", |one| one.reason.clone())
        .finish()
}
