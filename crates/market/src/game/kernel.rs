//! The three ways to store a task.

/// How labels are stored and worked on. It is chosen once for a world, and changes no result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kernel {
    /// A bit for each task, eight to a byte.
    Bits,
    /// A byte for each task: its truth in the lower half, and how it looks to this worker in the upper.
    Nibbles,
    /// The same in two bytes.
    #[default]
    Bytes,
}

impl Kernel {
    /// The narrowest that can hold any world with this many labels.
    pub fn for_labels(labels: usize) -> Self {
        if labels <= 16 { Self::Nibbles } else { Self::Bytes }
    }

    /// The bytes that one worker's round takes.
    #[inline]
    pub fn width(self, tasks: usize) -> usize {
        match self {
            Self::Bits => tasks.div_ceil(8),
            Self::Nibbles => tasks,
            Self::Bytes => 2 * tasks,
        }
    }
}
