//! What tasks are made of: their labels, how they look, and what effort on them costs.

pub(super) mod confusion;
pub(super) mod cost;
pub(super) mod label;
pub(super) mod label_set;
pub(super) mod task_model;
