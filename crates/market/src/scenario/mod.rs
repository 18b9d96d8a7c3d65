//! The scenario file: its keys, their defaults and their checks.
//!
//! A [`Draft`] holds what was written. Resolving it conforms each value to its declaration in
//! `keys`, and then assembles the [`World`] that the actors play, with a [`Stage`] for each change.

mod assemble;
mod assignment;
mod assumptions;
mod catalog;
mod changes;
mod checks;
mod completion;
mod context;
mod diagnostic;
mod draft;
mod example;
mod individuals;
mod keys;
mod law;
mod name;
mod overrides;
mod print;
mod probabilities;
mod registry;
mod resize;
mod roles;
mod schema;
mod setting;
mod stage;
mod validate;
mod variant;
mod worker_table;
mod world;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use diagnostic::KeyPath;
pub use draft::{Draft, Examined};
pub use example::Example;
pub(crate) use individuals::OwnValues;
pub use keys::FORMAT;
pub use print::{brief, to_toml};
pub use registry::{Extension, Registry};
pub use schema::json_schema;
pub use setting::{parse_value, split_setting};
pub(crate) use stage::SolvedOffer;
pub use stage::{RolePolicy, Stage};
use toml::{Table, Value};
use validate::Validator;
pub use validate::{real, whole};
pub use world::World;

use crate::Result;
use crate::game::Category;
use crate::mechanism::Mechanism;
use crate::policy::PolicySpec;

/// A market to simulate, with every key checked. To change keys first, start from a [`Draft`].
#[derive(Clone, Debug)]
pub struct Scenario {
    name: String,
    /// The scenario's file and its worker tables.
    inputs: Vec<PathBuf>,
    table: Table,
    /// The keys in the first round, without `changes`.
    first_stage: Arc<Table>,
    registry: Registry,
    replications: u32,
    /// How many changes the campaign is too short for, in whole or in part.
    unfinished_changes: usize,
    cohorts: Vec<Cohort>,
    /// Without its optimum, which a stress test or a check of a sweep's point never needs.
    world: World,
    solved: OnceLock<Arc<World>>,
}

#[derive(Clone, Debug)]
pub struct Cohort {
    pub name: String,
    /// These two are as they are in the first round.
    pub count: usize,
    pub policy: Value,
    pub own_values: Arc<OwnValues>,
}

impl Scenario {
    /// Reads and checks a scenario file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Draft::from_file(path)?.resolve()
    }

    /// The length of the campaign.
    pub fn rounds(&self) -> u64 {
        self.world.campaign.rounds
    }

    /// How many independent campaigns are played.
    pub fn replications(&self) -> u32 {
        self.replications
    }

    /// The size of the crowd in the first round.
    pub fn workers(&self) -> usize {
        self.world.workers()
    }

    /// The requester's side of one replication, counted from 0, to be stepped by hand.
    pub fn mechanism(&self, replication: u32) -> Result<Mechanism> {
        let design = self.world.design(replication.into(), &[]);
        Mechanism::new(&design, design.groups(&[]))
    }

    /// The label that files and traces call `name`.
    pub fn label(&self, name: &str) -> Option<Category> {
        self.world.rules().tasks.labels.position(name)
    }

    /// The scenario as a file, with every default spelt out.
    pub fn to_toml(&self) -> String {
        let mut table = self.table.clone();
        if let Some(Value::Table(tasks)) = table.get_mut("tasks") {
            tasks.remove("per_worker");
            let first = self.world.rules().tasks_per_worker;
            // If it rises, it is the least that works, which is the default.
            if self.world.stages().all(|stage| stage.rules().tasks_per_worker == first) {
                tasks.insert("per_worker".into(), (first as i64).into());
            }
        }
        to_toml(&table)
    }
}

/// For the experiments and the output.
#[doc(hidden)]
impl Scenario {
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The files that it was read from.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// Whether the market has more than one stage.
    pub fn changes(&self) -> bool {
        self.world.stages.len() > 1
    }

    pub fn has_individuals(&self) -> bool {
        self.cohorts.iter().any(|cohort| !cohort.own_values.is_empty())
    }

    pub fn cohorts(&self) -> &[Cohort] {
        &self.cohorts
    }

    pub fn learner_name(&self) -> &str {
        self.table["requester"]["learner"]["kind"].as_str().unwrap_or_default()
    }

    /// The world, with no optimum to measure regret against.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// The world, with its optimum if it has a closed form.
    pub fn solved_world(&self) -> &Arc<World> {
        self.solved.get_or_init(|| Arc::new(self.world.solved()))
    }

    /// Checks a policy from outside the file, and returns it with its defaults.
    pub fn policy(&self, choice: &Value, culprit: &str) -> Result<(Value, PolicySpec)> {
        self.policy_from(&self.registry, choice, culprit)
    }

    fn policy_from(
        &self,
        registry: &Registry,
        choice: &Value,
        culprit: &str,
    ) -> Result<(Value, PolicySpec)> {
        let key_path = KeyPath::of("policy");
        let choice = Validator(&[])
            .value(choice, &registry.policies.field_type(), &key_path)
            .map_err(|fault| fault.blame(culprit))?;
        let spec = registry
            .policies
            .make(&choice, self.world.rules(), &key_path)
            .map_err(|fault| fault.blame(culprit))?;
        Ok((choice, spec))
    }
}
