//! Which workers to look into.
//!
//! A flag may cost someone their job. So the chance of any false flag in a whole crowd is held to
//! 5%, shared evenly among the three tests, and within each among the workers or pairs tested.

mod batches;
mod duplicates;
mod scale;
mod uninformative;

pub use duplicates::DuplicatePair;
use market::estimate::ALPHA;
use scale::RatingScale;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use super::agreement::PeerCovariance;
use super::answers::{Answers, CountsByWorker};
use super::crowd::Consensus;

/// The chance that one of the tests flags anyone in an honest crowd.
const FALSE_FLAG_RATE: f64 = ALPHA / 3.0;
/// With fewer answers than this, nothing is said of a worker.
const MIN_TO_JUDGE: f64 = 10.0;
/// In standard errors. Praise needs no correction for the size of the crowd.
const INFORMATIVE_FROM: f64 = 2.0;
const OPPOSITE_FROM_AT_LEAST: f64 = 3.0;

/// What a worker's answers say about the other workers' answers to the same tasks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Signal {
    /// They go with the others', by at least two standard errors.
    Informative,
    /// They show no sign of it, and ignoring the tasks explains them far better than honest work.
    Uninformative,
    /// They go against the others', beyond what chance gives anyone in a crowd of this size.
    Opposite,
    /// There are too few to tell.
    Unclear,
    /// They repeat another worker's, mistakes included. Either of the two may be the source.
    Duplicate,
}

impl Signal {
    /// Whether it is a reason to look into the worker.
    pub fn is_flag(self) -> bool {
        !matches!(self, Self::Informative | Self::Unclear)
    }
}

impl std::fmt::Display for Signal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(formatter)
    }
}

pub(super) struct Flags {
    /// By worker.
    pub signals: Vec<Signal>,
    pub duplicates: Vec<DuplicatePair>,
    /// False if the tasks are too crowded to look for all duplicates.
    pub is_complete: bool,
    pub are_batches_sorted: bool,
}

impl Flags {
    /// `modelled` are the `answers` with as many labels as the `consensus` has.
    pub fn raise(
        answers: &Answers,
        modelled: &Answers,
        consensus: &Consensus,
        covariances: &[PeerCovariance],
    ) -> Self {
        let is_judged = |worker: &PeerCovariance| worker.answers >= MIN_TO_JUDGE;
        let judged = covariances.iter().filter(|worker| is_judged(worker)).count().max(1);
        let rate = FALSE_FLAG_RATE / judged as f64;
        let critical_score = Normal::standard().inverse_cdf(1.0 - rate);
        let opposite_from = critical_score.max(OPPOSITE_FROM_AT_LEAST);
        let scale = RatingScale::of(answers, covariances);
        let signal = |(index, worker): (usize, &PeerCovariance)| {
            let (by_matches, by_scale) = (worker.standard_score(), scale.standard_score(index));
            if !is_judged(worker) {
                Signal::Unclear
            } else if by_scale < 0.0 && by_scale.min(by_matches) < -opposite_from {
                Signal::Opposite
            } else if by_scale.max(by_matches) > INFORMATIVE_FROM {
                Signal::Informative
            } else {
                Signal::Unclear
            }
        };
        let mut signals = Vec::from_iter(covariances.iter().enumerate().map(signal));

        let counts = CountsByWorker::shared(modelled);
        let suspects = signals.iter().zip(covariances);
        let suspects = Vec::from_iter(
            suspects.map(|(signal, worker)| *signal == Signal::Unclear && is_judged(worker)),
        );
        let are_batches_sorted = batches::are_sorted(modelled);
        let ratios =
            uninformative::evidence(modelled, consensus, &counts, &suspects, are_batches_sorted);
        for (worker, evidence) in ratios {
            if evidence > -libm::log(rate) && !scale.may_be_honest(worker, critical_score) {
                signals[worker] = Signal::Uninformative;
            }
        }

        let mut found = duplicates::find(modelled, consensus, &counts);
        // Two precise raters with the same style stray from the rest together, but not every time.
        found.pairs.retain(|(workers, pair)| {
            let are_precise = workers.iter().all(|&at| scale.is_precise(at as usize));
            !are_precise || 100 * pair.same_answers >= 99 * pair.shared_tasks
        });
        for &worker in found.pairs.iter().flat_map(|(workers, _)| workers) {
            if !signals[worker as usize].is_flag() {
                signals[worker as usize] = Signal::Duplicate;
            }
        }
        let duplicates = found.pairs.into_iter().map(|(_, pair)| pair).collect();
        Self { signals, duplicates, is_complete: found.is_complete, are_batches_sorted }
    }
}
