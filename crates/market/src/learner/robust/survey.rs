//! The probes that may price one group, and the curve through them.

use std::collections::VecDeque;

use super::calibration::Calibration;
use super::change::{Residual, likeliest_change};
use super::influence::Influence;
use crate::game::RoundReports;
use crate::learner::campaign::ReportTotals;
use crate::learner::curve::{Curve, CurvePoint};
use crate::learner::smooth::smooth_widely;
use crate::learner::{Belief, Campaign};

/// The oldest probes go beyond this, which keeps the memory flat.
const MAX_PROBES: usize = 4_096;
/// The curve is fitted again once the probes have grown by one part in this many.
const REFIT_GROWTH: usize = 12;

/// What is kept of one group's reports in one probe.
struct Probe {
    round: u64,
    arm: usize,
    totals: ReportTotals,
    checked_tasks: u64,
    right_votes: u64,
}

pub(super) struct Survey {
    bonuses: Vec<f64>,
    change_evidence: f64,
    probes: VecDeque<Probe>,
    influence: Influence,
    probes_since_fit: usize,
    /// Through the arms that have a probe. None before the first review.
    curve: Option<Curve>,
    /// By arm: the match rate that the curve expects of a probe, with every worker counted.
    expected: Vec<f64>,
    pub best_bonus: f64,
}

impl Survey {
    pub fn new(bonuses: Vec<f64>, trim: f64, change_evidence: f64) -> Self {
        Self {
            influence: Influence::new(bonuses.len(), trim),
            bonuses,
            change_evidence,
            probes: VecDeque::new(),
            probes_since_fit: 0,
            curve: None,
            expected: Vec::new(),
            best_bonus: 0.0,
        }
    }

    pub fn beliefs(&self) -> &[Belief] {
        self.curve.as_ref().map_or(&[], |curve| &curve.beliefs)
    }

    pub fn record(&mut self, arm: usize, reports: &RoundReports) {
        self.influence.record(arm, reports);
        let mut totals = ReportTotals::default();
        totals.add_round(reports);
        let RoundReports { round, checked_tasks, right_votes, .. } = *reports;
        self.probes.push_back(Probe { round, arm, totals, checked_tasks, right_votes });
        self.probes_since_fit += 1;
    }

    /// Brings the curve up to date, and says in words what it forgot, if anything.
    pub fn review(&mut self, campaign: &Campaign) -> Option<String> {
        self.keep_last(MAX_PROBES);
        if self.probes_since_fit * REFIT_GROWTH >= self.probes.len() {
            self.fit(campaign);
        }
        let residual = |probe: &Probe| Residual {
            arm: probe.arm as f64,
            value: probe.totals.match_rate() - self.expected[probe.arm],
        };
        let change = likeliest_change(&Vec::from_iter(self.probes.iter().map(residual)))?;
        if change.evidence < self.change_evidence {
            return None;
        }
        let forgotten = self.probes.len() - change.probes;
        let words = format!(
            "she forgot the {forgotten} probes before round {}: the {} since then differ from them, by {:+.3} in \
             the mean match rate (chi-squared {:.0})",
            self.probes[forgotten].round, change.probes, change.shift, change.evidence
        );
        self.keep_last(change.probes);
        self.fit(campaign);
        Some(words)
    }

    fn keep_last(&mut self, kept: usize) {
        if kept < self.probes.len() {
            self.influence.fade(kept as f64 / self.probes.len() as f64);
            self.probes.drain(..self.probes.len() - kept);
        }
    }

    fn fit(&mut self, campaign: &Campaign) {
        let mut totals = vec![ReportTotals::default(); self.bonuses.len()];
        self.probes.iter().for_each(|probe| totals[probe.arm].add(&probe.totals));
        let arms = Vec::from_iter((0..totals.len()).filter(|&arm| totals[arm].pairs > 0));
        let corrections = self.influence.corrections();
        let point = |&arm: &usize| CurvePoint {
            bonus: self.bonuses[arm],
            match_rate: totals[arm].match_rate() + corrections[arm],
            profile: campaign.profile(&totals[arm]),
        };
        let mut curve = Curve::fit(
            campaign,
            arms.iter().map(point).collect(),
            totals.iter().map(|totals| totals.pairs).sum(),
            smooth_widely,
        );
        let nearest = |arm: usize| {
            (0..arms.len()).min_by_key(|&point| arms[point].abs_diff(arm)).unwrap_or_default()
        };
        self.expected = (0..totals.len())
            .map(|arm| curve.points[nearest(arm)].match_rate - corrections[arm])
            .collect();

        if self.probes.iter().any(|probe| probe.checked_tasks > 0) {
            let votes = curve
                .beliefs
                .iter()
                .zip(&curve.points)
                .map(|(belief, point)| campaign.vote_accuracy_behind(belief, &point.profile));
            let votes = Vec::from_iter(votes);
            let checks = self.probes.iter().map(|probe| {
                let estimate = votes[arms.partition_point(|&arm| arm < probe.arm)];
                (estimate, probe.checked_tasks, probe.right_votes)
            });
            let calibration = Calibration::fit(campaign.labels, checks);
            curve
                .beliefs
                .iter_mut()
                .zip(votes)
                .for_each(|(belief, vote)| belief.utility += calibration.correction(vote));
        }
        (self.best_bonus, self.probes_since_fit) = (curve.middle_of_peak(), 0);
        self.curve = Some(curve);
    }
}
