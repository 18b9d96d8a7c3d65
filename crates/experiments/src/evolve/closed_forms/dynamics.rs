//! The closed forms of all strategies together: the path from the start, the basins and the flow.

use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;

use super::ClosedForms;
use crate::evolve::EvolutionPlan;
use crate::evolve::basins::{self, Basins, STARTS_PER_BATCH, order_count};
use crate::evolve::fitness::Fitness;
use crate::evolve::invasion::Unbounded;
use crate::evolve::replicator::{Trajectory, growth_rates};
use crate::evolve::simplex::spread_over_simplex;

/// What the basins may take beyond their fewest starts.
const BASIN_WORK: f64 = 2e9;
const MIN_BATCHES: usize = 2;
const MAX_BATCHES: usize = 50;
/// About how many mixes one start takes to come to rest.
const MIXES_PER_START: f64 = 200.0;
/// Keeps a path right to about six digits.
const PATH_TOLERANCE: f64 = 0.05;
/// A path ends early after this many steps, which only a jump in the payoffs calls for.
const MAX_PATH_STEPS: usize = 20_000;
/// The flow has this many arrows along each side.
const ARROWS_PER_SIDE: usize = 11;

/// One moment of the replicator dynamics.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathPoint {
    /// In one unit of it, a share's logarithm grows by its payoff less the crowd's mean.
    pub time: f64,
    /// Each strategy's share.
    pub shares: Vec<f64>,
}

/// The replicator dynamics at one mix of three strategies.
#[doc(hidden)]
pub struct FlowArrow {
    pub shares: [f64; 3],
    pub velocity: [f64; 3],
    /// The strategy that alone survives from here, if one does.
    pub winner: Option<usize>,
}

impl ClosedForms {
    /// Returns the flow, if there are three strategies. It stops early if it is cancelled.
    pub(super) fn add_dynamics(
        &mut self,
        plan: &EvolutionPlan,
        fitness: &Fitness,
        cancel: &CancellationToken,
    ) -> Result<Vec<FlowArrow>, Unbounded> {
        const FEWER: &str = "strategies or labels";
        let (strategies, payoffs) = (fitness.strategies(), |shares: &[f64]| fitness.at(shares));
        if self.affords("replicator path", 10.0 * MIXES_PER_START * fitness.work(), FEWER) {
            let share = |&count: &usize| count as f64 / fitness.workers as f64;
            let start = Vec::from_iter(plan.initial_counts().iter().map(share));
            let trajectory = Trajectory::new(&payoffs, fitness.scale, PATH_TOLERANCE, &start)?;
            self.add_path(trajectory, fitness.scale)?;
        }

        if strategies > basins::MAX_STRATEGIES {
            self.left_out.push(format!(
                "The basins and the stable points are left out: there are {strategies} \
                 strategies, and the limit for them is {}. Remove some cohorts to get them.",
                basins::MAX_STRATEGIES
            ));
            return Ok(Vec::new());
        }
        let work_per_batch = MIXES_PER_START * STARTS_PER_BATCH as f64 * fitness.work();
        let batches = ((BASIN_WORK / work_per_batch) as usize).clamp(MIN_BATCHES, MAX_BATCHES);
        if !self.affords("basins", batches as f64 * work_per_batch, FEWER) {
            return Ok(Vec::new());
        }
        let mut basins = Basins::new(&payoffs, fitness.scale);
        let mixes = batches * STARTS_PER_BATCH / order_count(strategies);
        for mix in spread_over_simplex(strategies).take(mixes) {
            if cancel.is_cancelled() {
                return Ok(Vec::new());
            }
            basins.add_in_every_order(&mix)?;
        }
        basins.add_corners(strategies)?;
        let flow = if strategies == 3 { flow(fitness, &basins)? } else { Vec::new() };

        self.stable_points = basins.stable_points();
        let basin = |strategy: usize| {
            let alone = self.stable_points.iter().find(|point| point.shares[strategy] == 1.0);
            alone.map_or(0.0, |point| point.basin)
        };
        self.basins = Some((0..strategies).map(basin).collect());
        (self.unsettled, self.basin_starts) = (Some(basins.unsettled()), basins.starts());
        Ok(flow)
    }

    /// Keeps 100 round times, and then up to 90 more that are ten times as far apart.
    fn add_path(&mut self, mut trajectory: Trajectory, scale: f64) -> Result<(), Unbounded> {
        let (unit, mut steps) = (libm::pow(10.0, libm::log10(scale).round()), 0);
        for tick in (0..100).chain((100..=1000).step_by(10)) {
            let time = f64::from(tick) / unit;
            while trajectory.time < time {
                steps += 1;
                if steps > MAX_PATH_STEPS {
                    return Ok(());
                }
                trajectory.advance(time)?;
            }
            self.replicator_path.push(PathPoint { time, shares: trajectory.shares().to_vec() });
            if tick >= 10 && trajectory.is_at_rest() {
                break;
            }
        }
        Ok(())
    }
}

fn flow(fitness: &Fitness, basins: &Basins) -> Result<Vec<FlowArrow>, Unbounded> {
    let (last, mut arrows) = (ARROWS_PER_SIDE - 1, Vec::new());
    for first in 0..=last {
        for second in 0..=last - first {
            let shares = [first, second, last - first - second]
                .map(|steps| (steps as f64 + 1.0 / 3.0) / ARROWS_PER_SIDE as f64);
            let rates = growth_rates(&shares, fitness.at(&shares))?;
            let end = basins.end_of(&shares)?.unwrap_or_default();
            arrows.push(FlowArrow {
                shares,
                velocity: [0, 1, 2].map(|strategy| shares[strategy] * rates[strategy]),
                winner: end.iter().position(|&share| share == 1.0),
            });
        }
    }
    Ok(arrows)
}
