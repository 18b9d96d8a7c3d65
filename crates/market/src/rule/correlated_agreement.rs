//! DG13 in which two labels agree if they go together more often than by chance (Shnayder,
//! Agarwal, Frongillo and Parkes, 2016).

use crate::game::{Category, Needs, PaymentRule, PeerStatistics, Round, RuleSpec};
use crate::key::{Factory, keys};

keys! {
    struct CorrelatedAgreement {}
}

pub(super) fn factory() -> Factory<RuleSpec> {
    let about = "DG13, with labels that are correlated counted as agreeing";
    super::declare::<CorrelatedAgreement>("correlated-agreement", about, None)
}

impl PaymentRule for CorrelatedAgreement {
    fn needs(&self) -> Needs {
        Needs::default().penalty_sets().pair_shares()
    }

    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        round.score_each(scores, |answer| {
            let peers = answer.statistics();
            answer.penalised_agreement(
                #[inline(always)]
                |own, peer| peers.are_correlated(own, peer),
            )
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

/// `S[x][y]`, less its mean over the peers' reports.
#[inline(always)]
pub(super) fn excess_correlation(
    report: Category,
    peer_report: Category,
    peers: &PeerStatistics<'_>,
) -> f64 {
    excess(peers.correlates_of(report), peer_report)
}

/// The same for every pair of labels, row by row. Each row's correlates are found only once.
pub(super) fn excess_correlations(peers: &PeerStatistics<'_>) -> Vec<f64> {
    let mut table = Vec::with_capacity(peers.labels().pow(2));
    for report in Category::all(peers.labels()) {
        let row = peers.correlates_of(report);
        table.extend(Category::all(peers.labels()).map(|peer_report| excess(row, peer_report)));
    }
    table
}

#[inline(always)]
fn excess((correlates, mean): (u64, f64), peer_report: Category) -> f64 {
    f64::from((correlates >> peer_report.index() & 1) as u8) - mean
}
