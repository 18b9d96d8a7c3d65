//! Decides who works on which task. No report has a say in it.

use crate::game::{Coins, Purpose, Seating, StreamOwner, StreamSeed};

/// A block with more seats than this draws its seatings twice. Keeping them would take twice the
/// memory of all its tasks, and save no time.
pub(crate) const MAX_KEPT_SEATS: usize = 1 << 22;

#[derive(Debug)]
pub(crate) struct Assigner {
    /// Apart from `seats`, because a whole block's pairs are picked before any round is seated.
    pairs: Coins,
    seats: Coins,
}

/// The seatings of some rounds that are all assigned before the first is settled.
#[derive(Debug, Default)]
pub(crate) struct Seatings {
    /// One for each round, or only the latest if they are drawn again.
    kept: Vec<Seating>,
    /// A copy of the stream from which they were drawn, if they are drawn again.
    replay: Option<Coins>,
}

impl Assigner {
    pub fn new(stream_seed: StreamSeed, group: usize) -> Self {
        let stream = |purpose| stream_seed.stream(StreamOwner::Referee { group }, purpose);
        Self { pairs: stream(Purpose::Pairs), seats: stream(Purpose::Seats) }
    }

    /// Two different members, for a pair round.
    pub fn pick_pair(&mut self, present: &[u32]) -> [u32; 2] {
        let (first, second) =
            (self.pairs.index(present.len()), self.pairs.index(present.len() - 1));
        [present[first], present[second + usize::from(second >= first)]]
    }

    #[inline]
    pub fn seat(&mut self, at_work: &[u32], seating: &mut Seating) {
        seating.shuffle(at_work, &mut self.seats);
    }

    /// Makes `seatings` ready for the next `rounds` rounds, which have `seats` seats in all.
    pub fn prepare(&self, seatings: &mut Seatings, rounds: usize, seats: usize) {
        let Seatings { kept, replay } = seatings;
        *replay = (rounds > 1 && seats > MAX_KEPT_SEATS).then(|| self.seats.clone());
        let needed = if replay.is_some() { 1 } else { kept.len().max(rounds) };
        kept.resize_with(needed, Seating::default);
    }
}

impl Seatings {
    /// Where the round with this index is to be seated.
    #[inline]
    pub fn slot(&mut self, index: usize) -> &mut Seating {
        &mut self.kept[if self.replay.is_some() { 0 } else { index }]
    }

    /// How `at_work` were seated in that round. Each round must be asked for once, in order.
    #[inline]
    pub fn recall(&mut self, index: usize, at_work: &[u32]) -> &Seating {
        let Some(coins) = &mut self.replay else { return &self.kept[index] };
        self.kept[0].shuffle(at_work, coins);
        &self.kept[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seatings_are_recalled_as_they_were_drawn_whether_or_not_they_are_kept() {
        let mut assigner = Assigner::new(StreamSeed { seed: 1, replication: 0 }, 0);
        let rounds = [Vec::from_iter(0..300), vec![7, 2], vec![1, 4, 5, 8, 9, 12]];
        let mut seatings = Seatings::default();
        for seats in [308, MAX_KEPT_SEATS + 1, 308] {
            assigner.prepare(&mut seatings, rounds.len(), seats);
            assert_eq!(seatings.kept.len(), if seats == 308 { 3 } else { 1 });
            let drawn = Vec::from_iter(rounds.iter().enumerate().map(|(index, at_work)| {
                assigner.seat(at_work, seatings.slot(index));
                seatings.slot(index).members().to_vec()
            }));
            for (index, at_work) in rounds.iter().enumerate() {
                assert_eq!(seatings.recall(index, at_work).members(), drawn[index]);
            }
        }
    }
}
