//! Two strategies alone: from what share one spreads among the other, and how often one worker's
//! strategy takes over.

use std::iter::zip;

use super::fitness::{Fitness, RARE};

/// The shares at which the payoffs are compared are this many steps apart from end to end.
const STEPS: usize = 400;
/// How many mixes it takes to find one strategy's growth against another.
pub(super) const MIXES_PER_PAIR: usize = STEPS + 2 * BISECTIONS;
const BISECTIONS: usize = 40;

/// A payoff has no finite limit.
#[derive(Debug)]
pub(super) struct Unbounded;

/// The first range of an invader's share over which it earns more than the resident.
pub(super) struct Growth {
    pub from: f64,
    pub until: f64,
}

/// In a large crowd; none if the invader never earns more.
pub(super) fn growth(
    fitness: &Fitness,
    [invader, resident]: [usize; 2],
) -> Result<Option<Growth>, Unbounded> {
    let grows = |share: f64| {
        let mut shares = vec![0.0; fitness.strategies()];
        (shares[invader], shares[resident]) = (share, 1.0 - share);
        Ok(advantage(&fitness.at(&shares), [invader, resident])? > fitness.tolerance())
    };
    // Closer together near the ends, where rules that learn statistics change fastest.
    let shares = Vec::from_iter((0..=STEPS).map(|step| {
        let even = step as f64 / STEPS as f64;
        RARE + (1.0 - 2.0 * RARE) * even * even * (3.0 - 2.0 * even)
    }));
    let signs = shares.iter().map(|&share| grows(share)).collect::<Result<Vec<bool>, _>>()?;
    let turn_before = |step: usize| {
        let (mut low, mut high) = (shares[step - 1], shares[step]);
        for _ in 0..BISECTIONS {
            let middle = low.midpoint(high);
            if grows(middle)? == signs[step] { high = middle } else { low = middle }
        }
        Ok(high)
    };
    let Some(first) = signs.iter().position(|&grows| grows) else { return Ok(None) };
    let end = (first..=STEPS).find(|&step| !signs[step]);
    Ok(Some(Growth {
        from: if first == 0 { 0.0 } else { turn_before(first)? },
        until: end.map_or(Ok(1.0), turn_before)?,
    }))
}

/// The probability that one worker of the first strategy takes over a crowd of the second, and
/// the reverse.
pub(super) fn fixation(
    fitness: &Fitness,
    pair: [usize; 2],
    selection: f64,
) -> Result<[f64; 2], Unbounded> {
    let mut counts = vec![0; fitness.strategies()];
    let mut advantages = Vec::with_capacity(fitness.workers);
    for invaders in 1..fitness.workers {
        zip(pair, [invaders, fitness.workers - invaders]).for_each(|(at, n)| counts[at] = n);
        advantages.push(selection * advantage(&fitness.among(&counts), pair)?);
    }
    let reversed = advantages.iter().rev().map(|advantage| -advantage);
    Ok([fixation_probability(advantages.iter().copied()), fixation_probability(reversed)])
}

/// From the invaders' advantage, times the selection, when there are 1, 2 and so on of them.
fn fixation_probability(advantages: impl Iterator<Item = f64>) -> f64 {
    // The products are kept as logarithms, since one may vanish and then grow again.
    let (mut sum, mut log_product) = (1.0, 0.0);
    for advantage in advantages {
        log_product -= advantage;
        sum += libm::exp(log_product);
    }
    1.0 / sum
}

fn advantage(payoffs: &[f64], [one, other]: [usize; 2]) -> Result<f64, Unbounded> {
    let advantage = payoffs[one] - payoffs[other];
    if advantage.is_finite() { Ok(advantage) } else { Err(Unbounded) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_advantage_gives_morans_formula_and_extremes_stay_finite() {
        let among_20 = |advantage| fixation_probability(std::iter::repeat_n(advantage, 19));
        for advantage in [-0.3, 0.01, 2.0] {
            let moran = f64::exp_m1(-advantage) / f64::exp_m1(-20.0 * advantage);
            assert!((among_20(advantage) / moran - 1.0).abs() < 1e-12);
        }
        assert_eq!([among_20(0.0), among_20(1e9), among_20(-1e9)], [0.05, 1.0, 0.0]);
        assert_eq!(fixation_probability([1e4, -1e4].into_iter()), 0.5);
    }
}
