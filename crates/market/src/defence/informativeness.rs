//! Finds workers whose reports say nothing about the tasks.
//!
//! It is Page's CUSUM test. A worker's excess agreement is either 0, or a fixed share of its group's.
//! The standard is relative, so nobody is dropped for working little at a bonus where all do.

use super::Suspect;
use super::stretch::GroupAgreement;

/// The least informative worker who is to be kept has this share of its group's excess agreement. The
/// evidence grows only against a worker who has under half of that.
const KEPT_SHARE: f64 = 0.4;
/// Evidence is capped at this many times the threshold, so that it can soon be outweighed.
const CAP: f64 = 1.5;

pub(super) struct InformativenessTest {
    threshold: f64,
    /// By place: the log-likelihood ratios of "says nothing" against "agrees", and against "disagrees".
    /// A worker who is reliably wrong says something.
    evidence: Vec<[f64; 2]>,
}

impl InformativenessTest {
    pub fn new(threshold: f64) -> Self {
        Self { threshold, evidence: Vec::new() }
    }

    pub fn review(&mut self, agreement: &GroupAgreement) -> Vec<Suspect> {
        self.evidence.resize(agreement.workers.len(), [0.0; 2]);
        let (kept, mut suspects) = (KEPT_SHARE * agreement.excess.max(0.0), Vec::new());
        for (worker, own) in (0..).zip(&agreement.workers) {
            let Some(own) = own else { continue };
            let precision = own.reports / own.variance.max(agreement.variance).max(f64::EPSILON);
            for (evidence, sign) in self.evidence[worker as usize].iter_mut().zip([1.0, -1.0]) {
                *evidence += precision * kept * (kept / 2.0 - sign * own.excess);
                *evidence = evidence.clamp(0.0, CAP * self.threshold);
            }
            if self.suspicion(worker) >= 1.0 {
                let reason = format!(
                    "its reports say nothing: its recent agreement with its peers, less chance, was {:.3}, and its group's was {:.3}",
                    own.excess, agreement.excess
                );
                suspects.push(Suspect::new(worker, reason));
            }
        }
        suspects
    }

    pub fn suspicion(&self, worker: u32) -> f64 {
        self.evidence
            .get(worker as usize)
            .map_or(0.0, |[agrees, disagrees]| agrees.min(*disagrees) / self.threshold)
    }
}
