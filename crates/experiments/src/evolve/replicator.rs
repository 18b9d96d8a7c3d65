//! The replicator dynamics: each share grows at its payoff less the crowd's mean.
//!
//! They are integrated in the shares' logarithms, which keeps every share positive and lets the
//! steps lengthen as strategies die out.

use std::iter::zip;

use super::invasion::Unbounded;

/// A strategy with a smaller share has died out, unless it is growing.
pub(super) const EXTINCT: f64 = 1e-6;
/// Growth rates below this share of the payoffs' scale count as rest.
const STILL: f64 = 1e-8;
/// The shortest step, over the payoffs' scale. Only a jump in the payoffs calls for it.
const SHORTEST_STEP: f64 = 1e-3;

/// A crowd on its way.
pub(super) struct Trajectory<'a> {
    payoffs: &'a dyn Fn(&[f64]) -> Vec<f64>,
    scale: f64,
    /// The most by which the growth rates may change in one step, as a share of their size.
    tolerance: f64,
    state: State,
    step: f64,
    pub time: f64,
}

struct State {
    logarithms: Vec<f64>,
    shares: Vec<f64>,
    rates: Vec<f64>,
}

impl State {
    fn new(payoffs: &dyn Fn(&[f64]) -> Vec<f64>, logarithms: Vec<f64>) -> Result<Self, Unbounded> {
        let top = logarithms.iter().copied().fold(f64::MIN, f64::max);
        // A strategy that was ever present stays so, however rare.
        let weight =
            |&log: &f64| libm::exp(log - top).max(if log.is_finite() { 1e-300 } else { 0.0 });
        let mut shares = Vec::from_iter(logarithms.iter().map(weight));
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total);
        let rates = growth_rates(&shares, payoffs(&shares))?;
        Ok(Self { logarithms, shares, rates })
    }
}

/// Each payoff less the mean, and 0 for a strategy that is absent.
pub(super) fn growth_rates(shares: &[f64], mut payoffs: Vec<f64>) -> Result<Vec<f64>, Unbounded> {
    let present = zip(shares, &payoffs).filter(|(share, _)| **share > 0.0);
    let mean: f64 = present.map(|(share, payoff)| share * payoff).sum();
    for (payoff, &share) in zip(&mut payoffs, shares) {
        *payoff = if share > 0.0 { *payoff - mean } else { 0.0 };
    }
    if mean.is_finite() { Ok(payoffs) } else { Err(Unbounded) }
}

impl<'a> Trajectory<'a> {
    pub fn new(
        payoffs: &'a dyn Fn(&[f64]) -> Vec<f64>,
        scale: f64,
        tolerance: f64,
        shares: &[f64],
    ) -> Result<Self, Unbounded> {
        let state = State::new(payoffs, shares.iter().map(|&share| libm::log(share)).collect())?;
        Ok(Self { payoffs, scale, tolerance, state, step: 1.0 / scale, time: 0.0 })
    }

    pub fn shares(&self) -> &[f64] {
        &self.state.shares
    }

    pub fn is_at_rest(&self) -> bool {
        zip(&self.state.shares, &self.state.rates).all(|(&share, &rate)| {
            rate < STILL * self.scale && (share < EXTINCT || -rate < STILL * self.scale)
        })
    }

    /// Takes one step of Runge and Kutta's classical method, no further than to the time `until`.
    pub fn advance(&mut self, until: f64) -> Result<(), Unbounded> {
        loop {
            let (start, step) = (&self.state, self.step.min(until - self.time));
            let moved = |rates: &[f64], time: f64| {
                let logarithms = zip(&start.logarithms, rates).map(|(log, rate)| log + time * rate);
                State::new(self.payoffs, logarithms.collect())
            };
            let second = moved(&start.rates, step / 2.0)?;
            let third = moved(&second.rates, step / 2.0)?;
            let fourth = moved(&third.rates, step)?;
            let change = change_in_rates(start, &second).max(change_in_rates(start, &fourth));
            let is_shortest = step <= SHORTEST_STEP / self.scale;
            let factor = (0.8 * self.tolerance / change).clamp(0.2, 2.0);
            self.step = (factor * step).max(SHORTEST_STEP / self.scale);
            if change <= self.tolerance || is_shortest {
                let mean = |at: usize| {
                    let middle = second.rates[at] + third.rates[at];
                    (start.rates[at] + 2.0 * middle + fourth.rates[at]) / 6.0
                };
                self.state = moved(&Vec::from_iter((0..start.rates.len()).map(mean)), step)?;
                self.time = if step == until - self.time { until } else { self.time + step };
                return Ok(());
            }
        }
    }
}

/// As a share of their size, with each strategy weighted by how common it is.
fn change_in_rates(before: &State, after: &State) -> f64 {
    let (mut change, mut size) = (0.0, f64::MIN_POSITIVE);
    for at in 0..before.rates.len() {
        let weight = before.shares[at].max(after.shares[at]);
        change += weight * (after.rates[at] - before.rates[at]).powi(2);
        size += weight * before.rates[at].powi(2);
    }
    (change / size).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares_at(payoffs: &dyn Fn(&[f64]) -> Vec<f64>, start: &[f64], time: f64) -> Vec<f64> {
        let mut trajectory = Trajectory::new(payoffs, 1.0, 0.03, start).unwrap();
        while trajectory.time < time {
            trajectory.advance(time).unwrap();
        }
        trajectory.shares().to_vec()
    }

    #[test]
    fn a_constant_advantage_grows_logistically_and_the_absent_stay_absent() {
        let shares = shares_at(&|_| vec![0.3, 0.0, 9.0], &[0.01, 0.99, 0.0], 20.0);
        assert!((shares[0] - 1.0 / (1.0 + 99.0 * (-6f64).exp())).abs() < 1e-9);
        assert_eq!(shares[2], 0.0);
    }

    #[test]
    fn rock_paper_scissors_keeps_the_product_of_the_shares() {
        let payoffs = |x: &[f64]| vec![x[1] - x[2], x[2] - x[0], x[0] - x[1]];
        let shares = shares_at(&payoffs, &[0.6, 0.3, 0.1], 50.0);
        assert!((shares.iter().product::<f64>() - 0.018).abs() < 1e-8);
    }
}
