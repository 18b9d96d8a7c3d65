//! The search for a cheat, as a part of a comparison. The whole crowd searches together.

use market::actor::Watch;
use market::estimate::{ALPHA, Estimate};
use market::text::{counted, grouped};
use market::{Error, Result, Scenario};

use super::measure::{ShortTrial, fixed_pot};
use crate::cheat_search::{
    Budget, CheatSearch, MAX_CANDIDATES, Searchers, available_information, round_work,
};
use crate::{Coverage, Engine, Found, Journal, Options};

/// The work of one row's search, which is a fraction of a second.
const WORK: f64 = 3e7;
/// If one round is more work than this, even the smallest search is too slow to be a default.
const MAX_ROUND_WORK: f64 = 1e5;

/// What came of one row's search.
#[derive(Default)]
pub(super) struct Discovery {
    pub coverage: Option<Coverage>,
    /// With its gain per label, if any strategy beat honest play.
    pub winner: Option<(Found, Estimate)>,
    /// How the winner was measured, or why there was no search.
    pub note: Option<String>,
}

pub(super) fn check_candidates(candidates: Option<u32>) -> Result<()> {
    match candidates {
        Some(count) if count > MAX_CANDIDATES => Err(Error::input(format!(
            "--candidates {count} is over the limit of {}; give fewer",
            grouped(MAX_CANDIDATES.into())
        ))),
        _ => Ok(()),
    }
}

/// Searches in a scenario with a fixed bonus.
pub(super) fn search(
    scenario: &Scenario,
    candidates: Option<u32>,
    options: &Options,
) -> Result<Discovery> {
    if candidates == Some(0) {
        return Ok(Discovery::default());
    }
    if let Some(reason) = reason_to_skip(scenario, candidates) {
        let note = Some(format!("No search for a cheat is made, since {reason}."));
        return Ok(Discovery { note, ..Discovery::default() });
    }
    let (room, journal) =
        (options.admit(scenario, Watch::as_logging_asks())?, Journal::temporary());
    let engine = Engine::new(options, &journal, room);
    let search = CheatSearch {
        scenario,
        searchers: Searchers::Everyone,
        information: available_information(scenario, scenario.workers(), &[]),
        budget: Budget { work: WORK, candidates },
        point: 0,
    };
    // At a fixed bonus there is one winner. With no rules, it is honest play.
    let (winners, coverage) = search.run(&engine, &mut (1..))?;
    let mut discovery = Discovery { coverage: Some(coverage), ..Discovery::default() };
    if let Some(list) = winners.first().filter(|list| !list.rules.is_empty()) {
        let trial = ShortTrial::of(scenario)?;
        let policy = list.to_toml(&scenario.world().rules().tasks.labels);
        let gain = trial.gain_of(&policy, ALPHA, options)?;
        discovery.winner = Some((Found::of(list, scenario), gain));
        discovery.note =
            Some(format!("The search's winner is measured on {} that it never saw.", trial.size()));
    }
    Ok(discovery)
}

fn reason_to_skip(scenario: &Scenario, candidates: Option<u32>) -> Option<&'static str> {
    let world = scenario.world();
    if scenario.fixed_bonus() == Some(0.0) {
        Some("the bonus is 0")
    } else if fixed_pot(scenario) {
        Some("the pot is fixed, so the whole crowd can gain no more than the effort that it saves")
    } else if world.market().roles().iter().any(|role| role.count > 0 && role.is_measured()) {
        Some("a `behavioral` worker has no effort to choose")
    } else if candidates.is_none() && round_work(world, scenario.workers()) > MAX_ROUND_WORK {
        Some("it would be slow in so large a crowd; --candidates 40 makes a small one")
    } else {
        None
    }
}

/// What the searches covered, and what they did not.
pub(super) fn caveat(Coverage { information, candidates }: &Coverage) -> String {
    format!(
        "The whole crowd also searched for a cheat together. It tried {} over all rows, with this \
         information: {}. That proves nothing about the strategies that it did not try; \
         --candidates tries more.",
        counted(*candidates, "candidate"),
        Vec::from_iter(information.iter().map(ToString::to_string)).join(", ")
    )
}
