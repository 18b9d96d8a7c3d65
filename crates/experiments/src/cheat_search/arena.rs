//! Where candidate strategies are played against each other, under common random numbers.

use std::iter::zip;
use std::ops::{Range, RangeFrom};
use std::sync::Arc;

use market::actor::Replication;
use market::estimate::RunningStats;
use market::policy::RuleList;
use market::scenario::World;
use market::{Result, Scenario};

use crate::deviators::{Deviators, roles_after, world_after};
use crate::engine::Player;
use crate::{Engine, Entry};

/// Each heat has a quarter of the last one's candidates, and gives each three times the rounds.
const SURVIVING_SHARE: usize = 4;
const GROWTH: u64 = 3;
/// The replications of each heat. A gain may depend on how the groups were drawn, or on a rare
/// jump of the price, so even the first heat has several.
const REPLICATIONS: [u64; 5] = [4, 6, 9, 14, 20];
/// A learner needs a campaign of some length to set a price that can be moved.
const MIN_ROUNDS_TO_LEARN: u64 = 300;
/// The search's replications are numbered from here, far above those of any trial.
const FIRST_REPLICATION: u32 = (1 << 31) + (1 << 29);

/// Who takes up the strategy.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Searchers {
    Some(Deviators),
    /// Every worker of every cohort who stays for the whole campaign.
    Everyone,
}

impl Searchers {
    pub fn count(self, scenario: &Scenario) -> usize {
        self.draw(scenario.world(), 0).len()
    }

    pub fn draw(self, world: &World, replication: u32) -> Vec<u32> {
        match self {
            Self::Some(deviators) => deviators.draw(world, replication.into()),
            Self::Everyone => (0..world.cohort_roles.len())
                .flat_map(|cohort| world.turnover.stayers(cohort))
                .collect(),
        }
    }
}

/// The searchers' mean utility per round, in each of some replications.
pub(super) struct Utilities(Vec<f64>);

impl Utilities {
    /// The mean difference from another strategy in the same replications, and its standard error.
    pub fn lead_over(&self, other: &Self) -> (f64, f64) {
        let mut leads = RunningStats::default();
        leads.extend(zip(&self.0, &other.0).map(|(own, theirs)| own - theirs));
        (leads.mean(), leads.deviation() / (leads.count() as f64).sqrt())
    }
}

/// Some replications of one of the heats' campaigns.
pub(super) struct Replications {
    heat: usize,
    numbers: Range<u32>,
}

/// A campaign, usually shorter than the scenario's, and how many replications of it a heat plays.
struct Heat {
    scenario: Scenario,
    replications: u32,
}

pub(super) struct Arena<'a> {
    searchers: Searchers,
    heats: Vec<Heat>,
    point: u32,
    cases: &'a mut RangeFrom<u32>,
    next_replication: u32,
    /// The longest heat that any race has come to.
    furthest_heat: usize,
}

impl<'a> Arena<'a> {
    pub fn new(
        scenario: &Scenario,
        searchers: Searchers,
        first_rounds: u64,
        point: u32,
        cases: &'a mut RangeFrom<u32>,
    ) -> Result<Self> {
        let shortest = if has_screen(scenario) {
            scenario.rounds()
        } else if scenario.fixed_bonus().is_some() {
            scenario.world().rules().scheme.period().unwrap_or(1)
        } else {
            MIN_ROUNDS_TO_LEARN
        };
        let heat = |(index, replications): (usize, u64)| {
            let rounds = first_rounds * GROWTH.pow(index as u32);
            let length = (rounds / replications).max(shortest).min(scenario.rounds());
            // Changes that a shorter campaign would make overlap keep the campaign as it is.
            let scenario = scenario.with_rounds(length).unwrap_or_else(|_| scenario.clone());
            // A very short scenario is not made up for in full, since each campaign has a fixed cost too.
            let replications =
                rounds.div_ceil(scenario.rounds()).clamp(1 + index as u64, 8 * replications);
            Heat { replications: replications as u32, scenario }
        };
        let heats = REPLICATIONS.into_iter().enumerate().map(heat).collect();
        Ok(Self {
            searchers,
            heats,
            point,
            cases,
            next_replication: FIRST_REPLICATION,
            furthest_heat: 0,
        })
    }

    /// Replications that nothing has been played on yet.
    fn fresh(&mut self, heat: usize) -> Replications {
        let first = self.next_replication;
        self.next_replication += self.heats[heat].replications;
        Replications { heat, numbers: first..self.next_replication }
    }

    /// Fresh ones of the last heat but one, or of a shorter one if the races were small.
    pub fn final_replications(&mut self) -> Replications {
        self.fresh(self.furthest_heat.min(self.heats.len() - 2))
    }

    /// Returns the lists from the best to the worst. The first, which is the one to beat, plays
    /// every heat, and stays ahead of its equals.
    pub fn race(&mut self, engine: &Engine, lists: Vec<RuleList>) -> Result<Vec<RuleList>> {
        // Each list still in the race, by its index, with its utility over all heats so far.
        let mut running = Vec::from_iter((0..lists.len()).map(|index| (index, 0.0)));
        let mut beaten = Vec::new();
        for heat in 0..self.heats.len() {
            self.furthest_heat = self.furthest_heat.max(heat);
            let (entrants, replications) = (
                Vec::from_iter(running.iter().map(|&(index, _)| lists[index].clone())),
                self.fresh(heat),
            );
            let rounds = self.heats[heat].scenario.rounds() as f64;
            for ((_, total), utilities) in
                zip(&mut running, self.play(engine, &entrants, &replications)?)
            {
                *total += rounds * utilities.0.iter().sum::<f64>();
            }
            running.sort_by(|one, other| other.1.total_cmp(&one.1).then(one.0.cmp(&other.0)));
            // Lists that did exactly alike are one strategy in effect, and the earliest is the simplest.
            let mut last_total = None;
            let repeats = running
                .extract_if(.., |(index, total)| {
                    last_total.replace(*total) == Some(*total) && *index > 0
                })
                .count();
            let (survivors, mut place) = ((running.len() + repeats).div_ceil(SURVIVING_SHARE), 0);
            if survivors == 1 {
                break;
            }
            let out = running.extract_if(.., |(index, _)| {
                place += 1;
                place > survivors && *index > 0
            });
            beaten.splice(0..0, out);
        }
        Ok(running.into_iter().chain(beaten).map(|(index, _)| lists[index].clone()).collect())
    }

    /// Plays each list in each of the replications.
    pub fn play(
        &mut self,
        engine: &Engine,
        lists: &[RuleList],
        Replications { heat, numbers }: &Replications,
    ) -> Result<Vec<Utilities>> {
        let (scenario, searchers, point) =
            (&self.heats[*heat].scenario, self.searchers, self.point);
        let entries = Vec::from_iter(self.cases.take(lists.len()).map(|case| Entry {
            point,
            case,
            replication: 0,
        }));
        let rounds = scenario.rounds() * numbers.len() as u64;
        engine.plan(lists.len() as u64, rounds);

        engine.complete_series(
            zip(&entries, lists).map(|(&entry, list)| (entry, rounds, list)),
            |_, list| {
                Ok(move |player: Player| {
                    play_list(scenario, searchers, list, numbers.clone(), &player)
                })
            },
        )?;
        entries.into_iter().map(|entry| engine.journal.get(entry).map(Utilities)).collect()
    }
}

/// A worker who is dropped loses the rest of the campaign, so only a whole one shows what a cheat costs.
pub(super) fn has_screen(scenario: &Scenario) -> bool {
    scenario.world().defences.screen.is_some()
}

/// The searchers' mean utility per round in each replication.
fn play_list(
    scenario: &Scenario,
    searchers: Searchers,
    list: &RuleList,
    numbers: Range<u32>,
    player: &Player,
) -> Result<Vec<f64>> {
    let (before, spec) = (scenario.world(), list.spec(scenario.world().rules()));
    let (mut shared_world, mut utilities) = (None, Vec::new());
    for number in numbers {
        let members = searchers.draw(before, number);
        let moves = [(&spec, members.len())];
        // Where clones deviate, the replications share one world, and so its solved offers.
        let world = shared_world.take().filter(|_| !scenario.has_individuals());
        let world = shared_world
            .insert(world.unwrap_or_else(|| Arc::new(world_after(before, &members, &moves))));
        let mut replication = Replication::new(world, number.into());
        replication.switched = roles_after(before, &members, &moves, |_, _| ());
        if let Searchers::Some(deviators) = searchers {
            deviators.seat(scenario, &members, &mut replication);
            replication.idle_group = deviators.unreached_group(scenario, &replication, members[0]);
        }
        let result = (player.play)(replication)?;
        let total: f64 =
            members.iter().map(|&worker| result.workers[worker as usize].utility()).sum();
        utilities.push(total / members.len() as f64 / scenario.rounds() as f64);
    }
    Ok(utilities)
}
