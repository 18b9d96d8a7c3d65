//! The requester's actor. It drives the mechanism: it posts the rounds, has each group's referee
//! play them, and passes the reports back to the learner.

use std::sync::Arc;

use tokio::sync::mpsc;

use super::Replication;
use super::event::{Event, RoundEvent};
use super::message::{Block, PostingRun};
use crate::defence::REVIEW_ROUNDS;
use crate::game::{Phase, RoundReports};
use crate::learner::Posting;
use crate::mechanism::{Conclusions, Pricing};
use crate::{Error, Result};

/// The requester's ends of the channels to one referee. They close early only if it has failed.
pub(super) struct RefereeChannels {
    pub blocks: mpsc::Sender<Block>,
    pub reports: mpsc::Receiver<Vec<RoundReports>>,
}

/// The actor that posts the bonuses. It hears of reports, and of nothing else.
pub(super) struct Requester {
    replication: Arc<Replication>,
    pricing: Pricing,
    /// What she last posted to exploit.
    prices: Option<[f64; 2]>,
}

impl Requester {
    pub fn new(replication: &Arc<Replication>) -> Result<Self> {
        Ok(Self {
            replication: replication.clone(),
            pricing: Pricing::new(&replication.design())?,
            prices: None,
        })
    }

    /// `referees` has one for each group that is played.
    pub async fn run(mut self, mut referees: Vec<RefereeChannels>) -> Result<Conclusions> {
        while self.pricing.round < self.replication.last_round {
            let block = self.next_block()?;
            for referee in &referees {
                referee.blocks.send(block.clone()).await.map_err(|_| Error::Interrupted)?;
            }
            if block.iter().any(|run| run.posting.is_observed()) {
                let first = referees[0].reports.recv().await.ok_or(Error::Interrupted)?;
                let second = referees[1].reports.recv().await.ok_or(Error::Interrupted)?;
                first.iter().zip(&second).try_for_each(|both| self.pricing.observe(both.into()))?;
            }
        }
        self.pricing.conclude()
    }

    /// Posts rounds until the block is full, the roster may change or the learner needs to hear reports.
    fn next_block(&mut self) -> Result<Block> {
        let Replication { watch, last_round, block_rounds, .. } = *self.replication;
        let screens = self.replication.world.defences.screen.is_some();
        let mut runs: Vec<PostingRun> = Vec::new();
        let (mut awaits_reports, mut events) = (false, Vec::new());
        for round in (self.pricing.round + 1..=last_round).take(block_rounds) {
            // A trace shows beliefs with every earlier report in, whatever the block size.
            let watched = watch.requester && round >= watch.first_round;
            let follows_review = screens && (round - 1).is_multiple_of(REVIEW_ROUNDS);
            let roster_may_change =
                !runs.is_empty() && (follows_review || self.pricing.is_at_end_of_stage());
            if roster_may_change || awaits_reports && (watched || !self.pricing.is_decided()?) {
                break;
            }
            let posting = self.pricing.post()?;
            if watched {
                let event = self.event(&posting)?;
                event.log();
                events.push(Event::Round(event));
            }
            if posting.phase == Phase::Exploit {
                self.prices = Some(posting.bonuses);
            }
            awaits_reports |= posting.is_observed();
            match runs.last_mut() {
                Some(last) if last.posting == posting => last.rounds += 1,
                _ => runs.push(PostingRun { first_round: round, rounds: 1, posting }),
            }
        }
        self.replication.publish(&mut events);
        Ok(runs.into())
    }

    fn event(&mut self, posting: &Posting) -> Result<RoundEvent> {
        let (first, second) = (
            self.pricing.belief(0, posting.bonuses[0])?,
            self.pricing.belief(1, posting.bonuses[1])?,
        );
        let mut replaced = [None; 2];
        for (group, old) in self.prices.into_iter().flatten().enumerate() {
            if posting.phase == Phase::Exploit && old != posting.bonuses[group] {
                replaced[group] =
                    Some((old, self.pricing.belief(group, old)?.map(|belief| belief.utility)));
            }
        }
        Ok(RoundEvent {
            round: self.pricing.round,
            phase: posting.phase,
            arm: posting.arm.map(|arm| arm + 1),
            bonus_0: posting.bonuses[0],
            samples_0: first.map(|belief| belief.samples),
            accuracy_0: first.map(|belief| belief.accuracy),
            utility_0: first.map(|belief| belief.utility),
            bonus_1: posting.bonuses[1],
            samples_1: second.map(|belief| belief.samples),
            accuracy_1: second.map(|belief| belief.accuracy),
            utility_1: second.map(|belief| belief.utility),
            reason: posting.reason,
            remark: self.pricing.remark()?,
            stage: self.replication.world.stage_number(self.pricing.stage),
            replaced,
        })
    }
}
