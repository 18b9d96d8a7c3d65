//! The chance that a label wins a vote of `K` workers.

use std::iter::zip;

use crate::game::{Category, Ties};

/// Every way to share out up to `K` votes among the labels.
#[derive(Debug)]
pub struct VoteSolver {
    labels: usize,
    voters: usize,
    ties: Ties,
    /// The chance that a Poisson count with mean `K` is `K`.
    chance_of_all_votes: f64,
    /// For each number of votes, each tally of them and each label: the tally with one more vote.
    successors: Vec<Vec<u32>>,
    /// The tallies of all `K` votes.
    tallies: Vec<Vec<u8>>,
}

/// The distribution of the tally, for each number of voters drawn without replacement from the
/// workers added so far. Only convex combinations are taken, so it is stable for any number.
#[derive(Clone)]
pub(super) struct Jury<'a> {
    solver: &'a VoteSolver,
    workers: usize,
    by_size: Vec<Vec<f64>>,
}

impl VoteSolver {
    /// One that draws voters with replacement, which is exact for workers who are all alike.
    pub fn with_replacement(labels: usize, voters: usize, ties: Ties) -> Self {
        let chance_of_all_votes = poisson(voters, 1.0)[voters];
        Self {
            labels,
            voters,
            ties,
            chance_of_all_votes,
            successors: Vec::new(),
            tallies: Vec::new(),
        }
    }

    /// How many tallies there are of up to `voters` votes.
    pub fn tally_count(labels: usize, voters: usize) -> f64 {
        (1..=labels).map(|label| (voters + label) as f64 / label as f64).product()
    }

    pub fn exact(labels: usize, voters: usize, ties: Ties) -> Self {
        let (mut tallies, mut successors) = (vec![vec![0u8; labels]], Vec::new());
        for _ in 0..voters {
            let mut next = indexmap::IndexSet::new();
            let grown = tallies
                .iter()
                .flat_map(|tally| (0..labels).map(move |label| (tally.clone(), label)));
            let number = |(mut tally, label): (Vec<u8>, usize)| {
                tally[label] += 1;
                next.insert_full(tally).0 as u32
            };
            successors.push(grown.map(number).collect());
            tallies = next.into_iter().collect();
        }
        Self { successors, tallies, ..Self::with_replacement(labels, voters, ties) }
    }

    pub fn is_exact(&self) -> bool {
        !self.tallies.is_empty()
    }

    pub(super) fn jury(&self) -> Jury<'_> {
        Jury { solver: self, workers: 0, by_size: vec![vec![1.0]] }
    }

    /// The chance that `label` wins. Each pool is a number of workers and their reports'
    /// distribution.
    pub fn win_chance<'p>(
        &self,
        pools: impl Iterator<Item = (usize, &'p [f64])> + Clone,
        label: Category,
    ) -> f64 {
        let pools = pools.filter(|pool| pool.0 > 0);
        if self.is_exact() && pools.clone().nth(1).is_some() {
            let mut jury = self.jury();
            pools.for_each(|(count, reports)| jury.add(count, reports));
            return jury.win_chance(label);
        }
        let (mean, workers) = (
            &mut [0.0; Category::MAX_COUNT][..self.labels],
            pools.clone().map(|pool| pool.0).sum::<usize>(),
        );
        for (count, reports) in pools {
            zip(&mut *mean, reports)
                .for_each(|(mean, share)| *mean += count as f64 / workers as f64 * share);
        }
        self.independent_win_chance(mean, label.index())
    }

    /// The chance that `label` wins with this tally.
    pub(super) fn share_of_win(&self, tally: &[u8], label: usize) -> f64 {
        let tied_among =
            |labels: &[u8]| labels.iter().filter(|&&votes| votes == tally[label]).count();
        if tally.iter().any(|&votes| votes > tally[label]) {
            0.0
        } else {
            self.ties.chance(tied_among(&tally[..label]), tied_among(tally))
        }
    }

    /// Independent votes are independent Poisson counts, given that they add up to `K`.
    fn independent_win_chance(&self, shares: &[f64], label: usize) -> f64 {
        let voters = self.voters;
        let poisson = |share| poisson(voters, share);
        let (own, rest) = (poisson(shares[label]), poisson(1.0 - shares[label]));
        let mut wins: f64 =
            (voters / 2 + 1..=voters).map(|votes| own[votes] * rest[voters - votes]).sum();

        let contested = voters.div_ceil(self.labels)..=voters / 2;
        let rivals = (0..self.labels).filter(|&rival| rival != label && !contested.is_empty());
        let rivals = Vec::from_iter(rivals.map(|rival| (rival, poisson(shares[rival]))));
        for votes in contested {
            // By how many rivals have as many votes, and how many votes the rivals have in all.
            let left = voters - votes;
            let mut odds = vec![vec![0.0; left + 1]; left / votes + 1];
            odds[0][0] = 1.0;
            for (rival, counts) in &rivals {
                let can_tie = self.ties.chance(usize::from(*rival < label), 2) > 0.0;
                for tied in (0..odds.len()).rev() {
                    for total in (0..=left).rev() {
                        let fewer = zip(&counts[..votes], odds[tied][..=total].iter().rev());
                        let mut sum: f64 = fewer.map(|(count, odds)| count * odds).sum();
                        if can_tie && tied > 0 && total >= votes {
                            sum += counts[votes] * odds[tied - 1][total - votes];
                        }
                        odds[tied][total] = sum;
                    }
                }
            }
            let shares = odds
                .iter()
                .enumerate()
                .map(|(tied, odds)| odds[left] * self.ties.chance(0, tied + 1));
            wins += own[votes] * shares.sum::<f64>();
        }
        (wins / self.chance_of_all_votes).min(1.0)
    }
}

/// The chances of 0 to `voters` votes, for a Poisson count whose mean is this share of them.
fn poisson(voters: usize, share: f64) -> Vec<f64> {
    let mean = voters as f64 * share.max(0.0);
    let (scale, mut term) = (libm::exp(-mean), 1.0);
    let chance = |votes: usize| {
        if votes > 0 {
            term *= mean / votes as f64;
        }
        term * scale
    };
    (0..voters + 1).map(chance).collect()
}

impl Jury<'_> {
    /// Adds `count` workers whose reports have this distribution.
    pub fn add(&mut self, count: usize, reports: &[f64]) {
        let VoteSolver { labels, voters, successors, tallies, .. } = self.solver;
        let size =
            |votes: usize| successors.get(votes).map_or(tallies.len(), |next| next.len() / labels);
        let add_voter = |votes: usize, odds: &[f64], next: &mut Vec<f64>| {
            next.clear();
            next.resize(size(votes + 1), 0.0);
            for (odds, successors) in zip(odds, successors[votes].chunks_exact(*labels)) {
                zip(successors, reports)
                    .for_each(|(&tally, share)| next[tally as usize] += odds * share);
            }
        };
        let most = (*voters).min(self.workers + count);
        self.by_size.resize(most + 1, Vec::new());
        let (mut mixture, mut scratch, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        if self.workers == 0 {
            for drawn in 1..=most {
                add_voter(drawn - 1, &self.by_size[drawn - 1], &mut scratch);
                self.by_size[drawn].clone_from(&scratch);
            }
        }
        for drawn in (1..=most).rev().filter(|_| self.workers > 0 && count > 0) {
            hypergeometric(self.workers, count, drawn, &mut weights);
            // Horner's rule in the generating function of one new voter, from the most new voters
            // down.
            let fewest_old = drawn.saturating_sub(count);
            mixture.clear();
            mixture.resize(size(fewest_old), 0.0);
            for old in fewest_old..=drawn {
                if let Some(weight) = weights.pop() {
                    zip(&mut mixture, &self.by_size[old])
                        .for_each(|(mixed, odds)| *mixed += weight * odds);
                }
                if old < drawn {
                    add_voter(old, &mixture, &mut scratch);
                    std::mem::swap(&mut mixture, &mut scratch);
                }
            }
            self.by_size[drawn].clone_from(&mixture);
        }
        self.workers += count;
    }

    /// Adds a ring of `size` workers. Those of them who are drawn all give one report, whose
    /// distribution `reports` gives for their number.
    pub fn add_ring(&mut self, size: usize, reports: impl Fn(usize) -> Vec<f64>) {
        let VoteSolver { labels, voters, successors, tallies, .. } = self.solver;
        let (most, mut weights) = ((*voters).min(self.workers + size), Vec::new());
        let mut by_size = vec![vec![1.0]];
        for drawn in 1..=most {
            let mut odds =
                vec![0.0; successors.get(drawn).map_or(tallies.len(), |next| next.len() / labels)];
            hypergeometric(self.workers, size, drawn, &mut weights);
            for (members, weight) in (drawn.saturating_sub(self.workers)..).zip(&weights) {
                for (label, share) in reports(members.max(1)).into_iter().enumerate() {
                    for (tally, chance) in self.by_size[drawn - members].iter().enumerate() {
                        let with_one_more = |tally: usize, votes: usize| {
                            successors[votes][tally * labels + label] as usize
                        };
                        odds[(drawn - members..drawn).fold(tally, with_one_more)] +=
                            weight * share * chance;
                    }
                }
            }
            by_size.push(odds);
        }
        (self.by_size, self.workers) = (by_size, self.workers + size);
    }

    pub fn win_chance(&self, label: Category) -> f64 {
        let outcomes = zip(&self.by_size[self.solver.voters], &self.solver.tallies);
        outcomes.map(|(odds, tally)| odds * self.solver.share_of_win(tally, label.index())).sum()
    }
}

/// The probability of each possible number of `new` workers among those `drawn`, from the fewest
/// up.
pub(super) fn hypergeometric(old: usize, new: usize, drawn: usize, weights: &mut Vec<f64>) {
    const RESCALE_ABOVE: f64 = 1e200;
    weights.clear();
    weights.push(1.0);
    for taken in drawn.saturating_sub(old)..drawn.min(new) {
        let ratio = ((new - taken) * (drawn - taken)) as f64
            / ((taken + 1) * (old + taken + 1 - drawn)) as f64;
        let next = weights[weights.len() - 1] * ratio;
        weights.push(next);
        if next > RESCALE_ABOVE {
            weights.iter_mut().for_each(|weight| *weight /= next);
        }
    }
    let total: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|weight| *weight /= total);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chance that `label` wins, over every order of draws and every ballot.
    fn enumerate(crowd: &[&[f64]], tally: &mut [u8], left: usize, label: usize, ties: Ties) -> f64 {
        if left == 0 {
            let most = *tally.iter().max().unwrap();
            let leaders = Vec::from_iter((0..tally.len()).filter(|&leader| tally[leader] == most));
            return match ties {
                Ties::First => f64::from(leaders[0] == label),
                Ties::Coin => f64::from(leaders.contains(&label)) / leaders.len() as f64,
            };
        }
        let mut chance = 0.0;
        for (voter, ballot) in
            (0..crowd.len()).flat_map(|voter| (0..3).map(move |ballot| (voter, ballot)))
        {
            let rest = [&crowd[..voter], &crowd[voter + 1..]].concat();
            tally[ballot] += 1;
            chance += crowd[voter][ballot] / crowd.len() as f64
                * enumerate(&rest, tally, left - 1, label, ties);
            tally[ballot] -= 1;
        }
        chance
    }

    #[test]
    fn agrees_with_every_jury_and_every_ballot() {
        let mixed: [(usize, &[f64]); 3] =
            [(2, &[0.7, 0.2, 0.1]), (1, &[0.0, 0.0, 1.0]), (3, &[0.25, 0.4, 0.35])];
        for pools in [&mixed[..], &[(6, &[0.2, 0.5, 0.3])]] {
            let crowd =
                Vec::from_iter(pools.iter().flat_map(|&(count, reports)| vec![reports; count]));
            for (voters, ties) in
                (1..=5).flat_map(|voters| [(voters, Ties::First), (voters, Ties::Coin)])
            {
                for label in Category::all(3) {
                    let found =
                        VoteSolver::exact(3, voters, ties).win_chance(pools.iter().copied(), label);
                    let expected = enumerate(&crowd, &mut [0; 3], voters, label.index(), ties);
                    assert!(
                        (found - expected).abs() < 1e-12,
                        "{voters} voters, {ties:?}, {label:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn both_methods_agree_on_large_juries_of_like_workers() {
        for (reports, voters) in [(&[0.48, 0.52][..], 254), (&[0.3, 0.2, 0.25, 0.25], 24)] {
            for ties in [Ties::First, Ties::Coin] {
                let solver = VoteSolver::exact(reports.len(), voters, ties);
                let [whole, split] = [&[9_000_300][..], &[300, 9_000_000]].map(|counts| {
                    solver
                        .win_chance(counts.iter().map(|&count| (count, reports)), Category::new(1))
                });
                assert!((whole - split).abs() < 1e-12, "{whole} and {split}");
            }
        }
    }
}
