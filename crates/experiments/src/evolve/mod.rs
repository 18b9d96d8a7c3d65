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
use market::scenario::{MAX_GENERATIONS, MAX_SELECTION};
use market::text::grouped;
use market::{Error, Result};
pub use plan::EvolutionPlan;
pub use play::EvolutionResults;
use serde::{Deserialize, Serialize};
pub use summary::EvolutionSummary;

/// How workers imitate each other, and for how long.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[must_use]
pub struct Evolution {
    #[doc(hidden)]
    pub generations: u64,
    #[doc(hidden)]
    pub selection: f64,
    #[doc(hidden)]
    pub revision: f64,
    #[doc(hidden)]
    pub mutation: f64,
}

impl Default for Evolution {
    fn default() -> Self {
        Self { generations: 200, selection: 10.0, revision: 0.2, mutation: 0.0 }
    }
}

impl Evolution {
    /// How many times the crowd plays a campaign and then revises; 200 by default.
    pub fn generations(self, generations: u64) -> Self {
        Self { generations, ..self }
    }

    /// The log-odds of copying a worker, for each unit of utility per task by which it did
    /// better; 10 by default.
    pub fn selection(self, selection: f64) -> Self {
        Self { selection, ..self }
    }

    /// The probability, per generation, that a worker compares itself with another; 0.2 by default.
    pub fn revision(self, revision: f64) -> Self {
        Self { revision, ..self }
    }

    /// The probability, per generation, that it takes a random strategy instead; 0 by default.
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
