//! Looks for a profitable strategy that nobody has listed.
//!
//! A strategy is a list of if-then rules over what the deviators can observe. The search starts from
//! honest play, and knows no cheat:
//!
//! 1. It [races](arena::Arena::race) lists of one rule, each a condition with a choice.
//! 2. It changes the leaders at random, and races the changed lists against them, several times.
//! 3. It drops every rule and condition that the winner does not need.
//!
//! The caller then measures the winner on replications that the search never saw.

mod arena;
mod budget;
mod mutation;
mod space;

use std::collections::BTreeSet;
use std::ops::RangeFrom;

use market::game::{Coins, Purpose, StreamOwner, StreamSeed};
use market::policy::{Information, RuleList};
use market::scenario::brief;
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};

pub(super) use self::arena::Searchers;
use self::arena::{Arena, has_screen};
pub(super) use self::budget::{Budget, FULL_WORK, MAX_CANDIDATES, round_work};
use self::space::Space;
pub(super) use self::space::available_information;
use super::Engine;

/// The share of the candidates that may be lists of one rule.
const FIRST_SHARE: f64 = 0.55;
/// About how many changed lists are raced together.
const GENERATION_SIZE: usize = 150;
/// How many of a race's leaders are changed for the next.
const PARENTS: usize = 3;
/// How many of the first race's best rules are favoured when a rule is added.
const PROMISING_RULES: usize = 24;
/// A simpler list is kept if it loses no more than this share of the gain, or than luck explains.
const PRUNING_LOSS: f64 = 0.02;

/// A strategy that the search found.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Found {
    /// The policy, as `--to` and a scenario take it.
    pub policy: String,
    /// The same in plain words.
    pub words: String,
}

/// What a search tried. A strategy beyond that may gain more.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coverage {
    /// What the strategies could depend on.
    pub information: Vec<Information>,
    /// How many different strategies were played.
    pub candidates: u64,
}

impl Found {
    pub(super) fn of(list: &RuleList, scenario: &Scenario) -> Self {
        let labels = &scenario.world().rules().tasks.labels;
        Self { policy: brief(&list.to_toml(labels)), words: list.to_words(labels) }
    }
}

impl Coverage {
    pub(super) fn add(&mut self, other: &Self) {
        self.information =
            BTreeSet::from_iter(self.information.iter().chain(&other.information).copied())
                .into_iter()
                .collect();
        self.candidates += other.candidates;
    }
}

/// A search for the best strategy of some workers.
pub(super) struct CheatSearch<'a> {
    pub scenario: &'a Scenario,
    pub searchers: Searchers,
    pub information: Vec<Information>,
    pub budget: Budget,
    /// The point under which the journal keeps its campaigns.
    pub point: u32,
}

impl CheatSearch<'_> {
    /// Returns the different winners of its arenas. The campaigns take their cases from `numbers`.
    pub fn run(
        &self,
        engine: &Engine,
        numbers: &mut RangeFrom<u32>,
    ) -> Result<(Vec<RuleList>, Coverage)> {
        let scenarios = self.arenas()?;
        let (mut winners, mut candidates) = (Vec::new(), 0);
        for scenario in &scenarios {
            let (size, budget) =
                (self.searchers.count(scenario), self.budget.split(scenarios.len()));
            let least_rounds = if has_screen(scenario) { scenario.rounds() } else { 1 };
            let (wanted, first_rounds) =
                budget.plan(round_work(scenario.world(), size), least_rounds);
            let mut search = Progress {
                arena: Arena::new(scenario, self.searchers, first_rounds, self.point, numbers)?,
                space: Space::new(scenario, &self.information),
                coins: StreamSeed { seed: scenario.world().seed, replication: 0 }
                    .stream(StreamOwner::Requester, Purpose::Search),
                tried: BTreeSet::new(),
                engine,
            };
            let best = search.climb(wanted)?;
            let winner = search.prune(best)?;
            candidates += search.tried.len() as u64;
            if !winners.contains(&winner) {
                winners.push(winner);
            }
        }
        Ok((winners, Coverage { information: self.information.clone(), candidates }))
    }

    /// A learner that explores in pairs leaves most workers idle for all of a short campaign, so the
    /// search is then made again at the bonus that she should end at.
    fn arenas(&self) -> Result<Vec<Scenario>> {
        let mut scenarios = vec![self.scenario.clone()];
        if self.scenario.world().learner_spec.declaration.exploration.is_some() {
            let middling = self.scenario.world().rules().max_bonus / 4.0;
            let bonus =
                self.scenario.world().market().optimum().map_or(middling, |optimum| optimum.bonus);
            scenarios.push(self.scenario.with_payment(
                self.scenario.rule(),
                Some(bonus),
                "the search",
            )?);
        }
        Ok(scenarios)
    }
}

/// The search in one arena.
struct Progress<'a> {
    arena: Arena<'a>,
    space: Space,
    coins: Coins,
    /// The lists that have been played, as text.
    tried: BTreeSet<String>,
    engine: &'a Engine<'a>,
}

impl Progress<'_> {
    fn is_new(&mut self, list: &RuleList) -> bool {
        self.tried.insert(format!("{:?}", list.rules))
    }

    fn climb(&mut self, wanted: usize) -> Result<RuleList> {
        let mut lists =
            self.space.lists_of_one_rule((FIRST_SHARE * wanted as f64) as usize, &mut self.coins);
        lists.insert(0, self.space.list(Vec::new()));
        lists.retain(|list| self.is_new(list));
        let mut ranking = self.arena.race(self.engine, lists)?;
        let promising = Vec::from_iter(
            ranking.iter().flat_map(|list| list.rules.clone()).take(PROMISING_RULES),
        );

        let left = wanted.saturating_sub(self.tried.len());
        let generations = left.div_ceil(GENERATION_SIZE).max(2);
        for _ in 0..generations {
            ranking.truncate(PARENTS);
            let (mut lists, size) = (ranking.clone(), left / generations);
            // A small space may hold fewer lists than are wanted.
            for _ in 0..20 * size {
                // The leader is chosen as often as all the others together.
                let parent =
                    if self.coins.chance(0.5) { 0 } else { self.coins.index(ranking.len()) };
                let child = self.space.mutate(&ranking[parent], &promising, &mut self.coins);
                if lists.len() < ranking.len() + size && self.is_new(&child) {
                    lists.push(child);
                }
            }
            ranking = self.arena.race(self.engine, lists)?;
        }
        Ok(ranking.swap_remove(0))
    }

    /// Drops one part at a time, the least missed first, while the list keeps the gain it began with.
    fn prune(&mut self, mut best: RuleList) -> Result<RuleList> {
        let replications = self.arena.final_replications();
        let start = self.arena.play(
            self.engine,
            &[best.clone(), self.space.list(Vec::new())],
            &replications,
        )?;
        let (full, honest) = (&start[0], &start[1]);
        let (gain, luck) = full.lead_over(honest);
        // What cannot be told from honest play here would only waste the trial's replications.
        if gain <= luck {
            return Ok(self.space.list(Vec::new()));
        }
        loop {
            let simpler = mutation::simplifications(&best);
            let utilities = self.arena.play(self.engine, &simpler, &replications)?;
            let losses = utilities.iter().map(|utilities| full.lead_over(utilities)).enumerate();
            let harmless = losses.filter(|(_, (loss, luck))| {
                *loss <= (PRUNING_LOSS * gain).max(luck.min(0.1 * gain))
            });
            match harmless.min_by(|one, other| one.1.0.total_cmp(&other.1.0)) {
                Some((index, _)) => best = simpler[index].clone(),
                None => return Ok(best),
            }
        }
    }
}
