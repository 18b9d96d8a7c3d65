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

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::High => "high",
        }
    }
}
