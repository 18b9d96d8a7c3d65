//! One part of a sweep, for a process or a job of its own.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// One of several equal parts of a sweep, written `I/N` and counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Shard {
    #[doc(hidden)]
    pub index: u32,
    #[doc(hidden)]
    pub count: u32,
}

impl Shard {
    #[doc(hidden)]
    pub const WHOLE: Self = Self { index: 0, count: 1 };
    #[doc(hidden)]
    pub const MAX_COUNT: u32 = 100_000;

    /// Jobs are dealt out in turn, so that every shard gets its share of the slow points.
    pub(super) fn holds(self, job: usize) -> bool {
        job % self.count as usize == self.index as usize
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()))
        {
            Some((index, count @ 1..=Self::MAX_COUNT)) if index < count => {
                Ok(Self { index, count })
            }
            Some((_, count @ 1..=Self::MAX_COUNT)) => Err(format!(
                "shards count from 0, so choose from 0/{count} to {}/{count}",
                count - 1
            )),
            _ => Err(format!("write I/N, such as 0/3, with N from 1 to {}", Self::MAX_COUNT)),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
