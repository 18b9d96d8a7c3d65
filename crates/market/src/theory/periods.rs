//! What a crowd is paid, and what effort gains, under a scheme that pays by the period.
//!
//! A worker's scores within a period are taken to be independent, so the distribution of their sum
//! follows from that of one task's.

use std::iter::zip;

use super::population::Population;
use crate::game::{Contest, Effort, Outcomes, PeriodScheme, ScoreDistribution};

impl Population<'_> {
    /// One task's score for a worker of a class: as it plays, or if it tells the truth after this
    /// effort. None if some score has no finite limit.
    fn task_scores(&self, class: usize, effort: Option<Effort>) -> Option<ScoreDistribution> {
        let (rules, labels) = (self.rules, self.rules.labels());
        let (states, tables) = self.states_and_tables(class, None);
        let (mut joint, mut outcomes) = (vec![0.0; tables.len()], Outcomes::new());
        for state in &states {
            let peers: f64 = state.others.iter().sum();
            let signals = effort
                .map(|effort| self.classes[class].signal_chances(effort, state.background.task));
            let rows = joint[self.model.context(state.background, state.luck) * labels * labels..]
                .chunks_exact_mut(labels);
            for (report, row) in rows.take(labels).enumerate() {
                let chance = state.probability
                    * signals.as_ref().map_or(state.own[report], |signals| signals[report]);
                zip(row, &state.others).for_each(|(cell, others)| *cell += chance * others / peers);
                outcomes
                    .push((self.gold_score(report, state.background), rules.spot_check * chance));
            }
        }
        let against_peer =
            rules.payment.outcomes(labels, rules.penalty_tasks, &joint, &tables).into_iter();
        outcomes
            .extend(against_peer.map(|(score, chance)| (score, (1.0 - rules.spot_check) * chance)));
        outcomes.retain(|outcome| outcome.1 > 0.0);
        outcomes
            .iter()
            .all(|outcome| outcome.0.is_finite())
            .then(|| ScoreDistribution::of(&outcomes))
    }

    fn contest<'a>(&self, rival: &'a ScoreDistribution) -> Contest<'a> {
        Contest { tasks: self.rules.tasks_per_period(), workers: self.rules.seats, rival }
    }

    /// For each class, what a label is paid at a bonus of 1. NaN if some score has no finite limit.
    pub fn pay_per_label(&self, scheme: &dyn PeriodScheme) -> Vec<f64> {
        let (tasks, classes) = (self.rules.tasks_per_period(), 0..self.classes.len());
        let totals =
            Vec::from_iter(classes.map(|class| Some(self.task_scores(class, None)?.total(tasks))));
        let shares = self.classes.iter().map(|class| class.count as f64 / self.workers);
        if zip(shares.clone(), &totals).any(|(share, total)| share > 0.0 && total.is_none()) {
            return vec![f64::NAN; totals.len()];
        }
        let rival = ScoreDistribution::mixture(
            zip(shares, &totals).filter_map(|(share, total)| Some((share, total.as_ref()?))),
        );
        let payoff = scheme.payoff(&self.contest(&rival));
        totals
            .iter()
            .map(|total| {
                total.as_ref().map_or(f64::NAN, |total| total.mean_of(&payoff) / tasks as f64)
            })
            .collect()
    }

    /// In a truthful crowd of one class: what high effort on one task adds to the period's pay at a
    /// bonus of 1, for a worker who knows nothing of the rest of its score.
    pub fn gain_over_period(&self, scheme: &dyn PeriodScheme) -> f64 {
        let scores =
            [None, Some(Effort::Low), Some(Effort::High)].map(|effort| self.task_scores(0, effort));
        let [Some(usual), Some(low), Some(high)] = scores else { return f64::NAN };
        let rest = usual.total(self.rules.tasks_per_period() - 1);
        let payoff = scheme.payoff(&self.contest(&rest.plus(&usual)));
        let with =
            |task: &ScoreDistribution| task.mean_of(|own| rest.mean_of(|rest| payoff(own + rest)));
        let gain = with(&high) - with(&low);
        // The distributions leave out their far tails.
        if gain.abs() < 1e-9 { 0.0 } else { gain }
    }
}
