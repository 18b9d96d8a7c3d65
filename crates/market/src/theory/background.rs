//! What the workers of one task share.

use crate::game::{Category, TaskType};

/// All that a task's workers have in common, but for the luck.
pub(super) struct Background<'a> {
    pub probability: f64,
    pub task: &'a TaskType,
    /// What the shared signal says if it is wrong.
    pub shared_error: Category,
    /// The task's id modulo the number of labels, if all see the same one and someone looks.
    pub common_id: Option<usize>,
}
