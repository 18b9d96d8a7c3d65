//! Accuracy from agreement alone.

use serde::Deserialize;

use crate::theory::last_true;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Estimator {
    /// One accuracy for a whole group.
    Agreement,
    /// Each worker against the group's mean, itself included.
    MeanField,
    /// Each worker against the others.
    Exact,
}

impl Estimator {
    pub fn is_per_worker(self) -> bool {
        self != Self::Agreement
    }

    /// Two workers share one match rate, which cannot tell their two accuracies apart.
    pub fn smallest_group(self) -> usize {
        if self == Self::Exact { 3 } else { 2 }
    }

    /// The accuracy of each pool of a group, given as numbers of workers and their match rates.
    /// Noise can put a result outside `[0, 1]`.
    pub(super) fn accuracies(self, pools: &[(usize, f64)], floor: f64, labels: usize) -> Vec<f64> {
        let workers = pools.iter().map(|pool| pool.0).sum::<usize>() as f64;
        let mean_rate =
            pools.iter().map(|&(count, rate)| count as f64 * rate).sum::<f64>() / workers;
        let group_accuracy = accuracy_from_match_rate(mean_rate, labels).max(floor);
        match self {
            Self::Agreement => vec![group_accuracy; pools.len()],
            Self::MeanField => {
                pools.iter().map(|&(_, rate)| mean_field(rate, group_accuracy, labels)).collect()
            }
            Self::Exact => exact(pools, workers, labels as f64),
        }
    }
}

/// `q`: how far an accuracy is from guessing, as a share of the way to being always right.
pub(super) fn quality_of(accuracy: f64, labels: usize) -> f64 {
    (labels as f64 * accuracy - 1.0) / (labels - 1) as f64
}

/// Inverts `m = p² + (1 - p)² / (C - 1)`, which holds if errors are even and independent.
pub fn accuracy_from_match_rate(match_rate: f64, labels: usize) -> f64 {
    let chance = 1.0 / labels as f64;
    chance + ((1.0 - chance) * (match_rate - chance).max(0.0)).sqrt()
}

/// A worker's accuracy from its match rate against peers of the given accuracy.
pub fn mean_field(match_rate: f64, peer_accuracy: f64, labels: usize) -> f64 {
    let labels = labels as f64;
    // Matching a random guess says nothing.
    if peer_accuracy <= 1.0 / labels {
        return 1.0 / labels;
    }
    ((labels - 1.0) * match_rate + peer_accuracy - 1.0) / (labels * peer_accuracy - 1.0)
}

/// Solves `(n - 1) r_i = q_i (S - q_i)` by one search in `S`, the sum of the `q_i`. Here
/// `r_i = (C m_i - 1) / (C - 1)`, and `q_i` is the same function of the accuracy.
fn exact(pools: &[(usize, f64)], workers: f64, labels: f64) -> Vec<f64> {
    let products: Vec<f64> = pools
        .iter()
        .map(|&(_, rate)| (workers - 1.0) * (labels * rate - 1.0) / (labels - 1.0))
        .collect();
    let best = (0..pools.len()).max_by(|&one, &other| products[one].total_cmp(&products[other]));
    let Some(best) = best.filter(|&best| products[best] > 0.0) else {
        return vec![1.0 / labels; pools.len()];
    };
    let smaller_root =
        |sum: f64, product: f64| (sum - (sum * sum - 4.0 * product).max(0.0).sqrt()) / 2.0;
    let roots_total = |sum: f64| -> f64 {
        pools
            .iter()
            .zip(&products)
            .map(|(pool, &product)| pool.0 as f64 * smaller_root(sum, product))
            .sum()
    };

    // Below this sum the best worker's equation has no real root.
    let least_sum = 2.0 * products[best].sqrt();
    let best_dominates = roots_total(least_sum) < least_sum;
    let sum = if best_dominates {
        // The best worker holds over half of `S` and takes the larger root. If noise leaves no
        // solution, the search stops where that root reaches 1.
        let most_sum = if products[best] < 1.0 { 1.0 + products[best] } else { least_sum };
        last_true(least_sum, most_sum, |sum| {
            roots_total(sum) < 2.0 * smaller_root(sum, products[best])
        })
    } else {
        last_true(least_sum, workers.max(least_sum), |sum| roots_total(sum) >= sum)
    };
    let quality = |pool: usize| {
        let root = smaller_root(sum, products[pool]);
        if best_dominates && pool == best { sum - root } else { root }
    };
    (0..pools.len()).map(|pool| (1.0 + (labels - 1.0) * quality(pool)) / labels).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn match_rates(accuracies: &[f64]) -> Vec<(usize, f64)> {
        let rate = |own: usize| {
            let others = accuracies.iter().enumerate().filter(|(other, _)| *other != own);
            let agreements =
                others.map(|(_, p)| accuracies[own] * p + (1.0 - accuracies[own]) * (1.0 - p));
            agreements.sum::<f64>() / (accuracies.len() - 1) as f64
        };
        (0..accuracies.len()).map(|own| (1, rate(own))).collect()
    }

    fn worst_error(estimator: Estimator, accuracies: &[f64]) -> f64 {
        let estimates = estimator.accuracies(&match_rates(accuracies), 0.5, 2);
        estimates
            .iter()
            .zip(accuracies)
            .map(|(estimate, truth)| (estimate - truth).abs())
            .fold(0.0, f64::max)
    }

    #[test]
    fn exact_finds_a_worker_who_outweighs_the_rest_and_one_below_chance() {
        assert!(worst_error(Estimator::Exact, &[0.99, 0.6, 0.62]) < 1e-6);
        assert!(worst_error(Estimator::Exact, &[0.9, 0.3, 0.8, 0.85, 0.7]) < 1e-6);
    }

    #[test]
    fn with_five_labels_the_estimators_invert_even_errors() {
        let matches = |p: f64, q: f64| p * q + (1.0 - p) * (1.0 - q) / 4.0;
        let accuracies = [0.3, 0.55, 0.8, 0.6];
        let rate =
            |p: f64| (accuracies.iter().map(|&q| matches(p, q)).sum::<f64>() - matches(p, p)) / 3.0;
        let estimates = Estimator::Exact.accuracies(&accuracies.map(|p| (1, rate(p))), 0.2, 5);
        assert!(estimates.iter().zip(accuracies).all(|(estimate, p)| (estimate - p).abs() < 1e-6));
        assert!((accuracy_from_match_rate(matches(0.55, 0.55), 5) - 0.55).abs() < 1e-12);
        assert!((mean_field(matches(0.3, 0.8), 0.8, 5) - 0.3).abs() < 1e-12);
    }

    /// These figures stand in docs/model.md.
    #[test]
    fn the_mean_field_bias_shrinks_as_the_group_grows() {
        for (workers, bias) in [(3, 0.1201), (5, 0.0616), (10, 0.0279), (50, 0.0052), (500, 0.0005)]
        {
            let accuracies: Vec<f64> =
                (0..workers).map(|at| 0.6 + 0.35 * at as f64 / (workers - 1) as f64).collect();
            let found = worst_error(Estimator::MeanField, &accuracies);
            assert!((found - bias).abs() < 5e-5, "{workers} workers: {found:.4}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]

        #[test]
        fn exact_recovers_any_crowd_above_chance(
            accuracies in prop::collection::vec(0.55..1.0, 3..12),
        ) {
            prop_assert!(worst_error(Estimator::Exact, &accuracies) < 1e-5);
        }

        #[test]
        fn no_match_rates_give_a_non_number(rates in prop::collection::vec(0..=4u8, 3..9)) {
            let pools: Vec<_> =
                rates.iter().map(|&quarters| (1, f64::from(quarters) / 4.0)).collect();
            for estimator in [Estimator::Agreement, Estimator::MeanField, Estimator::Exact] {
                prop_assert!(
                    estimator
                        .accuracies(&pools, 0.5, 2)
                        .iter()
                        .all(|accuracy| accuracy.is_finite())
                );
            }
        }
    }
}
