//! What the requester offers, and what a worker is told of it.

use serde::Serialize;

use super::Rules;

/// Whether the requester is trying a bonus out, or posting the best one that she knows.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    /// Trying a bonus out.
    Explore,
    /// Posting the best bonus known.
    #[default]
    Exploit,
}

impl Phase {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Explore => "explore",
            Self::Exploit => "exploit",
        }
    }
}

/// Who works in a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoundFormat {
    /// Every worker gets `M` tasks, and each of them is scored.
    WholeCrowd,
    /// Explore_Crowd: two workers of each group, scored on their one common task. With
    /// `scaled_pay` that task pays `(d + 1) B`, which keeps the stake in each task at `B`.
    Pair { scaled_pay: bool },
}

/// What one group is offered in one round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoundTerms {
    pub phase: Phase,
    pub format: RoundFormat,
    pub bonus: f64,
}

impl RoundTerms {
    /// An ordinary round, as `U(B)` assumes.
    pub fn exploit(bonus: f64) -> Self {
        Self { phase: Phase::Exploit, format: RoundFormat::WholeCrowd, bonus }
    }

    pub fn tasks_per_worker(&self, rules: &Rules) -> usize {
        match self.format {
            RoundFormat::WholeCrowd => rules.tasks_per_worker,
            RoundFormat::Pair { .. } => rules.penalty_tasks + 1,
        }
    }

    /// What one point of score pays on a scored task.
    pub fn pay_rate(&self, rules: &Rules) -> f64 {
        match self.format {
            RoundFormat::Pair { scaled_pay: true } => {
                self.bonus * self.tasks_per_worker(rules) as f64
            }
            _ => self.bonus,
        }
    }

    /// What one point of score is worth to a worker who cannot tell which tasks are scored.
    pub fn stake(&self, rules: &Rules) -> f64 {
        match self.format {
            RoundFormat::Pair { scaled_pay: false } => {
                self.bonus / self.tasks_per_worker(rules) as f64
            }
            _ => self.bonus,
        }
    }

    pub fn offer(&self, round: u64, rules: &Rules) -> Offer {
        Offer {
            round,
            phase: self.phase,
            bonus: self.bonus,
            stake: self.stake(rules),
            base: rules.base,
            period_end: rules.period_end(round),
        }
    }
}

/// What a worker is told about a round.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Offer {
    /// The round, counted from 1.
    pub round: u64,
    /// Whether the requester is exploring.
    pub phase: Phase,
    /// The posted bonus `B`.
    pub bonus: f64,
    /// What a point of score on one task is worth on average: the bonus, or `B / (d + 1)` in an
    /// exploration round under `exploration_pay = "literal"`.
    pub stake: f64,
    /// The pay `b` for each task, whatever its score.
    pub base: f64,
    /// The last round of the pay period, when the bonus is paid; none if each task is paid at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub period_end: Option<u64>,
}

impl Offer {
    /// An ordinary round's offer with no base pay, for trying a policy outside a market. Its
    /// fields can then be changed.
    pub fn new(round: u64, bonus: f64) -> Self {
        Self { round, phase: Phase::Exploit, bonus, stake: bonus, base: 0.0, period_end: None }
    }
}

/// What a worker can see of a task before working on it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Task {
    /// A random number: this worker's own, or the same for all if `tasks.shuffle_ids` is false.
    pub id: u32,
    /// What high effort on this task would cost.
    pub cost: f64,
}

impl Task {
    /// A task, for trying a policy outside a market.
    pub fn new(id: u32, cost: f64) -> Self {
        Self { id, cost }
    }
}
