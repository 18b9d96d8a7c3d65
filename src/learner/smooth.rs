//! A smooth curve through noisy values at evenly spaced points.

/// Each bandwidth tried is this much wider than the last.
const BANDWIDTH_STEP: f64 = 1.25;
const NARROWEST: f64 = 0.5;

/// Local linear regression with a Gaussian kernel. It assumes no shape, so it can follow accuracy
/// that falls with the bonus as well as accuracy that rises.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    values: Vec<f64>,
    bandwidth: f64,
}

impl Curve {
    /// Takes the bandwidth that best predicts each value from the others.
    pub fn fit(values: Vec<f64>) -> Self {
        let mut curve = Self { values, bandwidth: NARROWEST };
        let widest = curve.values.len() as f64 / 2.0;
        let mut best = (f64::INFINITY, NARROWEST);
        while curve.bandwidth <= widest {
            let miss = |at: usize| (curve.predict(at as f64, Some(at)) - curve.values[at]).powi(2);
            let error: f64 = (0..curve.values.len()).map(miss).sum();
            if error < best.0 {
                best = (error, curve.bandwidth);
            }
            curve.bandwidth *= BANDWIDTH_STEP;
        }
        Self { bandwidth: best.1, ..curve }
    }

    /// The value at `place`, where the given values sit at 0, 1, 2 and so on.
    pub fn at(&self, place: f64) -> f64 {
        self.predict(place, None)
    }

    fn predict(&self, place: f64, left_out: Option<usize>) -> f64 {
        let [mut total, mut x, mut xx, mut y, mut xy] = [0.0; 5];
        for (at, value) in self.values.iter().enumerate().filter(|(at, _)| Some(*at) != left_out) {
            let distance = at as f64 - place;
            let weight = libm::exp(-(distance / self.bandwidth).powi(2) / 2.0);
            total += weight;
            x += weight * distance;
            xx += weight * distance * distance;
            y += weight * value;
            xy += weight * distance * value;
        }
        let determinant = total * xx - x * x;
        if determinant > 1e-12 * total * total { (xx * y - x * xy) / determinant } else { y / total }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_kept_and_alternating_noise_is_removed() {
        let line = |place: f64| 0.9 - 0.01 * place;
        let exact = Curve::fit((0..30).map(|at| line(at.into())).collect());
        let noisy = Curve::fit((0..30).map(|at| line(at.into()) + if at % 2 == 0 { 0.05 } else { -0.05 }).collect());
        assert!((exact.at(0.0) - line(0.0)).abs() < 1e-9 && (exact.at(12.5) - line(12.5)).abs() < 1e-9);
        assert!((noisy.at(14.0) - line(14.0)).abs() < 0.005);
    }
}
