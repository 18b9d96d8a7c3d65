//! A shortcut for penalty sets of one task, which is the usual case.

use super::{Pairing, held_by_peer, passing_over};
use crate::game::{Coins, Layout};

impl Pairing {
    /// Draws as [`draw_sets`](Self::draw_sets) does, with no lists of candidates.
    #[inline]
    pub(super) fn draw_single_tasks(
        &mut self,
        layout: &Layout,
        position: usize,
        coins: &mut Coins,
    ) {
        let own = passing_over(position, coins.index(layout.positions() - 1));
        let shared = held_by_peer(layout, own, self.offset).unwrap_or(usize::MAX);
        let pick = coins.index(layout.positions() - 1 - usize::from(shared < usize::MAX));
        let (lower, higher) = (shared.min(self.peer_position), shared.max(self.peer_position));
        self.own_penalty.clear();
        self.own_penalty.push(own);
        self.peer_penalty.clear();
        self.peer_penalty.push(passing_over(higher, passing_over(lower, pick)));
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::shapes;
    use super::*;
    use crate::game::PenaltySets;

    #[test]
    fn the_shortcut_draws_the_same_tasks() {
        let (mut pairing, mut coins, sets) =
            (Pairing::default(), Coins::from_seed(1), (1, PenaltySets::Disjoint));
        for (seats, holders, _, positions) in shapes().filter(|shape| shape.3 > 2) {
            let layout = Layout::whole_crowd(seats, holders, positions);
            for position in 0..positions {
                pairing.draw(&layout, position, sets, &mut coins);
                let mut plain = pairing.clone();
                plain.draw_sets(&layout, position, sets, &mut coins.clone());
                pairing.draw_single_tasks(&layout, position, &mut coins);
                assert_eq!(
                    (&pairing.own_penalty, &pairing.peer_penalty),
                    (&plain.own_penalty, &plain.peer_penalty)
                );
            }
        }
    }
}
