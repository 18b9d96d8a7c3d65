//! What the parts of a mechanism are made from.

use std::sync::Arc;

use super::Groups;
use crate::defence::Defences;
use crate::game::{Coins, Purpose, Rules, StreamOwner, StreamSeed, Turnover};
use crate::learner::{Campaign, LearnerSpec};

#[derive(Clone, Copy)]
pub(crate) struct Design<'a> {
    pub rules: &'a Rules,
    pub campaign: &'a Campaign,
    pub learner: &'a LearnerSpec,
    pub defences: &'a Defences,
    pub turnover: &'a Arc<Turnover>,
    /// How many different bonuses a rule that learns may have to remember.
    pub bonuses: usize,
    pub stream_seed: StreamSeed,
    /// Workers whose total pay is averaged over extra draws of peers and penalty sets.
    pub averaged: &'a [u32],
}

impl Design<'_> {
    /// One of the streams of a group's referee.
    pub fn coins(&self, group: usize, purpose: Purpose) -> Coins {
        self.stream_seed.stream(StreamOwner::Referee { group }, purpose)
    }

    /// Splits the crowd, given that each `(worker, group)` of `pinned` holds.
    pub fn groups(&self, pinned: &[(u32, usize)]) -> Groups {
        Groups::draw(self.stream_seed, self.turnover, pinned, self.smallest_group())
    }

    /// The fewest workers whom a group should keep. With no more than a task has, the penalty sets
    /// would need other layouts.
    pub fn smallest_group(&self) -> usize {
        (self.rules.labels_per_task + 1).max(self.campaign.estimator.smallest_group())
    }
}
