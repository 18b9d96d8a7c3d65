//! What a worker reports, and how hard it looks.

use serde::{Deserialize, Serialize};

/// A label, by its position in `tasks.labels`, counted from 0.
///
/// Files write two labels that have no names as -1 and 1, in that order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Category(pub(crate) u8);

/// A value for each label. A learner makes several such lists a round, so short ones are inline.
pub(crate) type PerLabel<T> = smallvec::SmallVec<[T; 4]>;

impl Category {
    /// The most labels that a scenario may have.
    pub const MAX_COUNT: usize = crate::key::MAX_LABELS;

    /// The label at this position. One that the scenario lacks ends the run if it is reported.
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(u8::try_from(index).unwrap_or(u8::MAX))
    }

    /// Its position.
    #[inline]
    pub fn index(self) -> usize {
        self.0.into()
    }

    /// The first `count` labels, in order.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count).map(Self::new)
    }

    /// Refuses a label that a world of `count` labels lacks.
    #[inline]
    pub(crate) fn check(self, count: usize) -> Result<(), String> {
        if self.index() < count {
            return Ok(());
        }
        Err(format!("it reported label {}, and the labels go from 0 to {}", self.0, count - 1))
    }

    /// The label `steps` further on, going round after the last of `count`.
    #[inline]
    pub(crate) fn rotated(self, steps: u8, count: u8) -> Self {
        let index = self.0 + steps;
        Self(index.min(index.wrapping_sub(count)))
    }
}

/// How hard a worker looks at one task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Effort {
    /// Free, and right with probability `p_low`.
    Low,
    /// Costs the task's cost, and right with probability `p_high`.
    High,
}

impl Effort {
    /// High effort if `worthwhile`, else low.
    pub fn high_if(worthwhile: bool) -> Self {
        if worthwhile { Self::High } else { Self::Low }
    }

    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::High => "high",
        }
    }
}
