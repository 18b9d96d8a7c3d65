//! No pay for agreement: only spot checks score (Gao, Wright and Leyton-Brown, 2016).

use crate::game::{Category, Needs, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, keys};

keys! {
    struct GoldOnly {}
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "0, unless the task is spot-checked";
    super::declare::<GoldOnly>("gold-only", about, None)
}

impl PaymentRule for GoldOnly {
    fn needs(&self) -> Needs {
        Needs::default().spot_checks()
    }

    fn score(&mut self, _: &Round<'_>, scores: &mut [f64]) {
        scores.fill(0.0);
    }

    fn lowest_score(&self) -> Option<f64> {
        Some(0.0)
    }

    fn expected_score(&self, _: Category, _: Category, _: &PeerStatistics<'_>) -> Option<f64> {
        Some(0.0)
    }
}
