//! An interval for a mean gain that holds when large gains are rare.
//!
//! Student's interval trusts the spread that it has seen. Yet an event with probability
//! `ln(2 / alpha) / n` goes unseen in `n` replications about `alpha / 2` of the time. So each end
//! allows for that share of jumps, in the manner of Wilson's interval: with no jump seen the margin
//! is that share times the jump, with some it follows Poisson's exact bound, and with many it
//! becomes Student's.

use market::estimate::{Estimate, RunningStats, critical_value};

/// The normal quantile that gives a test a power of 80%.
const POWER: f64 = 0.8416;
const MAX_NEEDED: u64 = 1_000_000_000;

/// Some replications' gains, and how far another might lie from them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    pub gains: RunningStats,
    /// The largest plausible jump above the mean; 0 if gains are close to normal.
    pub rise: f64,
    /// The same below it.
    pub fall: f64,
    /// What a single round can change. Very short campaigns may agree by luck to within this.
    pub grain: f64,
    /// Whether every gain was 0, in too many rounds for that to be luck.
    pub has_no_effect: bool,
}

impl Evidence {
    /// The mean, with an interval that misses with probability `alpha`.
    pub fn interval(&self, alpha: f64) -> Estimate {
        let (mean, count) = (self.gains.mean(), self.gains.count());
        Estimate {
            mean,
            ci_low: Some(mean - self.margin(self.fall, count, alpha)),
            ci_high: Some(mean + self.margin(self.rise, count, alpha)),
        }
    }

    fn margin(&self, jump: f64, count: u64, alpha: f64) -> f64 {
        let students =
            critical_value(count, alpha) * self.gains.deviation() / (count as f64).sqrt();
        let unseen_share = libm::log(2.0 / alpha) / count as f64;
        let half = unseen_share * jump / 2.0;
        (half + libm::hypot(half, students)).max(unseen_share * self.grain)
    }

    /// About how many replications would put a gain of this size above 0 or below `ceiling`.
    pub fn replications_needed(&self, alpha: f64, ceiling: f64) -> u64 {
        let mean = self.gains.mean();
        let suffices = |&count: &u64| {
            let luck = POWER * self.gains.deviation() / (count as f64).sqrt();
            mean - luck - self.margin(self.fall, count, alpha) > 0.0
                || mean + luck + self.margin(self.rise, count, alpha) < ceiling
        };
        let mut counts = std::iter::successors(Some(self.gains.count() + 1), |&count| {
            (count < MAX_NEEDED).then_some(count + count.div_ceil(10))
        });
        let count = counts.find(suffices).unwrap_or(MAX_NEEDED);
        // Two digits are all that the estimate deserves.
        count.next_multiple_of(10u64.pow(count.ilog10().saturating_sub(1)))
    }
}

#[cfg(test)]
mod tests {
    use market::Coins;

    use super::*;

    fn with_jumps(gains: impl IntoIterator<Item = f64>, jump: f64) -> Evidence {
        let mut evidence = Evidence { rise: jump, fall: jump, ..Evidence::default() };
        evidence.gains.extend(gains);
        evidence
    }

    #[test]
    fn without_jumps_it_is_students_interval() {
        let evidence = with_jumps([0.5, 1.5, 0.2, 1.8, 1.0], 0.0);
        assert_eq!(evidence.interval(0.01), evidence.gains.interval(0.01));
    }

    #[test]
    fn the_upper_end_for_rare_events_is_poissons() {
        for (events, printed_limit) in [(0, 3.689), (1, 5.572), (5, 11.668), (20, 30.888)] {
            let gains = (0..100_000).map(|index| f64::from(index < events));
            let limit = 100_000.0 * with_jumps(gains, 1.0).interval(0.05).ends().1;
            assert!((limit / printed_limit - 1.0).abs() < 0.01, "{events}: {limit}");
        }
    }

    #[test]
    fn it_covers_a_rare_gain_that_students_interval_misses() {
        let (mut coins, samples) = (Coins::from_seed(1), 1_000);
        let mut misses = [0, 0];
        for _ in 0..samples {
            let gains = (0..30).map(|_| f64::from(coins.chance(0.04)) + 0.01 * coins.uniform());
            let evidence = with_jumps(gains, 1.0);
            let intervals = [evidence.interval(0.05), evidence.gains.interval(0.05)];
            for (misses, (low, high)) in misses.iter_mut().zip(intervals.map(|one| one.ends())) {
                *misses += i32::from(!(low..high).contains(&0.045));
            }
        }
        assert!(misses[0] <= samples / 20 && misses[1] > samples / 5, "{misses:?}");
    }
}
