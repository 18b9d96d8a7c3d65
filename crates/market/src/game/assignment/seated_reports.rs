//! A round's reports, a byte each, by position and seat.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x64};

use crate::game::lanes::{self, LANES};
use crate::game::{Category, Kernel, Layout, Seating};

/// The circle's ends are repeated on each side, so that any seat's peer lies at a plain offset.
#[derive(Debug, Default)]
pub struct SeatedReports {
    cells: Vec<u8>,
    /// One row of packed reports.
    packed: Vec<u8>,
    seats: usize,
    margin: usize,
    row_length: usize,
}

impl SeatedReports {
    /// Takes the reports from rows that have a byte for each place among the members at work.
    /// `row` gives the row of each position, or of each eight if they are bits.
    #[inline]
    pub fn read<'a>(
        &mut self,
        layout: &Layout,
        seating: &Seating,
        kernel: Kernel,
        row: impl Fn(usize) -> &'a [u8],
    ) {
        (self.seats, self.margin) = (layout.seats, layout.holders - 1);
        self.row_length = (self.seats + 2 * self.margin).next_multiple_of(LANES);
        let Self { margin, row_length, .. } = *self;
        lanes::grow(&mut self.cells, layout.positions() * row_length + LANES);
        let cells = &mut self.cells[..layout.positions() * row_length];
        match kernel {
            Kernel::Nibbles | Kernel::Bytes => {
                for (position, circle) in cells.chunks_mut(row_length).enumerate() {
                    gather(seating, row(position), margin, circle);
                }
            }
            Kernel::Bits => {
                lanes::grow(&mut self.packed, row_length);
                let packed = &mut self.packed[..row_length];
                for (byte, circles) in cells.chunks_mut(8 * row_length).enumerate() {
                    gather(seating, row(byte), margin, packed);
                    dispatch!(lanes::level(), simd => unpack(simd, packed, circles));
                }
            }
        }
    }

    /// Takes the reports one by one. `report` gives that of a seat at a position.
    pub fn read_each(&mut self, layout: &Layout, report: impl Fn(usize, usize) -> Category) {
        let row = |position| Vec::from_iter((0..layout.seats).map(|seat| report(seat, position).0));
        let rows = Vec::from_iter((0..layout.positions()).map(row));
        self.read(layout, &Seating::in_order(layout.seats), Kernel::Bytes, |position| {
            &rows[position]
        });
    }

    #[inline]
    fn start(&self, position: usize, offset: isize) -> usize {
        (position * self.row_length + self.margin).wrapping_add_signed(offset)
    }

    /// For each seat, the report at `position` of the seat `offset` further round the circle.
    #[inline]
    pub fn at(&self, position: usize, offset: isize) -> &[u8] {
        &self.cells[self.start(position, offset)..][..self.seats]
    }

    /// The same for one seat.
    #[inline]
    pub fn get(&self, position: usize, offset: isize, seat: usize) -> Category {
        Category(self.cells[self.start(position, offset) + seat])
    }

    /// The same for the seats from `first` on. Lanes past the last seat mean nothing.
    #[inline(always)]
    pub fn lanes<S: Simd>(
        &self,
        simd: S,
        position: usize,
        offset: isize,
        first: usize,
    ) -> u8x64<S> {
        lanes::load(simd, &self.cells, self.start(position, offset) + first)
    }
}

/// Puts each seat's byte of a row of the matrix on the circle.
#[inline]
fn gather(seating: &Seating, row: &[u8], margin: usize, circle: &mut [u8]) {
    let seats = seating.members().len();
    for (byte, &column) in circle[margin..].iter_mut().zip(seating.places()) {
        *byte = row[column as usize];
    }
    for step in 0..margin {
        circle[step] = circle[seats + step];
        circle[margin + seats + step] = circle[margin + step];
    }
}

/// Gives each bit of a packed circle a circle of its own.
#[inline(always)]
fn unpack<S: Simd>(simd: S, packed: &[u8], circles: &mut [u8]) {
    for (bit, circle) in circles.chunks_exact_mut(packed.len()).enumerate() {
        for (start, _) in lanes::runs(packed.len(), LANES) {
            let set = lanes::load(simd, packed, start) & (1u8 << bit);
            lanes::store(set.min(1), circle, start);
        }
    }
}
