//! Which behaviour spreads? The cohorts are strategies, and workers copy whoever earns more.
//!
//! The question is answered twice. On the actors, each replication is a *lineage*: generations
//! of campaigns, with imitation between them. From the closed forms, the strategies' expected
//! *fitness* gives who invades whom, the replicator dynamics and their basins.

mod basins;
mod closed_forms;
mod fitness;
mod imitation;
mod invasion;
mod lineage;
mod plan;
mod play;
mod replicator;
mod simplex;
mod summary;

pub use basins::StablePoint;
pub use closed_forms::{ClosedForms, FlowArrow, PathPoint};
#[cfg(feature = "cli")]
use market::argument;
use market::text::grouped;
use market::{Error, Result};
pub use plan::EvolutionPlan;
pub use play::EvolutionResults;
use serde::{Deserialize, Serialize};
pub use summary::EvolutionSummary;

const MAX_GENERATIONS: u64 = 100_000_000;
const MAX_SELECTION: f64 = 1e9;

/// How workers imitate each other, and for how long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None, next_help_heading = "Imitation"))]
#[serde(default, deny_unknown_fields)]
#[must_use]
#[non_exhaustive]
pub struct Evolution {
    /// How many times the crowd plays a campaign and then revises [default: 200]
    #[cfg_attr(feature = "cli", arg(long, value_name = "G", value_parser = argument::count::<u64>))]
    pub generations: u64,
    /// The log-odds of copying a worker, per unit of utility per task that it is ahead [default: 10]
    #[cfg_attr(feature = "cli", arg(long, value_name = "S", value_parser = argument::number))]
    pub selection: f64,
    /// The probability, per generation, that a worker compares itself with another [default: 0.2]
    #[cfg_attr(feature = "cli", arg(long, value_name = "R", value_parser = argument::number))]
    pub revision: f64,
    /// The probability, per generation, that it takes a random strategy instead [default: 0]
    #[cfg_attr(feature = "cli", arg(long, value_name = "M", value_parser = argument::number))]
    pub mutation: f64,
}

impl Default for Evolution {
    fn default() -> Self {
        Self { generations: 200, selection: 10.0, revision: 0.2, mutation: 0.0 }
    }
}

impl Evolution {
    /// Sets the field of this name.
    pub fn generations(self, generations: u64) -> Self {
        Self { generations, ..self }
    }

    /// Sets the field of this name.
    pub fn selection(self, selection: f64) -> Self {
        Self { selection, ..self }
    }

    /// Sets the field of this name.
    pub fn revision(self, revision: f64) -> Self {
        Self { revision, ..self }
    }

    /// Sets the field of this name.
    pub fn mutation(self, mutation: f64) -> Self {
        Self { mutation, ..self }
    }

    fn check(&self) -> Result<()> {
        let refuse = |name: &str, value: f64, cure: &str| {
            Err(Error::input(format!("--{name} cannot be {value}; give {cure}")))
        };
        if !(1..=MAX_GENERATIONS).contains(&self.generations) {
            let cure = format!("a whole number from 1 to {}", grouped(MAX_GENERATIONS));
            return refuse("generations", self.generations as f64, &cure);
        }
        if !(0.0..=MAX_SELECTION).contains(&self.selection) {
            let cure = format!("a number from 0 to {MAX_SELECTION:e}");
            return refuse("selection", self.selection, &cure);
        }
        for (name, rate) in [("revision", self.revision), ("mutation", self.mutation)] {
            if !(0.0..=1.0).contains(&rate) {
                return refuse(name, rate, "a probability from 0 to 1");
            }
        }
        Ok(())
    }
}
