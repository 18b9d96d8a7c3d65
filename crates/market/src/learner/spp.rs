//! SPP_PostPrice, the paper's learner.

use libm::{log, pow};

use super::evidence::ArmEvidence;
use super::{
    Belief, Bonuses, Campaign, Declaration, Learner, LearnerSpec, Posting, WorkerEstimate, factory,
};
use crate::game::{Coins, RoundFormat, RoundReports};
use crate::key::{Factory, FieldType, keys};

/// `ceil(T^z)`, where an exact power must not be rounded up by its last digit.
pub(crate) fn arm_count(rounds: u64, z: f64) -> usize {
    (pow(rounds as f64, z) * (1.0 - 1e-12)).ceil() as usize
}

keys! {
    struct PostPriceSettings {
        /// By round t each arm is explored t^theta ln t times
        theta: f64 = FieldType::SHARE.or(0.5),
        /// There are ceil(rounds^z) arms
        z: f64 = FieldType::SHARE.or(0.25),
        /// Whether an exploring pair's common task pays (d + 1) B, or B as in the paper
        exploration_pay: String = FieldType::Word(&["scaled", "literal"]).or("scaled"),
    }
}

impl PostPriceSettings {
    fn format(&self) -> RoundFormat {
        RoundFormat::Pair { scaled_pay: self.exploration_pay == "scaled" }
    }
}

pub(super) struct PostPrice {
    theta: f64,
    format: RoundFormat,
    evidence: ArmEvidence,
    explorations: Vec<u64>,
    /// How often each arm should have been explored by now: `ceil(t^theta ln t)`.
    quota: u64,
    /// The round in which the quota next rises.
    next_rise: u64,
    behind: Vec<usize>,
    caught_up: Vec<usize>,
    best_bonuses: Option<[f64; 2]>,
}

impl PostPrice {
    pub fn factory() -> Factory<LearnerSpec> {
        let about = "The paper's learner, which explores with two workers in each group";
        factory("spp-post-price", about, Self::new, |settings| Declaration {
            bonuses: Bonuses::Arms { z: settings.z },
            cross_validates: true,
            exploration: Some(settings.format()),
        })
    }

    fn new(settings: &PostPriceSettings, campaign: &Campaign) -> Self {
        let arms = arm_count(campaign.rounds, settings.z);
        Self {
            theta: settings.theta,
            format: settings.format(),
            evidence: ArmEvidence::evenly_spaced(campaign.clone(), arms),
            explorations: vec![0; arms],
            quota: 0,
            next_rise: 1,
            behind: Vec::new(),
            caught_up: Vec::new(),
            best_bonuses: None,
        }
    }

    fn quota_at(&self, round: u64) -> u64 {
        (pow(round as f64, self.theta) * log(round as f64)).ceil() as u64
    }

    /// Looks one round ahead, so that `is_decided` need not.
    fn raise_quota(&mut self, round: u64) {
        if round < self.next_rise {
            return;
        }
        self.quota = self.quota_at(round);
        let later = round + 1..=self.evidence.campaign.rounds;
        self.next_rise =
            later.into_iter().find(|&later| self.quota_at(later) > self.quota).unwrap_or(u64::MAX);
        let (explorations, quota) = (&self.explorations, self.quota);
        self.behind.extend(self.caught_up.extract_if(.., |&mut arm| explorations[arm] < quota));
    }

    fn explore(&mut self, arm: usize) -> Posting {
        self.explorations[arm] += 1;
        let list = if self.explorations[arm] < self.quota {
            &mut self.behind
        } else {
            &mut self.caught_up
        };
        list.push(arm);
        Posting { format: self.format, ..Posting::explore(self.evidence.bonus(arm)).on_arm(arm) }
    }
}

impl Learner for PostPrice {
    fn post(&mut self, round: u64, coins: &mut Coins) -> Posting {
        let posting = if round <= self.evidence.len() as u64 {
            self.explore(round as usize - 1).because("first visit to this arm")
        } else if self.behind.is_empty() {
            Posting::exploit(self.best_bonuses()).because("every arm has t^theta ln t samples")
        } else {
            let arm = self.behind.swap_remove(coins.index(self.behind.len()));
            self.explore(arm).because("this arm has under t^theta ln t samples")
        };
        self.raise_quota(round + 1);
        posting
    }

    fn observe(&mut self, reports: &RoundReports) {
        self.evidence.record(reports);
        self.best_bonuses = None;
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        let evidence = &mut self.evidence;
        *self.best_bonuses.get_or_insert_with(|| {
            [0, 1].map(|group| evidence.best_arm(group)).map(|arm| evidence.bonus(arm))
        })
    }

    fn is_decided(&self, round: u64) -> bool {
        round <= self.evidence.len() as u64 || !self.behind.is_empty()
    }

    fn arms(&self) -> Vec<f64> {
        self.evidence.bonuses()
    }

    fn belief(&mut self, group: usize, bonus: f64) -> Option<Belief> {
        self.evidence.belief_at(bonus, group)
    }

    fn worker_estimates(&self) -> Vec<WorkerEstimate> {
        self.evidence.worker_estimates()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_powers_are_not_rounded_up() {
        for root in 1..=177u64 {
            assert_eq!(arm_count(root.pow(4), 0.25), root as usize);
            assert_eq!(arm_count(root.pow(4) + 1, 0.25), root as usize + 1);
            assert_eq!(arm_count(root.pow(3), 1.0 / 3.0), root as usize);
        }
    }
}
