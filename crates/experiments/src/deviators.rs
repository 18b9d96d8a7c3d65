//! Who deviates, and where they sit.

use std::collections::BTreeMap;
use std::str::FromStr;

use market::actor::Replication;
use market::game::{Purpose, StreamOwner, StreamSeed};
use market::policy::PolicySpec;
use market::scenario::World;
use market::text::counted;
use market::{Error, Result, Scenario};
use serde::{Deserialize, Serialize};

/// The mean over a larger coalition is steady enough without extra draws of peers.
const MAX_AVERAGED: usize = 4;

/// How many of a cohort's workers deviate together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Coalition {
    /// The whole cohort.
    All,
    /// This many, drawn anew in each replication.
    #[serde(untagged)]
    Of(usize),
}

impl Default for Coalition {
    fn default() -> Self {
        Self::Of(1)
    }
}

impl FromStr for Coalition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.parse() {
            Ok(size @ 1..) => Ok(Self::Of(size)),
            _ if text == "all" => Ok(Self::All),
            _ => Err("write a number of workers from 1, or `all`"),
        }
    }
}

/// Where a coalition's members sit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
pub enum Placement {
    /// All in one group.
    SameGroup,
    /// Evenly in both, as one person with two accounts would hope for.
    BothGroups,
}

/// Some of one cohort's workers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Deviators {
    pub cohort: usize,
    pub size: usize,
    pub placement: Option<Placement>,
}

impl Deviators {
    pub fn new(
        scenario: &Scenario,
        cohort: usize,
        coalition: Coalition,
        placement: Option<Placement>,
    ) -> Result<Self> {
        let turnover = &scenario.world().turnover;
        // A gain is per round of the whole campaign, so only those who stay for all of it deviate.
        let (name, count) = (&scenario.cohorts()[cohort].name, turnover.stayers(cohort).len());
        let staying = if count < turnover.places(cohort) { " for the whole campaign" } else { "" };
        let size = match coalition {
            Coalition::All => count,
            Coalition::Of(size) => size,
        };
        let group = turnover.founder_quotas()[turnover.stages.len()][0];
        let refuse = |cause: String| Err(Error::input(cause));
        match placement {
            _ if count == 0 => refuse(format!(
                "cohort \"{name}\" has no workers{staying}; choose another, or raise its count"
            )),
            _ if size == 0 || size > count => refuse(format!(
                "cohort \"{name}\" has {}{staying}, so it holds no coalition of {size}; \
                 choose 1 to {count}, or `all`",
                counted(count as u64, "worker")
            )),
            Some(Placement::SameGroup) if size > group => refuse(format!(
                "a coalition of {size} does not fit in a group of {group}; \
                 make it smaller, or use --placement both-groups"
            )),
            Some(Placement::BothGroups) if size == 1 => {
                refuse("one worker cannot be in both groups; add --coalition 2".into())
            }
            _ if size == 1 => Ok(Self { cohort, size, placement: None }),
            named => Ok(Self {
                cohort,
                size,
                placement: named.or((size < count).then_some(Placement::BothGroups)),
            }),
        }
    }

    pub fn are_in_one_group(&self) -> bool {
        self.size == 1 || self.placement == Some(Placement::SameGroup)
    }

    /// Who they are in one replication, in a random order. A cohort's workers may differ, so a
    /// fixed choice would not stand for them all.
    pub fn draw(&self, world: &World, replication: u64) -> Vec<u32> {
        let cohort = world.turnover.stayers(self.cohort);
        let mut coins = StreamSeed { seed: world.seed, replication }
            .stream(StreamOwner::Requester, Purpose::Coalition);
        // The first steps of a shuffle, with only the moved workers written down.
        let mut moved = BTreeMap::new();
        let pick = |first: u32| {
            let chosen = first + coins.below(cohort.end - first);
            let displaced = moved.remove(&first).unwrap_or(first);
            if chosen == first {
                displaced
            } else {
                moved.insert(chosen, displaced).unwrap_or(chosen)
            }
        };
        cohort.clone().take(self.size).map(pick).collect()
    }

    /// Puts them in their groups, and has a few of them paid over extra draws of peers.
    pub fn seat(&self, scenario: &Scenario, members: &[u32], replication: &mut Replication) {
        replication.pinned = self.pins(members);
        // A user's rule may learn from each round that it scores.
        if members.len() <= MAX_AVERAGED && !scenario.world().rules().payment.is_own {
            replication.averaged = members.to_vec();
        }
    }

    /// The group that nothing they do can reach, given one `member`. At a fixed bonus nothing passes
    /// between the groups, unless a user's code or a ring that remembers takes it there.
    pub fn unreached_group(
        &self,
        scenario: &Scenario,
        replication: &Replication,
        member: u32,
    ) -> Option<usize> {
        let has_other_rings = scenario
            .world()
            .policies()
            .any(|spec| matches!(spec, PolicySpec::Ring(ring) if ring.theory.is_none()));
        let is_sealed = scenario.fixed_bonus().is_some()
            && self.are_in_one_group()
            && replication.world.own_code().is_empty()
            && !has_other_rings
            // Its weight in the requester's utility would depend on who leaves it.
            && !scenario.world().turnover.has_departures();
        is_sealed.then(|| 1 - replication.groups().group_of(member))
    }

    /// The groups that they must be in, in both worlds. Group 0 is never the smaller.
    fn pins(&self, members: &[u32]) -> Vec<(u32, usize)> {
        let groups = match self.placement {
            None => return Vec::new(),
            Some(Placement::SameGroup) => [0, 0],
            Some(Placement::BothGroups) => [0, 1],
        };
        members.iter().copied().zip(groups.into_iter().cycle()).collect()
    }
}

/// A new policy, with the number of deviators who take it, out of those who took the last.
pub(super) type Move<'a> = (&'a PolicySpec, usize);

/// Returns the new role of each of these deviators. Each move adds a role for each role that
/// its workers come from, and `add_roles` is shown those with their counts.
pub(super) fn roles_after(
    world: &World,
    members: &[u32],
    moves: &[Move],
    mut add_roles: impl FnMut(&[(usize, usize)], &PolicySpec),
) -> BTreeMap<u32, usize> {
    let (mut switched, mut next_role) = (BTreeMap::new(), world.stage(0).parts.len());
    for &(spec, movers) in moves {
        let mut by_role: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for &worker in &members[..movers] {
            let role = switched.get(&worker).copied().unwrap_or_else(|| world.role_of(worker));
            by_role.entry(role).or_default().push(worker);
        }
        add_roles(
            &Vec::from_iter(by_role.iter().map(|(&role, workers)| (role, workers.len()))),
            spec,
        );
        for workers in by_role.into_values() {
            switched.extend(workers.into_iter().map(|worker| (worker, next_role)));
            next_role += 1;
        }
    }
    switched
}

/// The world in which these workers deviate.
pub(super) fn world_after(world: &World, members: &[u32], moves: &[Move]) -> World {
    let mut switched = world.clone();
    roles_after(world, members, moves, |movers, spec| _ = switched.switch(movers, spec));
    switched
}

#[cfg(test)]
mod tests {
    use market::Draft;

    use super::*;

    #[test]
    fn a_whole_cohort_is_drawn_with_nobody_twice_and_anybody_first() {
        let scenario = Draft::example("mixed").unwrap().resolve().unwrap();
        let mut firsts = std::collections::BTreeSet::new();
        for replication in 0..200 {
            let mut members = Deviators { cohort: 1, size: 10, placement: None }
                .draw(scenario.world(), replication);
            firsts.insert(members[0]);
            members.sort_unstable();
            assert!(members.into_iter().eq(50..60));
        }
        assert!(firsts.into_iter().eq(50..60));
    }
}
