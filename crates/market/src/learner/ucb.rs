//! An ordinary bandit: one price for the whole crowd, learnt from every round.

use super::evidence::ArmEvidence;
use super::{
    Belief, Bonuses, Campaign, Declaration, Learner, LearnerSpec, Posting, WorkerEstimate,
    arm_count, factory,
};
use crate::game::{Coins, RoundReports};
use crate::key::{Factory, FieldType, keys};
use crate::theory::first_best;

keys! {
    struct UcbSettings {
        /// There are ceil(rounds^z) arms
        z: f64 = FieldType::SHARE.or(0.25),
        /// Scales UCB1's margin, sqrt(2 ln t / plays)
        optimism: f64 = FieldType::MONEY.or(1.0),
    }
}

pub(super) struct Ucb {
    optimism: f64,
    evidence: ArmEvidence,
    plays: Vec<u64>,
}

impl Ucb {
    pub fn factory() -> Factory<LearnerSpec> {
        let about = "UCB1 on the estimated utility, from all rounds and with no cross validation";
        factory("ucb", about, Self::new, |settings| Declaration {
            bonuses: Bonuses::Arms { z: settings.z },
            ..Declaration::default()
        })
    }

    fn new(settings: &UcbSettings, campaign: &Campaign) -> Self {
        let arms = arm_count(campaign.rounds, settings.z);
        // A bandit learns only about the arms that it plays, so it cannot price one group from the
        // other.
        let mut campaign = campaign.clone();
        campaign.cross_validation = false;
        Self {
            optimism: settings.optimism,
            evidence: ArmEvidence::evenly_spaced(campaign, arms),
            plays: vec![0; arms],
        }
    }

    fn most_promising_arm(&mut self, round: u64) -> usize {
        let doubt = 2.0 * libm::log(round as f64);
        first_best(self.plays.iter().enumerate().map(|(arm, &plays)| {
            match self.evidence.belief(arm, 0) {
                Some(belief) => belief.utility + self.optimism * (doubt / plays as f64).sqrt(),
                None => f64::MAX,
            }
        }))
    }
}

impl Learner for Ucb {
    fn post(&mut self, round: u64, _: &mut Coins) -> Posting {
        let arm = self.most_promising_arm(round);
        let bonus = self.evidence.bonus(arm);
        self.plays[arm] += 1;
        let posting = if self.plays[arm] == 1 {
            Posting::explore(bonus).because("first visit to this arm")
        } else if arm == self.evidence.best_arm(0) {
            Posting::exploit([bonus; 2])
                .observed()
                .because("the best estimate has the highest bound")
        } else {
            Posting::explore(bonus).because("a less tried arm has the highest bound")
        };
        posting.on_arm(arm)
    }

    fn observe(&mut self, reports: &RoundReports) {
        self.evidence.record(reports);
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        let arm = self.evidence.best_arm(0);
        [self.evidence.bonus(arm); 2]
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
