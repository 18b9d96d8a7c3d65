//! What the parts of a mechanism are made from.

use std::sync::Arc;

use super::{GroupMechanism, Groups, Pricing, Roster};
use crate::defence::Defences;
use crate::game::{Rules, StreamSeed, Turnover};
use crate::learner::{Campaign, LearnerSpec};
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub struct Design<'a> {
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
    pub fn pricing(&self) -> Result<Pricing> {
        Pricing::new(self)
    }

    /// The fewest workers whom a group should keep. With no more than a task has, the penalty sets
    /// would need other layouts.
    pub fn smallest_group(&self) -> usize {
        (self.rules.labels_per_task + 1).max(self.campaign.estimator.smallest_group())
    }

    pub fn group(&self, groups: &Groups, group: usize) -> Result<GroupMechanism> {
        GroupMechanism::new(
            self,
            group,
            Roster::new(groups.among(0..self.turnover.founders() as u32, group)),
        )
    }
}

/// The error of a payment rule that broke down.
pub(crate) fn rule_failure(rules: &Rules, replication: u64, round: u64, cause: String) -> Error {
    Error::Actor {
        actor: format!("the payment rule `{}`", rules.payment.name),
        round,
        replication,
        cause,
    }
}
