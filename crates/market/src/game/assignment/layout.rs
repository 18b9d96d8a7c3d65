//! Which seat works on which task.
//!
//! A worker's tasks are numbered by *position*. Each task is stored in a *cell*, and a few are
//! stored twice, so that the tasks at one position of all seats form one contiguous column.

use std::ops::Range;

/// A run of tasks, followed by copies of its first few.
#[derive(Clone, Debug)]
pub struct TaskRow {
    pub first_cell: usize,
    pub tasks: usize,
    pub repeated: usize,
    /// Who works on the row's task `t`: for each a position, and its seat's offset from `t`.
    pub voters: Vec<(usize, isize)>,
}

/// The fixed pattern of seats and tasks; a `Seating` says who sits where.
///
/// A whole-crowd round has `M / K` layers, each a circle of one task a seat, and seat `s` works on
/// tasks `s..s + K` of every circle. A pair round has one common task and `d` more for each seat.
#[derive(Clone, Debug)]
pub struct Layout {
    pub seats: usize,
    /// How many seats share a scored task.
    pub holders: usize,
    /// The positions below this one are scored; the rest serve only as penalty tasks.
    pub scored_positions: usize,
    rows: Vec<TaskRow>,
    column_starts: Vec<usize>,
    /// For each position, its place within its layer.
    steps: Vec<u8>,
}

impl Layout {
    pub fn whole_crowd(seats: usize, holders: usize, positions: usize) -> Self {
        let row_length = seats + holders - 1;
        let row = |layer: usize| TaskRow {
            first_cell: layer * row_length,
            tasks: seats,
            repeated: holders - 1,
            voters: (0..holders).map(|step| (layer * holders + step, -(step as isize))).collect(),
        };
        Self {
            seats,
            holders,
            scored_positions: positions,
            rows: (0..positions / holders).map(row).collect(),
            column_starts: (0..positions)
                .map(|at| at / holders * row_length + at % holders)
                .collect(),
            steps: (0..positions).map(|at| (at % holders) as u8).collect(),
        }
    }

    pub fn pair(penalty_tasks: usize) -> Self {
        let common = TaskRow { first_cell: 0, tasks: 1, repeated: 1, voters: vec![(0, 0), (0, 1)] };
        let own = |position| TaskRow {
            first_cell: 2 * position,
            tasks: 2,
            repeated: 0,
            voters: vec![(position, 0)],
        };
        let rows: Vec<_> = std::iter::once(common).chain((1..=penalty_tasks).map(own)).collect();
        let column_starts = (0..rows.len()).map(|position| 2 * position).collect();
        Self { seats: 2, holders: 2, scored_positions: 1, rows, column_starts, steps: Vec::new() }
    }

    pub fn positions(&self) -> usize {
        self.column_starts.len()
    }

    pub fn is_pair(&self) -> bool {
        self.scored_positions < self.positions()
    }

    pub fn tasks(&self) -> usize {
        self.rows.iter().map(|row| row.tasks).sum()
    }

    pub fn rows(&self) -> &[TaskRow] {
        &self.rows
    }

    /// The first cell of each task, in the order of their numbers.
    pub fn task_cells(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().flat_map(|row| row.first_cell..row.first_cell + row.tasks)
    }

    /// The first cell of each task that has several workers.
    pub fn scored_tasks(&self) -> impl Iterator<Item = usize> {
        let shared = self.rows.iter().filter(|row| row.voters.len() > 1);
        shared.flat_map(|row| row.first_cell..row.first_cell + row.tasks)
    }

    /// Whether several workers have the task in this cell.
    #[inline]
    pub fn is_scored(&self, cell: usize) -> bool {
        !self.is_pair() || cell < 2
    }

    /// How many cells there are.
    pub fn cells(&self) -> usize {
        self.rows.last().map_or(0, |row| row.first_cell + row.tasks + row.repeated)
    }

    /// For each task that a seat shares with the next one, its position with each of them.
    pub fn shared_with_neighbour(&self) -> impl Iterator<Item = (usize, usize)> {
        let shared = (0..self.scored_positions)
            .filter(|position| self.is_pair() || position % self.holders > 0);
        shared.map(|position| (position, position.saturating_sub(1)))
    }

    /// The cells of every seat's task at `position`.
    #[inline]
    pub fn column(&self, position: usize) -> Range<usize> {
        let start = self.column_starts[position];
        start..start + self.seats
    }

    #[inline]
    pub fn cell(&self, seat: usize, position: usize) -> usize {
        self.column_starts[position] + seat
    }

    /// A position's place within its layer, in a whole-crowd round.
    #[inline]
    pub fn step(&self, position: usize) -> usize {
        self.steps[position].into()
    }

    /// Numbers the round's tasks from 0.
    pub fn task_number(&self, seat: usize, position: usize) -> usize {
        self.task_in(self.cell(seat, position))
    }

    /// The number of the task in a cell.
    pub fn task_in(&self, mut cell: usize) -> usize {
        let mut earlier = 0;
        for row in &self.rows {
            if cell < row.tasks + row.repeated {
                // The repeated cells are fewer than the tasks, or as many.
                return earlier + cell.min(cell.wrapping_sub(row.tasks));
            }
            cell -= row.tasks + row.repeated;
            earlier += row.tasks;
        }
        unreachable!("every cell lies in a row")
    }

    /// The seat `offset` further round the circle, which must be less than once round.
    #[inline]
    pub fn seat_at(&self, seat: usize, offset: isize) -> usize {
        let seat = (seat + self.seats).wrapping_add_signed(offset);
        let seat = seat.min(seat.wrapping_sub(self.seats));
        seat.min(seat.wrapping_sub(self.seats))
    }

    /// Fills `cells` with one value for each task, which `draw` makes from the task's first cell.
    #[inline]
    pub fn fill<T: Copy>(&self, cells: &mut Vec<T>, mut draw: impl FnMut(usize) -> T) {
        cells.clear();
        for row in &self.rows {
            cells.extend((row.first_cell..row.first_cell + row.tasks).map(&mut draw));
            cells.extend_from_within(row.first_cell..row.first_cell + row.repeated);
        }
    }
}
