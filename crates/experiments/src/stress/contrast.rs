//! The difference that a deviation makes, over some replications.

use std::ops::Range;

use market::Result;
use market::estimate::{ALPHA, RunningStats};

use super::evidence::Evidence;
use super::trial::{Pair, Payoffs, Trials};
use crate::Journal;

/// Once the price has moved this often, the falls that were seen stand for those that can happen.
const PRICE_MOVES_TO_TRUST: u32 = 5;
/// A price that jumps is taken to be able to pass at least this many arms.
const ARMS_JUMPED: f64 = 2.0;
/// Fewer rounds than this can show no difference by luck.
const MIN_ROUNDS_FOR_NO_EFFECT: u64 = 100;
/// A smaller fall in the share of high effort counts as none.
const EFFORT_SLACK: f64 = 1e-3;

/// A case less its baseline, in one replication.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Difference {
    pub utility: f64,
    pub price: f64,
    pub requester: f64,
}

/// A case less its baseline, over some replications.
#[derive(Default)]
pub(super) struct Contrast {
    /// The leaver's, if the case has one, and otherwise the deviators' mean.
    pub gain: RunningStats,
    pub price_shift: RunningStats,
    pub requester_effect: RunningStats,
    pub accuracy_change: RunningStats,
    /// The changes in accuracy and in effort where the price did not rise. A manipulator too works
    /// better, once it has raised its bonus.
    unpaid_changes: [RunningStats; 2],
    price_moves: u32,
    baseline_utility: RunningStats,
    baseline_price: RunningStats,
}

impl Trials<'_> {
    pub fn difference(&self, journal: &Journal, pair: Pair, number: u32) -> Result<Difference> {
        let [with, without] = self.both(journal, pair, number)?;
        Ok(Difference::between(&with, &without))
    }

    /// A leaver's utility takes the place of the deviators' mean.
    fn both(&self, journal: &Journal, pair: Pair, number: u32) -> Result<[Payoffs; 2]> {
        let read = |case| {
            let payoffs = self.payoffs(journal, case, number)?;
            let has_leaver = pair.case.leaver.is_some();
            Ok(if has_leaver { payoffs.of_first() } else { payoffs })
        };
        Ok([read(pair.case)?, read(pair.baseline)?])
    }

    /// Adds replications that have been played to a contrast.
    pub fn extend(
        &self,
        contrast: &mut Contrast,
        journal: &Journal,
        pair: Pair,
        replications: Range<u32>,
    ) -> Result<()> {
        for number in replications {
            contrast.add(self.both(journal, pair, number)?);
        }
        Ok(())
    }

    /// The gains, with what a replication could gain or lose that has not come up yet.
    ///
    /// A sequential test also allows for the skew that it sees in any gains.
    pub fn evidence(&self, pair: Pair, contrast: &Contrast, is_sequential: bool) -> Evidence {
        let (world, gains) = (self.scenario.world(), contrast.gain);
        let can_jump = contrast.price_moves > 0 || self.can_jump(pair.case.deviators);
        let (mut rise, mut fall) = (0.0, 0.0);
        if can_jump || is_sequential {
            (rise, fall) = (gains.max() - gains.mean(), gains.mean() - gains.min());
        }
        let is_zero = gains.min() == 0.0 && gains.max() == 0.0;
        if can_jump && !(is_zero && contrast.requester_effect.span() == 0.0) {
            let jump = self.plausible_jump(contrast);
            rise = rise.max(jump);
            if contrast.price_moves < PRICE_MOVES_TO_TRUST {
                fall = fall.max(jump);
            }
        }
        let rounds = self.scenario.rounds();
        let has_no_effect = is_zero && gains.count() * rounds >= MIN_ROUNDS_FOR_NO_EFFECT;
        // Every score of one round could go from -1 to 1.
        let swing = 2.0 * world.rules().tasks_per_worker as f64 * contrast.baseline_price.max();
        let grain = if has_no_effect { 0.0 } else { swing / rounds as f64 };
        Evidence { gains, rise, fall, grain, has_no_effect }
    }

    /// The spread of the utility between replications, or what a few arms' rise would be worth.
    fn plausible_jump(&self, contrast: &Contrast) -> f64 {
        let (world, spread) = (self.scenario.world(), contrast.baseline_utility.span());
        if self.scenario.fixed_bonus().is_some() {
            return spread;
        }
        let step = world.rules().max_bonus / world.bonuses as f64;
        let utility_per_bonus =
            contrast.baseline_utility.mean().abs() / contrast.baseline_price.mean().max(step);
        spread.max(ARMS_JUMPED * step * utility_per_bonus)
    }
}

impl Difference {
    fn between(with: &Payoffs, without: &Payoffs) -> Self {
        Self {
            utility: with.utility - without.utility,
            price: with.price - without.price,
            requester: with.requester - without.requester,
        }
    }
}

impl Contrast {
    fn add(&mut self, [with, without]: [Payoffs; 2]) {
        let difference = Difference::between(&with, &without);
        let change = |part: fn(&Payoffs) -> Option<f64>| Some(part(&with)? - part(&without)?);
        self.gain.add(difference.utility);
        self.price_shift.add(difference.price);
        self.requester_effect.add(difference.requester);
        let accuracy = change(|payoffs| payoffs.accuracy);
        self.accuracy_change.extend(accuracy);
        if difference.price <= 0.0 {
            self.unpaid_changes[0].extend(accuracy);
            self.unpaid_changes[1].extend(change(|payoffs| payoffs.effort_rate));
        }
        self.price_moves += u32::from(difference.price != 0.0);
        self.baseline_utility.add(without.utility);
        self.baseline_price.add(without.price);
    }

    /// Whether the deviators' labels are shown to get better, at no higher price or lower effort.
    pub fn improves_labels(&self) -> bool {
        let [accuracy, effort] = self.unpaid_changes;
        accuracy.interval(ALPHA).ci_low.is_some_and(|low| low > 0.0)
            && effort.mean() > -EFFORT_SLACK
    }
}
