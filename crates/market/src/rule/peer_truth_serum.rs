//! Agreement, paid more for a rarer label (Radanovic, Faltings and Jurca, 2016).

use crate::game::{Category, Needs, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, keys};

keys! {
    struct PeerTruthSerum {}
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "Agreement over the label's share, less 1";
    super::declare::<PeerTruthSerum>("peer-truth-serum", about, None)
}

#[inline]
fn score_pair(report: Category, peer_report: Category, peers: &PeerStatistics<'_>) -> f64 {
    std::hint::select_unpredictable(report == peer_report, 1.0 / peers.share(report), 0.0) - 1.0
}

impl PaymentRule for PeerTruthSerum {
    fn needs(&self) -> Needs {
        Needs::default().label_shares()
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
