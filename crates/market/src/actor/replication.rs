//! One playing of a world.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::watch::EventSender;
use super::{Event, Watch};
use crate::Error;
use crate::game::StreamSeed;
use crate::mechanism::{Design, Groups};
use crate::policy::Briefing;
use crate::scenario::World;

#[derive(Clone)]
pub struct Replication {
    pub world: Arc<World>,
    pub number: u64,
    /// Workers who play another role than their cohort's.
    pub switched: BTreeMap<u32, usize>,
    /// Workers whose group is not left to chance.
    pub pinned: Vec<(u32, usize)>,
    /// Workers whose total pay is averaged over extra draws of peers and penalty sets.
    pub averaged: Vec<u32>,
    /// A group that is left out, since its play is known. The learner must observe no round.
    pub idle_group: Option<usize>,
    pub watch: Watch,
    /// Where the watched actors' events go, besides the log.
    pub events: Option<EventSender>,
    /// The first round of the result's `pay_tallies`; none leaves them empty.
    pub tally_pay_from: Option<u64>,
    /// Where play stops. The learner still plans for the whole campaign.
    pub last_round: u64,
    pub block_rounds: usize,
    /// Told how many more rounds are done.
    pub on_rounds: Option<Arc<dyn Fn(u64) + Send + Sync>>,
}

impl Replication {
    pub fn new(world: &Arc<World>, number: u64) -> Self {
        Self::watched(world, number, Watch::as_logging_asks())
    }

    pub fn watched(world: &Arc<World>, number: u64, watch: Watch) -> Self {
        Self {
            world: world.clone(),
            number,
            switched: BTreeMap::new(),
            pinned: Vec::new(),
            averaged: Vec::new(),
            idle_group: None,
            watch,
            events: None,
            tally_pay_from: None,
            last_round: world.campaign.rounds,
            block_rounds: world.block_rounds(None, watch),
            on_rounds: None,
        }
    }

    pub(super) fn played_groups(&self) -> impl Iterator<Item = usize> {
        (0..2).filter(|&group| self.idle_group != Some(group))
    }

    pub fn stream_seed(&self) -> StreamSeed {
        StreamSeed { seed: self.world.seed, replication: self.number }
    }

    pub(super) fn design(&self) -> Design<'_> {
        self.world.design(self.number, &self.averaged)
    }

    pub fn groups(&self) -> Groups {
        self.design().groups(&self.pinned)
    }

    /// Sends events on, and waits if the reader is behind.
    pub(super) fn publish(&self, events: &mut Vec<Event>) {
        if let Some(reader) = self.events.as_ref().filter(|_| !events.is_empty()) {
            // It fails only once the reader has left.
            let _ = reader.send(std::mem::take(events));
        }
        events.clear();
    }

    pub fn role_of(&self, worker: u32) -> usize {
        self.switched.get(&worker).copied().unwrap_or_else(|| self.world.role_of(worker))
    }

    /// What a worker knows of the market at a stage.
    pub(super) fn briefing(&self, worker: u32, stage: usize) -> Briefing {
        let market = &self.world.stage(stage).market;
        Briefing::of(
            worker,
            self.world.campaign.rounds,
            &market.rules,
            &market.roles()[self.role_of(worker)].ability,
        )
    }

    pub(super) fn failure(&self, actor: String, round: u64, cause: String) -> Error {
        Error::Actor { actor, round, replication: self.number, cause }
    }

    pub(super) fn worker_failure(&self, worker: u32, round: u64, cause: String) -> Error {
        let cohort = &self.world.stage(0).parts[self.role_of(worker)].cohort;
        self.failure(format!("worker {worker} of cohort \"{cohort}\""), round, cause)
    }
}
