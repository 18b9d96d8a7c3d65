//! A learner that explores briefly with everyone, fits a curve, and then commits.
//!
//! It keeps the paper's guarantee: the exploration schedule depends on no report, and a group's
//! price comes only from the other group's exploration reports.

use super::curve::{Curve, CurvePoint, rounds_worth_exploring, spread_arms};
use super::estimator::quality_of;
use super::evidence::ArmEvidence;
use super::{
    Belief, Bonuses, Campaign, Declaration, Learner, LearnerSpec, Posting, WorkerEstimate,
    arm_count, factory,
};
use crate::game::{Coins, RoundReports};
use crate::key::{Factory, NoKeys};

/// Arms for each of the paper's `T^(1/4)`. The curve pools neighbours, so extra arms cost little,
/// and they find the edge where the utility jumps.
const ARMS_SCALE: usize = 15;
/// Fitting takes time in the square of the arms.
const MAX_ARMS: usize = 1_000;

pub(super) struct WholeCrowd {
    evidence: ArmEvidence,
    exploration_rounds: u64,
    /// The arms in the order of their visits. It is random, or a crowd that improves with practice
    /// would seem to respond to the bonus.
    tour: Vec<usize>,
    /// For each group to be priced, its curve and best bonus. None until the exploration is over.
    fits: Option<[(Curve, f64); 2]>,
}

/// How many arms it has, and how many rounds it explores: each arm equally often.
fn schedule(campaign: &Campaign) -> (usize, u64) {
    let wanted = rounds_worth_exploring(campaign).ceil() as usize;
    let visits = wanted.div_ceil((ARMS_SCALE * arm_count(campaign.rounds, 0.25)).min(MAX_ARMS));
    (wanted / visits, (wanted / visits * visits) as u64)
}

impl WholeCrowd {
    pub fn factory() -> Factory<LearnerSpec> {
        let about = "Explores briefly with everyone, then prices from a fitted curve";
        factory("whole-crowd", about, Self::new, |_| Declaration {
            bonuses: Bonuses::Planned(|campaign| schedule(campaign).0),
            cross_validates: true,
            exploration: None,
        })
    }

    fn new(_: &NoKeys, campaign: &Campaign) -> Self {
        let (arms, exploration_rounds) = schedule(campaign);
        let evidence = ArmEvidence::new(campaign.clone(), spread_arms(campaign, arms));
        Self { evidence, exploration_rounds, tour: (0..arms).collect(), fits: None }
    }
}

/// What the reports that may price `group` say of each arm.
fn fit(evidence: &mut ArmEvidence, group: usize) -> Curve {
    let (mut samples, mut points, labels) = (0, Vec::new(), evidence.campaign.labels);
    let implied_rate = |accuracy: f64| {
        (1.0 + (labels - 1) as f64 * quality_of(accuracy, labels).powi(2)) / labels as f64
    };
    for arm in 0..evidence.len() {
        let totals = evidence.pooled(arm, group);
        let by_worker = if evidence.campaign.estimator.is_per_worker() {
            evidence.belief(arm, group)
        } else {
            None
        };
        samples += totals.pairs;
        points.push(CurvePoint {
            bonus: evidence.bonus(arm),
            match_rate: by_worker
                .map_or(totals.match_rate(), |belief| implied_rate(belief.accuracy)),
            profile: evidence.campaign.profile(&totals),
        });
    }
    Curve::fit(&evidence.campaign, points, samples, super::smooth)
}

impl Learner for WholeCrowd {
    fn post(&mut self, round: u64, coins: &mut Coins) -> Posting {
        if round > self.exploration_rounds {
            return Posting::exploit(self.best_bonuses()).because("the peak of the fitted curve");
        }
        let stop = ((round - 1) % self.tour.len() as u64) as usize;
        if stop == 0 {
            coins.shuffle(&mut self.tour);
        }
        let arm = self.tour[stop];
        Posting::explore(self.evidence.bonus(arm)).on_arm(arm).because("this arm's turn")
    }

    fn observe(&mut self, reports: &RoundReports) {
        self.evidence.record(reports);
        if (reports.round, reports.group) == (self.exploration_rounds, 1) {
            self.fits = Some([0, 1].map(|group| fit(&mut self.evidence, group)).map(|curve| {
                let best = curve.best_bonus();
                (curve, best)
            }));
        }
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        self.fits.as_ref().map_or([0.0; 2], |[first, second]| [first.1, second.1])
    }

    fn is_decided(&self, round: u64) -> bool {
        round <= self.exploration_rounds
    }

    fn arms(&self) -> Vec<f64> {
        self.evidence.bonuses()
    }

    fn belief(&mut self, group: usize, bonus: f64) -> Option<Belief> {
        let arm = self.evidence.arm_at(bonus)?;
        match &self.fits {
            Some(fits) => Some(fits[group].0.beliefs[arm]),
            None => self.evidence.belief(arm, group),
        }
    }

    fn worker_estimates(&self) -> Vec<WorkerEstimate> {
        self.evidence.worker_estimates()
    }
}
