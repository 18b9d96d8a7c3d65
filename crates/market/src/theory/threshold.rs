//! The symmetric threshold equilibria of a crowd of identical truthful workers.

use serde::Serialize;

use super::population::Population;
use super::search::{crossing, last_true};
use super::{Incentives, WorkerClass};
use crate::game::{Ability, Cues, Effort, Rules, TaskType};

/// Where the gain is no straight line, equilibria are sought among this many steps of effort.
const STEPS: usize = 256;
/// If effort gains nothing in an idle crowd, an equilibrium with less effort than this is rounding.
const LEAST_EFFORT_RATE: f64 = 1e-9;

/// A threshold that is each worker's best reply when all the others use it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Equilibrium {
    /// Workers try hard on every task that costs no more.
    pub threshold: f64,
    /// The accuracy of their labels.
    pub accuracy: f64,
    /// What each nets per task above the base pay.
    pub surplus_per_task: f64,
    /// Whether best replies lead back to it after a small change.
    pub stable: bool,
}

/// `T_high - T_low`, against the share of tasks on which all the others try hard.
#[derive(Clone, Debug)]
pub(super) enum GainCurve {
    /// Under the agreement rules, if effort helps: the gain at no effort and at full effort.
    Rising(f64, f64),
    /// Thresholds at even steps of effort, each with its gain.
    Sampled(Vec<(f64, f64)>),
}

/// A crowd of truthful workers who all have one ability.
#[derive(Clone, Copy)]
pub(super) struct UniformCrowd<'a> {
    pub rules: &'a Rules,
    pub types: &'a [TaskType],
    pub ability: &'a Ability,
}

impl UniformCrowd<'_> {
    fn class(&self, effort_rate: f64) -> WorkerClass {
        // A worker and two peers stand for any number.
        WorkerClass::truthful(3, self.ability, effort_rate)
    }

    fn with_population<T>(&self, effort_rate: f64, work: impl FnOnce(&Population) -> T) -> T {
        work(&Population::new(self.rules, self.types, &[self.class(effort_rate)], &[]))
    }

    pub fn incentives(&self, effort_rate: f64) -> Incentives {
        self.with_population(effort_rate, |population| {
            Incentives::new(population, 0, Cues::default())
        })
    }

    /// What high effort on one task adds to the pay, at a bonus of 1.
    fn gain(&self, effort_rate: f64) -> f64 {
        match &self.rules.scheme.periods {
            Some(periods) => self
                .with_population(effort_rate, |population| population.gain_over_period(&**periods)),
            None => self.incentives(effort_rate).truthful_gain(),
        }
    }

    /// What a label is paid at a bonus of 1.
    fn pay_per_label(&self, effort_rate: f64) -> f64 {
        if let Some(periods) = &self.rules.scheme.periods {
            return self.with_population(effort_rate, |population| {
                population.pay_per_label(&**periods)[0]
            });
        }
        let incentives = self.incentives(effort_rate);
        incentives.truthful_score(Effort::Low)
            + effort_rate * incentives.truthful_gain()
            + self.rules.scheme.shift
    }

    pub fn gain_curve(&self) -> GainCurve {
        let gain = |effort_rate| self.gain(effort_rate);
        if self.rules.payment.agreement.is_some() && self.rules.scheme.periods.is_none() {
            let (first, last) = (gain(0.0), gain(1.0));
            if 0.0 <= first && first <= last {
                return GainCurve::Rising(first, last);
            }
        }
        let rates = (0..=STEPS).map(|step| step as f64 / STEPS as f64);
        GainCurve::Sampled(
            rates.map(|rate| (self.ability.cost.quantile(rate), gain(rate))).collect(),
        )
    }

    /// The gain from high effort less the cost, for a task that costs just the common `threshold`.
    fn margin(&self, curve: &GainCurve, stake: f64, threshold: f64) -> f64 {
        let effort_rate = self.ability.cost.cdf(threshold);
        let gain = match curve {
            GainCurve::Rising(first, last) => first + (last - first) * effort_rate,
            // A period's gain is slow to work out, and smooth.
            GainCurve::Sampled(points) if self.rules.scheme.periods.is_some() => {
                let steps = effort_rate * STEPS as f64;
                let [below, above] =
                    [steps.floor(), steps.ceil()].map(|step| points[step as usize].1);
                below + steps.fract() * (above - below)
            }
            GainCurve::Sampled(_) => self.gain(effort_rate),
        };
        stake * gain - threshold
    }

    /// `c*(B)`: the largest equilibrium threshold.
    pub fn threshold(&self, curve: &GainCurve, stake: f64) -> f64 {
        let top = self.ability.cost.max();
        let margin = |threshold| self.margin(curve, stake, threshold);
        let (below, above) = match curve {
            // The margin starts at or above 0 and is concave or convex, so it falls through 0 at
            // most once.
            GainCurve::Rising(..) => ((0.0, margin(0.0)), (top, margin(top))),
            GainCurve::Sampled(points) => {
                let sampled =
                    |step: usize| (points[step].0, stake * points[step].1 - points[step].0);
                match (0..=STEPS).rfind(|&step| sampled(step).1 >= 0.0) {
                    None => return 0.0,
                    Some(step) => (sampled(step), sampled(STEPS.min(step + 1))),
                }
            }
        };
        let threshold = match (below.1, above.1) {
            (_, 0.0..) => top,
            (0.0, _) => last_true(below.0, above.0, |threshold| margin(threshold) >= 0.0),
            _ => crossing(below, above, margin),
        };
        self.beyond_rounding(curve, threshold)
    }

    /// A rule that divides by a label's share has a jump at no effort, if only effort brings that
    /// label. A search finds the jump a little above 0, where the share stops being rounded away.
    fn beyond_rounding(&self, curve: &GainCurve, threshold: f64) -> f64 {
        let GainCurve::Sampled(points) = curve else { return threshold };
        let is_idle = self.ability.cost.cdf(threshold) < LEAST_EFFORT_RATE;
        if is_idle && points[0].1 < 1e-12 { 0.0 } else { threshold }
    }

    /// Every equilibrium, in rising order. Of a continuum, which takes a knife-edge bonus, the
    /// ends.
    pub fn equilibria(&self, curve: &GainCurve, stake: f64) -> Vec<Equilibrium> {
        let (cost, largest) = (self.ability.cost, self.threshold(curve, stake));
        let margin = |threshold| self.margin(curve, stake, threshold);
        let mut found = Vec::new();
        match curve {
            GainCurve::Sampled(points) => {
                let pays = |&(threshold, gain): &(f64, f64)| stake * gain >= threshold;
                let falls_at_once = pays(&points[0]) && !pays(&points[1]);
                if points[0].1 <= 0.0 && largest > 0.0 && !falls_at_once {
                    found.push((0.0, !pays(&points[0])));
                }
                for pair in points
                    .windows(2)
                    .filter(|pair| pair[1].0 < largest && pays(&pair[0]) != pays(&pair[1]))
                {
                    let falls = pays(&pair[0]);
                    let threshold = last_true(pair[0].0, pair[1].0, |threshold| {
                        (margin(threshold) >= 0.0) == falls
                    });
                    let threshold = self.beyond_rounding(curve, threshold);
                    found.pop_if(|last| last.0 == threshold);
                    found.push((threshold, falls));
                }
            }
            GainCurve::Rising(..) if cost.is_concave() => {
                found.extend((margin(0.0) == 0.0 && largest > 0.0).then_some((0.0, false)));
            }
            GainCurve::Rising(..) if largest == cost.max() => {
                let dip = last_true(0.0, largest, |threshold| {
                    margin(threshold * (1.0 + 1e-7)) < margin(threshold)
                });
                if margin(dip) < 0.0 {
                    found.push((last_true(0.0, dip, |threshold| margin(threshold) >= 0.0), true));
                    if margin(largest) > 0.0 {
                        found.push((
                            last_true(dip, largest, |threshold| margin(threshold) < 0.0),
                            false,
                        ));
                    }
                }
            }
            GainCurve::Rising(..) => {}
        }
        found.push((largest, true));

        let describe = |(threshold, stable)| {
            let effort_rate = cost.cdf(threshold);
            let accuracy = self.class(effort_rate).label_accuracy(self.types);
            Equilibrium {
                threshold,
                accuracy,
                surplus_per_task: stake * self.pay_per_label(effort_rate) - cost.outlay(threshold),
                stable,
            }
        };
        found.into_iter().map(describe).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Draft;
    use crate::game::{Confusion, Cost};

    fn any_cost() -> impl Strategy<Value = Cost> {
        let scale = |decades: f64| (-decades..decades).prop_map(libm::exp10);
        prop_oneof![
            (scale(3.0), scale(3.0)).prop_map(|(exponent, max)| Cost::Power { exponent, max }),
            (scale(6.0), scale(3.0)).prop_map(|(rate, max)| Cost::Exponential { rate, max }),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]

        #[test]
        fn the_quick_search_agrees_with_halving(
            cost in any_cost(),
            edge in -12.0..-0.5,
            stake in 0.0..3.0,
        ) {
            let rules = &Draft::example("paper")?.resolve()?.world().rules().clone();
            let [p_high, p_low] = [0.9, 0.5 + libm::exp10(edge)].map(|p| Confusion::even(p, 2));
            let ability = &Ability { p_high, p_low, cost };
            let crowd = UniformCrowd { rules, types: &rules.tasks.types(), ability };
            let curve = crowd.gain_curve();
            let worthwhile = |threshold| crowd.margin(&curve, stake, threshold) >= 0.0;
            let by_halving = if worthwhile(cost.max()) {
                cost.max()
            } else {
                last_true(0.0, cost.max(), worthwhile)
            };
            prop_assert!((crowd.threshold(&curve, stake) - by_halving).abs() < 1e-12 * cost.max());
        }
    }
}
