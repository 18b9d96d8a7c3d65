//! Tests whether the latest probes come from another market than the earlier ones.

/// Neither side of a change has fewer probes, since a curve must be fitted to the later.
const MIN_PROBES: usize = 8;

/// How far one probe's match rate was from the curve.
pub(super) struct Residual {
    pub arm: f64,
    pub value: f64,
}

#[derive(Debug)]
pub(super) struct ChangePoint {
    /// How many probes came after it.
    pub probes: usize,
    /// The difference between their mean residual and that of the earlier ones.
    pub shift: f64,
    /// Chi-squared with two degrees of freedom, if nothing changed and the time were known.
    pub evidence: f64,
}

/// The time that best splits the residuals into two sets which differ in level, or in their slope
/// against the arm. None if there are too few, or they have no noise to judge by.
pub(super) fn likeliest_change(residuals: &[Residual]) -> Option<ChangePoint> {
    let count = residuals.len() as f64;
    let mean = |part: &dyn Fn(&Residual) -> f64| residuals.iter().map(part).sum::<f64>() / count;
    let (middle, level) = (mean(&|one| one.arm), mean(&|one| one.value));
    let spread = mean(&|one| (one.arm - middle).powi(2)).sqrt();
    let tilt_of = |one: &Residual| (one.value - level) * (one.arm - middle) / spread;
    let tilt = mean(&tilt_of);
    // The noise may differ between the ends of the range and its middle, so each has its own variance.
    let variances =
        [mean(&|one| (one.value - level).powi(2)), mean(&|one| (tilt_of(one) - tilt).powi(2))];

    let (mut sums, mut best) = ([0.0; 2], None::<ChangePoint>);
    for (probes, one) in
        (1..=residuals.len().saturating_sub(MIN_PROBES)).zip(residuals.iter().rev())
    {
        sums = [sums[0] + one.value - level, sums[1] + tilt_of(one) - tilt];
        let weight = probes as f64 * (1.0 - probes as f64 / count);
        let evidence = (sums[0].powi(2) / variances[0] + sums[1].powi(2) / variances[1]) / weight;
        if probes >= MIN_PROBES && evidence > best.as_ref().map_or(0.0, |best| best.evidence) {
            best = Some(ChangePoint { probes, shift: sums[0] / weight, evidence });
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Coins;

    fn change_in(shift: impl Fn(usize, f64) -> f64) -> ChangePoint {
        let mut coins = Coins::from_seed(1);
        let residual = |index| {
            let arm = coins.index(20) as f64;
            Residual { arm, value: coins.uniform() - 0.5 + shift(index, arm) }
        };
        likeliest_change(&Vec::from_iter((0..300).map(residual))).unwrap()
    }

    #[test]
    fn a_step_in_level_or_in_slope_is_found_and_noise_is_not() {
        assert!(change_in(|_, _| 0.0).evidence < 20.0);
        let level = change_in(|index, _| if index < 260 { 0.0 } else { 0.8 });
        assert!(level.evidence > 50.0 && level.probes.abs_diff(40) <= 5, "{level:?}");
        // The noise has a standard deviation of 0.29.
        assert!((level.shift - 0.8).abs() < 4.0 * 0.29 / 35f64.sqrt(), "{level:?}");
        let slope = change_in(|index, arm| if index < 200 { 0.0 } else { 0.1 * (arm - 9.5) });
        assert!(slope.evidence > 50.0 && slope.probes.abs_diff(100) <= 8);
    }
}
