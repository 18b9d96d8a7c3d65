//! One replication on the actors: generations of campaigns, with imitation between them.

use std::iter::repeat_n;
use std::sync::Arc;

use market::actor::{Replication, WorkerTotals};
use market::game::{Purpose, StreamOwner, StreamSeed};
use market::{Error, Result};
use rand::RngCore;
use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;

use super::EvolutionPlan;
use super::imitation::Revisions;
use crate::engine::Player;
use crate::{Metrics, ReplicationMetrics};

/// All that is kept of one replication.
#[derive(Debug, Default, Serialize, Deserialize)]
#[doc(hidden)]
pub struct Lineage {
    /// The workers of each strategy at each of the plan's checkpoints.
    pub counts: Vec<Vec<usize>>,
    /// The campaigns of the first and of the last crowd; none for one too small to assign.
    pub first: Option<Metrics<f64>>,
    pub last: Option<Metrics<f64>>,
    /// The generation since which everyone has played one strategy.
    pub takeover_generation: Option<u64>,
    /// The comparisons that were left out because a worker had no task.
    pub void_comparisons: u64,
}

/// What one campaign came to.
#[derive(Default)]
struct Generation {
    /// Each worker's utility per task; none if it took part but got no task.
    fitness: Vec<Option<f64>>,
    metrics: Option<Metrics<f64>>,
}

impl Lineage {
    pub fn final_counts(&self) -> &[usize] {
        self.counts.last().expect("the last generation is always kept")
    }

    /// Plays only the campaigns that someone learns from or that the results report. Each has a
    /// seed of its own, so those that are skipped change nothing.
    pub(super) fn play(
        plan: &EvolutionPlan,
        replication: u64,
        player: &Player,
        cancel: &CancellationToken,
    ) -> Result<Self> {
        let (scenario, evolution) = (plan.scenario, &plan.evolution);
        let seed = scenario.world().seed;
        let mut coins =
            StreamSeed { seed, replication }.stream(StreamOwner::Requester, Purpose::Imitation);
        let later_seeds = coins.next_u64();
        let mut next_generation = 0;
        let mut campaign = |generation: u64, counts: &[usize]| {
            (player.skip)((generation - next_generation).saturating_mul(scenario.rounds()));
            next_generation = generation + 1;
            // The first campaign is the very one that `run` plays.
            let seed = if generation == 0 { seed } else { later_seeds.wrapping_add(generation) };
            Generation::play(plan, counts, StreamSeed { seed, replication }, player)
                .map_err(|error| in_generation(error, generation))
        };

        let (mut lineage, mut counts) = (Self::default(), plan.initial_counts());
        let checkpoints = plan.checkpoints();
        for generation in 0..=evolution.generations {
            let is_uniform = counts.contains(&scenario.workers());
            lineage.takeover_generation =
                is_uniform.then(|| lineage.takeover_generation.unwrap_or(generation));
            let is_final = is_uniform && evolution.mutation == 0.0 && generation > 0;
            if is_final || generation == evolution.generations {
                break;
            }
            if cancel.is_cancelled() {
                return Err(Error::Interrupted);
            }
            if checkpoints[lineage.counts.len()] == generation {
                lineage.counts.push(counts.clone());
            }
            let revisions = Revisions::draw(evolution, &counts, &mut coins);
            let mut played = Generation::default();
            if generation == 0 || revisions.need_fitness() {
                played = campaign(generation, &counts)?;
            }
            if generation == 0 {
                lineage.first = played.metrics;
            }
            lineage.void_comparisons +=
                revisions.apply(evolution.selection, &played.fitness, &mut counts);
        }
        lineage.last = campaign(evolution.generations, &counts)?.metrics;
        lineage.counts.resize(checkpoints.len(), counts);
        Ok(lineage)
    }
}

impl Generation {
    fn play(
        plan: &EvolutionPlan,
        counts: &[usize],
        StreamSeed { seed, replication }: StreamSeed,
        player: &Player,
    ) -> Result<Self> {
        let scenario = plan.scenario;
        let mut played = None;
        if let Some(mut world) = scenario.world_with(&scenario.taking_part(counts)) {
            world.seed = seed;
            let world = Arc::new(world);
            played = Some(((player.play)(Replication::new(&world, replication))?, world));
        } else {
            (player.skip)(scenario.rounds());
        }

        let mut fitness = Vec::with_capacity(scenario.workers());
        for (strategy, &count) in counts.iter().enumerate() {
            match (scenario.outside_pay(strategy), &played) {
                (Some(pay), _) => fitness.extend(repeat_n(Some(pay), count)),
                // In a collapsed market there is nothing to earn.
                (None, None) => fitness.extend(repeat_n(Some(0.0), count)),
                (None, Some((result, world))) => {
                    let workers = world.turnover.founders_of(strategy);
                    fitness
                        .extend(workers.map(|id| utility_per_task(&result.workers[id as usize])));
                }
            }
        }
        let metrics = played.map(|(result, world)| ReplicationMetrics::of(&result, &world).metrics);
        Ok(Self { fitness, metrics })
    }
}

fn utility_per_task(worker: &WorkerTotals) -> Option<f64> {
    (worker.work.tasks > 0).then(|| worker.utility() / worker.work.tasks as f64)
}

fn in_generation(mut error: Error, generation: u64) -> Error {
    if let Error::Actor { actor, .. } = &mut error {
        *actor = format!("in generation {generation}, {actor}");
    }
    error
}
