//! How often a whole crowd's vote is right.

use std::iter::zip;

use rand::RngCore;

use super::VoteSolver;
use super::population::Population;
use crate::game::{Categorical, Purpose, StreamOwner, StreamSeed};

const SAMPLED_VOTES: usize = 1_000_000;

type Pool<'a> = (usize, &'a [f64]);

/// Moves workers into or out of the pool with this distribution of reports.
fn shift<'a>(pools: &mut Vec<Pool<'a>>, reports: &'a [f64], count: isize) {
    match pools.iter_mut().find(|pool| pool.1 == reports) {
        Some(pool) => pool.0 = pool.0.saturating_add_signed(count),
        None => pools.push((count.unsigned_abs(), reports)),
    }
}

impl Population<'_> {
    pub fn vote_accuracy(&self, solver: &VoteSolver) -> f64 {
        let present = (0..self.classes.len()).filter(|&class| self.classes[class].count > 0);
        let (mut askers, others): (Vec<usize>, Vec<usize>) =
            present.partition(|&class| self.reach(class) < 1.0);
        askers.sort_by(|&one, &other| self.reach(one).total_cmp(&self.reach(other)));
        let count = |class: usize| self.classes[class].count;

        let mut accuracy = 0.0;
        for (index, background) in self.backgrounds.iter().enumerate() {
            let steady =
                others.iter().map(|&class| (count(class), self.reports(class, index, true)));
            let truth = background.task.truth;
            if askers.is_empty() {
                accuracy += background.probability * solver.win_chance(steady, truth);
                continue;
            }
            let mut jury = solver.jury();
            steady
                .clone()
                .filter(|_| solver.is_exact())
                .for_each(|(count, reports)| jury.add(count, reports));
            // However many classes ask, at any one luck they fall into a few pools.
            let (mut pools, mut turning) = (Vec::new(), askers.iter().peekable());
            askers.iter().for_each(|&class| {
                shift(&mut pools, self.reports(class, index, true), count(class) as isize)
            });
            for lucks in self.cuts.windows(2) {
                while let Some(&class) = turning.next_if(|&&class| self.reach(class) <= lucks[0]) {
                    shift(&mut pools, self.reports(class, index, true), -(count(class) as isize));
                    shift(&mut pools, self.reports(class, index, false), count(class) as isize);
                }
                let right = if solver.is_exact() {
                    let mut jury = jury.clone();
                    pools.iter().for_each(|(count, reports)| jury.add(*count, reports));
                    jury.win_chance(truth)
                } else {
                    solver.win_chance(steady.clone().chain(pools.iter().copied()), truth)
                };
                accuracy += background.probability * (lucks[1] - lucks[0]) * right;
            }
        }
        accuracy
    }

    /// A 95% bound on the error of `accuracy`, from votes sampled without replacement.
    pub fn vote_error(&self, solver: &VoteSolver, accuracy: f64) -> f64 {
        let mut coins = StreamSeed { seed: 0, replication: 0 }
            .stream(StreamOwner::Requester, Purpose::SampledVotes);
        let ends = Vec::from_iter(self.classes.iter().scan(0, |end, class| {
            *end += class.count;
            Some(*end)
        }));
        let (mut right, mut voters, mut tally) = (0.0, Vec::new(), vec![0; self.rules.labels()]);
        for (index, background) in self.backgrounds.iter().enumerate() {
            let sampler = |class, is_right| {
                Categorical::new(self.reports(class, index, is_right).iter().copied())
            };
            let samplers = Vec::from_iter(
                (0..ends.len()).map(|class| [sampler(class, false), sampler(class, true)]),
            );
            let votes = (background.probability * SAMPLED_VOTES as f64).ceil();
            for _ in 0..votes as usize {
                let luck = coins.uniform();
                voters.clear();
                while voters.len() < self.rules.labels_per_task {
                    let voter = coins.index(self.workers as usize);
                    if !voters.contains(&voter) {
                        voters.push(voter);
                    }
                }
                tally.fill(0);
                let classes = voters.iter().map(|&voter| ends.partition_point(|&end| end <= voter));
                for (class, word) in zip(classes, std::iter::repeat_with(|| coins.next_u32())) {
                    tally[usize::from(
                        samplers[class][usize::from(luck < self.reach(class))].draw(word),
                    )] += 1;
                }
                right += background.probability / votes
                    * solver.share_of_win(&tally, background.task.truth.index());
            }
        }
        (accuracy - right).abs()
            + 1.96 * (right * (1.0 - right) / SAMPLED_VOTES as f64).max(0.0).sqrt()
    }
}
