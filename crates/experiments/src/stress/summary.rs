//! What a stress test found. An optional field may be none in a merge of an earlier version's shards.

use market::Scenario;
use market::estimate::Estimate;
use market::scenario::parse_value;
use market::theory::Conduct;
use serde::{Deserialize, Serialize};

use super::{Finding, Placement, menu};
use crate::{Coverage, Found};

/// What a stress test found. It is what `summary.json` holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StressSummary {
    /// The length of each campaign.
    pub rounds: u64,
    /// How many pairs of campaigns each deviation was measured on, before any were added.
    pub replications: u32,
    /// The most that a deviation could get; none if the test adds none.
    pub max_replications: Option<u32>,
    /// How many other replications chose the parameters; 0 if there was no search.
    pub search_replications: u32,
    /// Each deviation tried.
    pub deviations: Vec<Deviation>,
    /// The best gain found, or 0 for staying put. Its interval allows for the best having been
    /// picked out of several.
    pub exploitability: Estimate,
    /// At a fixed bonus: the most that a lone worker of a tested cohort can gain per round, by any
    /// strategy that treats each task by itself and remembers nothing. None with no closed form.
    pub exact_exploitability: Option<f64>,
    /// The largest gain per round that is negligible.
    pub tolerance: Option<f64>,
    /// True if no deviation gains more than the tolerance, false if one does, none if undecided.
    pub within_tolerance: Option<bool>,
    /// About what limit on replications would decide all that is undecided; none if nothing is.
    pub replications_to_settle: Option<u64>,
    /// What the figures cover and rest on, beyond the scenario.
    #[serde(default)]
    pub assumptions: Vec<String>,
    /// What the search for a cheat tried; none if there was no such search.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// The cohorts that were left out, as too small for the coalition.
    pub skipped_cohorts: Vec<String>,
}

/// One deviation, measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Deviation {
    /// The deviators' cohort.
    pub cohort: String,
    /// Their new policy, as `--to` takes it.
    pub to: String,
    /// How many deviated.
    pub coalition: usize,
    /// Where they sat; none if the draw decided.
    pub placement: Option<Placement>,
    /// What each of them gained.
    #[serde(flatten)]
    pub finding: Finding,
    /// The change in the bonus offered to their groups, averaged over all rounds.
    pub price_shift: Estimate,
    /// The change in the requester's realised utility per task.
    pub requester_effect: Estimate,
    /// The change in the share of their own labels that are right.
    pub accuracy_change: Option<Estimate>,
    /// Whether it is no cheat: their labels get better, with no less effort, no higher price and
    /// no shared signal.
    #[serde(default)]
    pub improves_work: bool,
    /// How its parameter was chosen, if it was searched.
    pub search: Option<ParameterSearch>,
    /// The strategy, if the search for a cheat found it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub found: Option<Found>,
    /// For a coalition that profits: the best way found for one member to leave it.
    pub leaving: Option<Leaving>,
}

/// The values of a policy's parameter that were tried.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParameterSearch {
    /// The parameter.
    pub key: String,
    /// Its values, in rising order.
    pub values: Vec<f64>,
    /// Whether the best was the first or the last of them, so that a better one may lie beyond.
    pub at_edge: bool,
}

/// What one member gains by leaving a coalition while the others stay.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leaving {
    /// The policy that it leaves for.
    pub to: String,
    /// What it gained.
    #[serde(flatten)]
    pub finding: Finding,
}

impl Deviation {
    /// Gives its gains per task too.
    pub(super) fn set_tasks_per_round(&mut self, tasks: f64) {
        let leaving = self.leaving.as_mut().map(|leaving| &mut leaving.finding);
        for finding in [&mut self.finding].into_iter().chain(leaving) {
            let Estimate { mean, ci_low, ci_high } = finding.gain;
            let [ci_low, ci_high] = [ci_low, ci_high].map(|end| Some(end? / tasks));
            finding.gain_per_task = Some(Estimate { mean: mean / tasks, ci_low, ci_high });
        }
    }

    /// Whether its policy is the built-in best response, and no user's of that name.
    #[doc(hidden)]
    pub fn is_best_response(&self, scenario: &Scenario) -> bool {
        parse_value(&self.to).is_ok_and(|to| menu::conduct(scenario, &to) == Conduct::BestResponse)
    }
}
