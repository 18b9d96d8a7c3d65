//! What high effort costs.

use std::iter::zip;

use libm::{exp, expm1, log, log1p, pow};
use serde::Deserialize;

use crate::game::fraction;

/// The distribution `F` of the cost of high effort on one task, on `[0, max]`.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Cost {
    Uniform { max: f64 },
    Power { exponent: f64, max: f64 },
    Exponential { rate: f64, max: f64 },
}

impl Cost {
    pub fn max(self) -> f64 {
        match self {
            Self::Uniform { max } | Self::Power { max, .. } | Self::Exponential { max, .. } => max,
        }
    }

    /// Every `F` here is concave or convex throughout, which the threshold solver relies on.
    pub fn is_concave(self) -> bool {
        !matches!(self, Self::Power { exponent, .. } if exponent > 1.0)
    }

    /// `F(cost)`: the share of tasks that cost no more.
    pub fn cdf(self, cost: f64) -> f64 {
        let cost = cost.clamp(0.0, self.max());
        match self {
            Self::Uniform { max } => cost / max,
            Self::Power { exponent, max } => pow(cost / max, exponent),
            Self::Exponential { rate, max } => expm1(-rate * cost) / expm1(-rate * max),
        }
    }

    /// The mean outlay per task of a worker who pays every cost up to `threshold`.
    pub fn outlay(self, threshold: f64) -> f64 {
        let top = threshold.clamp(0.0, self.max());
        match self {
            Self::Uniform { .. } => top * self.cdf(top) / 2.0,
            Self::Power { exponent, .. } => top * self.cdf(top) * exponent / (exponent + 1.0),
            // The two terms below nearly cancel when little of the decay is seen.
            Self::Exponential { rate, .. } if rate * top < 1e-3 => {
                let decay = rate * top;
                top * self.cdf(top) * (0.5 - decay / 12.0 + decay.powi(3) / 720.0)
            }
            Self::Exponential { rate, max } => {
                self.cdf(top) / rate + top * exp(-rate * top) / expm1(-rate * max)
            }
        }
    }

    /// The cost that this share of the tasks does not exceed.
    pub fn quantile(self, share: f64) -> f64 {
        match self {
            Self::Uniform { max } => max * share,
            Self::Power { exponent, max } => max * pow(share, 1.0 / exponent),
            Self::Exponential { rate, max } => (-log1p(share * expm1(-rate * max)) / rate).min(max),
        }
    }

    pub fn sampler(self) -> CostSampler {
        match self {
            // So flat an exponential is sampled more exactly as a uniform.
            Self::Exponential { rate, max } if rate * max < 1e-8 => CostSampler::Uniform { max },
            Self::Uniform { max } => CostSampler::Uniform { max },
            Self::Power { exponent, max } => CostSampler::Power { root: 1.0 / exponent, max },
            Self::Exponential { rate, max } => {
                CostSampler::Exponential { scale: 1.0 / rate, mass: -expm1(-rate * max) }
            }
        }
    }
}

/// The inverse of `F`, with its constants worked out once.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CostSampler {
    Uniform { max: f64 },
    Power { root: f64, max: f64 },
    Exponential { scale: f64, mass: f64 },
}

impl CostSampler {
    #[inline]
    pub fn cost(self, word: u32) -> f64 {
        let share = fraction(word);
        match self {
            Self::Uniform { max } => max * share,
            // Twice as fast as `pow`, whose last digit a sample does not need.
            Self::Power { root, max } => max * exp(root * log(share)),
            Self::Exponential { scale, mass } => -scale * log(1.0 - mass * share),
        }
    }

    /// The cost of each word. Under a power law all the logarithms are taken first, so that the
    /// processor can work on several costs at once.
    pub fn costs(self, words: &[u32], costs: &mut [f64]) {
        let Self::Power { root, max } = self else {
            return zip(costs, words).for_each(|(cost, &word)| *cost = self.cost(word));
        };
        zip(&mut *costs, words).for_each(|(cost, &word)| *cost = root * log(fraction(word)));
        costs.iter_mut().for_each(|cost| *cost = max * exp(*cost));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const COSTS: [Cost; 4] = [
        Cost::Uniform { max: 0.4 },
        Cost::Power { exponent: 0.5, max: 0.25 },
        Cost::Power { exponent: 3.0, max: 0.25 },
        Cost::Exponential { rate: 12.0, max: 0.25 },
    ];

    #[test]
    fn the_sampler_inverts_the_distribution() {
        for cost in COSTS {
            for word in [0, 1 << 20, 1 << 31, u32::MAX] {
                assert!((cost.cdf(cost.sampler().cost(word)) - fraction(word)).abs() < 1e-12);
                assert!((cost.cdf(cost.quantile(fraction(word))) - fraction(word)).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn an_exponential_that_hardly_decays_is_a_uniform() {
        for rate in [1e-9, 1.0, 1e3] {
            let cost = Cost::Exponential { rate, max: 1e-9 };
            assert!((cost.outlay(0.5e-9) / 0.125e-9 - 1.0).abs() < 1e-6, "{rate}");
            assert!((cost.sampler().cost(1 << 31) / 0.5e-9 - 1.0).abs() < 1e-6, "{rate}");
        }
    }

    #[test]
    fn outlay_is_the_mean_of_the_costs_paid() {
        for cost in COSTS {
            let samples = (0..1u32 << 16).map(|step| cost.sampler().cost(step << 16 | 1 << 15));
            let mean = samples.filter(|&paid| paid <= 0.2).sum::<f64>() / 65_536.0;
            assert!((mean - cost.outlay(0.2)).abs() < 1e-5, "{cost:?}");
        }
    }
}
