use rand::RngCore;

use super::hands::{Marks, bytes_for};
use super::stream::Chance;
use super::{Actor, Address, Coins, Hands, Layout, Purpose, Sheet};

/// One round's seating and truths, kept by the referee until the reports come back.
#[derive(Debug, Default)]
pub(crate) struct Deal {
    /// For each seat, its worker's column on the sheet.
    pub(super) seating: Vec<u32>,
    /// For each cell of the layout, 1 if the truth is +1.
    pub(super) truths: Vec<u8>,
}

impl Deal {
    /// For each seat, its worker's column on the sheet.
    pub fn seating(&self) -> &[u32] {
        &self.seating
    }
}

/// Seats one group and draws its tasks. What it draws depends on no policy.
#[derive(Debug)]
pub(crate) struct Dealer {
    yes: Chance,
    /// Apart from `seats`, because a whole block's pairs are picked before any round is dealt.
    pairs: Coins,
    seats: Coins,
    truths: Coins,
    marker: Coins,
    marks: Vec<Marks>,
    packed: Vec<u8>,
}

impl Dealer {
    pub fn new(address: Address, group: usize, prior: f64) -> Self {
        let stream = |purpose| address.stream(Actor::Referee { group }, purpose);
        Self {
            yes: Chance::new(prior),
            pairs: stream(Purpose::Pairs),
            seats: stream(Purpose::Seats),
            truths: stream(Purpose::Truths),
            marker: stream(Purpose::Marks),
            marks: Vec::new(),
            packed: Vec::new(),
        }
    }

    /// Two different members of a group, for a pair round.
    pub fn pick_pair(&mut self, members: usize) -> [usize; 2] {
        let (first, second) = (self.pairs.index(members), self.pairs.index(members - 1));
        [first, second + usize::from(second >= first)]
    }

    /// Deals one round onto the sheet.
    pub fn deal(&mut self, layout: &Layout, deal: &mut Deal, sheet: &mut Sheet, round: usize) {
        deal.seating.clear();
        deal.seating.extend(0..layout.seats as u32);
        self.seats.shuffle(&mut deal.seating);
        layout.fill(&mut deal.truths, || u8::from(self.yes.hits(self.truths.next_u32())));

        for byte in 0..bytes_for(layout.positions()) {
            self.packed.clear();
            self.packed.resize(layout.seats, 0);
            for position in (8 * byte..layout.positions().min(8 * byte + 8)).rev() {
                for (packed, truth) in self.packed.iter_mut().zip(&deal.truths[layout.column(position)]) {
                    *packed = *packed << 1 | truth;
                }
            }
            let row = sheet.row_mut(round, byte);
            for (&column, &packed) in deal.seating.iter().zip(&self.packed) {
                row[column as usize] = packed;
            }
        }
    }

    /// Draws the ids and the shared signal of the round just dealt.
    pub fn draw_marks(&mut self, layout: &Layout) {
        let marker = &mut self.marker;
        layout.fill(&mut self.marks, || Marks { id: marker.next_u32(), shared_luck: marker.next_u32() });
    }

    /// Shows the marks just drawn to the worker in `seat`.
    pub fn show_marks(&self, layout: &Layout, seat: usize, hands: &mut Hands) {
        hands.marks.extend((0..layout.positions()).map(|position| self.marks[layout.cell(seat, position)]));
    }
}
