//! Every key of a scenario file.

use std::ops::Bound::{Excluded, Included};

use toml::{Table, Value, toml};

use super::Registry;
use crate::key::{Key, Kind, Shape};

/// The version of the scenario format and of the result files.
pub(crate) const FORMAT: u32 = 1;

pub(super) const MOST_WORKERS: u64 = 100_000_000;
pub(super) const MOST_TASKS_PER_WORKER: u64 = 1024;
const MOST_ROUNDS: u64 = 1_000_000_000_000;
const MOST_REPLICATIONS: u64 = 10_000_000;

pub(super) fn scenario(registry: &Registry) -> Vec<Key> {
    let section = |name, keys, about| Key::new(name, Shape::Table(keys), Table::new(), about);
    vec![
        Key::new("format", Shape::Whole(1, FORMAT.into()), FORMAT, "The version of this file's format"),
        Key::new("seed", Shape::Whole(0, i64::MAX as u64), 1, "Decides every random draw"),
        Key::new("rounds", Shape::Whole(1, MOST_ROUNDS), 100_000, "The length of the campaign, T"),
        Key::new("replications", Shape::Whole(1, MOST_REPLICATIONS), 10, "How many independent campaigns are played"),
        section("tasks", tasks(), "The tasks and their assignment"),
        section("payment", payment(), "What workers are paid"),
        section("requester", requester(registry), "What the requester wants, knows and does"),
        section("crowd", crowd(), "What every cohort has, unless it says otherwise"),
        Key::required(
            "workers",
            Shape::Tables(cohort(registry)),
            "The cohorts, in the order of their workers' numbers",
        ),
        Key::optional("sweep", Shape::Table(sweep()), "What `peerprice sweep` varies; other commands ignore it"),
    ]
}

fn tasks() -> Vec<Key> {
    vec![
        Key::new("prior", Shape::OPEN_SHARE, 0.5, "The probability that a task's truth is +1, P"),
        Key::new("labels_per_task", Shape::Whole(2, 255), 3, "How many workers label each task, K"),
        Key::new("penalty_tasks", Shape::Whole(1, 100), 1, "The size of each penalty set, d"),
        Key::optional(
            "per_worker",
            Shape::Whole(2, MOST_TASKS_PER_WORKER),
            "Each worker's tasks a round, M: a multiple of K, by default the least that works",
        ),
        Key::new("shuffle_ids", Shape::Flag, true, "Whether each worker sees its own id for a task"),
    ]
}

fn payment() -> Vec<Key> {
    vec![
        Key::new("rule", Shape::Word(&["dg13", "output-agreement"]), "dg13", "How a report is scored"),
        Key::new("base", Shape::MONEY, 0.05, "The pay for each task, whatever its score, b"),
        Key::new("max_bonus", Shape::POSITIVE, 2.0, "The top of the bonus range"),
        Key::new("spot_check", Shape::SHARE, 0.0, "The share of tasks scored against the truth in place of a peer"),
        Key::new("gold_cost", Shape::MONEY, 0.0, "What the requester pays for the truth of one checked task"),
    ]
}

fn requester(registry: &Registry) -> Vec<Key> {
    let estimators = Shape::Word(&["agreement", "mean-field", "exact"]);
    vec![
        Key::new("payment_weight", Shape::MONEY, 0.2, "The accuracy that one unit of money is worth to her, eta"),
        Key::new("accuracy_floor", Shape::ABOVE_CHANCE, 0.6, "The lower bound on p_low that she knows"),
        Key::new("learner", registry.learner_shape(), "spp-post-price", "How she chooses the bonus"),
        Key::new("estimator", estimators, "agreement", "How she turns agreement into accuracy"),
        Key::new("cross_validation", Shape::Flag, true, "Whether a group's price comes from the other group alone"),
    ]
}

pub(super) fn default_cost() -> Value {
    toml! { kind = "exponential" }.into()
}

fn ability() -> [Key; 3] {
    let max = || Key::new("max", Shape::POSITIVE, 0.25, "The largest cost");
    let exponent = Key::new("exponent", Shape::Real(Included(0.001), Included(1000.0)), 0.5, "The exponent");
    let rate = Key::new("rate", Shape::POSITIVE, 12.0, "The rate before truncation");
    let costs = vec![
        Kind::new("uniform", "Uniform on [0, max]", [max()]),
        Kind::new("power", "F(c) = (c / max)^exponent", [exponent, max()]),
        Kind::new("exponential", "Exponential, truncated at max", [rate, max()]),
    ];
    [
        Key::new("p_high", Shape::Real(Excluded(0.5), Included(1.0)), 0.9, "The accuracy of high effort"),
        Key::new("p_low", Shape::ABOVE_CHANCE, 0.6, "The accuracy of low effort, below p_high"),
        Key::new("cost", Shape::Choice(costs), default_cost(), "The distribution of the cost of high effort, F"),
    ]
}

fn crowd() -> Vec<Key> {
    let size =
        Key::optional("size", Shape::Whole(4, MOST_WORKERS), "The total that a cohort with count \"rest\" fills");
    ability().into_iter().chain([size]).collect()
}

fn cohort(registry: &Registry) -> Vec<Key> {
    let own = [
        Key::required("name", Shape::Name, "What results and --set call the cohort"),
        Key::required("count", Shape::WholeOr(0, MOST_WORKERS, "rest"), "How many workers it has"),
        Key::new("policy", registry.policy_shape(), "bne", "How they decide"),
    ];
    own.into_iter().chain(ability().map(|key| Key::optional(key.name, key.shape, key.about))).collect()
}

pub(super) fn sweep() -> Vec<Key> {
    let stress = vec![
        Key::optional("cohort", Shape::Name, "As --cohort"),
        Key::optional("to", Shape::AnyList, "As --to, in a list"),
        Key::optional("coalition", Shape::WholeOr(1, MOST_WORKERS, "all"), "As --coalition"),
        Key::optional("placement", Shape::Word(&["same-group", "both-groups"]), "As --placement"),
    ];
    vec![
        Key::new("vary", Shape::AnyTable, Table::new(), "Scenario keys, each with a list of values or a range"),
        Key::optional("stress", Shape::Table(stress), "A stress test to repeat at each point"),
    ]
}
