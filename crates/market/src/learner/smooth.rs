//! Takes the noise out of values measured at evenly spaced points.

use std::iter::{successors, zip};

use crate::theory::first_best;

/// Each bandwidth tried is this much wider than the last.
const BANDWIDTH_STEP: f64 = 1.4;
const NARROWEST: f64 = 0.5;
const MIN_PIECE_LENGTH: usize = 3;
/// A jump is believed if allowing for it leaves no more than this share of the error.
const JUMP_EVIDENCE: f64 = 0.7;

/// The mean of two fits that err in different places: a smooth one, which rounds off corners, and
/// a monotone one, which is all corners.
///
/// The smooth fit may jump, as accuracy does when a better equilibrium appears. The monotone fit
/// is left out if the values contradict it.
pub fn smooth(values: &[f64]) -> Vec<f64> {
    let pieces = Piece::fit(values).split_at_jumps();
    let noise: f64 = pieces.iter().map(|piece| piece.error).sum();
    let smooth = pieces.iter().flat_map(Piece::fitted);

    let error = |fitted: &[f64]| squared_error(fitted, values);
    let [rising, falling] = [1.0, -1.0].map(|direction| monotone(values, direction));
    let monotone = if error(&rising) <= error(&falling) { rising } else { falling };
    if error(&monotone) > noise {
        smooth.collect()
    } else {
        zip(smooth, monotone).map(|(one, other)| one.midpoint(other)).collect()
    }
}

/// A fit with a wide kernel, unless it misses by more than noise explains; then as [`smooth`].
///
/// Where the noise swamps the signal, a bandwidth chosen from the values is often too narrow, and the
/// fit then has peaks that are not there.
pub(super) fn smooth_widely(values: &[f64]) -> Vec<f64> {
    /// As a share of the range.
    const BANDWIDTH: f64 = 0.18;
    const MAX_MISS_TO_NOISE: f64 = 1.4;
    let wide =
        Vec::from_iter(Piece::with_bandwidth(values, BANDWIDTH * values.len() as f64).fitted());
    let noise: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2) / 2.0).sum();
    if squared_error(&wide, values) < MAX_MISS_TO_NOISE * noise { wide } else { smooth(values) }
}

fn squared_error(fitted: &[f64], values: &[f64]) -> f64 {
    zip(fitted, values).map(|(fitted, value)| (fitted - value).powi(2)).sum()
}

/// Isotonic regression, by pooling neighbours that run against the `direction`.
fn monotone(values: &[f64], direction: f64) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in values {
        let (mut mean, mut count) = (value, 1);
        while let Some((earlier, more)) =
            pools.pop_if(|(earlier, _)| direction * (mean - *earlier) < 0.0)
        {
            count += more;
            mean += (earlier - mean) * more as f64 / count as f64;
        }
        pools.push((mean, count));
    }
    pools.into_iter().flat_map(|(mean, count)| std::iter::repeat_n(mean, count)).collect()
}

/// Local linear regression with a Gaussian kernel.
struct Piece<'a> {
    values: &'a [f64],
    /// By distance.
    weights: Vec<f64>,
    /// The sum of the squared misses when each value is predicted from the others.
    error: f64,
}

impl<'a> Piece<'a> {
    fn with_bandwidth(values: &'a [f64], bandwidth: f64) -> Self {
        let weight = |distance: usize| libm::exp(-(distance as f64 / bandwidth).powi(2) / 2.0);
        let weights = (0..values.len()).map(weight).take_while(|&weight| weight > 1e-9).collect();
        let piece = Self { values, weights, error: 0.0 };
        let misses = (0..values.len()).map(|place| piece.predict(place, 0.0) - values[place]);
        Self { error: misses.map(|miss| miss * miss).sum(), ..piece }
    }

    /// Takes the bandwidth with the least error.
    fn fit(values: &'a [f64]) -> Self {
        let with_bandwidth = |bandwidth| Self::with_bandwidth(values, bandwidth);
        let wider =
            successors(Some(NARROWEST), |bandwidth| Some(bandwidth * BANDWIDTH_STEP)).skip(1);
        let rivals = wider
            .take_while(|&bandwidth| bandwidth <= values.len() as f64 / 2.0)
            .map(with_bandwidth);
        rivals.fold(
            with_bandwidth(NARROWEST),
            |best, rival| if rival.error < best.error { rival } else { best },
        )
    }

    /// Cuts the piece at its largest step, for as long as that explains it much better.
    fn split_at_jumps(self) -> Vec<Self> {
        if self.values.len() < 2 * MIN_PIECE_LENGTH {
            return vec![self];
        }
        let cuts = MIN_PIECE_LENGTH..=self.values.len() - MIN_PIECE_LENGTH;
        let cut = MIN_PIECE_LENGTH
            + first_best(cuts.map(|cut| (self.values[cut] - self.values[cut - 1]).abs()));
        let halves = [&self.values[..cut], &self.values[cut..]].map(Self::fit);
        if halves[0].error + halves[1].error < JUMP_EVIDENCE * self.error {
            halves.into_iter().flat_map(Self::split_at_jumps).collect()
        } else {
            vec![self]
        }
    }

    fn fitted(&self) -> impl Iterator<Item = f64> {
        (0..self.values.len()).map(|place| self.predict(place, 1.0))
    }

    /// The value at `place`, from its neighbours and, by `own_weight`, from itself.
    fn predict(&self, place: usize, own_weight: f64) -> f64 {
        let [mut total, mut x, mut xx, mut y, mut xy] = [0.0; 5];
        for at in (place + 1).saturating_sub(self.weights.len())
            ..self.values.len().min(place + self.weights.len())
        {
            let weight = if at == place { own_weight } else { self.weights[at.abs_diff(place)] };
            let (distance, value) = (at as f64 - place as f64, self.values[at]);
            total += weight;
            x += weight * distance;
            xx += weight * distance * distance;
            y += weight * value;
            xy += weight * distance * value;
        }
        let determinant = total * xx - x * x;
        if determinant > 1e-12 * total * total {
            (xx * y - x * xy) / determinant
        } else {
            y / total
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error left after smoothing a shape with alternating noise, away from its ends.
    fn error_left(field_type: impl Fn(f64) -> f64, noise: f64) -> f64 {
        let values: Vec<f64> = (0..60)
            .map(|at| field_type(at.into()) + if at % 2 == 0 { noise } else { -noise })
            .collect();
        let errors = smooth(&values)
            .into_iter()
            .zip(0..)
            .map(|(fitted, at)| (fitted - field_type(at.into())).abs());
        errors.take(55).skip(5).fold(0.0, f64::max)
    }

    #[test]
    fn a_line_is_kept_and_its_noise_is_removed() {
        assert!(error_left(|place| 0.9 - 0.002 * place, 0.0) < 1e-9);
        assert!(error_left(|place| 0.9 - 0.002 * place, 0.05) < 0.01);
    }

    #[test]
    fn a_jump_stays_sharp_and_a_hump_stays_a_hump() {
        assert!(error_left(|place| if place < 24.0 { 0.55 } else { 0.82 }, 0.01) < 0.01);
        assert!(error_left(|place| 0.9 - ((place - 20.0) / 70.0).powi(2), 0.01) < 0.01);
    }

    #[test]
    fn neighbours_that_run_the_wrong_way_are_pooled() {
        assert_eq!(monotone(&[1.0, 4.0, 3.0, 2.0, 5.0], 1.0), [1.0, 3.0, 3.0, 3.0, 5.0]);
        assert_eq!(smooth(&[0.7]), [0.7]);
    }
}
