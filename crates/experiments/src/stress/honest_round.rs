//! What an honest worker does and nets in an average round of the campaign.
//!
//! A gain is a mean over all rounds, so whatever it is compared with must be too. A learner may
//! leave most workers idle, or post bonuses far from the best one, and no closed form says how
//! often. So unless the bonus is fixed, an honest crowd plays a few campaigns.

use std::sync::Arc;

use market::actor::{Replication, ReplicationResult};
use market::game::Strategy;
use market::policy::PolicySpec;
use market::theory::{AnalyticPolicy, Market, WorkerRole};
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};

use super::Placement;
use super::trial::Trials;
use crate::deviators::Deviators;
use crate::{Engine, Entry};

/// Above the cases of any plan, and below those that depend on results.
const CASE: u32 = (1 << 30) - 1;
/// Neither the trial nor the search sees these, so the tolerance does not depend on the gains.
const REPLICATIONS: std::ops::Range<u32> = 3 << 30..(3 << 30) + 2;

pub(super) struct HonestRound {
    /// A worker's tasks, over the whole crowd.
    pub tasks: f64,
    /// The same in each group. They differ if two workers explore in groups of unequal size.
    tasks_by_group: [f64; 2],
    /// Above the base pay; none if it is unknown or not positive.
    pub surplus_per_task: Option<f64>,
}

/// All that is kept of one honest campaign.
#[derive(Default, Serialize, Deserialize)]
struct Sums {
    tasks_by_group: [f64; 2],
    utility: f64,
}

impl HonestRound {
    pub fn of(trials: &Trials, engine: &Engine) -> Result<Self> {
        let world = trials.scenario.world();
        let Some(bonus) = trials.scenario.fixed_bonus() else {
            return Self::measure(trials, engine);
        };
        let tasks = world.mean_over_rounds(|_, stage| Some(stage.rules().tasks_per_worker as f64));
        let tasks = tasks.expect("every stage has tasks");
        let surplus_per_task = world
            .mean_over_rounds(|_, stage| Some(surplus_at(&stage.market, bonus).unwrap_or(0.0)))
            .filter(|&surplus| surplus > 0.0);
        Ok(Self { tasks, tasks_by_group: [tasks; 2], surplus_per_task })
    }

    /// The mean over these workers.
    pub fn tasks_of(&self, deviators: Deviators) -> f64 {
        let [first, second] = self.tasks_by_group;
        match deviators.placement {
            None => self.tasks,
            Some(Placement::SameGroup) => first,
            Some(Placement::BothGroups) => {
                first + (second - first) * (deviators.size / 2) as f64 / deviators.size as f64
            }
        }
    }

    fn measure(trials: &Trials, engine: &Engine) -> Result<Self> {
        let scenario = trials.scenario;
        let world = Arc::new(with_honest_crowd(scenario).world().clone());
        let entries =
            REPLICATIONS.map(|replication| Entry { point: trials.point, case: CASE, replication });
        engine.plan(entries.len() as u64, scenario.rounds());
        let jobs = entries.clone().map(|entry| (entry, scenario.rounds(), ()));
        engine.complete(jobs, |entry, ()| {
            Ok((Replication::new(&world, entry.replication.into()), Sums::of))
        })?;

        let (mut tasks, mut utility) = ([0.0; 2], 0.0);
        for entry in entries {
            let sums: Sums = engine.journal.get(entry)?;
            tasks = [0, 1].map(|group| tasks[group] + sums.tasks_by_group[group]);
            utility += sums.utility;
        }
        let rounds = REPLICATIONS.len() as f64 * scenario.rounds() as f64;
        let (rules, all_tasks) = (world.rules(), tasks[0] + tasks[1]);
        let surplus = utility / all_tasks - rules.base;
        let sizes = [0, 1].map(|group| {
            let size =
                |stage: usize, _: &_| Some(world.turnover.stages[stage].group_sizes[group] as f64);
            world.mean_over_rounds(size).unwrap_or_default()
        });
        Ok(Self {
            tasks: all_tasks / (sizes[0] + sizes[1]) / rounds,
            tasks_by_group: [0, 1].map(|group| tasks[group] / sizes[group] / rounds),
            surplus_per_task: Some(surplus).filter(|&surplus| {
                rules.payment.has_closed_form && surplus > 1e-9 * rules.max_bonus
            }),
        })
    }
}

impl Sums {
    fn of(result: ReplicationResult) -> Self {
        let mut sums = Self::default();
        for worker in &result.workers {
            sums.tasks_by_group[worker.group] += worker.work.tasks as f64;
            sums.utility += worker.utility();
        }
        sums
    }
}

/// A rule with no closed form has no honest threshold, and only the tasks are counted.
fn with_honest_crowd(scenario: &Scenario) -> Scenario {
    let market = scenario.world().market();
    let policy = |_, role: &WorkerRole| {
        Some(PolicySpec::Analytic(if market.rules.payment.has_closed_form {
            role.honest_policy()
        } else {
            Arc::new(AnalyticPolicy::always(Strategy::truthful(role.ability.cost.max())))
        }))
    };
    scenario.clone().with_roles_playing(policy)
}

/// What a worker nets per task in the best truthful equilibrium, or a measured one as it is.
fn surplus_at(market: &Market, bonus: f64) -> Option<f64> {
    if !market.rules.payment.has_closed_form {
        return None;
    }
    let outcomes = market.has_closed_form().then(|| market.outcome_by_role(bonus));
    let surplus = market.mean_over_workers(|index, role| match &outcomes {
        Some(outcomes) if role.is_measured() => outcomes[index].surplus(bonus),
        _ => {
            let equilibria = market.equilibria(index, bonus).into_iter();
            equilibria.map(|equilibrium| equilibrium.surplus_per_task).fold(0.0, f64::max)
        }
    });
    (surplus.is_finite() && surplus > 1e-9 * bonus).then_some(surplus)
}
