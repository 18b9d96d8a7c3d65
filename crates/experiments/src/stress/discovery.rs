//! The search for a cheat, as a part of a stress test.

use std::ops::RangeFrom;

use market::policy::Information;
use market::text::{counted, grouped};
use market::{Error, Result};

use super::StressPlan;
use super::menu::is_search;
use super::plan::{Candidate, Target};
use super::trial::Case;
use super::tuning::Searched;
use crate::cheat_search::{
    Budget, CheatSearch, FULL_WORK, MAX_CANDIDATES, Searchers, available_information, round_work,
};
use crate::{Coverage, Engine, Found};

/// The search's own cases are numbered from here, above those of any plan.
const FIRST_CASE: u32 = 1 << 28;
/// Beside the menu, the search does this share of the work of the menu's first replications.
const SHARE_OF_MENU: f64 = 0.5;

impl StressPlan<'_> {
    fn names_search(&self) -> bool {
        self.test.to.iter().any(|named| is_search(self.trials.scenario, named))
    }

    pub fn searches_for_cheats(&self) -> bool {
        self.names_search() || self.has_menu() && self.test.candidates != Some(0)
    }

    /// A measured worker's accuracy is no choice, so no rule can play it.
    fn searched_targets(&self) -> impl Iterator<Item = &Target> {
        let world = self.trials.scenario.world();
        let can_choose = move |target: &&Target| {
            !world.first_role(target.baseline.deviators.cohort).is_measured()
        };
        self.targets.iter().filter(|_| self.searches_for_cheats()).filter(can_choose)
    }

    pub(super) fn check_search(&self) -> Result<()> {
        let refuse = |cure: &str| Err(Error::input(cure));
        match self.test.candidates {
            Some(count) if count > MAX_CANDIDATES => refuse(&format!(
                "--candidates {count} is over the limit of {}",
                grouped(MAX_CANDIDATES.into())
            )),
            Some(0) if self.names_search() => {
                refuse("--to search needs candidates; give --candidates a number from 1")
            }
            Some(1..) if !self.searches_for_cheats() => {
                refuse("--candidates is for the search; add --to search")
            }
            _ if !self.test.information.is_empty() && !self.searches_for_cheats() => {
                refuse("--information is for the search; add --to search")
            }
            _ if self.names_search() && self.searched_targets().next().is_none() => refuse(
                "a `behavioral` worker has no effort to choose, so the search cannot play it; choose another --cohort",
            ),
            _ => Ok(()),
        }
    }

    /// Searches for each target, and returns a family of the winners for each. These take their
    /// cases from `numbers`.
    pub(super) fn discover(
        &self,
        engine: &Engine,
        numbers: &mut RangeFrom<u32>,
    ) -> Result<(Vec<Searched<'_>>, Option<Coverage>)> {
        let (scenario, mut cases) = (self.trials.scenario, FIRST_CASE..);
        let (rules, mut families, mut coverage) = (scenario.world().rules(), Vec::new(), None);
        for target in self.searched_targets() {
            let deviators = target.baseline.deviators;
            let search = CheatSearch {
                scenario,
                searchers: Searchers::Some(deviators),
                information: available_information(
                    scenario,
                    deviators.size,
                    &self.test.information,
                ),
                budget: Budget { work: self.search_work(target), candidates: self.test.candidates },
                point: self.trials.point,
            };
            let (winners, covered) = search.run(engine, &mut cases)?;
            coverage.get_or_insert_with(Coverage::default).add(&covered);
            let candidates = winners.iter().zip(&mut *numbers).map(|(list, number)| Candidate {
                to: list.to_toml(&rules.tasks.labels),
                case: Case { number, deviators, switch: Some(list.spec(rules)), leaver: None },
                found: Some(Found::of(list, scenario)),
            });
            families.push(Searched::of_winners(target, candidates.collect()));
        }
        Ok((families, coverage))
    }

    fn search_work(&self, target: &Target) -> f64 {
        if self.names_search() || self.test.candidates.is_some() {
            return FULL_WORK;
        }
        let (scenario, cases) = (
            self.trials.scenario,
            target.choices.iter().map(|choice| choice.candidates.len()).sum::<usize>(),
        );
        let rounds = scenario.rounds() as f64 * f64::from(scenario.replications()) * cases as f64;
        (SHARE_OF_MENU * rounds * round_work(scenario.world(), 0)).min(FULL_WORK / 2.0)
    }

    /// What the search covered, and what it did not.
    pub(super) fn search_caveat(&self, Coverage { information, candidates }: &Coverage) -> String {
        let names = |list: &[Information]| {
            Vec::from_iter(list.iter().map(Information::to_string)).join(", ")
        };
        let used = if information.is_empty() {
            "no information".into()
        } else {
            format!("this information: {}", names(information))
        };
        let lacking = Vec::from_iter(
            self.test.information.iter().copied().filter(|wanted| !information.contains(wanted)),
        );
        let lacking = if lacking.is_empty() {
            String::new()
        } else {
            format!(" The deviators have none of this here: {}.", names(&lacking))
        };
        format!(
            "The search tried {}, with {used}.{lacking} It proves nothing about the strategies that it did \
             not try; --candidates tries more.",
            counted(*candidates, "candidate")
        )
    }
}
