//! The mechanism stepped by hand.

use peerprice::{Agent, Assignment, Category, LabelSource, Runner, Scenario, TaskId};

use crate::rules::RULES;
use crate::support::{Workspace, assert_close, assert_mentions, number, scenario};

#[expect(dead_code, reason = "its `main` is for the example's own binary")]
#[path = "../../examples/replay.rs"]
mod replay;

/// Runs a scenario on the actors, and requires the same prices and pay from its reports alone.
#[track_caller]
pub fn assert_replays(arguments: &str) {
    let workspace = Workspace::new();
    workspace.ok(&format!("run {arguments} --set replications=1 --labels labels.csv --out run"));
    let scenario = Scenario::from_file(workspace.path("run/scenario.toml")).unwrap();
    let replayed = replay::replay(&scenario, &workspace.path("labels.csv")).unwrap();

    let trace = |agent| Runner::new().trace(&scenario, agent, 0, ..).unwrap().map(Result::unwrap);
    let posted = trace(Agent::Requester)
        .map(|round| ["bonus_0", "bonus_1"].map(|field| round.number(field).unwrap()));
    assert_eq!(replayed.bonuses, Vec::from_iter(posted), "{arguments}");

    let sorted = |mut payments: Vec<f64>| {
        payments.sort_by(f64::total_cmp);
        payments
    };
    let paid = trace(Agent::Worker(1)).map(|task| task.number("payment").unwrap());
    // A trace spreads a period's bonus over its tasks, so only the totals below can be compared.
    if !arguments.contains("period") {
        assert_eq!(sorted(replayed.payments[&1].clone()), sorted(paid.collect()), "{arguments}");
    }
    for row in workspace.rows("run/workers.csv") {
        let payments = replayed.payments.get(&row["worker"].parse().unwrap());
        assert_close(payments.into_iter().flatten().sum(), number(&row, "payment"), 1e-9);
    }
}

#[test]
fn the_reports_alone_give_each_learners_prices_and_pay() {
    for learner in [
        "fixed",
        "'{kind=\"spp-post-price\", theta=0.1}'",
        "whole-crowd",
        "whole-crowd --set requester.estimator=exact",
        "ucb",
    ] {
        assert_replays(&format!(
            "scenarios/paper.toml --set rounds=150 --set workers.rational.count=13 --set requester.learner={learner}"
        ));
    }
}

#[test]
fn the_reports_alone_give_each_rules_prices_and_pay() {
    for rule in RULES.into_iter().filter(|&rule| rule != "gold-only") {
        assert_replays(&format!(
            "scenarios/paper.toml --set rounds=60 --set workers.rational.count=12 --set tasks.labels=3 \
             --set tasks.prior=[0.2,0.3,0.5] --set requester.learner=ucb --set payment.rule={rule}"
        ));
    }
}

/// Everyone gives the label that the task's number picks, and gold says the same.
struct ByNumber {
    sells_gold: bool,
}

impl LabelSource for ByNumber {
    fn report(&mut self, assignment: &Assignment) -> Option<Category> {
        Some(Category::new(assignment.task.number % 2))
    }

    fn gold(&mut self, _: usize, task: Option<TaskId>) -> Option<Category> {
        self.sells_gold.then(|| Category::new(task.map_or(0, |task| task.number % 2)))
    }
}

#[test]
fn the_mechanism_votes_and_buys_the_gold_that_it_needs() {
    let checked =
        scenario("agreement", &["payment.rule=output-agreement", "payment.spot_check=0.5"]);
    let mut mechanism = checked.mechanism(0).unwrap();
    let [offer, _] = mechanism.post().unwrap().unwrap();
    let tasks = mechanism.assign().unwrap().len();
    let settlement = mechanism.settle(&mut ByNumber { sells_gold: true }).unwrap();
    assert_eq!(settlement.payments, vec![offer.base + offer.bonus; tasks]);
    assert_eq!(settlement.votes.len(), tasks / 3);
    assert!(settlement.votes.iter().all(|(task, vote)| vote.index() == task.number % 2));

    mechanism.post().unwrap();
    mechanism.assign().unwrap();
    let error = mechanism.settle(&mut ByNumber { sells_gold: false }).unwrap_err();
    assert_mentions(&error.to_string(), &["gold label of task r2-g0-t", "is missing"]);
    assert_mentions(&mechanism.post().unwrap_err().to_string(), &["an earlier call failed"]);
}

#[test]
fn a_call_out_of_turn_names_the_next_one_and_loses_nothing() {
    let mut mechanism = scenario("agreement", &[]).mechanism(0).unwrap();
    let source = &mut ByNumber { sells_gold: false };
    assert_mentions(&mechanism.assign().unwrap_err().to_string(), &["call `post` first"]);
    mechanism.post().unwrap();
    assert_mentions(&mechanism.settle(source).unwrap_err().to_string(), &["call `assign` next"]);
    mechanism.assign().unwrap();
    assert_mentions(&mechanism.post().unwrap_err().to_string(), &["call `settle` next"]);
    assert!(mechanism.settle(source).is_ok());
}
