//! The experiment that would give a recommended bonus, for answers that cannot.

use market::learner::accuracy_from_match_rate;
use serde::{Deserialize, Serialize};

use super::agreement::MatchRate;
use super::response::{MIN_TASKS, TaskUtility};

/// The difference in accuracy between two levels that the pilot should show.
const DETECTABLE: f64 = 0.03;
/// The standard errors that a test at 5% needs for a power of 80%.
const STANDARD_ERRORS: f64 = 2.8;
/// The lowest level that is paid is at least a cent.
const LEAST_TOP_LEVEL: f64 = 0.04;
/// Money that costs nothing would set no limit.
const GREATEST_TOP_LEVEL: f64 = 10.0;

/// Bonus levels to assign to tasks at random, and how many tasks each needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pilot {
    /// From 0 up to about the bonus that would cost all that a perfect vote could add.
    pub bonus_levels: Vec<f64>,
    /// The tasks at each level, with as many answers each as the audited ones.
    pub tasks_per_level: u64,
    /// The difference in accuracy between two levels that this shows four times in five.
    pub detectable_difference: f64,
}

impl Pilot {
    /// `pay` is what the mean answer gets per unit of bonus.
    pub(super) fn plan(
        matches: &MatchRate,
        objective: TaskUtility,
        vote_accuracy: f64,
        pay: f64,
    ) -> Self {
        let break_even = (1.0 - vote_accuracy) / objective.cost(1.0, pay).max(1e-9);
        let top = break_even.clamp(LEAST_TOP_LEVEL, GREATEST_TOP_LEVEL);
        let level = |share: f64| (100.0 * share * top).round() / 100.0;

        // The paper's match rate is `1/C + edge^2 / (1 - 1/C)`.
        let chance = 1.0 / objective.labels as f64;
        let edge = accuracy_from_match_rate(matches.mean(), objective.labels) - chance;
        let step = ((edge + DETECTABLE).powi(2) - edge.powi(2)) / (1.0 - chance);
        // Too few tasks say little of their variance, so take the most that a share can have.
        let variance = if matches.tasks >= MIN_TASKS {
            matches.standard_error().powi(2) * matches.tasks as f64
        } else {
            0.25
        };
        let tasks = 2.0 * variance * (STANDARD_ERRORS / step).powi(2);
        Self {
            bonus_levels: [0.0, 0.25, 0.5, 1.0].map(level).into(),
            tasks_per_level: (tasks.ceil() as u64).max(MIN_TASKS).next_multiple_of(10),
            detectable_difference: DETECTABLE,
        }
    }
}
