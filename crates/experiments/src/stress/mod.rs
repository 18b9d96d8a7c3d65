//! Does anyone gain by cheating? The same world is played with and without a deviation.
//!
//! A test has up to three stages. The *search* tunes parameters and looks for a cheat, on
//! replications of its own. The *trial* measures each deviation on replications that the search never
//! saw, and may add more until its verdict is in. Then, for each coalition that profits, one member tries *leaving*.

mod contrast;

mod discovery;
mod evidence;
mod honest_round;
mod menu;
mod plan;
mod play;
mod sequential;
mod summary;
mod trial;
mod tuning;
mod verdict;
mod yardsticks;

use market::policy::Information;
use market::{Error, Result, Scenario};
pub use plan::StressPlan;
use serde::{Deserialize, Serialize};
pub use summary::{Deviation, Leaving, ParameterSearch, StressSummary};
pub use verdict::{Finding, Verdict};

use super::{Coalition, Placement};

/// Which deviations to try. The default is the standard menu and a small search for a cheat, on one
/// worker of each cohort.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[must_use]
pub struct StressTest {
    #[serde(skip_serializing_if = "Option::is_none")]
    cohort: Option<String>,
    #[doc(hidden)]
    pub to: Vec<toml::Value>,
    coalition: Coalition,
    #[serde(skip_serializing_if = "Option::is_none")]
    placement: Option<Placement>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tolerance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_replications: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[doc(hidden)]
    pub information: Vec<Information>,
    #[serde(skip_serializing_if = "Option::is_none")]
    candidates: Option<u32>,
}

impl StressTest {
    /// Tests this cohort alone.
    pub fn cohort(self, name: impl Into<String>) -> Self {
        Self { cohort: Some(name.into()), ..self }
    }

    /// Adds a policy to switch to, as a name or a TOML table. The menu is then left out.
    /// The name `search` stands for the best strategy that the search for a cheat can find.
    /// A `manipulator` with no `below` is searched, and so is `collude-learn` with no `shift`.
    pub fn to(mut self, policy: &str) -> Result<Self> {
        let refuse = |cure: String| Error::input(format!("--to {policy}: {cure}"));
        let choice = market::scenario::parse_value(policy).map_err(refuse)?;
        if choice.as_str().is_some_and(|name| name.contains(',')) {
            return Err(refuse("repeat --to for each policy".into()));
        }
        self.to.push(choice);
        Ok(self)
    }

    /// Switches several workers at once.
    pub fn coalition(self, coalition: Coalition) -> Self {
        Self { coalition, ..self }
    }

    /// Says where a coalition's members sit. By default a whole cohort is left where the draw puts
    /// it. A part of one is spread over both groups, and for the menu or a ring also put in one.
    pub fn placement(self, placement: Placement) -> Self {
        Self { placement: Some(placement), ..self }
    }

    /// Sets the gain per round that does not matter, by default 1% of an honest worker's surplus
    /// over the same rounds. Replications are then added until each deviation is shown to pay or
    /// to gain no more than this, as they always are for the menu.
    pub fn tolerance(self, gain: f64) -> Self {
        Self { tolerance: Some(gain), ..self }
    }

    /// Adds replications to the undecided deviations up to this many in all. The default limit
    /// depends on the size of the scenario.
    pub fn max_replications(self, limit: u32) -> Self {
        Self { max_replications: Some(limit), ..self }
    }

    /// Lets the search for a cheat use this information. If none is named, it uses all that the
    /// deviators have.
    pub fn information(mut self, information: Information) -> Self {
        self.information.push(information);
        self
    }

    /// Has the search try about this many strategies for each cohort and placement, or with 0 leaves
    /// it out of the menu. By default `search` tries up to 1,200, and the menu as many as it can
    /// in about the time that the rest of it takes.
    pub fn candidates(self, candidates: u32) -> Self {
        Self { candidates: Some(candidates), ..self }
    }

    /// Whether it may go beyond the scenario's replications. A search must, since a few of them
    /// favour the value that does nothing over one that seldom pays.
    fn is_sequential(&self, scenario: &Scenario) -> bool {
        let searches = self.to.is_empty()
            || self
                .to
                .iter()
                .any(|to| menu::is_searched(scenario, to) || menu::is_search(scenario, to));
        searches || self.tolerance.is_some() || self.max_replications.is_some()
    }
}
