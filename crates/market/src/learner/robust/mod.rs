//! A learner for a market that may change, and for workers who may try to move their price.
//!
//! - It never stops probing. The rounds and bonuses of its probes come from its own coins, and a
//!   group's price from the other group's probes, so the guarantee of cross validation holds.
//! - It [forgets](change) old probes when new ones contradict them.
//! - It [leaves out](influence) the workers who agree least and most.
//! - It [corrects](calibration) its estimate of the vote by any spot checks in its probes.

mod calibration;
mod change;
mod influence;
mod survey;

use self::survey::Survey;
use super::curve::{rounds_worth_exploring, spread_arms};
use super::{Belief, Bonuses, Campaign, Declaration, Learner, LearnerSpec, Posting, factory};
use crate::game::{Coins, RoundReports};
use crate::key::{Factory, FieldType, keys};

/// Of the rounds worth exploring, this share comes first, in whole tours of the arms.
const OPENING_SHARE: f64 = 0.5;
/// About how often each arm is probed in the rounds worth exploring.
const VISITS: f64 = 12.0;
const ARMS: [usize; 2] = [8, 48];
/// Prices change only after every this many probes, so that rounds can be posted ahead.
const PROBES_PER_REVIEW: u64 = 4;
const MAX_PROBE_CHANCE: f64 = 0.5;

keys! {
    struct RobustSettings {
        /// How much it probes after its opening, where 1 is as much as `whole-crowd` explores
        probing: f64 = FieldType::Real(0.0, 100.0).or(1.3),
        /// The chi-squared statistic at which new probes are taken to contradict old ones
        change_evidence: f64 = FieldType::POSITIVE.or(26.0),
        /// The share of a group's workers that is left out at each end
        trim: f64 = FieldType::Real(0.0, 0.25).or(0.05),
    }
}

pub(super) struct Robust {
    campaign: Campaign,
    bonuses: Vec<f64>,
    opening_rounds: u64,
    probe_chance: f64,
    /// The arms that are left of a tour, which visits each once in a random order.
    tour: Vec<usize>,
    probes_posted: u64,
    probes_observed: u64,
    /// For each group to be priced.
    surveys: [Survey; 2],
    /// What the last review forgot, with the round after it.
    remark: Option<(u64, String)>,
}

fn arm_count(campaign: &Campaign) -> usize {
    let rounds = rounds_worth_exploring(campaign);
    ((rounds / VISITS) as usize).clamp(ARMS[0], ARMS[1]).min(rounds.ceil() as usize)
}

impl Robust {
    pub fn factory() -> Factory<LearnerSpec> {
        let about =
            "Keeps probing, forgets what no longer holds, and bounds each worker's influence";
        factory("robust", about, Self::new, |_| Declaration {
            bonuses: Bonuses::Planned(arm_count),
            cross_validates: true,
            exploration: None,
        })
    }

    fn new(settings: &RobustSettings, campaign: &Campaign) -> Self {
        let (arms, worth_exploring) = (arm_count(campaign), rounds_worth_exploring(campaign));
        let bonuses = Vec::from_iter(spread_arms(campaign, arms));
        Self {
            campaign: campaign.clone(),
            opening_rounds: ((OPENING_SHARE * worth_exploring / arms as f64).round() as u64).max(1)
                * arms as u64,
            probe_chance: (settings.probing * worth_exploring / campaign.rounds as f64)
                .min(MAX_PROBE_CHANCE),
            tour: Vec::new(),
            probes_posted: 0,
            probes_observed: 0,
            surveys: [0, 1]
                .map(|_| Survey::new(bonuses.clone(), settings.trim, settings.change_evidence)),
            bonuses,
            remark: None,
        }
    }

    fn is_review_due(&self, probes: u64) -> bool {
        probes
            .checked_sub(self.opening_rounds)
            .is_some_and(|later| later.is_multiple_of(PROBES_PER_REVIEW))
    }

    fn review(&mut self, round: u64) {
        let changes = self.surveys.iter_mut().enumerate().filter_map(|(group, survey)| {
            Some(format!("For the price of group {group}, {}.", survey.review(&self.campaign)?))
        });
        let changes = Vec::from_iter(changes);
        self.remark = (!changes.is_empty()).then(|| (round + 1, changes.join(" ")));
    }
}

impl Learner for Robust {
    fn post(&mut self, round: u64, coins: &mut Coins) -> Posting {
        let reason = match round <= self.opening_rounds {
            true => "the opening tour of the arms",
            false if coins.chance(self.probe_chance) => "her coin chose this round for a probe",
            false => {
                return Posting::exploit(self.best_bonuses())
                    .because("the middle of the peak of the curve through her probes");
            }
        };
        if self.tour.is_empty() {
            self.tour.extend(0..self.bonuses.len());
            coins.shuffle(&mut self.tour);
        }
        let arm = self.tour.pop().unwrap_or_default();
        self.probes_posted += 1;
        Posting::explore(self.bonuses[arm]).observed_by_worker().on_arm(arm).because(reason)
    }

    fn observe(&mut self, reports: &RoundReports) {
        let arm = self.bonuses.partition_point(|&bonus| bonus < reports.bonus);
        for (group, survey) in self.surveys.iter_mut().enumerate() {
            if self.campaign.sources(group).contains(&reports.group) {
                survey.record(arm, reports);
            }
        }
        if reports.group == 1 {
            self.probes_observed += 1;
            if self.is_review_due(self.probes_observed) {
                self.review(reports.round);
            }
        }
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        [0, 1].map(|group| self.surveys[group].best_bonus)
    }

    fn is_decided(&self, _: u64) -> bool {
        !self.is_review_due(self.probes_posted)
    }

    fn arms(&self) -> Vec<f64> {
        self.bonuses.clone()
    }

    fn belief(&mut self, group: usize, bonus: f64) -> Option<Belief> {
        self.surveys[group].beliefs().iter().find(|belief| belief.bonus == bonus).copied()
    }

    fn remark(&self, round: u64) -> Option<String> {
        self.remark.as_ref().filter(|remark| remark.0 == round).map(|remark| remark.1.clone())
    }
}
