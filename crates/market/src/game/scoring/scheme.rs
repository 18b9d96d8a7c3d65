//! What a pay scheme is: a way to turn scores into pay. The built-in ones are in `crate::scheme`.

use std::fmt::Debug;
use std::sync::Arc;

use crate::game::{Coins, ScoreDistribution};

#[derive(Clone, Debug)]
pub struct Scheme {
    pub name: &'static str,
    /// What is added to each score, under a scheme that pays for each task at once.
    pub shift: f64,
    /// None if each task is paid for at once.
    pub periods: Option<Arc<dyn PeriodScheme>>,
}

/// A scheme that pays when a period of some rounds ends.
pub trait PeriodScheme: Debug + Send + Sync {
    /// The length of a period.
    fn rounds(&self) -> u64;

    /// Sets the `pay`, and any `rank`, of each worker of one group who had a task in the period.
    fn pay(&self, accounts: &mut [Account], coins: &mut Coins);

    /// For the theory: what a period's total score is expected to pay, at a bonus of 1.
    fn payoff(&self, contest: &Contest) -> Box<dyn Fn(f64) -> f64>;

    /// What a label costs at a bonus of 1, if that does not depend on the scores.
    fn fixed_pay_per_label(&self) -> Option<f64> {
        None
    }

    /// For a learner, which asks often: about what a label costs at a bonus of 1, if a period has
    /// so many `tasks` and each has this distribution of scores.
    fn estimate_pay_per_label(&self, task: &ScoreDistribution, tasks: usize) -> f64;
}

/// One worker's period.
#[derive(Clone, Copy, Debug, Default)]
pub struct Account {
    pub member: usize,
    /// How many tasks it had, and how many of them were scored.
    pub tasks: u64,
    pub scored_tasks: u64,
    /// The sum of its scores, `S`.
    pub score: f64,
    /// What linear pay would give it: `B S`, if the bonus `B` stayed the same.
    pub linear_pay: f64,
    /// What linear pay would give it for a score of 1 on every task: `B n`.
    pub stake: f64,
    /// Its bonus for the period.
    pub pay: f64,
    /// Counted from 1, under a scheme that ranks.
    pub rank: Option<usize>,
}

/// The period that a worker expects.
pub struct Contest<'a> {
    /// How many tasks each worker has in it.
    pub tasks: usize,
    /// How many workers the group has.
    pub workers: usize,
    /// The total score of any other worker.
    pub rival: &'a ScoreDistribution,
}

impl Scheme {
    pub const LINEAR: Self = Self { name: "linear", shift: 0.0, periods: None };

    pub fn period(&self) -> Option<u64> {
        self.periods.as_ref().map(|periods| periods.rounds())
    }
}
