//! The plurality vote, on many tasks at a time.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x64};
use rand::RngCore;

use crate::game::lanes::{self, LANES};
use crate::game::{Coins, Layout, SeatedReports, TaskRow, Ties};

#[derive(Debug)]
pub(super) struct Plurality {
    labels: usize,
    ties: Ties,
    coins: Coins,
    /// By label, then task of a run: how many ballots it got.
    tallies: Vec<u8>,
}

impl Plurality {
    pub fn new(labels: usize, ties: Ties, coins: Coins) -> Self {
        Self { labels, ties, coins, tallies: vec![0; labels * LANES] }
    }

    /// Writes each task's vote into its first cell of `votes`.
    #[inline]
    pub fn vote(&mut self, layout: &Layout, reports: &SeatedReports, votes: &mut Vec<u8>) {
        lanes::grow(votes, layout.cells() + LANES);
        let is_binary = self.labels == 2 && self.ties == Ties::First;
        dispatch!(lanes::level(), simd => {
            for row in layout.rows() {
                for (first, in_use) in lanes::runs(row.tasks, LANES) {
                    let winners = if is_binary {
                        majorities(simd, row, reports, first)
                    } else {
                        self.winners(simd, row, reports, first, in_use.count_ones() as usize)
                    };
                    lanes::store(winners, votes, row.first_cell + first);
                }
            }
        });
    }

    /// Tallies a run of a row's tasks, and returns the vote on each.
    #[inline(always)]
    fn winners<S: Simd>(
        &mut self,
        simd: S,
        row: &TaskRow,
        reports: &SeatedReports,
        first: usize,
        tasks: usize,
    ) -> u8x64<S> {
        let (zero, one) = (u8x64::splat(simd, 0), u8x64::splat(simd, 1));
        let (mut most, mut tied) = (zero, zero);
        for label in 0..self.labels {
            let mut tally = zero;
            for &(position, offset) in &row.voters {
                let ballots = reports.lanes(simd, position, offset, first);
                tally += ballots.simd_eq(label as u8).select(one, zero);
            }
            tied = tally.simd_gt(most).select(one, tied + tally.simd_eq(most).select(one, zero));
            most = most.max(tally);
            lanes::store(tally, &mut self.tallies, label * LANES);
        }

        let mut ranks = zero;
        if self.ties == Ties::Coin {
            // A word for every task, tied or not, so that no report moves a later draw.
            for lane in 0..tasks {
                ranks[lane] = self.ties.winner(tied[lane].into(), self.coins.next_u32()) as u8;
            }
        }
        let (mut votes, mut leaders_passed) = (zero, zero);
        for label in 0..self.labels {
            let leads = lanes::load(simd, &self.tallies, label * LANES).simd_eq(most);
            let wins = leads & leaders_passed.simd_eq(ranks);
            votes = wins.select(u8x64::splat(simd, label as u8), votes);
            leaders_passed += leads.select(one, zero);
        }
        votes
    }
}

/// The same for two labels, where +1 needs more than half of the ballots.
#[inline(always)]
fn majorities<S: Simd>(simd: S, row: &TaskRow, reports: &SeatedReports, first: usize) -> u8x64<S> {
    let (zero, one) = (u8x64::splat(simd, 0), u8x64::splat(simd, 1));
    let mut yes = zero;
    for &(position, offset) in &row.voters {
        yes += reports.lanes(simd, position, offset, first);
    }
    yes.simd_gt(row.voters.len() as u8 / 2).select(one, zero)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::game::Category;

    #[test]
    fn the_vote_is_the_plurality_of_each_task() {
        for (labels, voters, seats) in [(2, 2, 2), (2, 5, 40), (3, 4, 33), (7, 5, 70), (64, 9, 32)]
        {
            let (layout, mut coins) =
                (Layout::whole_crowd(seats, voters, 2 * voters), Coins::from_seed(2));
            let drawn =
                Vec::from_iter((0..seats * layout.positions()).map(|_| coins.index(labels.min(4))));
            let mut reports = SeatedReports::default();
            reports
                .read_each(&layout, |seat, position| Category::new(drawn[position * seats + seat]));
            let mut tallies = vec![vec![0; labels]; layout.tasks()];
            for (index, &label) in drawn.iter().enumerate() {
                let task = layout.task_number(index % seats, index / seats);
                tallies[task][label] += 1;
            }
            for ties in [Ties::First, Ties::Coin] {
                let (mut votes, mut coins) = (Vec::new(), Coins::from_seed(3));
                Plurality::new(labels, ties, coins.clone()).vote(&layout, &reports, &mut votes);
                for (tally, cell) in tallies.iter().zip(layout.scored_tasks()) {
                    let leads = |label: &usize| Some(&tally[*label]) == tally.iter().max();
                    let leaders = Vec::from_iter((0..labels).filter(leads));
                    let expected = leaders[ties.winner(leaders.len(), coins.next_u32())];
                    assert_eq!(usize::from(votes[cell]), expected, "{labels} labels, {ties:?}");
                }
            }
        }
    }
}
