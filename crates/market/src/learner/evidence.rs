//! The reports seen at each arm, and the beliefs that follow from them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::campaign::ReportTotals;
use super::{Belief, Campaign};
use crate::game::{RoundReports, WorkerMatches};
use crate::theory::first_best;

/// A per-worker estimate takes time in proportion to the crowd, so an arm is refitted only once
/// its rounds have grown by one part in this many.
const REFIT_GROWTH: u64 = 50;

/// One worker's estimated accuracy at one bonus.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorkerEstimate {
    /// The worker's number in the crowd.
    pub worker: u32,
    /// The bonus.
    pub bonus: f64,
    /// How many pairs of reports the worker took part in.
    pub samples: u64,
    /// The estimate, within `[0, 1]`.
    pub estimate: f64,
    /// The estimate as it was made, which noise can put outside `[0, 1]`. Average this one, since
    /// clipping biases a mean.
    pub unclipped_estimate: f64,
}

impl WorkerEstimate {
    /// An estimate of `worker`'s accuracy at `bonus`, from `samples` pairs of reports.
    pub fn new(worker: u32, bonus: f64, samples: u64, estimate: f64) -> Self {
        Self {
            worker,
            bonus,
            samples,
            estimate: estimate.clamp(0.0, 1.0),
            unclipped_estimate: estimate,
        }
    }
}

/// One group's reports at one arm.
#[derive(Clone, Debug, Default)]
struct ArmCounts {
    rounds: u64,
    rounds_at_last_fit: u64,
    totals: ReportTotals,
    workers: BTreeMap<u32, WorkerMatches>,
}

#[derive(Clone, Debug)]
struct Arm {
    bonus: f64,
    tallies: [ArmCounts; 2],
    /// By the group to be priced. None until it is next needed.
    beliefs: [Option<Belief>; 2],
}

#[derive(Clone, Debug)]
pub(super) struct ArmEvidence {
    pub campaign: Campaign,
    arms: Vec<Arm>,
}

impl ArmEvidence {
    /// `bonuses` must rise.
    pub fn new(campaign: Campaign, bonuses: impl IntoIterator<Item = f64>) -> Self {
        let arm = |bonus| Arm { bonus, tallies: Default::default(), beliefs: [None; 2] };
        Self { campaign, arms: bonuses.into_iter().map(arm).collect() }
    }

    /// `count` arms in equal steps up to the top bonus.
    pub fn evenly_spaced(campaign: Campaign, count: usize) -> Self {
        let top = campaign.max_bonus;
        Self::new(campaign, (1..=count).map(|arm| (top * arm as f64 / count as f64).min(top)))
    }

    pub fn len(&self) -> usize {
        self.arms.len()
    }

    pub fn bonus(&self, arm: usize) -> f64 {
        self.arms[arm].bonus
    }

    pub fn bonuses(&self) -> Vec<f64> {
        self.arms.iter().map(|arm| arm.bonus).collect()
    }

    pub fn arm_at(&self, bonus: f64) -> Option<usize> {
        self.arms.binary_search_by(|arm| arm.bonus.total_cmp(&bonus)).ok()
    }

    pub fn record(&mut self, reports: &RoundReports) {
        let Some(arm) = self.arm_at(reports.bonus) else { return };
        let tally = &mut self.arms[arm].tallies[reports.group];
        tally.rounds += 1;
        tally.totals.add_round(reports);
        for worker in &reports.workers {
            let seen = tally.workers.entry(worker.worker).or_default();
            seen.matches += worker.matches;
            seen.pairs += worker.pairs;
        }
        let per_worker = self.campaign.estimator.is_per_worker();
        if per_worker && (tally.rounds - tally.rounds_at_last_fit) * REFIT_GROWTH < tally.rounds {
            return;
        }
        tally.rounds_at_last_fit = tally.rounds;
        for priced in (0..2).filter(|&group| self.campaign.sources(group).contains(&reports.group))
        {
            // A per-worker fit is made now, or its inputs would depend on when it was asked for.
            self.arms[arm].beliefs[priced] = if per_worker { self.fit(arm, priced) } else { None };
        }
    }

    /// What the reports that may price `group` say of an arm; none if there are none.
    pub fn belief(&mut self, arm: usize, group: usize) -> Option<Belief> {
        if self.arms[arm].beliefs[group].is_none() {
            self.arms[arm].beliefs[group] = self.fit(arm, group);
        }
        self.arms[arm].beliefs[group]
    }

    pub fn belief_at(&mut self, bonus: f64, group: usize) -> Option<Belief> {
        self.belief(self.arm_at(bonus)?, group)
    }

    /// The arm with the best estimated utility; the cheapest of equals.
    pub fn best_arm(&mut self, group: usize) -> usize {
        first_best(
            (0..self.len())
                .map(|arm| self.belief(arm, group).map_or(f64::MIN, |belief| belief.utility)),
        )
    }

    /// The reports that may price `group`.
    pub fn pooled(&self, arm: usize, group: usize) -> ReportTotals {
        let mut totals = ReportTotals::default();
        self.arms[arm].tallies[self.campaign.sources(group)]
            .iter()
            .for_each(|tally| totals.add(&tally.totals));
        totals
    }

    pub fn worker_estimates(&self) -> Vec<WorkerEstimate> {
        let mut estimates = Vec::new();
        for arm in &self.arms {
            for (group, tally) in
                arm.tallies.iter().enumerate().filter(|(_, tally)| !tally.workers.is_empty())
            {
                let fitted = tally.workers.iter().zip(self.fit_workers(tally, group));
                estimates.extend(fitted.map(|((&worker, seen), (_, p))| {
                    WorkerEstimate::new(worker, arm.bonus, seen.pairs, p)
                }));
            }
        }
        estimates.sort_by_key(|estimate| estimate.worker);
        estimates
    }

    fn fit(&self, arm: usize, group: usize) -> Option<Belief> {
        let totals = self.pooled(arm, group);
        let Arm { bonus, tallies, .. } = &self.arms[arm];
        if totals.pairs == 0 {
            return None;
        }
        let profile = self.campaign.profile(&totals);
        if !self.campaign.estimator.is_per_worker() {
            return Some(self.campaign.assess_profile(
                *bonus,
                totals.pairs,
                totals.match_rate(),
                &profile,
            ));
        }
        let sources = self.campaign.sources(group).filter(|&source| tallies[source].rounds > 0);
        let mut crowd: Vec<_> =
            sources.flat_map(|source| self.fit_workers(&tallies[source], source)).collect();
        make_probabilities(&mut crowd, self.campaign.accuracy_floor);
        Some(self.campaign.assess_crowd(*bonus, totals.pairs, &crowd, &profile))
    }

    /// An accuracy for each sampled worker, and then one for all the rest.
    fn fit_workers(&self, tally: &ArmCounts, group: usize) -> Vec<(usize, f64)> {
        let unsampled = self.campaign.group_sizes[group].saturating_sub(tally.workers.len());
        let mut pools: Vec<_> = tally
            .workers
            .values()
            .map(|seen| (1, seen.matches as f64 / seen.pairs as f64))
            .collect();
        pools.extend((unsampled > 0).then(|| (unsampled, tally.totals.match_rate())));
        let accuracies = self.campaign.estimator.accuracies(
            &pools,
            self.campaign.accuracy_floor,
            self.campaign.labels,
        );
        pools.iter().map(|pool| pool.0).zip(accuracies).collect()
    }
}

/// Draws noisy accuracies towards their mean until all lie in `[0, 1]`. Cutting off the few that
/// stray would bias the mean, on which the price mostly rests.
fn make_probabilities(crowd: &mut [(usize, f64)], floor: f64) {
    let workers = crowd.iter().map(|pool| pool.0).sum::<usize>() as f64;
    let mean = crowd.iter().map(|&(count, p)| count as f64 * p).sum::<f64>() / workers;
    let centre = mean.clamp(floor, 1.0);
    let room =
        |&(_, p): &(usize, f64)| if p > mean { 1.0 - centre } else { centre } / (p - mean).abs();
    let scale = crowd.iter().map(room).fold(1.0, f64::min);
    crowd.iter_mut().for_each(|(_, p)| *p = centre + scale * (*p - mean));
}
