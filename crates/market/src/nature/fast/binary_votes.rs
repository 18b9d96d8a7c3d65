//! Marks votes on two labels and one kind of task, many tasks at a time.

use std::iter::zip;

use fearless_simd::prelude::*;

use crate::game::Layout;
use crate::game::lanes::{self, LANES};
use crate::nature::{Deal, VoteCounts};

impl VoteCounts {
    /// Counts as [`count_each`](Self::count_each) does.
    #[inline(always)]
    pub(crate) fn count_binary<S: Simd>(
        &mut self,
        simd: S,
        layout: &Layout,
        deal: &Deal,
        votes: &[u8],
    ) -> u64 {
        let mut tasks = [[0; 2]; 2];
        for row in layout.rows() {
            for (first, in_use) in lanes::runs(row.tasks, LANES) {
                let truths =
                    lanes::load(simd, &deal.truths, row.first_cell + first).simd_eq(1).to_bitmask();
                let votes =
                    lanes::load(simd, votes, row.first_cell + first).simd_eq(1).to_bitmask();
                for (tasks, truths) in zip(&mut tasks, [!truths & in_use, truths & in_use]) {
                    tasks[0] += u64::from((truths & !votes).count_ones());
                    tasks[1] += u64::from((truths & votes).count_ones());
                }
            }
        }
        zip(&mut self.counts, tasks.as_flattened()).for_each(|(count, more)| *count += more);
        tasks[0][0] + tasks[1][1]
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;
    use crate::game::Coins;

    #[test]
    fn the_shortcut_counts_as_task_by_task() {
        let mut coins = Coins::from_seed(1);
        for layout in [Layout::pair(2), Layout::whole_crowd(150, 3, 6)] {
            let cells = layout.cells() + LANES;
            let [truths, votes] =
                [(); 2].map(|()| Vec::from_iter((0..cells).map(|_| coins.below(2) as u8)));
            let deal = Deal { truths, ..Deal::default() };
            let (mut fast, mut plain) = (VoteCounts::new(2, 0), VoteCounts::new(2, 0));
            let right =
                dispatch!(lanes::level(), simd => fast.count_binary(simd, &layout, &deal, &votes));
            assert_eq!(right, plain.count_each(&layout, &deal, &votes));
            assert_eq!(fast, plain);
        }
    }
}
