//! A scenario's market with other numbers of workers, as they change strategy, leave and return.

use std::iter::zip;
use std::sync::{Arc, OnceLock};

use super::keys::ScenarioKeys;
use super::variant::resize_table;
use super::{Scenario, World};
use crate::game::{Rules, Turnover, group_sizes};
use crate::learner::Campaign;
use crate::policy::PolicySpec;
use crate::theory::{Market, WorkerRole};

/// Two groups of two.
const MIN_WORKERS: usize = 4;

#[doc(hidden)]
impl Scenario {
    /// What a cohort earns in place of each task, if it stays out of the market.
    pub fn outside_pay(&self, cohort: usize) -> Option<f64> {
        match self.world.stage(0).parts[self.world.cohort_roles[cohort].start].spec {
            PolicySpec::StayOut { pay } => Some(pay),
            _ => None,
        }
    }

    pub fn has_outsiders(&self) -> bool {
        (0..self.cohorts.len()).any(|cohort| self.outside_pay(cohort).is_some())
    }

    /// These counts of the cohorts, with 0 for those that stay out.
    pub fn taking_part(&self, counts: &[usize]) -> Vec<usize> {
        let count = |cohort| if self.outside_pay(cohort).is_some() { 0 } else { counts[cohort] };
        (0..counts.len()).map(count).collect()
    }

    /// The scenario without the workers who stay out; none if too few are left.
    pub fn without_outsiders(self) -> Option<Self> {
        let written = Vec::from_iter(self.cohorts.iter().map(|cohort| cohort.count));
        let counts = self.taking_part(&written);
        if counts == written {
            return Some(self);
        }
        let world = self.world_with(&counts)?;
        let mut scenario = Self { world, solved: OnceLock::new(), ..self };
        zip(&mut scenario.cohorts, counts).for_each(|(cohort, count)| cohort.count = count);
        Some(scenario)
    }

    /// The world in which each cohort has this many workers; none if they are too few to assign.
    pub fn world_with(&self, counts: &[usize]) -> Option<World> {
        if self.changes() || self.has_individuals() {
            return self.rebuilt_with(counts);
        }
        let (mut world, workers) = (self.world.clone(), counts.iter().sum());
        let stage = &mut world.stages[0];
        if workers != self.workers() {
            let rules = self.rules_for(workers)?;
            let Campaign { rounds, accuracy_floor, cross_validation, estimator, .. } =
                world.campaign;
            world.campaign =
                Campaign::new(&rules, rounds, workers, accuracy_floor, cross_validation, estimator);
            // Made anew, since a role remembers what it has worked out under the old rules.
            let role =
                |role: &WorkerRole| WorkerRole::new(0, role.ability.clone(), role.policy.clone());
            stage.market = Market::new(rules, stage.market.roles().iter().map(role).collect());
        }
        stage.market = stage.market.with_counts(counts);
        world.turnover = Arc::new(Turnover::new([(1, counts.to_vec())]));
        for (cohort, part) in stage.parts.iter_mut().enumerate() {
            part.first_worker = world.turnover.founders_of(cohort).start;
        }
        Some(world)
    }

    /// The same from the keys, which takes longer. A law is drawn anew for the new count, and a
    /// table gives evenly spaced rows. No change may move a count.
    fn rebuilt_with(&self, counts: &[usize]) -> Option<World> {
        let resized = |per_worker: Option<usize>| {
            self.edited(self.registry.clone(), "the new counts", |table| {
                table["crowd"].as_table_mut().and_then(|crowd| crowd.remove("size"));
                if let (Some(tasks), Some(per_worker)) = (table["tasks"].as_table_mut(), per_worker)
                {
                    tasks.insert("per_worker".into(), (per_worker as i64).into());
                }
                for (cohort, &count) in
                    zip(table["workers"].as_array_mut().into_iter().flatten(), counts)
                {
                    resize_table(cohort, count, |worker, rows| {
                        (2 * worker + 1) * rows / (2 * count)
                    });
                }
            })
        };
        let per_worker = [Some(self.world.rules().tasks_per_worker), None];
        per_worker.into_iter().find_map(|per_worker| Some(resized(per_worker).ok()?.world))
    }

    /// The fewest workers to whom the tasks can be assigned.
    pub fn smallest_crowd(&self) -> usize {
        let serves = |workers: &usize| self.rules_for(*workers).is_some();
        (MIN_WORKERS..self.workers()).find(serves).unwrap_or(self.workers())
    }

    /// Each worker keeps its number of tasks, unless so small a crowd needs more.
    fn rules_for(&self, workers: usize) -> Option<Rules> {
        if workers < MIN_WORKERS {
            return None;
        }
        let mut keys: ScenarioKeys = self.first_stage.as_ref().clone().try_into().ok()?;
        let Rules { tasks_per_worker, kernel, .. } = *self.world.rules();
        let rules = [Some(tasks_per_worker), None].into_iter().find_map(|per_worker| {
            keys.tasks.per_worker = per_worker;
            keys.rules(group_sizes(workers), &self.registry).ok()
        })?;
        keys.check_learner(self.world.learner_spec.declaration, workers, &rules).ok()?;
        Some(Rules { kernel, ..rules })
    }
}
