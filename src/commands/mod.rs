//! What each command plays, saves and reports. Each module is public for its result types.

pub mod audit;
mod best_response;
pub mod compare;
pub mod evolve;
mod experiment;
mod keys;
mod over_rounds;
pub mod run;
pub mod solve;
mod stages;
pub mod stress;
pub mod sweep;
pub mod trace;

pub(crate) use self::experiment::{Experiment, Requirements};
