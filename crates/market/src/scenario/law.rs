//! The laws from which a cohort can draw a key.

use libm::{exp, log};
use serde::Deserialize;
use statrs::distribution::{Beta, ContinuousCDF, Normal};

use crate::key::{ChoiceKind, FieldType, key};

/// The largest size that any key's range reaches, which stands in for an end that a law lacks.
const UNBOUNDED: f64 = 1e9;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Law {
    Uniform { min: f64, max: f64 },
    Normal { mean: f64, sd: f64, min: Option<f64>, max: Option<f64> },
    Lognormal { median: f64, sigma: f64, min: Option<f64>, max: Option<f64> },
    Beta { a: f64, b: f64, min: f64, max: f64 },
}

impl Law {
    pub fn field_type() -> FieldType {
        let (any, shape) = (FieldType::Real(-UNBOUNDED, UNBOUNDED), FieldType::Real(0.01, 1e4));
        let (min, max) =
            (|how| key("min", "The lowest value", how), |how| key("max", "The highest value", how));
        let kind = |name: &str, about, keys: &[_]| ChoiceKind {
            name: name.into(),
            about,
            keys: Some(keys.to_vec()),
        };
        let (optional, required) = (|| any.clone().optional(), || any.clone().required());
        FieldType::Choice(vec![
            kind("uniform", "Uniform from min to max", &[min(required()), max(required())]),
            kind(
                "normal",
                "Normal, truncated to min and max",
                &[
                    key("mean", "The mean before truncation", required()),
                    key(
                        "sd",
                        "The standard deviation before truncation",
                        FieldType::MONEY.required(),
                    ),
                    min(optional()),
                    max(optional()),
                ],
            ),
            kind(
                "lognormal",
                "Its logarithm is normal; truncated to any min and max",
                &[
                    key("median", "The median before truncation", FieldType::POSITIVE.required()),
                    key(
                        "sigma",
                        "The standard deviation of the logarithm",
                        FieldType::MONEY.required(),
                    ),
                    min(FieldType::POSITIVE.optional()),
                    max(FieldType::POSITIVE.optional()),
                ],
            ),
            kind(
                "beta",
                "A beta law, stretched from min to max",
                &[
                    key("a", "The first shape parameter", shape.clone().required()),
                    key("b", "The second shape parameter", shape.required()),
                    min(any.clone().or(0.0)),
                    max(any.clone().or(1.0)),
                ],
            ),
        ])
    }

    /// The lowest and the highest value that it can take.
    pub fn ends(self) -> [f64; 2] {
        match self {
            Self::Uniform { min, max } | Self::Beta { min, max, .. } => [min, max],
            Self::Normal { min, max, .. } => [min.unwrap_or(-UNBOUNDED), max.unwrap_or(UNBOUNDED)],
            Self::Lognormal { min, max, .. } => {
                [min.unwrap_or(1.0 / UNBOUNDED), max.unwrap_or(UNBOUNDED)]
            }
        }
    }

    /// The value that this share of the law lies below. NaN if truncation leaves nothing of it.
    pub fn quantile(self, share: f64) -> f64 {
        let [low, high] = self.ends();
        let value = match self {
            Self::Uniform { .. } => low + share * (high - low),
            Self::Normal { mean, sd, .. } => truncated_normal(mean, sd, [low, high], share),
            Self::Lognormal { median, sigma, .. } => {
                median
                    * exp(truncated_normal(
                        0.0,
                        sigma,
                        [log(low / median), log(high / median)],
                        share,
                    ))
            }
            Self::Beta { a, b, .. } => {
                let beta = Beta::new(a, b).expect("the shapes are positive");
                low + (high - low) * crate::theory::last_true(0.0, 1.0, |x| beta.cdf(x) <= share)
            }
        };
        // The last digits differ between platforms, and result files must not.
        format!("{value:.11e}").parse().unwrap_or(value).clamp(low, high)
    }
}

fn truncated_normal(mean: f64, sd: f64, [low, high]: [f64; 2], share: f64) -> f64 {
    if sd == 0.0 {
        return if (low..=high).contains(&mean) { mean } else { f64::NAN };
    }
    // The distribution function keeps its digits only in the lower tail.
    if low > mean {
        return -truncated_normal(-mean, sd, [-high, -low], 1.0 - share);
    }
    let normal = Normal::standard();
    let [below, within] = [low, high].map(|end| normal.cdf((end - mean) / sd));
    if within <= below && low < high {
        return f64::NAN;
    }
    mean + sd * normal.inverse_cdf(below + share * (within - below))
}
