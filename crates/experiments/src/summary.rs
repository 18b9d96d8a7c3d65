//! Replications summed up.

use market::Scenario;
use market::estimate::{Estimate, RunningStats};
use serde::{Deserialize, Serialize};

use super::metrics::{COHORT_DOMAINS, Domain, METRIC_DOMAINS, ReplicationMetrics};
use super::{CohortMetrics, CohortSpread, Extremes, Metrics};

/// One cohort over all replications.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CohortSummary {
    /// Its name in the scenario.
    pub name: String,
    /// How many workers it has in the first round.
    pub count: usize,
    /// How many of them screening dropped in a campaign; none without screening.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dropped: Option<Estimate>,
    /// What they earned and did.
    #[serde(flatten)]
    pub metrics: CohortMetrics<Estimate>,
    /// In a run, how its workers differ, if they have their own drawn or table values.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub spread: Option<CohortSpread>,
}

/// Adds up replications' figures, one replication at a time.
pub(super) struct SummaryStats<'a> {
    scenario: &'a Scenario,
    metrics: [RunningStats; METRIC_DOMAINS.len()],
    cohorts: Vec<[RunningStats; COHORT_DOMAINS.len()]>,
    dropped: Vec<RunningStats>,
    pub final_bonuses: Extremes,
}

impl<'a> SummaryStats<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            metrics: Default::default(),
            cohorts: vec![Default::default(); scenario.cohorts().len()],
            dropped: vec![RunningStats::default(); scenario.cohorts().len()],
            final_bonuses: Extremes { low: f64::INFINITY, high: 0.0 },
        }
    }

    pub fn add(&mut self, replication: &ReplicationMetrics) {
        let cohorts = replication.cohorts.iter().flat_map(|cohort| cohort.into_row());
        let values = replication.metrics.into_row().into_iter().chain(cohorts);
        for (stats, value) in
            self.metrics.iter_mut().chain(self.cohorts.as_flattened_mut()).zip(values)
        {
            stats.extend(value);
        }
        self.dropped
            .iter_mut()
            .zip(&replication.dropped)
            .for_each(|(stats, &dropped)| stats.add(dropped.into()));
        let Extremes { low, high } = self.final_bonuses;
        let bonus = replication.metrics.final_bonus;
        self.final_bonuses = Extremes { low: low.min(bonus), high: high.max(bonus) };
    }

    /// A metric that some replication lacks is left out, since the rest are no fair sample.
    pub fn metrics(&self) -> Metrics<Estimate> {
        let all = u64::from(self.scenario.replications());
        let complete = self
            .metrics
            .map(|stats| if stats.count() == all { stats } else { RunningStats::default() });
        Metrics::from_row(self.estimates(&complete, METRIC_DOMAINS))
    }

    pub fn cohorts(&self) -> Vec<CohortSummary> {
        let cohorts = self.scenario.cohorts().iter().zip(&self.cohorts).zip(&self.dropped);
        cohorts
            .map(|((cohort, stats), dropped)| CohortSummary {
                dropped: dropped.estimate().map(|dropped| dropped.within(0.0, f64::INFINITY)),
                name: cohort.name.clone(),
                count: cohort.count,
                metrics: CohortMetrics::from_row(self.estimates(stats, COHORT_DOMAINS)),
                spread: None,
            })
            .collect()
    }

    fn estimates<const N: usize>(
        &self,
        stats: &[RunningStats; N],
        domains: [Domain; N],
    ) -> [Option<Estimate>; N] {
        std::array::from_fn(|at| {
            Some(domains[at].confine(stats[at].estimate()?, self.scenario.world()))
        })
    }
}
