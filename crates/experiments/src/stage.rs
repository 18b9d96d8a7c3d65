//! The stages of a market that changes.

use market::Scenario;
use market::game::StageCrowd;
use market::scenario::Stage;
use market::theory::Optimum;
use serde::{Deserialize, Serialize};

/// A stretch of rounds in which nothing changes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StageSummary {
    /// Its first round, counted from 1.
    pub first_round: u64,
    /// Its last round.
    pub last_round: u64,
    /// How many workers each cohort has, in the scenario's order.
    pub counts: Vec<usize>,
    /// The best bonus during it; none if `U` has no closed form there.
    pub optimum: Option<Optimum>,
}

impl StageSummary {
    /// Empty if nothing changes.
    #[doc(hidden)]
    pub fn all(scenario: &Scenario) -> Vec<Self> {
        if !scenario.changes() {
            return Vec::new();
        }
        let world = scenario.world();
        let stages = world.stages_within(scenario.rounds()).zip(&world.turnover.stages);
        let summary = |((stage, rounds), crowd): ((&Stage, u64), &StageCrowd)| Self {
            first_round: crowd.first_round,
            last_round: crowd.first_round + rounds - 1,
            counts: crowd.counts.clone(),
            optimum: (!world.defences.are_used()).then(|| stage.market.optimum()).flatten(),
        };
        stages.map(summary).collect()
    }
}
