//! What accuracy a rule buys for what spend, as its bonus rises.

use market::game::Rules;
use market::theory::Market;
use serde::{Deserialize, Serialize};

const STEPS: u32 = 40;
/// A curve ends once its accuracy is this close to the highest that any bonus gives.
const SATURATION: f64 = 1e-4;

/// What one bonus costs the requester, and what it buys.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SpendPoint {
    /// The bonus.
    pub bonus: f64,
    /// What she pays for one task: its labels' base pay and bonuses, and any gold label.
    pub spend_per_task: f64,
    /// The probability that a task's vote is right.
    pub vote_accuracy: f64,
}

pub(super) fn spend_per_task(rules: &Rules, bonus_per_label: f64) -> f64 {
    rules.spend_per_task(rules.labels_per_task as f64, bonus_per_label, rules.spot_check)
}

/// From a bonus of 0 to the one beyond which nothing is gained, by way of `best_bonus`.
pub(super) fn from_closed_forms(market: &Market, best_bonus: f64) -> Vec<SpendPoint> {
    // The steps are finest near 0, since a tournament's useful bonuses are small.
    let bonus = |step| (f64::from(step) / f64::from(STEPS)).powi(2) * market.rules.max_bonus;
    let mut bonuses = Vec::from_iter((0..=STEPS).map(bonus));
    bonuses.insert(bonuses.partition_point(|&bonus| bonus < best_bonus), best_bonus);
    bonuses.dedup();
    let point = |bonus: f64| {
        let outcome = market.outcome(bonus);
        let spend_per_task = spend_per_task(&market.rules, bonus * outcome.pay_per_label);
        SpendPoint { bonus, spend_per_task, vote_accuracy: outcome.vote_accuracy }
    };
    let mut points = Vec::from_iter(bonuses.into_iter().map(point));
    let highest = points.iter().map(|point| point.vote_accuracy).fold(0.0, f64::max);
    let is_last = |point: &SpendPoint| {
        point.bonus >= best_bonus && point.vote_accuracy >= highest - SATURATION
    };
    if let Some(last) = points.iter().position(is_last) {
        points.truncate(last + 1);
    }
    points
}
