//! The costs that one worker has paid.

use libm::log;

use crate::game::{CostSampler, fraction};

/// Adds up the costs that one worker pays, without working out each of them where it need not.
///
/// The sum depends on the order of the tasks, but not on how they are divided among calls.
#[derive(Debug)]
pub(super) struct CostTotal {
    costs: CostSampler,
    /// Uniform costs: their exact sum, in half steps of a random word.
    half_steps: u128,
    /// Exponential costs are logarithms, so one logarithm of a running product pays for many.
    product: f64,
    settled: f64,
}

impl CostTotal {
    pub fn new(costs: CostSampler) -> Self {
        Self { costs, half_steps: 0, product: 1.0, settled: 0.0 }
    }

    pub fn sampler(&self) -> CostSampler {
        self.costs
    }

    /// Goes on under another distribution.
    pub fn change(&mut self, costs: CostSampler) {
        if costs != self.costs {
            *self = Self { settled: self.spent(), ..Self::new(costs) };
        }
    }

    /// Takes each task's cost word, and whether the worker paid that cost.
    #[inline]
    pub fn add(&mut self, tasks: impl Iterator<Item = (u32, bool)>) {
        const NEAR_UNDERFLOW: f64 = 1e-250;
        match self.costs {
            CostSampler::Uniform { .. } => {
                let half_steps =
                    tasks.map(|(word, paid)| u64::from(paid) * (2 * u64::from(word) + 1));
                self.half_steps += u128::from(half_steps.sum::<u64>());
            }
            CostSampler::Exponential { scale, mass } => {
                let mut product = self.product;
                for (word, paid) in tasks {
                    product *= 1.0 - f64::from(u8::from(paid)) * mass * fraction(word);
                    if product < NEAR_UNDERFLOW {
                        self.settled -= scale * log(std::mem::replace(&mut product, 1.0));
                    }
                }
                self.product = product;
            }
            CostSampler::Power { .. } => {
                tasks
                    .filter(|(_, paid)| *paid)
                    .for_each(|(word, _)| self.settled += self.costs.cost(word));
            }
        }
    }

    /// Takes the cost words of many tasks, all of which the worker paid for.
    pub fn add_paid(&mut self, words: &[u32]) {
        const AT_ONCE: usize = 32;
        if !matches!(self.costs, CostSampler::Power { .. }) {
            return self.add(words.iter().map(|&word| (word, true)));
        }
        for words in words.chunks(AT_ONCE) {
            let costs = &mut [0.0; AT_ONCE][..words.len()];
            self.costs.costs(words, costs);
            costs.iter().for_each(|cost| self.settled += cost);
        }
    }

    /// Takes the sum and the number of the paid tasks' words instead, and says if that is enough.
    #[inline]
    pub fn add_sum(&mut self, words: u64, tasks: u64) -> bool {
        let is_linear = matches!(self.costs, CostSampler::Uniform { .. });
        if is_linear {
            self.half_steps += u128::from(2 * words + tasks);
        }
        is_linear
    }

    pub fn spent(&self) -> f64 {
        match self.costs {
            CostSampler::Uniform { max } => {
                self.settled + max * fraction(0) * self.half_steps as f64
            }
            CostSampler::Exponential { scale, .. } => self.settled - scale * log(self.product),
            CostSampler::Power { .. } => self.settled,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Cost;

    #[test]
    fn the_shortcuts_give_the_plain_sum() {
        let tasks = (0..100_000u32).map(|at| (at.wrapping_mul(0x9E37_79B9), at % 3 > 0));
        for cost in [
            Cost::Uniform { max: 0.4 },
            Cost::Power { exponent: 2.0, max: 0.4 },
            Cost::Exponential { rate: 12.0, max: 0.25 },
            Cost::Exponential { rate: 1e6, max: 9.0 },
        ] {
            let mut cost_total = CostTotal::new(cost.sampler());
            cost_total.add(tasks.clone());
            let plain: f64 =
                tasks.clone().filter(|task| task.1).map(|task| cost.sampler().cost(task.0)).sum();
            assert!((cost_total.spent() / plain - 1.0).abs() < 1e-11, "{cost:?}");
            let mut in_bulk = CostTotal::new(cost.sampler());
            in_bulk
                .add_paid(&Vec::from_iter(tasks.clone().filter(|task| task.1).map(|task| task.0)));
            assert_eq!(in_bulk.spent(), cost_total.spent(), "{cost:?}");
        }
    }
}
