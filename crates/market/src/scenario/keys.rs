//! Every key of a scenario file, each declared once with its meaning, range and default.

use indexmap::IndexMap;
use toml::{Table, Value, toml};

use super::Registry;
use super::law::Law;
use crate::game::{PenaltySets, Ties};
use crate::key::{ChoiceKind, FieldType, Key, Keys, key, keys};
use crate::learner::Estimator;

/// The version of the scenario format and of the result files.
pub const FORMAT: u32 = 1;

pub(super) const MAX_WORKERS: u64 = 100_000_000;
pub(super) const MAX_TASKS_PER_WORKER: u64 = 1024;
pub(super) const MAX_STAGES: usize = 1_000;
const MAX_ROUNDS: u64 = 1_000_000_000_000;
const MAX_REPLICATIONS: u64 = 10_000_000;

fn section(keys: Vec<Key>) -> Key {
    FieldType::Table(keys).or(Table::new())
}

keys! {
    #[expect(dead_code, reason = "`format` is only checked, and a sweep reads its own table")]
    pub(super) struct ScenarioKeys(registry: &Registry) {
        /// The version of this file's format
        format: u32 = FieldType::Whole(1, FORMAT.into()).or(FORMAT),
        /// What reports call the scenario, in place of its file's name; it changes no result
        name: Option<String> = FieldType::Name.optional(),
        /// Decides every random draw
        seed: u64 = FieldType::Whole(0, i64::MAX as u64).or(1),
        /// The length of the campaign, T
        rounds: u64 = FieldType::Whole(1, MAX_ROUNDS).or(100_000),
        /// How many independent campaigns are played
        replications: u32 = FieldType::Whole(1, MAX_REPLICATIONS).or(10),
        /// The tasks and their assignment
        tasks: TaskKeys = section(TaskKeys::keys()),
        /// What workers are paid
        payment: PaymentKeys = section(PaymentKeys::keys(registry)),
        /// What the requester wants, knows and does
        requester: RequesterKeys = section(RequesterKeys::keys(registry)),
        /// What every cohort has, unless it says otherwise
        crowd: CrowdKeys = section(CrowdKeys::keys()),
        /// The cohorts, in the order of their workers' numbers
        workers: Vec<CohortKeys> = FieldType::Tables(CohortKeys::keys(registry)).required(),
        /// What changes in the crowd or the tasks, and when
        changes: Option<Vec<ChangeKeys>> = FieldType::Tables(ChangeKeys::keys()).optional(),
        /// What `peerprice sweep` varies; other commands ignore it
        sweep: Option<Table> = FieldType::Table(SweepKeys::keys()).optional(),
    }
}

keys! {
    pub(super) struct TaskKeys {
        /// How many labels there are, or their names
        labels: Value = FieldType::LabelSet.or(2),
        /// The share of tasks with each truth, even by default; of two labels, the second's will do
        prior: Value = FieldType::Shares.or(0.5),
        /// The kinds of task, such as plain, hard and misleading ones
        kinds: Option<Vec<KindKeys>> = FieldType::Tables(KindKeys::keys()).optional(),
        /// How many workers label each task, K
        labels_per_task: usize = FieldType::Whole(2, 255).or(3),
        /// The size of each penalty set, d
        penalty_tasks: usize = FieldType::Whole(1, 100).or(1),
        /// Whether a penalty set may hold a task that the other worker got too
        penalty_sets: PenaltySets =
            FieldType::Word(&["disjoint", "exclusive"]).or("disjoint"),
        /// Each worker's tasks per round, M: a multiple of K, by default the least that works
        per_worker: Option<usize> = FieldType::Whole(2, MAX_TASKS_PER_WORKER).optional(),
        /// Whether each worker sees its own id for a task
        shuffle_ids: bool = FieldType::Flag.or(true),
        /// Whether a tied vote goes to the first of the tied labels, or to a random one
        ties: Ties = FieldType::Word(&["first", "coin"]).or("first"),
    }
}

keys! {
    pub(super) struct KindKeys {
        /// The share of tasks that are of this kind, or a list of them by truth
        share: Value = FieldType::Shares.required(),
        /// How such a task looks to each worker: 1 is plain, and less than chance is misleading
        looks: Value = FieldType::Confusion.required(),
    }
}

keys! {
    pub(super) struct PaymentKeys(registry: &Registry) {
        /// How a report is scored
        rule: Value = registry.rules.field_type().or("dg13"),
        /// How scores become pay
        scheme: Value = registry.schemes.field_type().or("linear"),
        /// The pay for each task, whatever its score, b
        base: f64 = FieldType::MONEY.or(0.05),
        /// The top of the bonus range
        max_bonus: f64 = FieldType::POSITIVE.or(2.0),
        /// The share of tasks scored against the truth in place of a peer
        spot_check: f64 = FieldType::SHARE.or(0.0),
        /// What the requester pays for the truth of one checked task
        gold_cost: f64 = FieldType::MONEY.or(0.0),
    }
}

keys! {
    pub(super) struct RequesterKeys(registry: &Registry) {
        /// The accuracy that one unit of money is worth to her, eta
        payment_weight: f64 = FieldType::MONEY.or(0.2),
        /// The lower bound on the crowd's accuracy that she knows
        accuracy_floor: f64 = FieldType::SHARE.or(0.6),
        /// How she chooses the bonus
        learner: Value = registry.learners.field_type().or("spp-post-price"),
        /// How she turns agreement into accuracy
        estimator: Estimator =
            FieldType::Word(&["agreement", "mean-field", "exact"]).or("agreement"),
        /// Whether a group's price comes from the other group alone
        cross_validation: bool = FieldType::Flag.or(true),
        /// How she turns a task's reports into its label
        vote: Value = registry.votes.field_type().or("majority"),
        /// Whether she stops giving tasks to guessers and rings
        screening: Value = FieldType::FlagOr(Box::new(registry.screens.field_type())).or(false),
    }
}

keys! {
    #[expect(dead_code, reason = "each cohort reads the abilities from the checked table")]
    pub(super) struct CrowdKeys {
        /// The accuracy of high effort, or its confusion matrix
        p_high: Value = FieldType::Confusion.or(0.9),
        /// The same for low effort
        p_low: Value = FieldType::Confusion.or(0.6),
        /// The distribution of the cost of high effort, F
        cost: crate::game::Cost = cost_type().or(default_cost()),
        /// The total that a cohort with count "rest" fills
        size: Option<usize> = FieldType::Whole(4, MAX_WORKERS).optional(),
    }
}

keys! {
    #[expect(dead_code, reason = "the cost is read from the checked table, worker by worker")]
    pub(super) struct CohortKeys(registry: &Registry) {
        /// What results and --set call the cohort
        name: String = FieldType::Name.required(),
        /// How many workers it has; a `table` gives it otherwise
        count: Option<Value> = FieldType::WholeOr(0, MAX_WORKERS, "rest").optional(),
        /// How they decide
        policy: Value = registry.policies.field_type().or("bne"),
        /// In place of `crowd.p_high`
        p_high: Option<Value> = FieldType::Confusion.optional(),
        /// In place of `crowd.p_low`
        p_low: Option<Value> = FieldType::Confusion.optional(),
        /// In place of `crowd.cost`
        cost: Option<crate::game::Cost> = cost_type().optional(),
        /// Keys in which its workers differ, such as "cost.rate", each with the law that it follows
        draw: Option<IndexMap<String, Law>> = FieldType::TableOf(Law::field_type().into()).optional(),
        /// A CSV file with a row for each worker, and a column for each key in which they differ
        table: Option<IndexMap<String, Vec<f64>>> = FieldType::Columns.optional(),
    }
}

keys! {
    pub(super) struct ChangeKeys {
        /// The first round with the change
        at: u64 = FieldType::Whole(1, MAX_ROUNDS).required(),
        /// How many rounds numbers take to reach their new values; by default they jump
        over: Option<u64> = FieldType::Whole(0, MAX_ROUNDS).optional(),
        /// In how many equal steps they move, if there is an `over`; 20 by default
        steps: Option<u64> = FieldType::Whole(1, MAX_STAGES as u64).optional(),
        /// The keys, as --set spells them, and their new values
        set: Table = FieldType::AnyTable.required(),
    }
}

keys! {
    pub struct SweepKeys {
        /// Scenario keys, each with a list of values or a range
        vary: Table = FieldType::AnyTable.or(Table::new()),
        /// Keys inside a varied key, which are set at every point
        set: Option<Table> = FieldType::AnyTable.optional(),
        /// A stress test to repeat at each point, with the options of `peerprice stress`
        stress: Option<Table> = FieldType::AnyTable.optional(),
        /// An evolution to repeat at each point, with the options of `peerprice evolve`
        evolve: Option<Table> = FieldType::AnyTable.optional(),
    }
}

pub(super) fn default_cost() -> Value {
    toml! { kind = "exponential" }.into()
}

pub(super) fn cost_type() -> FieldType {
    let kind = |name: &str, about, shape: Option<Key>| {
        let max = key("max", "The largest cost", FieldType::POSITIVE.or(0.25));
        ChoiceKind {
            name: name.into(),
            about,
            keys: Some(shape.into_iter().chain([max]).collect()),
        }
    };
    let exponent = key("exponent", "The exponent", FieldType::Real(0.001, 1000.0).or(0.5));
    let rate = key("rate", "The rate before truncation", FieldType::POSITIVE.or(12.0));
    FieldType::Choice(vec![
        kind("uniform", "Uniform on [0, max]", None),
        kind("power", "F(c) = (c / max)^exponent", Some(exponent)),
        kind("exponential", "Exponential, truncated at max", Some(rate)),
    ])
}
