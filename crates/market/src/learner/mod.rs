//! How the requester prices. A learner sees reports and nothing else.

mod campaign;
mod curve;
mod estimator;
mod evidence;
mod fixed;
mod posting;
mod robust;
mod smooth;
mod spp;
mod ucb;
mod whole_crowd;

use std::fmt;
use std::sync::Arc;

pub use campaign::{Belief, Campaign};
pub(crate) use estimator::Estimator;
pub use estimator::{accuracy_from_match_rate, mean_field};
pub use evidence::WorkerEstimate;
pub use posting::{Observation, Posting};
pub use smooth::smooth;
pub(crate) use spp::arm_count;

use crate::game::{Coins, RoundFormat, RoundReports};
use crate::key::{Factory, Keys};
use crate::maker::Maker;

pub(crate) fn built_in() -> Vec<Factory<LearnerSpec>> {
    vec![
        fixed::Fixed::factory(),
        spp::PostPrice::factory(),
        whole_crowd::WholeCrowd::factory(),
        ucb::Ucb::factory(),
        robust::Robust::factory(),
    ]
}

/// The requester's way of choosing bonuses. It lives inside the requester's actor.
///
/// Give it a name with [`Registry::with_learner`](crate::Registry::with_learner).
#[expect(unused_variables, reason = "the default methods name their parameters for the reader")]
pub trait Learner: Send + 'static {
    /// Called once, before the first round.
    fn start(&mut self, campaign: &Campaign) {}

    /// What to offer in this round. Rounds come in order, from 1.
    fn post(&mut self, round: u64, coins: &mut Coins) -> Posting;

    /// The reports of a round that was [observed](Posting::observed): group 0's, then group 1's.
    fn observe(&mut self, reports: &RoundReports) {}

    /// Called before the posting of a round in which workers have come or gone, with their numbers.
    /// A learner hears of no other change in the market.
    fn crowd_changed(&mut self, round: u64, arrived: &[u32], left: &[u32]) {}

    /// The bonus that each group would be offered next, if the aim were to exploit.
    fn best_bonuses(&mut self) -> [f64; 2];

    /// Whether the next round's posting is the same whatever the outstanding reports say.
    /// If so, it is posted without waiting for them, which is faster.
    fn is_decided(&self, round: u64) -> bool {
        false
    }

    /// The bonuses that it tries out. For reports.
    fn arms(&self) -> Vec<f64> {
        Vec::new()
    }

    /// What it expects of offering `bonus` to `group`. For traces and reports, so calling it
    /// must change no later posting.
    fn belief(&mut self, group: usize, bonus: f64) -> Option<Belief> {
        None
    }

    /// For traces: anything that it decided just before it posted this round, in words.
    fn remark(&self, round: u64) -> Option<String> {
        None
    }

    /// What it has estimated of single workers, for `estimates.csv`.
    fn worker_estimates(&self) -> Vec<WorkerEstimate> {
        Vec::new()
    }
}

type MakeLearner = dyn Fn(&Campaign) -> Box<dyn Learner> + Send + Sync;

/// What a built-in learner declares of itself. A user's learner may take its name and its keys, so
/// the rest of the program goes by this. The default promises nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Declaration {
    pub bonuses: Bonuses,
    /// Whether, under cross validation, a group's price comes from the other's reports alone.
    pub cross_validates: bool,
    /// Who works while it explores, unless everyone does.
    pub exploration: Option<RoundFormat>,
}

/// The bonuses that a learner may post.
#[derive(Clone, Copy, Debug, Default)]
pub enum Bonuses {
    #[default]
    Unknown,
    Fixed(f64),
    /// `ceil(T^z)` evenly spaced arms.
    Arms {
        z: f64,
    },
    /// As many arms as suit the campaign.
    Planned(fn(&Campaign) -> usize),
}

impl Bonuses {
    /// How many a user's learner is taken to post.
    const GUESS: usize = 256;

    pub fn count(self, campaign: &Campaign) -> usize {
        match self {
            Self::Unknown => Self::GUESS,
            Self::Fixed(_) => 1,
            Self::Arms { z } => arm_count(campaign.rounds, z),
            Self::Planned(count) => count(campaign),
        }
    }
}

/// Makes a fresh learner for each replication.
#[derive(Clone)]
pub struct LearnerSpec {
    make: Arc<MakeLearner>,
    /// Its name, if a user registered it.
    pub own_name: Option<String>,
    pub declaration: Declaration,
}

impl LearnerSpec {
    pub(crate) fn own(maker: Maker<dyn Learner>) -> Self {
        let own_name = maker.own_name.clone();
        Self {
            make: Arc::new(move |_| maker.make()),
            own_name,
            declaration: Declaration::default(),
        }
    }

    pub fn start(&self, campaign: &Campaign) -> Box<dyn Learner> {
        let mut learner = (self.make)(campaign);
        learner.start(campaign);
        learner
    }
}

impl fmt::Debug for LearnerSpec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("LearnerSpec")
    }
}

fn factory<S, L>(
    name: &str,
    about: &'static str,
    new: fn(&S, &Campaign) -> L,
    declare: fn(&S) -> Declaration,
) -> Factory<LearnerSpec>
where
    S: Keys + Send + Sync + 'static,
    L: Learner,
{
    Factory::new(name, about, move |settings: S, _| {
        let declaration = declare(&settings);
        let make =
            move |campaign: &Campaign| -> Box<dyn Learner> { Box::new(new(&settings, campaign)) };
        Ok(LearnerSpec { make: Arc::new(make), own_name: None, declaration })
    })
}
