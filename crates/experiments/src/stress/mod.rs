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

#[cfg(feature = "cli")]
use market::argument;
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
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None, next_help_heading = "Deviations"))]
#[serde(default, deny_unknown_fields)]
#[must_use]
pub struct StressTest {
    /// The cohort that deviates [default: each in turn]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", allow_hyphen_values = true))]
    cohort: Option<String>,
    /// The policy to switch to, as a name or a TOML table, or `search` for the best strategy that
    /// can be found; may be repeated [default: a standard set of lies, changes of effort and other
    /// cohorts' policies, and a small search]
    #[cfg_attr(feature = "cli", arg(long, value_name = "POLICY", value_parser = parse_policy))]
    to: Vec<toml::Value>,
    /// How many of the cohort deviate together [default: 1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N|all"))]
    coalition: Coalition,
    /// Whether a coalition is in one or both of the two groups that the crowd is split into
    /// [default: both-groups. Without --to, and for a ring or the search, same-group is tried too.
    /// With --coalition all, the random split decides]
    #[cfg_attr(feature = "cli", arg(long))]
    placement: Option<Placement>,
    /// The largest gain per round that is negligible; adds replications until each deviation is
    /// shown to pay or to stay within it [default: 1% of an honest worker's surplus]
    #[cfg_attr(feature = "cli", arg(long, value_name = "GAIN", value_parser = argument::number))]
    tolerance: Option<f64>,
    /// Add replications up to this many in all [default: by the size of the scenario]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = argument::count::<u32>))]
    max_replications: Option<u32>,
    /// What the searched strategies may depend on: task, batch, clock, ids, shared-signal, offer,
    /// history or ring; may be repeated [default: all that the deviators have]
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    information: Vec<Information>,
    /// About how many strategies the search tries, for each cohort and placement; 0 leaves the
    /// search out of the default set [default: up to 1,200]
    #[cfg_attr(feature = "cli", arg(long, value_name = "N", value_parser = argument::count::<u32>))]
    candidates: Option<u32>,
}

fn parse_policy(text: &str) -> Result<toml::Value, String> {
    match market::scenario::parse_value(text)? {
        toml::Value::String(name) if name.contains(',') => {
            Err("repeat --to for each policy".into())
        }
        choice => Ok(choice),
    }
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
        self.to.push(
            parse_policy(policy).map_err(|cure| Error::input(format!("--to {policy}: {cure}")))?,
        );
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
