//! What a worker reports, and how hard it looks.

use std::ops::Not;

use serde::{Deserialize, Serialize};

/// An answer to a yes/no task, written +1 or -1 in files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "i8", try_from = "i8")]
pub enum Label {
    /// -1.
    No,
    /// +1.
    Yes,
}

impl From<bool> for Label {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}

impl From<Label> for i8 {
    fn from(label: Label) -> Self {
        match label {
            Label::No => -1,
            Label::Yes => 1,
        }
    }
}

impl TryFrom<i8> for Label {
    type Error = String;

    fn try_from(sign: i8) -> Result<Self, String> {
        match sign {
            -1 => Ok(Self::No),
            1 => Ok(Self::Yes),
            other => Err(format!("a label is 1 or -1, not {other}")),
        }
    }
}

impl Not for Label {
    type Output = Self;

    fn not(self) -> Self {
        Self::from(self == Self::No)
    }
}

/// One of any number of labels, by its position in `tasks.labels`, counted from 0.
///
/// With two labels, position 0 is [`Label::No`] and position 1 is [`Label::Yes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Category(pub(crate) u8);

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

impl From<Label> for Category {
    fn from(label: Label) -> Self {
        Self(u8::from(label == Label::Yes))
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
