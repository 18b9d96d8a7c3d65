//! Where the replicator dynamics end, and from how many of all starting mixes.

use std::iter::zip;

use serde::{Deserialize, Serialize};

use super::invasion::Unbounded;
use super::replicator::{EXTINCT, Trajectory};

/// Each starting mix is tried in every order of the strategies, which more would make too many.
pub(super) const MAX_STRATEGIES: usize = 5;
/// A number of starts that every number of orders divides.
pub(super) const STARTS_PER_BATCH: usize = 120;
/// A mix that is still moving after this many steps is taken never to settle.
const MAX_STEPS: usize = 1_000;
/// Coarser than for a path, since only the end matters.
const STEP_TOLERANCE: f64 = 0.4;
/// Ends that are this close in every share are one point.
const SAME_POINT: f64 = 0.01;

/// A mix at which the replicator dynamics come to rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StablePoint {
    /// Each strategy's share.
    pub shares: Vec<f64>,
    /// The share of all starting mixes that end here.
    pub basin: f64,
    /// False if it stands for many mixes of the same strategies, as when they earn the same.
    /// `shares` is then their mean.
    pub is_isolated: bool,
}

/// The ends at which the same strategies survive.
struct Cluster {
    first: Vec<f64>,
    sums: Vec<f64>,
    starts: usize,
    is_isolated: bool,
}

/// Gathers where starting mixes end.
pub(super) struct Basins<'a> {
    payoffs: &'a dyn Fn(&[f64]) -> Vec<f64>,
    scale: f64,
    clusters: Vec<Cluster>,
    starts: usize,
}

impl<'a> Basins<'a> {
    pub fn new(payoffs: &'a dyn Fn(&[f64]) -> Vec<f64>, scale: f64) -> Self {
        Self { payoffs, scale, clusters: Vec::new(), starts: 0 }
    }

    /// Where a mix comes to rest, if it does.
    pub fn end_of(&self, start: &[f64]) -> Result<Option<Vec<f64>>, Unbounded> {
        let mut trajectory = Trajectory::new(self.payoffs, self.scale, STEP_TOLERANCE, start)?;
        for _ in 0..MAX_STEPS {
            if trajectory.is_at_rest() {
                return Ok(Some(without_traces(trajectory.shares())));
            }
            trajectory.advance(f64::INFINITY)?;
        }
        Ok(None)
    }

    /// Follows a mix in every order of its shares, so that strategies that are alike get equal
    /// basins, and the order of the cohorts does not matter.
    pub fn add_in_every_order(&mut self, mix: &[f64]) -> Result<(), Unbounded> {
        for start in orders(mix) {
            self.starts += 1;
            let Some(end) = self.end_of(&start)? else { continue };
            let cluster = self.cluster_of(&end);
            cluster.is_isolated &=
                zip(&cluster.first, &end).all(|(a, b)| (a - b).abs() < SAME_POINT);
            cluster.starts += 1;
            zip(&mut cluster.sums, end).for_each(|(sum, share)| *sum += share);
        }
        Ok(())
    }

    /// Adds each single strategy that repels invaders, since its basin may be too small to be hit.
    pub fn add_corners(&mut self, strategies: usize) -> Result<(), Unbounded> {
        const INVADERS: f64 = 2e-4;
        for strategy in 0..strategies {
            let mut start = vec![INVADERS; strategies];
            start[strategy] = 1.0 - INVADERS * (strategies - 1) as f64;
            if let Some(end) = self.end_of(&start)?.filter(|end| end[strategy] == 1.0) {
                self.cluster_of(&end);
            }
        }
        Ok(())
    }

    fn cluster_of(&mut self, end: &[f64]) -> &mut Cluster {
        let has_same_survivors =
            |cluster: &Cluster| zip(&cluster.first, end).all(|(a, b)| (*a > 0.0) == (*b > 0.0));
        let index = self.clusters.iter().position(has_same_survivors).unwrap_or_else(|| {
            let sums = vec![0.0; end.len()];
            self.clusters.push(Cluster { first: end.to_vec(), sums, starts: 0, is_isolated: true });
            self.clusters.len() - 1
        });
        &mut self.clusters[index]
    }

    pub fn starts(&self) -> usize {
        self.starts
    }

    /// The share of starts that came to no rest.
    pub fn unsettled(&self) -> f64 {
        let settled: usize = self.clusters.iter().map(|cluster| cluster.starts).sum();
        (self.starts - settled) as f64 / self.starts as f64
    }

    /// The largest basin first.
    pub fn stable_points(&self) -> Vec<StablePoint> {
        let mut points = Vec::from_iter(self.clusters.iter().map(|cluster| StablePoint {
            shares: match cluster.starts {
                0 => cluster.first.clone(),
                starts => cluster.sums.iter().map(|sum| sum / starts as f64).collect(),
            },
            basin: cluster.starts as f64 / self.starts as f64,
            is_isolated: cluster.is_isolated,
        }));
        points.sort_by(|one, other| other.basin.total_cmp(&one.basin));
        points
    }
}

/// The shares without the strategies that are dying out. One whose disadvantage vanishes with it
/// comes to rest somewhat above [`EXTINCT`].
fn without_traces(shares: &[f64]) -> Vec<f64> {
    let kept = |&share: &f64| if share < 100.0 * EXTINCT { 0.0 } else { share };
    let total: f64 = shares.iter().map(kept).sum();
    shares.iter().map(|share| kept(share) / total).collect()
}

/// In how many orders so many strategies can stand.
pub(super) fn order_count(strategies: usize) -> usize {
    (1..=strategies).product()
}

fn orders(mix: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    (0..order_count(mix.len())).map(|mut number| {
        let mut order = mix.to_vec();
        for last in 1..order.len() {
            order.swap(last, number % (last + 1));
            number /= last + 1;
        }
        order
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evolve::simplex::spread_over_simplex;

    fn basins_of(
        strategies: usize,
        payoffs: &dyn Fn(&[f64]) -> Vec<f64>,
    ) -> (Vec<StablePoint>, f64) {
        let mut basins = Basins::new(payoffs, 1.0);
        for mix in spread_over_simplex(strategies).take(360 / order_count(strategies)) {
            basins.add_in_every_order(&mix).unwrap();
        }
        basins.add_corners(strategies).unwrap();
        (basins.stable_points(), basins.unsettled())
    }

    #[test]
    fn a_coordination_game_has_the_basins_of_its_best_reply_regions() {
        // The first wins where 2 x > y and 2 x > z, which is 8/15 of the triangle.
        let (points, unsettled) = basins_of(3, &|x| vec![2.0 * x[0], x[1], x[2]]);
        assert_eq!(
            (points.len(), &points[0].shares[..], unsettled),
            (3, &[1.0, 0.0, 0.0][..], 0.0)
        );
        assert!((points[0].basin - 8.0 / 15.0).abs() < 0.02);
        assert_eq!(points[1].basin, points[2].basin);
    }

    #[test]
    fn a_stable_mix_a_neutral_line_and_a_cycle_are_told_apart() {
        let (points, _) = basins_of(2, &|x| vec![0.3, x[0]]);
        assert!(points.len() == 1 && points[0].is_isolated && points[0].basin == 1.0);
        assert!((points[0].shares[0] - 0.3).abs() < 1e-6);

        let (points, _) = basins_of(3, &|_| vec![1.0, 1.0, 0.0]);
        assert!(points.len() == 1 && !points[0].is_isolated && points[0].shares[2] == 0.0);

        let cycle = |x: &[f64]| vec![x[1] - x[2], x[2] - x[0], x[0] - x[1]];
        assert_eq!(Basins::new(&cycle, 1.0).end_of(&[0.6, 0.3, 0.1]).unwrap(), None);
    }

    #[test]
    fn a_basin_too_small_to_be_hit_is_still_found() {
        let (points, _) = basins_of(3, &|x| vec![0.002, x[1], 0.0]);
        assert!(points.iter().any(|point| point.shares == [1.0, 0.0, 0.0]));
    }
}
