//! How one label is taken for another: by a worker, by a task's looks, or by a shared signal.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask32x16, u32x16, u64x8};

use crate::game::{Categorical, Category, WORDS, words_below};

/// For each true label, the distribution of the label that is seen.
#[derive(Clone, Debug, PartialEq)]
pub enum Confusion {
    Even(EvenConfusion),
    Matrix(Arc<ConfusionMatrix>),
}

/// Right with one probability, and otherwise any other label alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EvenConfusion {
    accuracy: f64,
    labels: u8,
    /// The random words below this one are right.
    right_words: u64,
    /// Spreads the other words over the wrong labels.
    labels_per_word: f64,
}

#[derive(Debug, PartialEq)]
pub struct ConfusionMatrix {
    rows: Vec<Vec<f64>>,
    /// For each true label, the distribution of the steps from it to the label seen.
    steps: Vec<Categorical>,
}

impl Confusion {
    #[inline]
    pub fn even(accuracy: f64, labels: usize) -> Self {
        let right_words = words_below(accuracy);
        let labels_per_word = (labels - 1) as f64 / (WORDS - right_words as f64).max(1.0);
        Self::Even(EvenConfusion { accuracy, labels: labels as u8, right_words, labels_per_word })
    }

    /// Each row must sum to 1.
    pub fn matrix(rows: Vec<Vec<f64>>) -> Self {
        let from_truth = |(truth, row): (usize, &Vec<f64>)| {
            Categorical::new(row[truth..].iter().chain(&row[..truth]).copied())
        };
        let steps = rows.iter().enumerate().map(from_truth).collect();
        Self::Matrix(Arc::new(ConfusionMatrix { rows, steps }))
    }

    pub fn labels(&self) -> usize {
        match self {
            Self::Even(even) => even.labels.into(),
            Self::Matrix(matrix) => matrix.rows.len(),
        }
    }

    #[inline]
    pub fn probability(&self, truth: usize, seen: usize) -> f64 {
        match self {
            Self::Even(even) if truth == seen => even.accuracy,
            Self::Even(even) => (1.0 - even.accuracy) / f64::from(even.labels - 1),
            Self::Matrix(matrix) => matrix.rows[truth][seen],
        }
    }

    pub fn row(&self, truth: usize) -> Vec<f64> {
        (0..self.labels()).map(|seen| self.probability(truth, seen)).collect()
    }

    /// Adds the row of this truth to `sums`, with a weight.
    pub fn add_row(&self, truth: usize, weight: f64, sums: &mut [f64]) {
        match self {
            Self::Even(even) => {
                let right = sums[truth] + weight * even.accuracy;
                let wrong = weight * self.probability(0, 1);
                sums.iter_mut().for_each(|sum| *sum += wrong);
                sums[truth] = right;
            }
            Self::Matrix(matrix) => {
                sums.iter_mut().zip(&matrix.rows[truth]).for_each(|(sum, p)| *sum += weight * p);
            }
        }
    }

    /// The one number that it was given as, if it was.
    #[inline]
    pub fn even_accuracy(&self) -> Option<f64> {
        match self {
            Self::Even(even) => Some(even.accuracy),
            Self::Matrix(_) => None,
        }
    }

    /// How often it is right on labels that follow `prior`.
    pub fn accuracy(&self, prior: &[f64]) -> f64 {
        let right =
            prior.iter().enumerate().map(|(truth, share)| share * self.probability(truth, truth));
        self.even_accuracy().unwrap_or_else(|| right.sum())
    }

    /// The lowest words are right, so on the same word a better look never does worse.
    #[inline]
    pub fn draw(&self, truth: Category, word: u32) -> Category {
        match self {
            Self::Even(even) => even.draw(truth, word),
            Self::Matrix(matrix) => {
                truth.rotated(matrix.steps[truth.index()].draw(word), matrix.rows.len() as u8)
            }
        }
    }

    /// The same in vector lanes. Those that are not `wanted` may hold any label.
    #[inline(always)]
    pub fn draw_lanes<S: Simd>(
        &self,
        simd: S,
        truths: u32x16<S>,
        words: u32x16<S>,
        wanted: mask32x16<S>,
    ) -> u32x16<S> {
        match self {
            Self::Even(even) => even.draw_lanes(simd, truths, words),
            Self::Matrix(_) => {
                let seen = self.draw_each(truths.to_array(), words.to_array(), wanted.to_bitmask());
                u32x16::load_array(simd, seen)
            }
        }
    }

    /// Inlined, its indexing would keep the caller's vectors out of the registers.
    #[inline(never)]
    fn draw_each(&self, mut labels: [u32; 16], words: [u32; 16], mut wanted: u64) -> [u32; 16] {
        while wanted != 0 {
            let lane = wanted.trailing_zeros() as usize;
            labels[lane] = self.draw(Category(labels[lane] as u8), words[lane]).0.into();
            wanted &= wanted - 1;
        }
        labels
    }
}

impl EvenConfusion {
    #[inline]
    fn draw(&self, truth: Category, word: u32) -> Category {
        let beyond = i64::from(word) - self.right_words as i64;
        if self.labels == 2 {
            return Category(truth.0 ^ u8::from(beyond >= 0));
        }
        // The cast wraps only where `beyond` is negative, and the steps go unused.
        let steps = ((beyond as f64 * self.labels_per_word) as i64 as u8).wrapping_add(1);
        truth.rotated(std::hint::select_unpredictable(beyond < 0, 0, steps), self.labels)
    }

    #[inline(always)]
    fn draw_lanes<S: Simd>(&self, simd: S, truths: u32x16<S>, words: u32x16<S>) -> u32x16<S> {
        let Ok(right_words) = u32::try_from(self.right_words) else { return truths };
        let (low, high) = (words - right_words).widen();
        let steps = self.labels_passed(simd, low).narrow(self.labels_passed(simd, high)) + 1;
        let seen = words.simd_lt(right_words).select(truths, truths + steps);
        seen.min(seen - u32::from(self.labels))
    }

    /// `beyond * labels_per_word`, rounded down, in the lower half of each lane.
    #[inline(always)]
    fn labels_passed<S: Simd>(&self, simd: S, beyond: u64x8<S>) -> u64x8<S> {
        // Few processors convert vectors of these types. But from 2^52 on, a float's last bit is 1.
        let offset = f64x8::splat(simd, (1u64 << 52) as f64);
        let beyond = f64x8::from_bits(beyond | offset.to_bits()) - offset;
        ((beyond * self.labels_per_word).floor() + offset).to_bits()
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn the_lanes_draw_as_one_word_does_where_the_label_changes() {
        let evens = [(0.7, 5), (0.0, 4), (1.0, 3), (0.25, 4), (0.9, 2), (0.3, 64)];
        let matrix = Confusion::matrix(vec![vec![0.6, 0.4], vec![0.1, 0.9]]);
        for confusion in evens.map(|(p, labels)| Confusion::even(p, labels)).iter().chain([&matrix])
        {
            let ends = confusion.row(0).into_iter().scan(0.0, |total, share| {
                *total += share;
                Some(words_below(*total) as u32)
            });
            for (end, level) in ends.flat_map(|end| [(end, Level::new()), (end, Level::baseline())])
            {
                let word = |lane: usize| end.wrapping_add(lane as u32).wrapping_sub(8);
                let truth = |lane: usize| Category::new(lane / 12);
                let seen = dispatch!(level, simd => {
                    let truths = u32x16::from_fn(simd, |lane| truth(lane).0.into());
                    let (words, all) = (u32x16::from_fn(simd, word), mask32x16::splat(simd, true));
                    confusion.draw_lanes(simd, truths, words, all).to_array()
                });
                for (lane, &seen) in seen.iter().enumerate() {
                    assert_eq!(seen, u32::from(confusion.draw(truth(lane), word(lane)).0));
                }
            }
        }
    }

    #[test]
    fn evenly_spaced_words_give_each_label_its_probability() {
        let rows = vec![vec![0.6, 0.4, 0.0], vec![0.0, 0.0, 1.0], vec![0.02, 0.18, 0.8]];
        let evens =
            [(0.7, 5), (0.0, 4), (1.0, 2), (0.3, 64)].map(|(p, labels)| Confusion::even(p, labels));
        for confusion in evens.into_iter().chain([Confusion::matrix(rows)]) {
            for truth in Category::all(confusion.labels()) {
                let mut shares = vec![0.0; confusion.labels()];
                for word in (0..=u32::MAX).step_by(1 << 18).chain([u32::MAX]) {
                    shares[confusion.draw(truth, word).index()] += 1.0 / 16_385.0;
                }
                for (share, expected) in shares.into_iter().zip(confusion.row(truth.index())) {
                    assert!((share - expected).abs() < 2e-4 && (share == 0.0) == (expected == 0.0));
                }
            }
        }
    }
}
