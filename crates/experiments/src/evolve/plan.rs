//! An evolution checked against its scenario.

use std::collections::BTreeSet;

use market::actor::Watch;
use market::policy::PolicySpec;
use market::scenario::World;
use market::{Error, Result, Scenario};

use super::Evolution;
use crate::Options;

/// The results have a figure for each pair of strategies.
const MAX_STRATEGIES: usize = 200;
/// The shares are kept at the start, and at up to this many later generations.
const MAX_CHECKPOINTS: u64 = 200;

#[doc(hidden)]
pub struct EvolutionPlan<'a> {
    pub scenario: &'a Scenario,
    pub evolution: Evolution,
    /// The point of a sweep.
    pub(super) point: u32,
}

impl<'a> EvolutionPlan<'a> {
    pub fn new(scenario: &'a Scenario, evolution: &Evolution, point: u32) -> Result<Self> {
        evolution.check()?;
        let (name, strategies) = (scenario.name(), scenario.cohorts().len());
        if strategies == 1 {
            return Err(Error::input(format!(
                "{name} has one cohort, so only one strategy, and nothing can spread; add another \
                 under [[workers]], as in `peerprice example tipping`"
            )));
        }
        if strategies > MAX_STRATEGIES {
            return Err(Error::input(format!(
                "{name} has {strategies} cohorts, and the limit for strategies is \
                 {MAX_STRATEGIES}; remove some"
            )));
        }
        if scenario.world().turnover.has_movement() {
            return Err(Error::input(format!(
                "{name} changes a cohort's count, and in `evolve` imitation decides the counts; take the counts \
                 out of its `changes`"
            )));
        }
        Ok(Self { scenario, evolution: *evolution, point })
    }

    pub fn initial_counts(&self) -> Vec<usize> {
        self.scenario.cohorts().iter().map(|cohort| cohort.count).collect()
    }

    /// The generations at which the shares are kept, from 0 to the last.
    pub(super) fn checkpoints(&self) -> Vec<u64> {
        let last = self.evolution.generations;
        (0..last).step_by(last.div_ceil(MAX_CHECKPOINTS) as usize).chain([last]).collect()
    }

    /// All that decides its results, besides the scenario.
    pub fn describe(&self) -> String {
        let Evolution { generations, selection, revision, mutation } = self.evolution;
        format!("evolve {generations} {selection} {revision} {mutation}")
    }

    /// For each strategy that may come to be played, the world in which everyone plays it.
    fn uniform_worlds(&self) -> impl Iterator<Item = World> {
        let counts = self.initial_counts();
        (0..counts.len()).filter_map(move |strategy| {
            if counts[strategy] == 0 && self.evolution.mutation == 0.0 {
                return None;
            }
            let mut uniform = vec![0; counts.len()];
            uniform[strategy] = self.scenario.workers();
            self.scenario.world_with(&self.scenario.taking_part(&uniform))
        })
    }

    pub fn own_code(&self) -> BTreeSet<String> {
        self.uniform_worlds().flat_map(|world| world.own_code()).collect()
    }

    /// Refuses a program, unless programs are allowed.
    pub fn permit(&self, options: &Options) -> Result<()> {
        let parts = self.scenario.world().all_roles().map(|(_, part)| part);
        let mut inside = parts.filter(|part| !matches!(part.spec, PolicySpec::StayOut { .. }));
        inside.try_for_each(|part| options.permit_policy(&part.spec, &part.cohort))
    }

    /// How many replications fit in memory at once, whichever strategy takes over.
    pub fn room(&self, options: &Options) -> Result<usize> {
        self.uniform_worlds().try_fold(usize::MAX, |room, world| {
            Ok(room.min(options.room_for(&world, Watch::as_logging_asks())?))
        })
    }
}
