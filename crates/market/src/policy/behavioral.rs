//! A measured response to pay, in place of a model of effort.

use super::{PolicyFactory, analytic, two_labels_only};
use crate::game::{EffortRule, Reporting, Strategy};
use crate::key::{FieldType, keys};
use crate::theory::{AnalyticPolicy, Conduct};

keys! {
    struct Behavioral {
        /// `[bonus, accuracy]` pairs: straight lines between them, flat outside
        points: Vec<(f64, f64)> = FieldType::Points.required(),
        /// Offsets the cohort's accuracies evenly, by up to this either way
        spread: f64 = FieldType::SHARE.or(0.0),
        /// Reports the opposite of what it sees
        flip: bool = FieldType::Flag.or(false),
    }
}

pub(super) fn factory() -> PolicyFactory {
    let about = "An accuracy that follows the bonus, at no cost";
    analytic("behavioral", about, |Behavioral { points, spread, flip }, rules| {
        if flip {
            two_labels_only(rules)?;
        }
        let reporting = if flip { Reporting::flipped() } else { Reporting::Truthful };
        let landmarks = points.iter().map(|point| point.0).collect();
        let policy =
            AnalyticPolicy::new(Conduct::Measured { is_truthful: !flip }, move |situation| {
                let accuracy = interpolate(&points, situation.stake());
                Strategy::new(EffortRule::Innate { accuracy, spread }, reporting.clone())
            });
        Ok(AnalyticPolicy { landmarks, ..policy })
    })
}

/// Straight lines between rising points, and flat outside them.
pub fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let passed = points.partition_point(|point| point.0 <= x);
    let (left, right) = (points[passed.saturating_sub(1)], points[passed.min(points.len() - 1)]);
    if left == right {
        left.1
    } else {
        left.1 + (right.1 - left.1) * (x - left.0) / (right.0 - left.0)
    }
}
