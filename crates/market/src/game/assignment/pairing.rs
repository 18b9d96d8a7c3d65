//! Draws the peer and the penalty sets that a report is scored against.

mod fast;

use serde::Deserialize;

use crate::game::{Coins, Layout};

/// Which of their other tasks two peers' penalty sets may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PenaltySets {
    /// Any, as long as no task is in both sets. This is the paper's rule.
    Disjoint,
    /// Only tasks that the other worker did not get.
    Exclusive,
}

impl PenaltySets {
    /// The fewest layers of `K` tasks that leave any two peers their sets of `d`.
    ///
    /// Neighbours on the ring share the most: every task if the group has just `K` seats, and
    /// otherwise all but one in each layer.
    pub fn min_layers(self, seats: usize, labels_per_task: usize, penalty_tasks: usize) -> usize {
        if self == Self::Exclusive {
            return penalty_tasks;
        }
        let unshared = usize::from(seats > labels_per_task);
        let for_one_set = (penalty_tasks + 1).div_ceil(labels_per_task);
        let for_both_sets = (2 * penalty_tasks + 1).div_ceil(labels_per_task + unshared);
        for_one_set.max(for_both_sets)
    }
}

/// The peer and the two penalty sets behind the tasks at one position.
///
/// One draw serves every seat. Seats are shuffled anew each round, so each worker still meets a
/// uniformly random peer, and the scorer can treat the group as one column.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pairing {
    /// How many seats further round the circle the peer sits.
    pub offset: isize,
    /// The position at which the peer holds the same task.
    pub peer_position: usize,
    pub own_penalty: Vec<usize>,
    pub peer_penalty: Vec<usize>,
}

impl Pairing {
    pub fn draw(
        &mut self,
        layout: &Layout,
        position: usize,
        (penalty_tasks, sets): (usize, PenaltySets),
        coins: &mut Coins,
    ) {
        if layout.is_pair() {
            (self.offset, self.peer_position) = (1, position);
            return self.list_other_tasks(layout, position);
        }
        let step = layout.step(position);
        let peer_step = passing_over(step, coins.index(layout.holders - 1));
        self.offset = step as isize - peer_step as isize;
        self.peer_position = position - step + peer_step;
        if penalty_tasks == 1 && sets == PenaltySets::Disjoint && layout.positions() > 2 {
            self.draw_single_tasks(layout, position, coins);
        } else {
            self.draw_sets(layout, position, (penalty_tasks, sets), coins);
        }
    }

    /// Makes each set all of its worker's tasks but the scored one.
    fn list_other_tasks(&mut self, layout: &Layout, position: usize) {
        for (set, scored) in
            [(&mut self.own_penalty, position), (&mut self.peer_penalty, self.peer_position)]
        {
            set.clear();
            set.extend((0..layout.positions() - 1).map(|other| passing_over(scored, other)));
        }
    }

    fn draw_sets(
        &mut self,
        layout: &Layout,
        position: usize,
        (penalty_tasks, sets): (usize, PenaltySets),
        coins: &mut Coins,
    ) {
        self.list_other_tasks(layout, position);
        if sets == PenaltySets::Exclusive {
            let offset = self.offset;
            self.own_penalty.retain(|&own| held_by_peer(layout, own, offset).is_none());
            self.peer_penalty.retain(|&theirs| held_by_peer(layout, theirs, -offset).is_none());
        }

        // Take no more of the shared tasks than leaves the peer a full set.
        let (offset, peers_tasks) = (self.offset, &mut self.peer_penalty);
        choose(&mut self.own_penalty, penalty_tasks, coins, |own| {
            let Some(shared) = held_by_peer(layout, own, offset) else { return true };
            let can_spare = peers_tasks.len() > penalty_tasks;
            if can_spare {
                peers_tasks.retain(|&task| task != shared);
            }
            can_spare
        });
        choose(&mut self.peer_penalty, penalty_tasks, coins, |_| true);
    }
}

/// The number at `index`, in a list of all numbers but one.
#[inline]
fn passing_over(missing: usize, index: usize) -> usize {
    index + usize::from(index >= missing)
}

/// How often a peer's penalty task is one that the worker holds too, by a fixed sample of draws.
pub(crate) fn penalty_overlap(layout: &Layout, sets: (usize, PenaltySets)) -> f64 {
    const DRAWS: usize = 2048;
    let (mut pairing, mut coins, mut held) = (Pairing::default(), Coins::from_seed(0), 0);
    for position in (0..layout.positions()).cycle().take(DRAWS) {
        pairing.draw(layout, position, sets, &mut coins);
        let is_held = |&&theirs: &&usize| held_by_peer(layout, theirs, -pairing.offset).is_some();
        held += pairing.peer_penalty.iter().filter(is_held).count();
    }
    held as f64 / (DRAWS * sets.0) as f64
}

/// The position, if any, at which the seat `offset` away holds the task at one's own `position`.
fn held_by_peer(layout: &Layout, position: usize, offset: isize) -> Option<usize> {
    let step = layout.step(position);
    let peer_step = layout.seat_at(step, -offset);
    (peer_step < layout.holders).then_some(position - step + peer_step)
}

/// Keeps the first `count` candidates, in a random order, that `accept` allows.
fn choose(
    candidates: &mut Vec<usize>,
    count: usize,
    coins: &mut Coins,
    mut accept: impl FnMut(usize) -> bool,
) {
    let mut chosen = 0;
    while chosen < count {
        let pick = chosen + coins.index(candidates.len() - chosen);
        if accept(candidates[pick]) {
            candidates.swap(chosen, pick);
            chosen += 1;
        } else {
            candidates.swap_remove(pick);
        }
    }
    candidates.truncate(count);
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::game::{Purpose, StreamOwner, StreamSeed};

    fn tasks(
        layout: &Layout,
        seat: usize,
        positions: impl IntoIterator<Item = usize>,
    ) -> BTreeSet<usize> {
        positions.into_iter().map(|position| layout.task_number(seat, position)).collect()
    }

    /// Every group size, `K` and `d` in a small range, with the default `M`.
    pub(super) fn shapes() -> impl Iterator<Item = (usize, usize, usize, usize)> {
        (2..=7).flat_map(|holders| (holders..=15).map(move |seats| (seats, holders))).flat_map(
            |(seats, holders)| {
                (1..=6).map(move |d| {
                    (
                        seats,
                        holders,
                        d,
                        holders * PenaltySets::Disjoint.min_layers(seats, holders, d),
                    )
                })
            },
        )
    }

    #[test]
    fn peers_share_the_task_and_their_penalty_sets_are_disjoint() {
        let mut coins =
            StreamSeed { seed: 1, replication: 0 }.stream(StreamOwner::Requester, Purpose::Peers);
        let mut pairing = Pairing::default();
        for (seats, holders, d, positions) in shapes() {
            let layout = Layout::whole_crowd(seats, holders, positions);
            for (position, seat) in
                (0..positions).flat_map(|at| (0..seats).map(move |seat| (at, seat)))
            {
                pairing.draw(&layout, position, (d, PenaltySets::Disjoint), &mut coins);
                let peer = layout.seat_at(seat, pairing.offset);
                let mut all = tasks(&layout, seat, [position]);
                assert_ne!(peer, seat);
                assert_eq!(all, tasks(&layout, peer, [pairing.peer_position]));
                all.extend(tasks(&layout, seat, pairing.own_penalty.clone()));
                all.extend(tasks(&layout, peer, pairing.peer_penalty.clone()));
                assert_eq!(all.len(), 2 * d + 1, "{seats} seats, K = {holders}, d = {d}");
            }
        }
    }

    #[test]
    fn exclusive_sets_hold_no_task_of_the_other_worker() {
        let (mut pairing, mut coins) = (Pairing::default(), Coins::from_seed(1));
        for (seats, holders, d, _) in shapes().filter(|shape| shape.0 > shape.1) {
            let positions = holders * PenaltySets::Exclusive.min_layers(seats, holders, d);
            let layout = Layout::whole_crowd(seats, holders, positions);
            for position in 0..positions {
                pairing.draw(&layout, position, (d, PenaltySets::Exclusive), &mut coins);
                let peer = layout.seat_at(0, pairing.offset);
                for (seat, set, other) in
                    [(0, &pairing.own_penalty, peer), (peer, &pairing.peer_penalty, 0)]
                {
                    let set = tasks(&layout, seat, set.clone());
                    assert!(
                        set.len() == d && set.is_disjoint(&tasks(&layout, other, 0..positions))
                    );
                }
            }
        }
    }

    #[test]
    fn one_layer_fewer_than_the_default_leaves_neighbours_short() {
        for (seats, holders, d, positions) in shapes().filter(|shape| shape.3 > shape.1) {
            let fewer = positions - holders;
            let layout = Layout::whole_crowd(seats, holders, fewer);
            let both = &tasks(&layout, 0, 0..fewer) | &tasks(&layout, 1, 0..fewer);
            assert!(fewer <= d || both.len() <= 2 * d, "{seats} seats, K = {holders}, d = {d}");
        }
    }

    #[test]
    fn every_task_has_exactly_k_workers() {
        for (seats, holders, _, positions) in shapes() {
            let layout = Layout::whole_crowd(seats, holders, positions);
            let mut workers = vec![0; layout.tasks()];
            for task in (0..seats).flat_map(|seat| tasks(&layout, seat, 0..positions)) {
                workers[task] += 1;
            }
            assert!(workers.iter().all(|&count| count == holders));
        }
    }
}
