//! What each command plays, saves and reports.

pub(crate) mod audit;
mod best_response;
pub(crate) mod compare;
pub(crate) mod evolve;
pub(crate) mod example;
mod experiment;
mod keys;
mod over_rounds;
pub(crate) mod run;
pub(crate) mod solve;
mod stages;
pub(crate) mod stress;
pub(crate) mod sweep;
pub(crate) mod trace;

pub(crate) use self::experiment::{Experiment, Requirements};
