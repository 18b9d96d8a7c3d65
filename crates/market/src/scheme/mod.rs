//! The ways to turn scores into pay, one in each file. All but `linear` never pay below zero.

mod floored;
mod linear;
mod shifted;
mod tournament;

pub use floored::floor;

use crate::game::Scheme;
use crate::key::{Factory, FieldType, Key};

/// Makes a scheme from its keys, given the lowest score that a task can get.
pub(crate) type SchemeFactory = Factory<Scheme, Option<f64>>;

/// A trace holds a whole period's tasks in memory.
const MAX_PERIOD: u64 = 100_000;

pub(crate) fn built_in() -> Vec<SchemeFactory> {
    vec![linear::factory(), shifted::factory(), floored::factory(), tournament::factory()]
}

fn period_key() -> Key {
    FieldType::Whole(1, MAX_PERIOD).or(20)
}
