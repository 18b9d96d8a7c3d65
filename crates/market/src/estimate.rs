//! Means over replications, with Student's intervals.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// The share of intervals that miss.
pub const ALPHA: f64 = 0.05;

/// A mean with its 95% interval.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// The interval's lower end; none if there is only one replication.
    pub ci_low: Option<f64>,
    /// The interval's upper end; none if there is only one replication.
    pub ci_high: Option<f64>,
}

impl Estimate {
    /// Cuts the interval down to the values that are possible, which loses no coverage.
    #[doc(hidden)]
    pub fn within(self, low: f64, high: f64) -> Self {
        Self {
            ci_low: self.ci_low.map(|end| end.max(low.min(self.mean))),
            ci_high: self.ci_high.map(|end| end.min(high.max(self.mean))),
            ..self
        }
    }

    /// The interval's ends, or the mean twice if there is no interval.
    #[doc(hidden)]
    pub fn ends(&self) -> (f64, f64) {
        (self.ci_low.unwrap_or(self.mean), self.ci_high.unwrap_or(self.mean))
    }
}

/// A value that has no interval.
impl From<f64> for Estimate {
    fn from(mean: f64) -> Self {
        Self { mean, ..Self::default() }
    }
}

/// A running mean and variance, by Welford's method, and the extremes. All are 0 at first.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunningStats {
    count: u64,
    mean: f64,
    squares: f64,
    min: f64,
    max: f64,
}

impl RunningStats {
    pub fn add(&mut self, value: f64) {
        (self.min, self.max) = match self.count {
            0 => (value, value),
            _ => (self.min.min(value), self.max.max(value)),
        };
        self.count += 1;
        let surprise = value - self.mean;
        self.mean += surprise / self.count as f64;
        self.squares += surprise * (value - self.mean);
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    pub fn min(&self) -> f64 {
        self.min
    }

    pub fn max(&self) -> f64 {
        self.max
    }

    pub fn span(&self) -> f64 {
        self.max - self.min
    }

    pub fn deviation(&self) -> f64 {
        (self.squares / (self.count as f64 - 1.0)).sqrt()
    }

    /// The mean with an interval that misses with probability `alpha`.
    pub fn interval(&self, alpha: f64) -> Estimate {
        let margin =
            || critical_value(self.count, alpha) * self.deviation() / (self.count as f64).sqrt();
        let margin = (self.count > 1).then(|| if self.squares > 0.0 { margin() } else { 0.0 });
        Estimate {
            mean: self.mean,
            ci_low: margin.map(|margin| self.mean - margin),
            ci_high: margin.map(|margin| self.mean + margin),
        }
    }

    /// None if there is no value.
    pub fn estimate(&self) -> Option<Estimate> {
        (self.count > 0).then(|| self.interval(ALPHA))
    }
}

impl Extend<f64> for RunningStats {
    fn extend<I: IntoIterator<Item = f64>>(&mut self, values: I) {
        values.into_iter().for_each(|value| self.add(value));
    }
}

/// How many standard errors either side of the mean of `count` values leave `alpha` outside.
pub fn critical_value(count: u64, alpha: f64) -> f64 {
    // Past this, Student's quantile is slow to find and one term of its expansion is exact enough.
    const NEARLY_NORMAL: f64 = 2_000.0;
    let (freedom, level) = (count as f64 - 1.0, 1.0 - alpha / 2.0);
    let exact = match StudentsT::new(0.0, 1.0, freedom) {
        Ok(student) if freedom < NEARLY_NORMAL => student.inverse_cdf(level),
        _ => {
            let z = Normal::standard().inverse_cdf(level);
            z + (z.powi(3) + z) / (4.0 * freedom)
        }
    };
    // The last digits differ between platforms, and result files must not.
    (exact * 1e6).round() / 1e6
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn critical_values_match_the_printed_tables() {
        for (count, alpha, value) in [
            (2, 0.05, 12.706),
            (10, 0.05, 2.262),
            (10, 0.01, 3.250),
            (121, 0.05, 1.980),
            (1 << 30, 0.05, 1.960),
        ] {
            assert!((critical_value(count, alpha) - value).abs() < 5e-4, "{count} at {alpha}");
        }
    }

    #[test]
    fn one_value_has_no_interval_and_three_have_students() {
        let mut sample = RunningStats::default();
        sample.add(1.0);
        assert_eq!(sample.estimate(), Some(Estimate { mean: 1.0, ci_low: None, ci_high: None }));
        sample.extend([2.0, 3.0]);
        assert!((sample.interval(ALPHA).ends().1 - (2.0 + 4.302_653 / 3f64.sqrt())).abs() < 1e-6);
    }
}
