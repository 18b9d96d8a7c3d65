//! Turns random words into truths, kinds and looks, many tasks at a time.
//!
//! Each list of words must have [`WORD_LANES`] to spare after those that are used.

use std::iter::zip;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, mask32x16, u32x16};

use super::Deal;
use crate::game::lanes::{self, LANES, WORD_LANES};
use crate::game::{Categorical, Category, Kernel, Layout, TaskKind, TaskModel};

#[derive(Debug)]
pub(super) struct TaskSamplers {
    /// The prior, from the last label down, so that of two labels the low words give +1.
    from_last: Categorical,
    last: u8,
    /// By truth.
    kinds: Vec<Categorical>,
}

impl TaskSamplers {
    pub fn new(tasks: &TaskModel) -> Self {
        let kinds = |truth| Categorical::new(tasks.kinds.iter().map(|kind| kind.shares[truth]));
        Self {
            from_last: Categorical::new(tasks.prior.iter().rev().copied()),
            last: tasks.prior.len() as u8 - 1,
            kinds: (0..tasks.labels.count()).map(kinds).collect(),
        }
    }

    pub fn truth(&self, word: u32) -> Category {
        Category(self.last - self.from_last.draw(word))
    }

    /// Fills each cell of `truths`, from a word for each task.
    #[inline]
    pub fn draw_truths(&self, layout: &Layout, words: &[u32], truths: &mut Vec<u8>) {
        dispatch!(lanes::level(), simd => {
            let last = u32x16::splat(simd, self.last.into());
            fill_cells(simd, layout, words, truths, #[inline(always)] |_, words| {
                last - self.from_last.draw_lanes(simd, words)
            });
        });
    }

    /// The same for the kinds of tasks that have these truths.
    pub fn draw_kinds(&self, layout: &Layout, words: &[u32], truths: &[u8], kinds: &mut Vec<u8>) {
        dispatch!(lanes::level(), simd => {
            fill_cells(simd, layout, words, kinds, #[inline(always)] |first_cell, words| {
                let truths = lanes::load_as_words(simd, truths, first_cell);
                let mut kinds = u32x16::splat(simd, 0);
                for (truth, sampler) in zip(0.., &self.kinds) {
                    kinds = truths.simd_eq(truth).select(sampler.draw_lanes(simd, words), kinds);
                }
                kinds
            });
        });
    }
}

/// How the task in each of these cells looks to its worker, from a word for each. Where the
/// kernel has one byte for both, the truth goes beside it.
pub(super) fn draw_looks(
    kernel: Kernel,
    all_kinds: &[TaskKind],
    deal: &Deal,
    cells: Range<usize>,
    words: &[u32],
    looks: &mut [u8],
) {
    dispatch!(lanes::level(), simd => {
        for (first, in_use) in lanes::runs(cells.len(), WORD_LANES) {
            let truths = lanes::load_as_words(simd, &deal.truths, cells.start + first);
            let (mut labels, in_use) = (truths, mask32x16::from_bitmask(simd, in_use));
            for (number, kind) in zip(0.., all_kinds) {
                let kinds = lanes::load_as_words(simd, &deal.kinds, cells.start + first);
                let words = lanes::load_words(simd, words, first);
                let is_of_kind = kinds.simd_eq(number) & in_use;
                labels = is_of_kind.select(kind.looks.draw_lanes(simd, truths, words, is_of_kind), labels);
            }
            if kernel == Kernel::Nibbles {
                labels = truths | labels << 4;
            }
            lanes::store_as_bytes(labels, looks, first);
        }
    });
}

/// [`Layout::fill`] for a run of tasks at a time. `draw` gets the run's first cell and its words.
#[inline(always)]
fn fill_cells<S: Simd>(
    simd: S,
    layout: &Layout,
    words: &[u32],
    cells: &mut Vec<u8>,
    draw: impl Fn(usize, u32x16<S>) -> u32x16<S>,
) {
    lanes::grow(cells, layout.cells() + LANES);
    let (cells, mut earlier_tasks) = (&mut cells[..], 0);
    for row in layout.rows() {
        for (first, _) in lanes::runs(row.tasks, WORD_LANES) {
            let words = lanes::load_words(simd, words, earlier_tasks + first);
            lanes::store_as_bytes(
                draw(row.first_cell + first, words),
                cells,
                row.first_cell + first,
            );
        }
        for cell in row.first_cell..row.first_cell + row.repeated {
            cells[cell + row.tasks] = cells[cell];
        }
        earlier_tasks += row.tasks;
    }
}
