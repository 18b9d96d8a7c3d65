//! What a gain's interval shows.

use std::fmt;

use market::estimate::{ALPHA, Estimate};
use serde::{Deserialize, Serialize};

use super::evidence::Evidence;

/// What a measured gain shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// The verdict's interval lies above 0.
    Profitable,
    /// It lies below 0.
    Unprofitable,
    /// The gain was exactly 0 in every replication.
    NoEffect,
    /// The interval holds 0. That does not rule out a gain.
    Inconclusive,
    /// The interval holds 0, and no gain above the tolerance. A test that adds no replications
    /// calls this inconclusive.
    WithinTolerance,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// A gain, and what can be concluded from it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The change in one deviator's utility per round, with a plain 95% interval.
    pub gain: Estimate,
    /// The same for each task that the deviator gets, which is the unit of `solve` and `compare`.
    pub gain_per_task: Option<Estimate>,
    /// The conclusion from the verdict's interval.
    pub verdict: Verdict,
    /// The gain with the interval that the verdict uses. All of a test's hold at once, at 95%.
    pub verdict_interval: Option<Estimate>,
    /// Whether that interval lies at or below the tolerance; none if it reaches both sides.
    pub within_tolerance: Option<bool>,
    /// How many pairs of campaigns it was measured on.
    pub replications: Option<u32>,
    /// For an inconclusive verdict: about how many replications would settle a gain of this size.
    pub replications_needed: Option<u64>,
}

impl Finding {
    /// Whether it is shown neither to pay nor to stay within the tolerance.
    pub fn is_undecided(&self) -> bool {
        self.verdict == Verdict::Inconclusive && self.within_tolerance != Some(true)
    }

    /// The verdict's interval, or the plain one where a saved summary has no other.
    #[doc(hidden)]
    pub fn interval(&self) -> Estimate {
        self.verdict_interval.unwrap_or(self.gain)
    }
}

/// What one interval is held to.
#[derive(Clone, Copy)]
pub(super) struct Standard {
    /// The probability that it misses.
    pub alpha: f64,
    pub tolerance: f64,
    /// Whether a gain within the tolerance is a verdict of its own.
    pub is_sequential: bool,
}

impl Standard {
    pub fn judge(self, evidence: &Evidence) -> Finding {
        let interval = evidence.interval(self.alpha);
        let (low, high) = interval.ends();
        let verdict = if evidence.has_no_effect {
            Verdict::NoEffect
        } else if low > 0.0 {
            Verdict::Profitable
        } else if high < 0.0 {
            Verdict::Unprofitable
        } else if self.is_sequential && high <= self.tolerance {
            Verdict::WithinTolerance
        } else {
            Verdict::Inconclusive
        };
        let ceiling = if self.is_sequential { self.tolerance } else { 0.0 };
        Finding {
            gain: evidence.gains.interval(ALPHA),
            gain_per_task: None,
            verdict,
            verdict_interval: Some(interval),
            within_tolerance: (high <= self.tolerance || low > self.tolerance)
                .then_some(high <= self.tolerance),
            replications: Some(evidence.gains.count() as u32),
            replications_needed: (verdict == Verdict::Inconclusive)
                .then(|| evidence.replications_needed(self.alpha, ceiling)),
        }
    }
}

/// The largest of several gains and the 0 of staying put. Intervals that all hold at once also
/// bound their maximum.
pub(super) fn best_of(gains: impl IntoIterator<Item = Estimate>) -> Estimate {
    let staying = Estimate { mean: 0.0, ci_low: Some(0.0), ci_high: Some(0.0) };
    gains.into_iter().fold(staying, |best, next| Estimate {
        mean: best.mean.max(next.mean),
        ci_low: Some(best.ends().0.max(next.ends().0)),
        ci_high: Some(best.ends().1.max(next.ends().1)),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(gains: &[f64], alpha: f64, tolerance: f64) -> Finding {
        let mut evidence = Evidence::default();
        evidence.gains.extend(gains.iter().copied());
        Standard { alpha, tolerance, is_sequential: true }.judge(&evidence)
    }

    #[test]
    fn a_gain_that_stands_alone_may_be_luck_among_twenty() {
        let gains = [0.5, 1.5, 0.2, 1.8, 1.0];
        assert_eq!(judge(&gains, ALPHA, 0.0).verdict, Verdict::Profitable);
        let among_twenty = judge(&gains, ALPHA / 20.0, 0.0);
        assert_eq!(among_twenty.verdict, Verdict::Inconclusive);
        assert!((9..=14).contains(&among_twenty.replications_needed.unwrap()));
    }

    #[test]
    fn the_tolerance_is_judged_apart_from_the_sign() {
        for (gains, tolerance, verdict, is_within) in [
            ([1.0, -1.0], 20.0, Verdict::WithinTolerance, Some(true)),
            ([1.0, -1.0], 1.0, Verdict::Inconclusive, None),
            ([1.0, 1.01], 2.0, Verdict::Profitable, Some(true)),
            ([1.0, 1.01], 1.0, Verdict::Profitable, None),
            ([1.0, 1.01], 0.5, Verdict::Profitable, Some(false)),
        ] {
            let finding = judge(&gains, ALPHA, tolerance);
            assert_eq!((finding.verdict, finding.within_tolerance), (verdict, is_within));
        }
    }
}
