//! Agreement, less the agreement between the penalty sets (Dasgupta and Ghosh, 2013).

use crate::game::{AgreementRule, Category, Needs, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, keys};

keys! {
    struct Dg13 {}
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "Agreement, less the agreement to be expected by chance";
    super::declare::<Dg13>("dg13", about, Some(AgreementRule::Penalised))
}

impl PaymentRule for Dg13 {
    fn needs(&self) -> Needs {
        Needs::default().penalty_sets()
    }

    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        round.score_each(scores, |answer| answer.penalised_agreement(|own, peer| own == peer));
    }

    fn lowest_score(&self) -> Option<f64> {
        Some(-1.0)
    }

    fn expected_score(
        &self,
        report: Category,
        peer_report: Category,
        peers: &PeerStatistics<'_>,
    ) -> Option<f64> {
        Some(f64::from(report == peer_report) - peers.share(report))
    }
}
