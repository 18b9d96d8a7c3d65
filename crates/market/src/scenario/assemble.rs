//! Builds the world that a scenario's keys describe, stage by stage.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use toml::{Table, Value};

use super::changes::{StageKeys, overridden_from_outside, settings, stages};
use super::context::ReadingContext;
use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::{RequesterKeys, ScenarioKeys};
use super::roles::{CohortReader, Profile};
use super::setting::Override;
use super::stage::OfferCache;
use super::{Cohort, RolePolicy, Scenario, Stage, World};
use crate::defence::{Defences, GroupSize};
use crate::game::{Kernel, RoundFormat, Rules, Turnover};
use crate::learner::Campaign;
use crate::policy::PolicySpec;
use crate::text::grouped;
use crate::theory::{Conduct, Market, WorkerRole};

/// Beyond this, each bonus that the search for the optimum tries takes about a millisecond.
const MANY_INDIVIDUALS: usize = 500;
/// The same for a rule that keeps statistics for each label of the requester's model.
const MANY_MODEL_LABELS: usize = 32;

/// Each role of each stage is kept in memory, and solved by itself.
const MAX_ROLES_IN_ALL_STAGES: usize = 2_000_000;

/// `written` has the keys, with the overrides from `outside` already made. Beside the scenario, it
/// returns the faults of any settings that reach no worker.
pub(super) fn scenario(
    written: &Table,
    outside: &[Override],
    context: &ReadingContext,
    default_name: String,
    inputs: Vec<PathBuf>,
) -> Result<(Scenario, Vec<Diagnostic>), Diagnostic> {
    let mut table = context.checked(written)?;
    table.remove("sweep");
    let keys = read(&table)?;
    keys.check_names()?;
    let changes = keys.changes.as_deref().unwrap_or_default();
    if !changes.is_empty() {
        keep_partial_costs(&mut table, written);
    }
    let settings = settings(&table, changes)?;
    let mut overridden = overridden_from_outside(written, &settings, outside);
    let stages = stages(table.clone(), &settings, keys.rounds, context, &mut overridden)?;
    let (world, cohorts) = world(&stages, context)?;
    // It is no part of the experiment, so it stays out of the hash.
    table.remove("name");
    let scenario = Scenario {
        name: keys.name.clone().unwrap_or(default_name),
        inputs,
        registry: context.registry.clone(),
        replications: keys.replications,
        unfinished_changes: changes.iter().filter(|change| change.ends_after(keys.rounds)).count(),
        first_stage: Arc::new(stages[0].table.clone()),
        solved: OnceLock::new(),
        table,
        cohorts,
        world,
    };
    Ok((scenario, overridden))
}

fn read(table: &Table) -> Result<ScenarioKeys, Diagnostic> {
    table
        .clone()
        .try_into()
        .map_err(|error| KeyPath::default().fault("the scenario cannot be read", error.message()))
}

/// A cohort's cost that names no kind must go on following the crowd's, when that changes.
fn keep_partial_costs(checked: &mut Table, written: &Table) {
    let cohorts = checked["workers"].as_array_mut().into_iter().flatten();
    for (cohort, written) in cohorts.zip(written["workers"].as_array().into_iter().flatten()) {
        if let Some(cost @ Value::Table(keys)) = written.get("cost")
            && !keys.contains_key("kind")
        {
            cohort["cost"] = cost.clone();
        }
    }
}

/// Does a step for each stage, and points a fault at the change that led to it.
fn for_each<T>(
    stages: &[StageKeys],
    mut step: impl FnMut(usize) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    stages
        .iter()
        .enumerate()
        .map(|(index, stage)| step(index).map_err(|fault| stage.blame(fault)))
        .collect()
}

/// The world, and the cohorts as they are in the first round.
fn world(
    stages: &[StageKeys],
    context: &ReadingContext,
) -> Result<(World, Vec<Cohort>), Diagnostic> {
    let keys = for_each(stages, |stage| read(&stages[stage].table))?;
    let counts = for_each(stages, |stage| Ok((stages[stage].first_round, keys[stage].counts()?)))?;
    let mut turnover = Turnover::new(counts);
    let mut rules = for_each(stages, |stage| {
        keys[stage].rules(turnover.stages[stage].group_sizes, &context.registry)
    })?;
    let mut tasks_per_worker = 0;
    for (rules, stage) in rules.iter_mut().zip(&mut turnover.stages) {
        tasks_per_worker = rules.tasks_per_worker.max(tasks_per_worker);
        (rules.tasks_per_worker, stage.tasks_per_worker) = (tasks_per_worker, tasks_per_worker);
    }
    let turnover = Arc::new(turnover);
    let learner_spec = context.registry.learners.make(
        &keys[0].requester.learner,
        &(),
        &KeyPath::of("requester.learner"),
    )?;
    let learner = learner_spec.declaration;
    for_each(stages, |stage| {
        keys[stage].check_learner(
            learner,
            turnover.stages[stage].counts.iter().sum(),
            &rules[stage],
        )
    })?;
    let mut crowds = for_each(stages, |stage| {
        let crowd = Crowd::read(
            &stages[stage].table,
            &keys[stage],
            (&turnover, stage),
            &rules[stage],
            context,
        )?;
        crowd.check_size(stages.len()).map(|()| crowd)
    })?;
    for_each(stages, |stage| crowds[stage].check_same_keys_as(&crowds[0]))?;

    let kernel_of = |(rules, crowd): (&Rules, &Crowd)| {
        rules.kernel_for(crowd.roles.iter().map(|role| &role.ability))
    };
    let is_packed = rules.iter().zip(&crowds).map(kernel_of).all(|kernel| kernel == Kernel::Bits);
    for (rules, crowd) in rules.iter_mut().zip(&crowds) {
        let present = crowd.roles.iter().filter(|role| role.count > 0).count();
        rules.is_scanned_coarsely = present > crowd.cohorts.len() + MANY_INDIVIDUALS
            || rules.payment.needs.contexts(rules.labels()) > MANY_MODEL_LABELS;
        rules.kernel = if is_packed { Kernel::Bits } else { Kernel::for_labels(rules.labels()) };
    }
    let RequesterKeys { accuracy_floor, cross_validation, estimator, .. } = keys[0].requester;
    let campaign = Campaign::new(
        &rules[0],
        keys[0].rounds,
        turnover.founders(),
        accuracy_floor,
        cross_validation,
        estimator,
    );
    let members = turnover.founders().div_ceil(2) + turnover.everyone() - turnover.founders();
    let size = GroupSize { members, labels: rules[0].labels() };
    let (registry, RequesterKeys { vote, screening, .. }) = (&context.registry, &keys[0].requester);
    let screen = |choice| registry.screens.make(choice, &size, &KeyPath::of("requester.screening"));
    let defences = Defences {
        vote: registry.votes.make(vote, &size, &KeyPath::of("requester.vote"))?,
        screen: screening.is_table().then(|| screen(screening)).transpose()?,
    };
    let pays_literally = learner.exploration == Some(RoundFormat::Pair { scaled_pay: false });

    let cohorts = std::mem::take(&mut crowds[0].cohorts);
    let cohort_roles = std::mem::take(&mut crowds[0].cohort_roles);
    let stages = rules.into_iter().zip(crowds).map(|(rules, crowd)| Stage {
        explores_as_it_exploits: !pays_literally && !crowd.manipulates(),
        market: Market::new(rules, crowd.roles),
        parts: crowd.parts,
        offers: OfferCache::default(),
        optimum: None,
    });
    let world = World {
        seed: keys[0].seed,
        stages: stages.collect(),
        cohort_roles,
        turnover,
        bonuses: learner.bonuses.count(&campaign),
        campaign,
        learner_spec,
        defences,
        folder: context.program_folder.clone(),
        host: registry.host.clone(),
    };
    Ok((world, cohorts))
}

/// One stage's cohorts, and the roles that they fall into.
#[derive(Default)]
struct Crowd {
    cohorts: Vec<Cohort>,
    cohort_roles: Vec<std::ops::Range<usize>>,
    roles: Vec<WorkerRole>,
    parts: Vec<RolePolicy>,
}

impl Crowd {
    fn read(
        table: &Table,
        keys: &ScenarioKeys,
        (turnover, stage): (&Turnover, usize),
        rules: &Rules,
        context: &ReadingContext,
    ) -> Result<Self, Diagnostic> {
        let mut crowd = Self::default();
        for (index, cohort) in keys.workers.iter().enumerate() {
            let reader = CohortReader::new(table, index, cohort, rules, context);
            let count = turnover.stages[stage].counts[index];
            let own_values = cohort.own_values(&reader.written, turnover, index, &reader.path)?;
            let (name, first_role) = (Arc::<str>::from(cohort.name.as_str()), crowd.roles.len());
            for (place, Profile { ability, spec, text }) in
                reader.profiles(&own_values)?.into_iter().enumerate()
            {
                let count = if own_values.is_empty() { count } else { usize::from(place < count) };
                // The closed form of a ring takes its members to be alike.
                let policy = spec
                    .analytic()
                    .filter(|_| own_values.is_empty() || !matches!(spec, PolicySpec::Ring(_)));
                crowd.roles.push(WorkerRole::new(count, ability, policy));
                let first_worker = turnover.founders_of(index).start;
                crowd.parts.push(RolePolicy { cohort: name.clone(), first_worker, spec, text });
            }
            crowd.cohort_roles.push(first_role..crowd.roles.len());
            crowd.cohorts.push(Cohort {
                name: cohort.name.clone(),
                count,
                policy: cohort.policy.clone(),
                own_values: own_values.into(),
            });
        }
        Ok(crowd)
    }

    fn check_size(&self, stages: usize) -> Result<(), Diagnostic> {
        if self.roles.len() * stages <= MAX_ROLES_IN_ALL_STAGES {
            return Ok(());
        }
        let cause = format!(
            "there are {} different workers in each of {stages} stages",
            grouped(self.roles.len() as u64)
        );
        let cure = format!(
            "the limit on their product is {}; use fewer of either",
            grouped(MAX_ROLES_IN_ALL_STAGES as u64)
        );
        Err(KeyPath::of("workers").fault(cause, cure))
    }

    fn check_same_keys_as(&self, first: &Self) -> Result<(), Diagnostic> {
        let mut both = self.cohorts.iter().zip(&first.cohorts);
        both.find(|(now, before)| !now.own_values.keys().eq(before.own_values.keys())).map_or(
            Ok(()),
            |(cohort, _)| {
                let cause =
                    format!("cohort `{}` draws other keys than it did at the start", cohort.name);
                Err(KeyPath::of("workers")
                    .fault(cause, "a change may alter a law, but not add one; use a second cohort"))
            },
        )
    }

    fn manipulates(&self) -> bool {
        self.roles.iter().any(|role| role.count > 0 && role.conduct() == Conduct::Manipulative)
    }
}
