//! One point of a sweep: what is played there, and what it comes to.

use std::collections::BTreeSet;

use market::estimate::Estimate;
use market::theory::Optimum;
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};
use serde_json::Map;

use crate::{
    CohortSummary, Evolution, EvolutionPlan, EvolutionSummary, Metrics, StressPlan, StressSummary,
    StressTest,
};

/// One point of a sweep, over its replications.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointSummary {
    /// Each varied key, with its value here.
    pub values: Map<String, serde_json::Value>,
    /// Why the point cannot be played, if it cannot.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub skipped: Option<String>,
    /// How many campaigns were played.
    pub replications: u32,
    /// The best bonus, in the first stage if the market changes; none if `U` has no closed form.
    pub optimum: Option<Optimum>,
    /// What the optimum and the regret rest on, beyond the scenario.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<String>,
    /// The whole market. If no campaign was played, every mean is NaN, which is `null` in JSON.
    pub metrics: Metrics<Estimate>,
    /// Each cohort, in the scenario's order.
    pub cohorts: Vec<CohortSummary>,
    /// The stress test, if the sweep has one.
    pub stress: Option<StressSummary>,
    /// The evolution, if the sweep has one. The figures above are then those of its starting
    /// crowd, without the workers who stay out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub evolve: Option<EvolutionSummary>,
}

impl PointSummary {
    /// A point at which nothing has been played.
    pub(super) fn blank(values: Map<String, serde_json::Value>) -> Self {
        Self {
            values,
            skipped: None,
            replications: 0,
            optimum: None,
            assumptions: Vec::new(),
            metrics: Metrics::unknown(),
            cohorts: Vec::new(),
            stress: None,
            evolve: None,
        }
    }

    #[doc(hidden)]
    pub const FIRST_STAGE_ONLY: &str = "The market changes, so the optimum in the result \
        files is the first stage's. Regret is against each round's own best bonus.";
}

#[doc(hidden)]
pub struct PointPlan<'a> {
    pub scenario: &'a Scenario,
    pub stress: Option<StressPlan<'a>>,
    pub evolution: Option<EvolutionPlan<'a>>,
}

impl<'a> PointPlan<'a> {
    pub(super) fn new(
        scenario: &'a Scenario,
        stress: Option<StressTest>,
        evolution: Option<Evolution>,
        point: u32,
    ) -> Result<Self> {
        let stress = stress.map(|test| StressPlan::new(scenario, &test, point));
        let evolution = evolution.map(|how| EvolutionPlan::new(scenario, &how, point));
        Ok(Self { scenario, stress: stress.transpose()?, evolution: evolution.transpose()? })
    }

    /// The users' code that anything here may run.
    pub(super) fn own_code(&self) -> BTreeSet<String> {
        let mut own_code = self.scenario.world().own_code();
        own_code.extend(self.stress.iter().flat_map(StressPlan::own_code));
        own_code.extend(self.evolution.iter().flat_map(EvolutionPlan::own_code));
        own_code
    }
}
