//! Marks labels and votes against the truth. The requester never learns the result.

use std::iter::zip;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use serde::{Deserialize, Serialize};

use super::Deal;
use crate::game::lanes::{self, LANES};
use crate::game::{Category, Layout, Submission, Totals};

/// How many tasks had each kind, truth and vote.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct VoteCounts {
    labels: usize,
    /// By kind, truth and vote.
    pub(super) counts: Vec<u64>,
}

impl VoteCounts {
    pub fn new(labels: usize, kinds: usize) -> Self {
        Self { labels, counts: vec![0; kinds.max(1) * labels * labels] }
    }

    #[inline]
    fn add(&mut self, kind: usize, truth: usize, vote: usize, tasks: u64) {
        self.counts[(kind * self.labels + truth) * self.labels + vote] += tasks;
    }

    pub fn join(mut self, other: &Self) -> Self {
        self.counts.iter_mut().zip(&other.counts).for_each(|(count, more)| *count += more);
        self
    }

    /// Each kind, truth and vote that occurred, with its number of tasks.
    pub fn cells(&self) -> impl Iterator<Item = (usize, Category, Category, u64)> {
        let (labels, label) = (self.labels, Category::new);
        let occurred = self.counts.iter().enumerate().filter(|(_, tasks)| **tasks > 0);
        occurred.map(move |(at, &tasks)| {
            (at / labels / labels, label(at / labels % labels), label(at % labels), tasks)
        })
    }

    /// Counts a round's right labels and right votes into its totals. `votes` goes by cell.
    #[inline]
    pub(crate) fn mark(
        &mut self,
        submission: Submission,
        deal: &Deal,
        votes: &[u8],
        totals: &mut Totals,
    ) {
        let (layout, is_binary) = (submission.layout, self.labels == 2 && deal.kinds.is_empty());
        dispatch!(lanes::level(), simd => {
            totals.right_labels = right_labels(simd, submission, deal);
            totals.right_votes = if is_binary {
                self.count_binary(simd, layout, deal, votes)
            } else {
                self.count_each(layout, deal, votes)
            };
        });
    }

    /// Returns how many votes were right.
    pub(super) fn count_each(&mut self, layout: &Layout, deal: &Deal, votes: &[u8]) -> u64 {
        let mut right = 0;
        for row in layout.rows() {
            let cells = row.first_cell..row.first_cell + row.tasks;
            for (cell, (&truth, &vote)) in
                zip(cells.clone(), zip(&deal.truths[cells.clone()], &votes[cells]))
            {
                right += u64::from(vote == truth);
                self.add(deal.kind(cell), truth.into(), vote.into(), 1);
            }
        }
        right
    }
}

#[inline(always)]
fn right_labels<S: Simd>(
    simd: S,
    Submission { layout, reports, .. }: Submission,
    deal: &Deal,
) -> u64 {
    let mut right = 0;
    for position in 0..layout.positions() {
        for (first, in_use) in lanes::runs(layout.seats, LANES) {
            let truths = lanes::load(simd, &deal.truths, layout.cell(first, position));
            let is_right = reports.lanes(simd, position, 0, first).simd_eq(truths);
            right += u64::from((is_right.to_bitmask() & in_use).count_ones());
        }
    }
    right
}
