//! Keeps the fitted cohorts as far apart as the real ones.
//!
//! Tallies of votes show only the crowd's mean confusion. So fitting kinds of task to them moves
//! all cohorts alike, and a weak one ends up too good.

use std::iter::zip;

use super::{FittedCrowd, Matrix, mixture, normalise, through};

/// The multiplications that all steps may take together, within the least and the most steps.
const MAX_WORK: usize = 50_000_000;
const STEPS: [usize; 2] = [10, 300];
/// Keeps every answer possible.
const SMOOTHING: f64 = 1e-9;

impl FittedCrowd {
    /// Brings each cohort towards its `measured` answers to each truth, and keeps the mean.
    pub(super) fn restore_differences(&mut self, measured: &[Matrix]) {
        let (labels, mean) = (self.labels(), self.mean_confusion());
        // The share of all tasks with each truth and look.
        let looks = Matrix::from_iter(
            self.types
                .chunks(self.kinds())
                .map(|types| mixture(types.iter().map(|of| (of.share, &of.looks[..])))),
        );
        let steps = (MAX_WORK / (2 * self.cohorts.len() * labels.pow(3))).clamp(STEPS[0], STEPS[1]);
        for _ in 0..steps {
            for (cohort, measured) in zip(&mut self.cohorts, measured) {
                approach(&mut cohort.confusion, measured, &looks);
            }
            self.scale_towards(&mean);
        }
        (0..steps).for_each(|_| self.scale_towards(&mean));
    }

    /// One step of iterative proportional fitting.
    fn scale_towards(&mut self, mean: &Matrix) {
        let present = self.mean_confusion();
        for cohort in &mut self.cohorts {
            for (row, (wanted, present)) in zip(&mut cohort.confusion, zip(mean, &present)) {
                for (cell, (wanted, present)) in zip(&mut *row, zip(wanted, present)) {
                    *cell *= wanted / present;
                }
                normalise(row);
            }
        }
    }
}

/// One step of expectation-maximisation, in which an answer's look is what is hidden.
fn approach(confusion: &mut Matrix, measured: &Matrix, looks: &Matrix) {
    let ratios = Matrix::from_iter(zip(looks, measured).map(|(looks, measured)| {
        let prior: f64 = looks.iter().sum();
        let fitted = through(looks, confusion);
        zip(measured, fitted).map(|(measured, fitted)| prior * measured / fitted).collect()
    }));
    for (look, row) in confusion.iter_mut().enumerate() {
        let ratios = mixture(zip(looks, &ratios).map(|(looks, ratios)| (looks[look], &ratios[..])));
        zip(&mut *row, ratios).for_each(|(cell, ratio)| *cell = *cell * ratio + SMOOTHING);
        normalise(row);
    }
}
