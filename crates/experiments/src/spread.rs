//! How the workers of one cohort differ in what they earn and do.

use market::Scenario;
use market::actor::WorkerTotals;
use serde::{Deserialize, Serialize};

/// The lowest and the highest of some values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Extremes {
    /// The lowest.
    pub low: f64,
    /// The highest.
    pub high: f64,
}

impl Extremes {
    #[doc(hidden)]
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let widened =
            |Self { low, high }, value: f64| Self { low: low.min(value), high: high.max(value) };
        values.into_iter().fold(Self { low: f64::INFINITY, high: f64::NEG_INFINITY }, widened)
    }
}

/// The lowest and the highest of a cohort's workers, each averaged over the replications. Chance
/// widens these ranges, most of all for workers who stay only a few rounds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CohortSpread {
    /// Pay less costs, per round for which the worker is in the crowd.
    pub utility_per_round: Extremes,
    /// The share of its tasks that got high effort.
    pub effort_rate: Extremes,
}

/// One worker, over all replications.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Individual {
    /// Its place in its cohort, which decides its own values.
    pub place: usize,
    pub utility_per_round: f64,
    pub effort_rate: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    utility: f64,
    high_effort: u64,
    tasks: u64,
}

/// Adds up each worker's replications. It holds nothing for a crowd of clones.
#[doc(hidden)]
pub struct Individuals<'a> {
    scenario: &'a Scenario,
    workers: Vec<Sums>,
    replications: u32,
}

impl<'a> Individuals<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let everyone = scenario.world().turnover.everyone();
        let workers = vec![Sums::default(); if scenario.has_individuals() { everyone } else { 0 }];
        Self { scenario, workers, replications: 0 }
    }

    pub fn add(&mut self, replication: &[WorkerTotals]) {
        for (sums, totals) in self.workers.iter_mut().zip(replication) {
            sums.utility += totals.utility();
            sums.high_effort += totals.work.high_effort;
            sums.tasks += totals.work.tasks;
        }
        self.replications += 1;
    }

    /// Those of a cohort who had any task; nobody if its workers are clones.
    pub fn of(&self, cohort: usize) -> Vec<Individual> {
        if self.scenario.cohorts()[cohort].own_values.is_empty() {
            return Vec::new();
        }
        let world = self.scenario.world();
        let individual = |(sums, worker): (&Sums, u32)| {
            let (own_cohort, place) = world.turnover.position(worker);
            (own_cohort == cohort && sums.tasks > 0).then(|| Individual {
                place,
                utility_per_round: sums.utility
                    / (world.tenure(worker) as f64 * f64::from(self.replications)),
                effort_rate: sums.high_effort as f64 / sums.tasks as f64,
            })
        };
        self.workers.iter().zip(0..).filter_map(individual).collect()
    }

    pub fn spread(&self, cohort: usize) -> Option<CohortSpread> {
        let workers = self.of(cohort);
        (!workers.is_empty()).then(|| CohortSpread {
            utility_per_round: Extremes::of(workers.iter().map(|one| one.utility_per_round)),
            effort_rate: Extremes::of(workers.iter().map(|one| one.effort_rate)),
        })
    }
}
