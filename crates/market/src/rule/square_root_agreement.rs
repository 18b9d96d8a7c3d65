//! Agreement, paid more for a label on which peers seldom agree (Kamble and others).

use crate::game::{Category, Needs, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, keys};

keys! {
    struct SquareRootAgreement {}
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "Agreement over the root of how often peers agree on that label, less 1";
    super::declare::<SquareRootAgreement>("square-root-agreement", about, None)
}

#[inline]
fn score_pair(report: Category, peer_report: Category, peers: &PeerStatistics<'_>) -> f64 {
    let reward = 1.0 / peers.joint(report, report).sqrt();
    std::hint::select_unpredictable(report == peer_report, reward, 0.0) - 1.0
}

impl PaymentRule for SquareRootAgreement {
    fn needs(&self) -> Needs {
        Needs::default().pair_shares()
    }

    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        round.score_each(scores, |answer| {
            score_pair(answer.report(), answer.peer_report(), &answer.statistics())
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
        Some(score_pair(report, peer_report, peers))
    }
}
