//! Correlated agreement among the tasks that the requester's own model labels alike, so that
//! copying that model earns nothing (Zhang, Pang, Zhu and Liu, 2025).

use super::correlated_agreement::{excess_correlation, excess_correlations};
use crate::game::{Category, Needs, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, FieldType, keys};

keys! {
    struct ConditionedAgreement {
        /// How often the requester's model is right
        accuracy: f64 = FieldType::SHARE.or(0.8),
        /// Whether it is the model that `shared-signal` workers ask, draw for draw
        same_model: bool = FieldType::Flag.or(true),
    }
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "Correlated agreement beyond what the requester's own model says";
    super::declare::<ConditionedAgreement>("conditioned-agreement", about, None)
}

impl PaymentRule for ConditionedAgreement {
    fn needs(&self) -> Needs {
        Needs::default().pair_shares().model(self.accuracy, self.same_model)
    }

    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        round.score_each(scores, |answer| {
            excess_correlation(answer.report(), answer.peer_report(), &answer.statistics())
        });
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
        Some(excess_correlation(report, peer_report, peers))
    }

    fn expected_scores(&self, peers: &PeerStatistics<'_>) -> Vec<f64> {
        excess_correlations(peers)
    }
}
