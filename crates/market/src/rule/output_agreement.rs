//! Agreement alone.

use crate::game::{AgreementRule, Category, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, keys};

keys! {
    struct OutputAgreement {}
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "1 for the peer's label, and otherwise 0";
    super::declare::<OutputAgreement>("output-agreement", about, Some(AgreementRule::Plain))
}

impl PaymentRule for OutputAgreement {
    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        round.score_each(scores, |answer| f64::from(answer.report() == answer.peer_report()));
    }

    fn lowest_score(&self) -> Option<f64> {
        Some(0.0)
    }

    fn expected_score(
        &self,
        report: Category,
        peer_report: Category,
        _: &PeerStatistics<'_>,
    ) -> Option<f64> {
        Some(f64::from(report == peer_report))
    }
}
