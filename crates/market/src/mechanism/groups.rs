//! The split of the crowd into two groups.

use std::iter::zip;
use std::ops::Range;

use crate::game::{Purpose, StreamOwner, StreamSeed, Turnover, group_sizes};

/// Each worker's group, which it keeps for as long as it stays.
#[derive(Clone, Debug)]
pub struct Groups {
    group_of: Vec<u8>,
    /// By stage.
    sizes: Vec<[usize; 2]>,
}

impl Groups {
    /// A random, even split of the first crowd, given that each `(worker, group)` of `pinned` holds.
    ///
    /// It knows nothing of who will leave, unless they would leave a group with fewer than `fewest`
    /// workers. Nobody may change group to make up the number, so then the leavers are split evenly.
    pub fn draw(
        stream_seed: StreamSeed,
        turnover: &Turnover,
        pinned: &[(u32, usize)],
        fewest: usize,
    ) -> Self {
        let even = vec![group_sizes(turnover.founders())];
        let free = Self::fill(stream_seed, turnover, pinned, even, |_| 0);
        let is_playable = zip(&free.sizes, &turnover.stages).all(|(sizes, stage)| {
            let [first, second] = stage.group_sizes;
            sizes.iter().all(|&size| size >= fewest.min(first).min(second))
        });
        if is_playable {
            return free;
        }
        let departure = |worker| turnover.stages_of(worker).end;
        Self::fill(stream_seed, turnover, pinned, turnover.founder_quotas(), departure)
    }

    /// Fills each stratum's `quotas` of the two groups at random.
    fn fill(
        stream_seed: StreamSeed,
        turnover: &Turnover,
        pinned: &[(u32, usize)],
        mut quotas: Vec<[usize; 2]>,
        stratum_of: impl Fn(u32) -> usize,
    ) -> Self {
        const FREE: u8 = u8::MAX;
        let mut group_of = vec![FREE; turnover.founders()];
        for &(worker, group) in pinned {
            group_of[worker as usize] = group as u8;
            quotas[stratum_of(worker)][group] -= 1;
        }
        let mut coins = stream_seed.stream(StreamOwner::Requester, Purpose::Groups);
        for (slot, worker) in group_of.iter_mut().zip(0..).filter(|(slot, _)| **slot == FREE) {
            let vacancies = &mut quotas[stratum_of(worker)];
            let group = usize::from(coins.index(vacancies[0] + vacancies[1]) >= vacancies[0]);
            vacancies[group] -= 1;
            *slot = group as u8;
        }
        Self { sizes: turnover.place_arrivals(&mut group_of), group_of }
    }

    /// A group's share of the crowd in a stage.
    pub fn share(&self, group: usize, stage: usize) -> f64 {
        let sizes = self.sizes[stage];
        sizes[group] as f64 / (sizes[0] + sizes[1]) as f64
    }

    pub fn group_of(&self, worker: u32) -> usize {
        self.group_of[worker as usize].into()
    }

    /// Those of these workers who are in the group.
    pub fn among(&self, workers: Range<u32>, group: usize) -> impl Iterator<Item = u32> {
        workers.filter(move |&worker| self.group_of(worker) == group)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_split_is_even_and_honours_pins() {
        for replication in 0..50 {
            let groups = Groups::draw(
                StreamSeed { seed: 3, replication },
                &Turnover::new([(1, vec![9])]),
                &[(2, 1), (7, 1)],
                4,
            );
            assert_eq!([0, 1].map(|group| groups.among(0..9, group).count()), [5, 4]);
            assert_eq!([groups.group_of(2), groups.group_of(7)], [1, 1]);
        }
    }

    #[test]
    fn no_stage_leaves_a_group_too_small() {
        let mut coins = crate::game::Coins::from_seed(1);
        for replication in 0..200 {
            let counts =
                (1..=6).map(|round| (round, Vec::from_iter((0..3).map(|_| coins.index(9)))));
            let turnover = Turnover::new(counts);
            let groups = Groups::draw(StreamSeed { seed: 3, replication }, &turnover, &[], 4);
            for (index, stage) in turnover.stages.iter().enumerate() {
                let (mut sizes, mut places) = ([0; 2], vec![Vec::new(); 3]);
                for worker in (0..turnover.everyone() as u32)
                    .filter(|&worker| turnover.stages_of(worker).contains(&index))
                {
                    sizes[groups.group_of(worker)] += 1;
                    places[turnover.position(worker).0].push(turnover.position(worker).1);
                }
                assert_eq!(sizes, groups.sizes[index]);
                let checked = stage.group_sizes[0].min(stage.group_sizes[1]);
                assert!(sizes[0].min(sizes[1]) >= checked.min(4));
                // The oldest workers hold the first places, so the newest are the first to go.
                assert_eq!(
                    places,
                    Vec::from_iter(stage.counts.iter().map(|&count| Vec::from_iter(0..count)))
                );
            }
        }
    }
}
