//! The one definition of how a tied vote is settled.

use serde::Deserialize;

/// Who wins a tied vote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Ties {
    /// The tied label that comes first in `tasks.labels`.
    First,
    /// Any of the tied labels alike.
    Coin,
}

impl Ties {
    /// How many of `tied` labels, counted from the first, are equally likely to win.
    #[inline]
    fn contenders(self, tied: usize) -> usize {
        match self {
            Self::First => 1,
            Self::Coin => tied,
        }
    }

    /// The chance of the label at `rank`, from 0, among `tied` labels in their order.
    pub fn chance(self, rank: usize, tied: usize) -> f64 {
        f64::from(rank < self.contenders(tied)) / self.contenders(tied) as f64
    }

    /// The rank of the winner, by a random word.
    #[inline]
    pub fn winner(self, tied: usize, word: u32) -> usize {
        ((u64::from(word) * self.contenders(tied) as u64) >> 32) as usize
    }
}
