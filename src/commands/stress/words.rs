//! How deviations are named and ranked, in a stress test and in a sweep of them.

use std::cmp::Ordering;

use experiments::{Deviation, Finding, Placement, StressSummary, Verdict};
use market::estimate::Estimate;
use market::text::counted;

use crate::report::words::{name, policy};

pub(crate) fn short_name(deviation: &Deviation) -> String {
    match deviation.found {
        Some(_) => "the search's best".into(),
        None => policy(&deviation.to),
    }
}

pub(super) fn verdict(finding: &Finding) -> String {
    match (finding.verdict, finding.within_tolerance) {
        (Verdict::Profitable | Verdict::Inconclusive, Some(true)) => {
            format!("{}, in tolerance", finding.verdict)
        }
        _ => finding.verdict.to_string(),
    }
}

pub(crate) fn deviation_verdict(deviation: &Deviation) -> String {
    let is_earned = deviation.improves_work && pays(deviation);
    if is_earned { "profitable, by better work".into() } else { verdict(&deviation.finding) }
}

/// Whether a deviation pays, from the most reassuring answer to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    DoesNotPay,
    Undecided,
    Pays,
}

impl Standing {
    pub fn of(deviation: &Deviation) -> Self {
        if pays(deviation) {
            Self::Pays
        } else if deviation.finding.is_undecided() {
            Self::Undecided
        } else {
            Self::DoesNotPay
        }
    }
}

/// The best first. A larger but uncertain gain must not hide one that is shown to pay.
pub(crate) fn by_merit(one: &Deviation, other: &Deviation) -> Ordering {
    let by_gain = other.finding.gain.mean.total_cmp(&one.finding.gain.mean);
    Standing::of(other).cmp(&Standing::of(one)).then(by_gain)
}

/// The requester's loss of utility per task.
pub(crate) fn harm(deviation: &Deviation) -> Estimate {
    let Estimate { mean, ci_low, ci_high } = deviation.requester_effect;
    // Subtracting from 0 keeps a harm of 0 from being written as -0.
    let [ci_low, ci_high] = [ci_high, ci_low].map(|end| end.map(|end| 0.0 - end));
    Estimate { mean: 0.0 - mean, ci_low, ci_high }
}

pub(crate) fn best_deviation(summary: &StressSummary) -> Option<&Deviation> {
    summary.deviations.iter().min_by(|one, other| by_merit(one, other))
}

pub(crate) fn deviators(deviation: &Deviation) -> String {
    let place = match deviation.placement {
        Some(Placement::SameGroup) => " in one group",
        Some(Placement::BothGroups) => " in both groups",
        None => "",
    };
    format!(
        "{} of \"{}\"{place}",
        counted(deviation.coalition as u64, "worker"),
        name(&deviation.cohort)
    )
}

/// Tells a coalition's two placements apart, if the test has both.
pub(crate) fn placement_mark(summary: &StressSummary, deviation: &Deviation) -> &'static str {
    let has = |placement| summary.deviations.iter().any(|one| one.placement == Some(placement));
    match deviation.placement {
        Some(Placement::SameGroup) if has(Placement::BothGroups) => " in one group",
        Some(Placement::BothGroups) if has(Placement::SameGroup) => " in both",
        _ => "",
    }
}

pub(super) fn pays(deviation: &Deviation) -> bool {
    deviation.finding.verdict == Verdict::Profitable
}
