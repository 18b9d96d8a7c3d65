//! Asks the learner what to post, and holds it to the rules.

use std::sync::Arc;

use super::Design;
use crate::error::guarded;
use crate::game::{Coins, Purpose, RoundFormat, RoundReports, StageCrowd, StreamOwner, Turnover};
use crate::learner::{Belief, Learner, Posting, WorkerEstimate};
use crate::{Error, Result};

/// What the learner believes when the campaign ends.
pub(crate) struct Conclusions {
    pub best_bonuses: [f64; 2],
    pub beliefs: [Vec<Belief>; 2],
    pub worker_estimates: Vec<WorkerEstimate>,
}

/// Each method runs the learner's code, and blames it for any panic or fault.
pub(crate) struct Pricing {
    learner: Box<dyn Learner>,
    coins: Coins,
    max_bonus: f64,
    allows_pairs: bool,
    replication: u64,
    turnover: Arc<Turnover>,
    /// The last round posted, and its stage.
    pub round: u64,
    pub stage: usize,
}

impl Pricing {
    pub fn new(design: &Design) -> Result<Self> {
        let replication = design.stream_seed.replication;
        Ok(Self {
            learner: guarded(|| design.learner.start(design.campaign))
                .map_err(|cause| failure(replication, 1, cause))?,
            coins: design.stream_seed.stream(StreamOwner::Requester, Purpose::OwnCoins),
            max_bonus: design.campaign.max_bonus,
            allows_pairs: design.rules.payment.needs.shared_tasks <= 1,
            replication,
            turnover: design.turnover.clone(),
            round: 0,
            stage: 0,
        })
    }

    /// Whether the next round begins a new stage.
    #[inline]
    pub fn is_at_end_of_stage(&self) -> bool {
        self.turnover.next_if_due(self.stage, self.round + 1).is_some()
    }

    /// Posts the next round.
    #[inline]
    pub fn post(&mut self) -> Result<Posting> {
        let is_new_stage = self.is_at_end_of_stage();
        self.round += 1;
        if is_new_stage {
            self.enter_stage()?;
        }
        let round = self.round;
        let posting = self.consult(|learner, coins| learner.post(round, coins))?;
        if posting.format != RoundFormat::WholeCrowd && !self.allows_pairs {
            let cause = "it explores in pairs, which share too few tasks for this payment rule";
            return Err(failure(self.replication, round, cause.into()));
        }
        self.check(posting.bonuses).map(|_| posting)
    }

    /// The learner hears who comes and goes, and nothing of any other change.
    fn enter_stage(&mut self) -> Result<()> {
        self.stage += 1;
        let (turnover, round) = (self.turnover.clone(), self.round);
        let StageCrowd { leaving, arriving, .. } = &turnover.stages[self.stage];
        if leaving.is_empty() && arriving.is_empty() {
            return Ok(());
        }
        self.consult(|learner, _| {
            learner.crowd_changed(round, &Vec::from_iter(arriving.clone()), leaving)
        })
    }

    /// Whether the next round can be posted before the outstanding reports are in.
    #[inline]
    pub fn is_decided(&mut self) -> Result<bool> {
        let next = self.round + 1;
        self.consult(|learner, _| learner.is_decided(next))
    }

    /// Passes on both groups' reports of one round.
    pub fn observe(&mut self, reports: [&RoundReports; 2]) -> Result<()> {
        self.consult(|learner, _| reports.into_iter().for_each(|reports| learner.observe(reports)))
    }

    /// None if the learner has no belief that rests on reports.
    pub fn belief(&mut self, group: usize, bonus: f64) -> Result<Option<Belief>> {
        self.consult(|learner, _| learner.belief(group, bonus).filter(Belief::is_known))
    }

    /// What the learner has to say of the last round posted.
    pub fn remark(&mut self) -> Result<Option<String>> {
        let round = self.round;
        self.consult(|learner, _| learner.remark(round))
    }

    pub fn conclude(&mut self) -> Result<Conclusions> {
        let (best_bonuses, arms) =
            self.consult(|learner, _| (learner.best_bonuses(), learner.arms()))?;
        let mut beliefs = [Vec::new(), Vec::new()];
        for (group, beliefs) in beliefs.iter_mut().enumerate() {
            for &bonus in &arms {
                beliefs.extend(self.belief(group, bonus)?);
            }
        }
        let mut worker_estimates = self.consult(|learner, _| learner.worker_estimates())?;
        worker_estimates.retain(|found| found.estimate.is_finite());
        Ok(Conclusions { best_bonuses: self.check(best_bonuses)?, beliefs, worker_estimates })
    }

    #[inline]
    fn consult<T>(&mut self, ask: impl FnOnce(&mut dyn Learner, &mut Coins) -> T) -> Result<T> {
        guarded(|| ask(&mut *self.learner, &mut self.coins))
            .map_err(|cause| failure(self.replication, self.round, cause))
    }

    #[inline]
    fn check(&self, bonuses: [f64; 2]) -> Result<[f64; 2]> {
        let top = self.max_bonus;
        let Some(bonus) = bonuses.iter().find(|bonus| !(0.0..=top).contains(*bonus)) else {
            return Ok(bonuses);
        };
        Err(failure(
            self.replication,
            self.round,
            format!("it chose a bonus of {bonus}, outside 0 to {top}"),
        ))
    }
}

#[cold]
fn failure(replication: u64, round: u64, cause: String) -> Error {
    Error::Actor { actor: "the requester's learner".into(), round, replication, cause }
}
