//! A market in which some roles are copy rings.

use std::iter::zip;

use super::{Market, RoleOutcome, WorkerRole};
use crate::theory::population::Population;
use crate::theory::rings::{Party, RingCrowd};
use crate::theory::{Conduct, effort_rate};

impl WorkerRole {
    /// How many members its full rings have, if it has `count` workers.
    fn ring_size(&self, count: usize) -> usize {
        match self.conduct() {
            Conduct::Copying { ring_size } => ring_size.min(count).max(1),
            _ => 1,
        }
    }
}

impl Market {
    /// Whether any two workers copy each other.
    pub fn has_rings(&self) -> bool {
        self.roles.iter().any(|role| role.ring_size(role.count) > 1)
    }

    /// Why its rings have no closed form, if they have none.
    pub fn obstacle_for_rings(&self) -> Option<&'static str> {
        if !self.has_rings() {
            None
        } else if self.rules.scheme.periods.is_some() {
            Some("rings have no closed form under a scheme that pays by the period")
        } else {
            (!self.vote_solver().is_exact())
                .then_some("with rings, the vote on so many labels is too costly to work out")
        }
    }

    /// Whether a truthful crowd reports all labels equally often, whatever its effort.
    pub fn has_even_reports(&self) -> bool {
        let (tasks, mut roles) =
            (&self.rules.tasks, self.roles.iter().filter(|role| role.count > 0));
        let is_even = |role: &WorkerRole| {
            matches!(role.conduct(), Conduct::Honest | Conduct::Copying { .. })
                && role.ability.errs_evenly()
        };
        tasks.kinds.is_empty()
            && tasks.prior.iter().all(|&share| share == tasks.prior[0])
            && roles.all(is_even)
    }

    /// By class: its full rings, and then any short one.
    fn parties(&self, population: &Population) -> Vec<Party> {
        let mut parties = Vec::new();
        for (classes, role) in zip(population.by_role, &self.roles) {
            for class in classes.clone() {
                let (count, effort) = (
                    population.classes[class].count,
                    population.classes[class].strategy.plays[0].effort,
                );
                let size = role.ring_size(count);
                let full = Party {
                    class,
                    size,
                    rings: count / size,
                    effort_rate: effort_rate(effort, role.ability.cost),
                };
                parties.push(full);
                parties.extend((count % size > 0).then_some(Party {
                    size: count % size,
                    rings: 1,
                    ..full
                }));
            }
        }
        parties
    }

    pub(super) fn vote_accuracy_with_rings(&self, population: &Population) -> f64 {
        RingCrowd::new(population, &self.parties(population)).vote_accuracy(self.vote_solver())
    }

    /// Corrects the outcomes that the roles would have if nobody copied.
    pub(super) fn add_copying(&self, population: &Population, outcomes: &mut [RoleOutcome]) {
        let parties = self.parties(population);
        let by_party = RingCrowd::new(population, &parties).outcomes();
        for ((classes, role), outcome) in zip(zip(population.by_role, &self.roles), outcomes) {
            let [first, end] = [classes.start, classes.end]
                .map(|end| parties.partition_point(|party| party.class < end));
            let workers: usize =
                parties[first..end].iter().map(|party| party.workers().max(1)).sum();
            let alone = std::mem::take(outcome);
            for (party, played) in zip(&parties[first..end], &by_party[first..end]) {
                let [effort_rate, cost] = match population.classes[party.class].strategy.threshold()
                {
                    Some(threshold) if party.size > 1 => party.effort_and_cost(
                        role.ability.cost,
                        threshold,
                        population.workers as usize,
                        self.rules.labels_per_task,
                    ),
                    _ => [alone.effort_rate, alone.cost],
                };
                let share = party.workers().max(1) as f64 / workers as f64;
                outcome.label_accuracy += share * played.label_accuracy;
                outcome.expected_score += share * played.expected_score;
                outcome.effort_rate += share * effort_rate;
                outcome.cost += share * cost;
            }
        }
    }
}
