//! How much the search may play. Work is counted in labels and never timed, so that the same
//! search is made on every machine.

use market::game::Kernel;
use market::policy::PolicySpec;
use market::scenario::World;

/// The work of `--to search`, which is about half a minute on one core.
pub(crate) const FULL_WORK: f64 = 2.5e9;
pub(crate) const MAX_CANDIDATES: u32 = 100_000;
const USUAL_CANDIDATES: usize = 1_200;
const MIN_CANDIDATES: usize = 40;
/// A candidate plays about this many times its first heat's rounds, over all heats.
const HEATS: f64 = 3.0;
/// The rounds of a candidate's first heat. Below the least, luck would decide it.
const FIRST_ROUNDS: [f64; 2] = [120.0, 2_400.0];

/// A round takes as long as this many labels, besides its own.
const LABELS_PER_ROUND: f64 = 100.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    /// The work for the usual number of candidates.
    pub work: f64,
    /// If the user named a number.
    pub candidates: Option<u32>,
}

impl Budget {
    pub(super) fn split(self, parts: usize) -> Self {
        Self {
            work: self.work / parts as f64,
            candidates: self.candidates.map(|count| count.div_ceil(parts as u32)),
        }
    }

    /// How many candidates to try, and how many rounds each gets at first, which is at least `least_rounds`.
    pub(super) fn plan(self, round_work: f64, least_rounds: u64) -> (usize, u64) {
        let rounds = self.work / round_work / HEATS;
        let first_rounds = (rounds / USUAL_CANDIDATES as f64)
            .clamp(FIRST_ROUNDS[0], FIRST_ROUNDS[1])
            .max(least_rounds as f64);
        let affordable = ((rounds / first_rounds) as usize).clamp(MIN_CANDIDATES, USUAL_CANDIDATES);
        (self.candidates.map_or(affordable, |count| count as usize), first_rounds as u64)
    }
}

/// The work of one round, in which so many workers have switched to a policy that is not solved.
pub(crate) fn round_work(world: &World, deviators: usize) -> f64 {
    let roles = world.stage(0).parts.iter().zip(world.market().roles());
    let crowd: f64 = roles.map(|(part, role)| role.count as f64 * part.spec.slowdown()).sum();
    let kernel = if world.rules().kernel == Kernel::Bits { 1.0 } else { 3.0 };
    LABELS_PER_ROUND
        + (kernel * crowd + PolicySpec::RING_SLOWDOWN * deviators as f64)
            * world.rules().tasks_per_worker as f64
}
