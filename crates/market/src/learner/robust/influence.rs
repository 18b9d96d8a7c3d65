//! Bounds what any one worker can do to the match rate, by a trimmed mean over the workers.
//!
//! One probe says too little of a worker, so the workers are ranked over bands of neighbouring arms.
//! A worker who lies only at cheap bonuses then stands out in the cheap bands.

use std::collections::BTreeMap;

use crate::game::RoundReports;

const BANDS: usize = 8;
/// The rest must have pairs among themselves.
const MIN_KEPT: usize = 3;

pub(super) struct Influence {
    arms: usize,
    trim: f64,
    /// By worker and band: its matches, less those of an average worker in the same probes.
    excess: BTreeMap<u32, [f64; BANDS]>,
    pairs: [f64; BANDS],
    /// How many workers took part in the latest probe.
    group_size: usize,
}

impl Influence {
    pub fn new(arms: usize, trim: f64) -> Self {
        Self { arms, trim, excess: BTreeMap::new(), pairs: [0.0; BANDS], group_size: 0 }
    }

    fn band(&self, arm: usize) -> usize {
        arm * BANDS / self.arms
    }

    pub fn record(&mut self, arm: usize, reports: &RoundReports) {
        let (band, rate) = (self.band(arm), reports.matches as f64 / reports.pairs as f64);
        self.pairs[band] += reports.pairs as f64;
        self.group_size = reports.workers.len();
        for own in &reports.workers {
            self.excess.entry(own.worker).or_default()[band] +=
                own.matches as f64 - rate * own.pairs as f64;
        }
    }

    /// Keeps this share of the weight of all that it has seen.
    pub fn fade(&mut self, kept: f64) {
        self.excess.values_mut().flatten().chain(&mut self.pairs).for_each(|sum| *sum *= kept);
    }

    /// By arm: what the match rate rises by without the workers at the two ends.
    pub fn corrections(&self) -> Vec<f64> {
        let trimmed = ((self.trim * self.group_size as f64).ceil() as usize)
            .min(self.group_size.saturating_sub(MIN_KEPT) / 2);
        let of_band = |band: usize| {
            if trimmed == 0 || self.pairs[band] == 0.0 {
                return 0.0;
            }
            let mut excess = Vec::from_iter(self.excess.values().map(|bands| bands[band]));
            excess.sort_unstable_by(f64::total_cmp);
            let ends: f64 = excess[..trimmed].iter().chain(&excess[excess.len() - trimmed..]).sum();
            // This is exact if a pair's match rate is the sum of an effect of each worker.
            let size = self.group_size as f64;
            -ends / self.pairs[band] * size * (size - 1.0)
                / ((size - 2.0) * (size - 2.0 * trimmed as f64))
        };
        let by_band: [f64; BANDS] = std::array::from_fn(of_band);
        (0..self.arms).map(|arm| by_band[self.band(arm)]).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::WorkerMatches;

    #[test]
    fn one_worker_cannot_move_the_corrected_rate() {
        for liars_matches in [0, 30, 70, 100] {
            // Each two of ten workers share 100 tasks, and the honest agree on 70.
            let matches =
                |worker| if worker == 0 { 9 * liars_matches } else { 8 * 70 + liars_matches };
            let workers = (0..10).map(|worker| WorkerMatches {
                worker,
                pairs: 900,
                matches: matches(worker),
            });
            let mut reports =
                RoundReports { workers: workers.collect(), ..RoundReports::default() };
            (reports.pairs, reports.matches) = (4_500, 36 * 70 + 9 * liars_matches);
            let mut influence = Influence::new(1, 0.05);
            influence.record(0, &reports);
            assert!(
                (reports.matches as f64 / 4_500.0 + influence.corrections()[0] - 0.7).abs() < 1e-12
            );
        }
    }
}
