//! Labels in transit between a referee and its workers.

use thin_vec::ThinVec;

use crate::game::{Bernoulli, Category, Kernel};

/// What every worker of a task can see of it alike, if its policy looks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct TaskFeatures {
    pub id: u32,
    /// Decides whether the shared signal is right.
    pub shared_luck: u32,
    /// What the shared signal says if it is wrong.
    pub shared_error: Category,
}

impl TaskFeatures {
    /// Whoever asks with the same accuracy hears the same, and all who err make the same error.
    #[inline]
    pub fn shared_signal(&self, truth: Category, accuracy: f64) -> Category {
        if Bernoulli::new(accuracy).hits(self.shared_luck) { truth } else { self.shared_error }
    }
}

/// A task as it reaches a worker's actor, which shows the policy none of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct SealedTask {
    pub truth: Category,
    pub looks: Category,
    pub features: TaskFeatures,
}

impl SealedTask {
    pub const BLANK: Self = Self {
        truth: Category(0),
        looks: Category(0),
        features: TaskFeatures { id: 0, shared_luck: 0, shared_error: Category(0) },
    };
}

/// One worker's tasks for some rounds.
///
/// It leaves the referee holding truths. The worker overwrites them with reports, round by round,
/// and the same buffer goes back.
#[derive(Debug, Default)]
pub(crate) struct LabelBuffer {
    pub(super) bytes: Vec<u8>,
    /// One for each task, or none if the worker's policy never looks.
    pub(super) features: ThinVec<TaskFeatures>,
    bytes_read: u32,
    tasks_read: u32,
}

impl LabelBuffer {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.features.clear();
        self.rewind();
    }

    pub fn rewind(&mut self) {
        (self.bytes_read, self.tasks_read) = (0, 0);
    }

    /// Moves past a round of `tasks` tasks, which is to be reported after a [`rewind`](Self::rewind).
    #[inline]
    pub fn skip_round(&mut self, kernel: Kernel, tasks: usize) {
        self.advance(kernel, 1, tasks);
    }

    /// Moves past the next `rounds` rounds of `tasks` tasks, and returns their bytes.
    #[inline]
    pub(super) fn advance(&mut self, kernel: Kernel, rounds: usize, tasks: usize) -> &mut [u8] {
        self.tasks_read += (rounds * tasks) as u32;
        self.take_bytes(rounds * kernel.width(tasks))
    }

    #[inline]
    pub(super) fn take_bytes(&mut self, count: usize) -> &mut [u8] {
        let start = self.bytes_read as usize;
        self.bytes_read += count as u32;
        &mut self.bytes[start..self.bytes_read as usize]
    }

    /// One of the next round's tasks.
    #[inline]
    pub(super) fn peek(&self, kernel: Kernel, position: usize) -> SealedTask {
        let bytes = &self.bytes[self.bytes_read as usize..];
        let [truth, looks] = match kernel {
            Kernel::Bits => [bytes[position / 8] >> (position % 8) & 1; 2],
            Kernel::Nibbles => [bytes[position] & 0xF, bytes[position] >> 4],
            Kernel::Bytes => [bytes[2 * position], bytes[2 * position + 1]],
        };
        let features = self.features.get(self.tasks_read as usize + position).copied();
        SealedTask {
            truth: Category(truth),
            looks: Category(looks),
            features: features.unwrap_or_default(),
        }
    }

    /// Writes the next round's reports, by position.
    #[inline(always)]
    pub(super) fn write(
        &mut self,
        kernel: Kernel,
        reports: impl ExactSizeIterator<Item = Category>,
    ) {
        let bytes = self.advance(kernel, 1, reports.len());
        match kernel {
            Kernel::Bits => {
                let mut packed = 0;
                for (position, report) in reports.enumerate() {
                    packed =
                        if position % 8 == 0 { 0 } else { packed } | report.0 << (position % 8);
                    bytes[position / 8] = packed;
                }
            }
            Kernel::Nibbles | Kernel::Bytes => bytes
                .chunks_exact_mut(kernel.width(1))
                .zip(reports)
                .for_each(|(task, report)| task[0] = report.0),
        }
    }
}
