//! What the requester can do about bad workers, besides pricing: weigh their reports, and stop giving
//! them tasks. Both work within one group, from its reports and spot checks alone.

mod agreement_screen;
mod copying;
mod informativeness;
mod stretch;
mod weighted_vote;

use serde::{Deserialize, Serialize};

pub(crate) use self::agreement_screen::screens;
pub(crate) use self::weighted_vote::votes;
use crate::game::{Ballots, Category};
use crate::key::Factory;
use crate::maker::Maker;

/// The name of the screen that `screening = true` stands for.
pub(crate) const USUAL_SCREEN: &str = "agreement";
/// A screen is asked whom to drop after each round whose number is a multiple of this.
pub(crate) const REVIEW_ROUNDS: u64 = 50;

/// The requester's way of turning a task's reports into its label. It changes nobody's pay.
///
/// Each group has its own. Give it a name with [`Registry::with_vote`](crate::Registry::with_vote).
pub trait Vote: Send + 'static {
    /// Chooses a label for each of the round's [tasks](Ballots::tasks), in their order. Rounds come
    /// in order, so it may learn from each for the next.
    fn choose(&mut self, round: &Ballots, labels: &mut [Category]);
}

/// Decides which workers get no more tasks.
///
/// Each group has its own. Give it a name with [`Registry::with_screen`](crate::Registry::with_screen).
#[expect(unused_variables, reason = "the default method names its parameters for the reader")]
pub trait Screen: Send + 'static {
    /// Takes in one round's reports.
    fn observe(&mut self, round: &Ballots);

    /// Called after every 50th round: whom to drop, the most suspect first. A worker stays if too few
    /// would be left without it.
    fn review(&mut self) -> Vec<Suspect>;

    /// For traces: the evidence against the worker in this place, where 1 is enough to drop it.
    fn suspicion(&self, worker: u32) -> Option<f64> {
        None
    }
}

/// A worker whom a [`Screen`] would drop.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// Its place in the group, as in a [`Ballot`](crate::Ballot).
    pub worker: u32,
    /// The evidence, in words that can follow "because".
    pub reason: String,
    /// The places of any workers that it seems to act with.
    pub partners: Vec<u32>,
}

impl Suspect {
    /// A worker who acts alone.
    pub fn new(worker: u32, reason: impl Into<String>) -> Self {
        Self { worker, reason: reason.into(), partners: Vec::new() }
    }
}

/// A worker who got no more tasks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dismissal {
    /// Its number in the crowd.
    pub worker: u32,
    /// The last round in which it could work.
    pub round: u64,
    /// The evidence, in words.
    pub reason: String,
}

/// What screening did in one campaign.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ScreeningRecord {
    /// By round, and then by worker.
    pub dismissals: Vec<Dismissal>,
    /// The first round after which a suspect stayed, because too few workers would have been left.
    pub stopped_in: Option<u64>,
}

impl ScreeningRecord {
    pub fn join(mut self, other: Self) -> Self {
        self.dismissals.extend(other.dismissals);
        self.dismissals.sort_unstable_by_key(|dismissal| (dismissal.round, dismissal.worker));
        Self { stopped_in: self.stopped_in.into_iter().chain(other.stopped_in).min(), ..self }
    }
}

/// How large the groups are, which a built-in defence must find room for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct GroupSize {
    /// At most this many workers ever join one.
    pub members: usize,
    pub labels: usize,
}

pub(crate) type VoteFactory = Factory<Option<Maker<dyn Vote>>, GroupSize>;
pub(crate) type ScreenFactory = Factory<Maker<dyn Screen>, GroupSize>;

/// A scenario's vote and screen.
#[derive(Clone, Debug, Default)]
pub struct Defences {
    /// None for the majority, which the mechanism has a faster way to count.
    pub vote: Option<Maker<dyn Vote>>,
    pub screen: Option<Maker<dyn Screen>>,
}

impl Defences {
    /// Whether the requester does anything but take the majority of all her workers.
    pub fn are_used(&self) -> bool {
        self.vote.is_some() || self.screen.is_some()
    }
}
