//! Who sits where in one round.

use crate::game::Coins;

#[derive(Debug, Default)]
pub struct Seating {
    /// For each seat, the member of the group who has it.
    members: Vec<u32>,
    /// For each seat, its member's place among those at work. Empty if that is the member's number.
    places: Vec<u32>,
}

impl Seating {
    /// Each of this many members in the seat of its own number.
    pub fn in_order(members: usize) -> Self {
        Self { members: (0..members as u32).collect(), places: Vec::new() }
    }

    /// Seats the members at work in a random order. More than two must come in rising order.
    #[inline]
    pub fn shuffle(&mut self, at_work: &[u32], coins: &mut Coins) {
        self.members.resize(at_work.len(), 0);
        coins.permutation(&mut self.members);
        self.places.clear();
        let has_no_gaps = at_work.len() > 2 && at_work.last() == Some(&(at_work.len() as u32 - 1));
        if !has_no_gaps {
            self.places.extend_from_slice(&self.members);
            self.members.iter_mut().for_each(|member| *member = at_work[*member as usize]);
        }
    }

    /// For each seat, the member who has it.
    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// For each seat, its member's place among those at work.
    #[inline]
    pub fn places(&self) -> &[u32] {
        if self.places.is_empty() { &self.members } else { &self.places }
    }

    /// Each seat, with the member in it.
    #[inline]
    pub fn seated(&self) -> impl Iterator<Item = (usize, usize)> {
        self.members.iter().map(|&member| member as usize).enumerate()
    }
}
