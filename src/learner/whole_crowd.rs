//! A learner that explores briefly with everyone, fits a curve, and then commits.
//!
//! It keeps the paper's guarantee: the exploration schedule depends on no report, and a group's
//! price comes only from the other group's exploration reports.

use libm::{cbrt, pow};
use serde::Deserialize;

use super::evidence::Evidence;
use super::smooth::Curve;
use super::{Belief, Campaign, Learner, Posting, Pricing, WorkerEstimate, arm_count, maker};
use crate::game::{Coins, RoundReports};
use crate::key::{Kind, Maker};
use crate::theory::maximise;

/// It explores for this many times `(T² / pairs)^(1/3)` rounds, which balances the cost of
/// exploring against that of a wrong price.
const EXPLORATION_SCALE: f64 = 4.0;
/// Arms for each of the paper's `T^(1/4)`. The curve pools neighbours, so extra arms cost little.
const ARMS_SCALE: usize = 3;
/// Arms crowd towards 0, where accuracy changes fastest and a mistake is cheapest.
const SPACING_POWER: f64 = 1.5;

#[derive(Deserialize)]
struct Settings {}

pub(super) struct WholeCrowd {
    evidence: Evidence,
    exploration_rounds: u64,
    /// For each group to be priced. None while reports are still coming in.
    fits: Option<[Fit; 2]>,
    best_bonuses: Option<[f64; 2]>,
}

struct Fit {
    samples: u64,
    match_rate: Curve,
    mean_report: Curve,
}

impl WholeCrowd {
    pub fn maker() -> Maker<Pricing> {
        maker(
            Kind::new("whole-crowd", "Explores briefly with everyone, then prices from a fitted curve", []),
            Self::new,
        )
    }

    fn new(_: &Settings, campaign: &Campaign) -> Self {
        let pairs = campaign.group_sizes[1] * campaign.tasks_per_worker * (campaign.labels_per_task - 1) / 2;
        let rounds = campaign.rounds as f64;
        let wanted = (EXPLORATION_SCALE * cbrt(rounds * rounds / pairs as f64)).min(rounds / 2.0).ceil() as usize;
        let arms = (ARMS_SCALE * arm_count(campaign.rounds, 0.25)).min(wanted);
        let bonus = |arm: usize| campaign.max_bonus * pow((arm as f64 + 0.5) / (arms as f64 - 0.5), SPACING_POWER);
        Self {
            evidence: Evidence::new(campaign.clone(), (0..arms).map(bonus)),
            exploration_rounds: (wanted / arms * arms) as u64,
            fits: None,
            best_bonuses: None,
        }
    }

    fn fit(evidence: &mut Evidence, group: usize) -> Fit {
        let (mut samples, mut match_rates, mut mean_reports) = (0, Vec::new(), Vec::new());
        for arm in 0..evidence.len() {
            let (matches, mean_report) = evidence.pooled(arm, group);
            let by_worker = evidence.campaign.estimator.is_per_worker().then(|| evidence.belief(arm, group)).flatten();
            samples += matches.trials;
            match_rates
                .push(by_worker.map_or(matches.rate(), |belief| (1.0 + (2.0 * belief.accuracy - 1.0).powi(2)) / 2.0));
            mean_reports.push(mean_report);
        }
        Fit { samples, match_rate: Curve::fit(match_rates), mean_report: Curve::fit(mean_reports) }
    }

    /// The fitted belief about any bonus, as a function.
    fn fitted(&mut self, group: usize) -> impl Fn(f64) -> Belief {
        let evidence = &mut self.evidence;
        let fit = &self.fits.get_or_insert_with(|| [0, 1].map(|group| Self::fit(evidence, group)))[group];
        let (campaign, arms) = (&evidence.campaign, evidence.len() as f64);
        move |bonus| {
            let place = pow(bonus / campaign.max_bonus, 1.0 / SPACING_POWER) * (arms - 0.5) - 0.5;
            campaign.assess(bonus, fit.samples, fit.match_rate.at(place).min(1.0), fit.mean_report.at(place))
        }
    }
}

impl Learner for WholeCrowd {
    fn post(&mut self, round: u64, _: &mut Coins) -> Posting {
        if round > self.exploration_rounds {
            return Posting::exploit(self.best_bonuses()).because("the peak of the fitted curve");
        }
        let arm = ((round - 1) % self.evidence.len() as u64) as usize;
        Posting::explore(self.evidence.bonus(arm)).on_arm(arm).because("this arm's turn")
    }

    fn observe(&mut self, reports: &RoundReports) {
        self.evidence.record(reports);
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        let top = self.evidence.campaign.max_bonus;
        let best = self.best_bonuses.unwrap_or_else(|| {
            [0, 1].map(|group| {
                let belief = self.fitted(group);
                maximise(top, &[], |bonus| belief(bonus).utility).bonus
            })
        });
        *self.best_bonuses.insert(best)
    }

    fn is_decided(&self, round: u64) -> bool {
        round <= self.exploration_rounds
    }

    fn arms(&self) -> Vec<f64> {
        self.evidence.bonuses()
    }

    fn belief(&mut self, group: usize, bonus: f64) -> Option<Belief> {
        if self.best_bonuses.is_some() {
            Some(self.fitted(group)(bonus))
        } else {
            self.evidence.belief_at(bonus, group)
        }
    }

    fn worker_estimates(&self) -> Vec<WorkerEstimate> {
        self.evidence.worker_estimates()
    }
}
