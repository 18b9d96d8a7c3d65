//! The labels of everyone at work in the rounds of one exchange.

use std::iter::zip;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x16};

use super::LabelBuffer;
use crate::game::{Kernel, Layout, SeatedReports, Seating, lanes};

/// The side of the squares that are transposed at once.
const SIDE: usize = 16;

/// A table for each batch of rounds, with a row for each byte and a column for each worker.
///
/// The dealer and the referee work along rows, and the workers down columns. While the workers
/// have their turn the tables are [transposed](Self::transpose) square by square, so that a column
/// is read 16 bytes at a time.
#[derive(Debug, Default)]
pub(crate) struct LabelMatrix {
    pub(super) kernel: Kernel,
    bytes: Vec<u8>,
    tables: Vec<BatchTable>,
}

#[derive(Clone, Copy, Debug)]
struct BatchTable {
    start: usize,
    rows: usize,
    /// The length of a row, in whole squares.
    stride: usize,
}

/// One round's rows of a [`LabelMatrix`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RoundRows {
    start: usize,
    stride: usize,
}

impl BatchTable {
    #[inline]
    fn end(self) -> usize {
        self.start + self.rows * self.stride
    }

    /// Where a column's bytes begin in each transposed square, and where each of the rest lies.
    #[inline]
    fn column(self, column: usize) -> [impl ExactSizeIterator<Item = usize>; 2] {
        let (squares, stride) = (self.rows / SIDE, self.stride);
        let evenly = |first: usize, step: usize, count| (0..count).map(move |at| first + at * step);
        let in_first_square = column % SIDE * stride + column / SIDE * SIDE;
        [
            evenly(self.start + in_first_square, SIDE * stride, squares),
            evenly(self.start + squares * SIDE * stride + column, stride, self.rows % SIDE),
        ]
    }
}

impl LabelMatrix {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.tables.clear();
    }

    /// Adds the next batch's table, and returns the rows of each of its rounds.
    #[inline]
    pub fn add_table(
        &mut self,
        rounds: usize,
        layout: &Layout,
    ) -> impl Iterator<Item = RoundRows> + use<> {
        let (start, stride) =
            (self.tables.last().map_or(0, |last| last.end()), layout.seats.next_multiple_of(SIDE));
        let rows_per_round = self.kernel.width(layout.positions());
        let table = BatchTable { start, rows: rounds * rows_per_round, stride };
        lanes::grow(&mut self.bytes, table.end());
        self.tables.push(table);
        (0..rounds)
            .map(move |round| RoundRows { start: start + round * rows_per_round * stride, stride })
    }

    /// Transposes each whole square of every table. Doing it again undoes it.
    pub fn transpose(&mut self) {
        for table in self.tables.iter().filter(|table| table.rows >= SIDE) {
            let (bytes, stride) = (&mut self.bytes[table.start..table.end()], table.stride);
            dispatch!(lanes::level(), simd => transpose_squares(simd, bytes, stride));
        }
    }

    /// Appends a column of a transposed table to its worker's buffer.
    #[inline]
    pub fn copy_out(&self, table: usize, column: usize, buffer: &mut LabelBuffer) {
        let [in_squares, rest] = self.tables[table].column(column);
        buffer.bytes.reserve(self.tables[table].rows);
        in_squares.for_each(|at| buffer.bytes.extend_from_slice(&self.bytes[at..at + SIDE]));
        buffer.bytes.extend(rest.map(|at| self.bytes[at]));
    }

    /// Fills such a column with its worker's next reports.
    #[inline]
    pub fn copy_in(&mut self, table: usize, column: usize, buffer: &mut LabelBuffer) {
        let table = self.tables[table];
        let ([in_squares, rest], (sides, last)) =
            (table.column(column), buffer.take_bytes(table.rows).as_chunks::<SIDE>());
        zip(in_squares, sides)
            .for_each(|(at, side)| self.bytes[at..at + SIDE].copy_from_slice(side));
        zip(rest, last).for_each(|(at, &byte)| self.bytes[at] = byte);
    }

    /// Puts one round's reports in the order of the seats.
    #[inline]
    pub fn read_reports(
        &self,
        RoundRows { start, stride }: RoundRows,
        layout: &Layout,
        seating: &Seating,
        reports: &mut SeatedReports,
    ) {
        // Where a task takes two rows, its report is in the first.
        let step = stride * self.kernel.width(1);
        reports
            .read(layout, seating, self.kernel, |row| &self.bytes[start + row * step..][..stride]);
    }

    #[inline]
    pub(super) fn row_mut(
        &mut self,
        RoundRows { start, stride }: RoundRows,
        row: usize,
    ) -> &mut [u8] {
        &mut self.bytes[start + row * stride..][..stride]
    }
}

#[inline(always)]
fn transpose_squares<S: Simd>(simd: S, bytes: &mut [u8], stride: usize) {
    for rows in bytes.chunks_exact_mut(SIDE * stride) {
        for (left, _) in lanes::runs(stride, SIDE) {
            let mut square = [u8x16::splat(simd, 0); SIDE];
            for (row, vector) in square.iter_mut().enumerate() {
                *vector = u8x16::from_slice(simd, &rows[row * stride + left..][..SIDE]);
            }
            for (row, vector) in lanes::transpose(square).iter().enumerate() {
                vector.store_slice(&mut rows[row * stride + left..][..SIDE]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_goes_to_its_worker_and_comes_back_to_its_place() {
        let sizes = [(1, 2), (16, 16), (37, 50), (15, 3), (64, 17)];
        let byte = |row: usize, column: usize| (row * 53 + column * 7) as u8;
        let (mut matrix, mut tables) = (LabelMatrix::new(Kernel::Bits), Vec::new());
        for (rounds, seats) in sizes {
            let rows = Vec::from_iter(matrix.add_table(rounds, &Layout::whole_crowd(seats, 2, 2)));
            for (round, &rows) in rows.iter().enumerate() {
                (0..seats).for_each(|column| matrix.row_mut(rows, 0)[column] = byte(round, column));
            }
            tables.push(rows);
        }
        matrix.transpose();
        for (table, (rounds, seats)) in sizes.into_iter().enumerate() {
            for column in 0..seats {
                let mut buffer = LabelBuffer::default();
                matrix.copy_out(table, column, &mut buffer);
                assert_eq!(buffer.bytes, Vec::from_iter((0..rounds).map(|row| byte(row, column))));
                buffer.bytes.iter_mut().for_each(|byte| *byte = !*byte);
                matrix.copy_in(table, column, &mut buffer);
            }
        }
        matrix.transpose();
        for (rows, (_, seats)) in zip(tables, sizes) {
            for (round, rows) in rows.into_iter().enumerate() {
                let expected = Vec::from_iter((0..seats).map(|column| !byte(round, column)));
                assert_eq!(matrix.row_mut(rows, 0)[..seats], expected);
            }
        }
    }
}
