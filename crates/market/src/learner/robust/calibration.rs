//! Corrects the vote's accuracy as agreement suggests it, by what spot checks showed.
//!
//! Workers who err together, as on hard tasks, agree more often than they are right. The error is
//! taken to be a line in the estimate, and fitted with a prior of no error.

/// The prior's standard deviations: of the error at an estimate no better than chance, and of its slope.
const PRIOR_DEVIATIONS: [f64; 2] = [0.024, 0.12];
/// The most that the variance of one check can be.
const CHECK_VARIANCE: f64 = 0.25;

pub(super) struct Calibration {
    chance: f64,
    intercept: f64,
    slope: f64,
}

impl Calibration {
    /// Takes each probe's estimated accuracy of the vote, its checked tasks and its right votes.
    pub fn fit(labels: usize, probes: impl Iterator<Item = (f64, u64, u64)>) -> Self {
        let chance = 1.0 / labels as f64;
        let [mut total, mut xx] =
            PRIOR_DEVIATIONS.map(|deviation| CHECK_VARIANCE / deviation.powi(2));
        let [mut x, mut y, mut xy] = [0.0; 3];
        for (estimate, checks, right) in probes.filter(|(estimate, ..)| estimate.is_finite()) {
            let (checks, lead) = (checks as f64, estimate - chance);
            let error = right as f64 - checks * estimate;
            total += checks;
            x += checks * lead;
            xx += checks * lead * lead;
            y += error;
            xy += error * lead;
        }
        let determinant = total * xx - x * x;
        Self {
            chance,
            intercept: (xx * y - x * xy) / determinant,
            slope: (total * xy - x * y) / determinant,
        }
    }

    pub fn correction(&self, estimate: f64) -> f64 {
        self.intercept + self.slope * (estimate - self.chance)
    }
}
