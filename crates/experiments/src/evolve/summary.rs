//! What the replications of an evolution come to.

use std::iter::zip;

use market::estimate::{ALPHA, Estimate, RunningStats, critical_value};
use market::text::counted;
use serde::{Deserialize, Serialize};

use super::lineage::Lineage;
use super::{ClosedForms, Evolution, EvolutionPlan};
use crate::metrics::METRIC_DOMAINS;
use crate::{METRICS, Metrics};

/// What an evolution found. It is what `summary.json` holds. Lists follow `strategies`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EvolutionSummary {
    /// The cohorts' names.
    pub strategies: Vec<String>,
    /// The size of the crowd, with those who stay out.
    pub workers: usize,
    /// The length of each generation's campaign.
    pub rounds: u64,
    /// How many times the whole evolution was played.
    pub replications: u32,
    /// How workers imitated each other. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub evolution: Evolution,
    /// Each strategy's share of the crowd at the start.
    pub initial_shares: Vec<f64>,
    /// Its share after the last generation.
    pub final_shares: Vec<Estimate>,
    /// The share of replications that ended with everyone playing it, with Wilson's interval.
    pub takeovers: Vec<Estimate>,
    /// The share of replications that ended with too few workers to assign the tasks, likewise.
    pub collapsed: Estimate,
    /// The campaign of the starting crowd; none if it is too small to assign.
    pub first_generation: Option<Metrics<Estimate>>,
    /// That of the final crowd, over the replications that did not collapse.
    pub last_generation: Option<Metrics<Estimate>>,
    /// What the theory says. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub closed_forms: ClosedForms,
    /// What the simulated figures leave out, or should be read with.
    pub warnings: Vec<String>,
}

type MetricStats = [RunningStats; METRICS.len()];

pub(super) struct LineageStats<'a> {
    plan: &'a EvolutionPlan<'a>,
    /// By checkpoint and strategy.
    shares: Vec<Vec<RunningStats>>,
    takeovers: Vec<u32>,
    collapses: u32,
    first: MetricStats,
    last: MetricStats,
    void_comparisons: u64,
}

impl<'a> LineageStats<'a> {
    pub fn new(plan: &'a EvolutionPlan) -> Self {
        let strategies = plan.scenario.cohorts().len();
        Self {
            plan,
            shares: vec![vec![RunningStats::default(); strategies]; plan.checkpoints().len()],
            takeovers: vec![0; strategies],
            collapses: 0,
            first: MetricStats::default(),
            last: MetricStats::default(),
            void_comparisons: 0,
        }
    }

    pub fn add(&mut self, lineage: &Lineage) {
        let workers = self.plan.scenario.workers();
        for (shares, counts) in zip(&mut self.shares, &lineage.counts) {
            zip(shares, counts)
                .for_each(|(share, &count)| share.add(count as f64 / workers as f64));
        }
        for (takeovers, &count) in zip(&mut self.takeovers, lineage.final_counts()) {
            *takeovers += u32::from(count == workers);
        }
        for (stats, metrics) in [(&mut self.first, lineage.first), (&mut self.last, lineage.last)] {
            let row = metrics.into_iter().flat_map(Metrics::into_row);
            zip(stats, row).for_each(|(stats, value)| stats.extend(value));
        }
        self.collapses += u32::from(lineage.last.is_none());
        self.void_comparisons += lineage.void_comparisons;
    }

    /// The mean bonus that the requester settled on with the starting crowd.
    pub fn first_bonus(&self) -> Option<f64> {
        Some(self.metrics(&self.first)?.final_bonus.mean)
    }

    fn metrics(&self, stats: &MetricStats) -> Option<Metrics<Estimate>> {
        let world = self.plan.scenario.world();
        // A metric that only the later of the saved replications have is left out.
        let markets = stats.iter().map(RunningStats::count).max();
        let row = std::array::from_fn(|metric| {
            let complete = Some(stats[metric]).filter(|stats| Some(stats.count()) == markets)?;
            Some(METRIC_DOMAINS[metric].confine(complete.estimate()?, world))
        });
        row.iter().any(Option::is_some).then(|| Metrics::from_row(row))
    }

    pub fn shares_over_time(&self) -> Vec<(u64, Vec<Estimate>)> {
        zip(self.plan.checkpoints(), self.shares.iter().map(|shares| estimates(shares))).collect()
    }

    pub fn summary(&self, closed_forms: ClosedForms) -> EvolutionSummary {
        let scenario = self.plan.scenario;
        let (cohorts, workers) = (scenario.cohorts(), scenario.workers());
        let share_of_replications = |count: u32| proportion(count, scenario.replications());
        EvolutionSummary {
            strategies: cohorts.iter().map(|cohort| cohort.name.clone()).collect(),
            workers,
            rounds: scenario.rounds(),
            replications: scenario.replications(),
            evolution: self.plan.evolution,
            initial_shares: cohorts.iter().map(|one| one.count as f64 / workers as f64).collect(),
            final_shares: estimates(&self.shares[self.shares.len() - 1]),
            takeovers: self.takeovers.iter().copied().map(share_of_replications).collect(),
            collapsed: share_of_replications(self.collapses),
            first_generation: self.metrics(&self.first),
            last_generation: self.metrics(&self.last),
            closed_forms,
            warnings: self.warnings(),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        let absent = self.plan.initial_counts().iter().filter(|&&count| count == 0).count();
        if absent > 0 && self.plan.evolution.mutation == 0.0 {
            warnings.push(format!(
                "Without mutation, a strategy with no workers never appears, and the scenario has \
                 {}. Give each a worker, or add --mutation 0.01.",
                counted(absent as u64, "empty cohort")
            ));
        }
        if self.void_comparisons > 0 {
            warnings.push(format!(
                "In {} a worker had got no task, so nobody was copied. Use more rounds.",
                counted(self.void_comparisons, "comparison")
            ));
        }
        warnings
    }
}

fn estimates(shares: &[RunningStats]) -> Vec<Estimate> {
    shares.iter().map(|share| share.interval(ALPHA).within(0.0, 1.0)).collect()
}

/// With Wilson's interval, which unlike Student's has a width when all trials end alike.
fn proportion(successes: u32, trials: u32) -> Estimate {
    let (count, z) = (f64::from(trials), critical_value(u64::MAX, ALPHA));
    let mean = f64::from(successes) / count;
    let centre = (count * mean + z * z / 2.0) / (count + z * z);
    let margin = z * (count * mean * (1.0 - mean) + z * z / 4.0).sqrt() / (count + z * z);
    Estimate {
        mean,
        ci_low: (trials > 1).then(|| (centre - margin).clamp(0.0, mean)),
        ci_high: (trials > 1).then(|| (centre + margin).clamp(mean, 1.0)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_wilsons_interval_are_where_the_score_test_rejects() {
        for (successes, trials) in [(0, 20), (3, 10), (81, 263)] {
            let estimate = proportion(successes, trials);
            let high = estimate.ends().1;
            let standard_error = (high * (1.0 - high) / f64::from(trials)).sqrt();
            assert!(((high - estimate.mean) / standard_error - 1.959_964).abs() < 1e-6);
        }
    }
}
