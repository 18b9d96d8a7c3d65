//! Revises a round's reports once all its signals are in, as a [`Dodge`] says.

use super::Attempt;
use crate::game::{Category, Dodge, Effort, best_report};

impl Dodge {
    pub(super) fn revise(&self, attempts: &mut [Attempt], labels: usize) {
        let mut totals = [0.0; Category::MAX_COUNT];
        let totals = &mut totals[..labels];
        match self {
            Self::AgainstLean => {
                for attempt in attempts.iter().filter(|attempt| attempt.effort == Effort::High) {
                    totals[attempt.signal.index()] += 1.0;
                }
                for attempt in attempts.iter_mut().filter(|attempt| attempt.effort == Effort::Low) {
                    attempt.report = best_report(attempt.signal, labels, |report| -totals[report]);
                }
            }
            Self::Weighed { worths, overlap } => {
                let worths_of = |attempt: &Attempt| {
                    &worths[(attempt.effort as usize * labels + attempt.signal.index()) * labels..]
                        [..labels]
                };
                for attempt in &*attempts {
                    totals
                        .iter_mut()
                        .zip(worths_of(attempt))
                        .for_each(|(total, worth)| *total += worth);
                }
                let weight = overlap / (attempts.len() - 1) as f64;
                for attempt in attempts {
                    let own = worths_of(attempt);
                    let net = |report: usize| own[report] - weight * (totals[report] - own[report]);
                    attempt.report = best_report(attempt.signal, labels, net);
                }
            }
        }
    }
}
