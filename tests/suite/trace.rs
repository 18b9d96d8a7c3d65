//! A trace shows the very decisions that a run added up.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use peerprice::{Agent, Runner};
use serde_json::Value;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::support::{Workspace, assert_close, assert_mentions, finish, number, scenario};

const MARKET: &str = "scenarios/mixed.toml --set rounds=1500 --set replications=2 --set \
                      requester.learner.theta=0.3 --set workers.experts.policy=adaptive --set \
                      payment.spot_check=0.1";

fn lines(workspace: &Workspace, options: &str) -> Vec<Value> {
    let text = workspace.ok(&format!("trace {MARKET} {options} --json"));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn traced_payments_less_costs_add_up_to_the_workers_row() {
    let workspace = Workspace::new();
    workspace.ok(&format!("run {MARKET} --out out"));
    let rows = workspace.rows("out/workers.csv");
    for worker in [0, 55, 60, 85, 95, 100] {
        let (tasks, row) =
            (lines(&workspace, &format!("--worker {worker} --replication 1")), &rows[101 + worker]);
        let total = |field: &str, counts: fn(&&Value) -> bool| -> f64 {
            tasks.iter().filter(counts).map(|task| task[field].as_f64().unwrap()).sum()
        };
        let net = total("payment", |_| true) - total("cost", |task| task["effort"] == "high");
        assert_close(net, number(row, "utility"), 1e-8);
        assert_eq!(tasks.len().to_string(), row["tasks"]);
        assert_eq!(
            tasks.iter().filter(|task| task["report"] == task["truth"]).count().to_string(),
            row["correct"]
        );
    }
}

#[test]
fn each_split_of_the_summary_adds_up_to_the_workers_row() {
    let workspace = Workspace::new();
    // With a best response beside it, even a shirker's account has both efforts.
    let market = format!(
        "{} --set 'tasks.kinds=[{{share=0.7, looks=1}}, {{share=0.3, looks=0.6}}]'",
        MARKET.replace("policy=adaptive", "policy=quantal")
    );
    workspace.ok(&format!("run {market} --out out"));
    let rows = workspace.rows("out/workers.csv");
    for worker in [0, 55, 85, 100] {
        let summary =
            workspace.json(&format!("trace {market} --worker {worker} --replication 1 --summary"));
        for split in ["by_effort", "by_phase", "by_kind", "by_peer"] {
            let parts = summary["account"][split].as_array().unwrap();
            assert!(parts.len() > 1, "{split}");
            for column in ["tasks", "high_effort", "correct", "payment", "cost", "utility"] {
                let sum = parts.iter().map(|part| part[column].as_f64().unwrap()).sum();
                assert_close(sum, number(&rows[101 + worker], column), 1e-8);
            }
        }
    }
}

#[test]
fn beside_a_shirker_stands_what_it_earns_in_equilibrium() {
    let total = |policy: &str| {
        let workers = format!(
            "workers=[{{name='one', count=1, policy='{policy}'}}, {{name='rest', count=19}}]"
        );
        let market = scenario("agreement", &["rounds=200", &workers]);
        let summary = Runner::new().trace_summary(&market, Agent::Worker(0), 0, 101..).unwrap();
        summary.account.unwrap().total
    };
    let (shirker, rational) = (total("shirk"), total("bne"));
    assert_eq!((shirker.earned.tasks, shirker.earned.high_effort), (300, 0));
    assert_eq!(shirker.best_response, Some(rational.earned));
}

#[test]
fn the_requesters_summary_has_each_change_of_price_and_its_cause() {
    let workspace = Workspace::new();
    let summary = workspace.json(&format!("trace {MARKET} --requester --summary"));
    let mut prices = lines(&workspace, "--requester --where phase=exploit");
    prices.dedup_by_key(|round| round["bonus_1"].clone());
    let changes = summary["price_changes"].as_array().unwrap();
    let changes = Vec::from_iter(changes.iter().filter(|change| change["group"] == 1));
    assert!(changes.len() > 1 && changes.len() == prices.len());
    for (index, (change, round)) in changes.iter().zip(&prices).enumerate().skip(1) {
        assert_eq!((&change["round"], &change["bonus"]), (&round["round"], &round["bonus_1"]));
        assert_eq!(change["old_bonus"], prices[index - 1]["bonus_1"]);
        assert!(change["utility"].as_f64().unwrap() >= change["old_utility"].as_f64().unwrap());
    }
}

#[test]
fn conditions_keep_only_their_rows_on_the_screen_and_in_the_folder() {
    let workspace = Workspace::new();
    let worker = "--worker 7 --rounds 1300..";
    let mut expected = lines(&workspace, worker);
    expected.retain(|task| task["payment"].as_f64() < Some(0.0) && task["report"] == task["truth"]);
    let options = format!("{worker} --where 'payment < 0' --where report=truth");
    assert!(!expected.is_empty() && lines(&workspace, &options) == expected);

    workspace.ok(&format!("trace {MARKET} {options} --out out"));
    let saved = workspace.rows("out/trace.csv");
    assert_eq!(saved.len(), expected.len());
    assert_eq!(number(&saved[0], "payment"), expected[0]["payment"]);
    assert_mentions(&workspace.read("out/report.html"), &["Running utility", "best response"]);

    let refuses = |condition: &str, cure: &str| {
        workspace.refuses(&format!("trace {MARKET} {worker} --where '{condition}'"), &[cure]);
    };
    refuses("paymnt<0", "did you mean `payment`");
    refuses("payment<low", "give a number");
    refuses("payment", "such as 'payment<0'");
}

#[test]
fn each_task_explains_its_effort_and_its_agreement() {
    let workspace = Workspace::new();
    let tasks = lines(&workspace, "--worker 7 --rounds 1400..1410");
    assert!(tasks.len() > 20);
    for task in &tasks {
        assert_eq!(task["effort"] == "high", task["cost"].as_f64() <= task["threshold"].as_f64());
        if let Some(peer) = task["peer"].as_u64() {
            let peers_tasks =
                lines(&workspace, &format!("--worker {peer} --rounds {}", task["round"]));
            let same = peers_tasks
                .iter()
                .find(|other| other["task_number"] == task["task_number"])
                .unwrap();
            assert_eq!((&same["truth"], &same["group"]), (&task["truth"], &task["group"]));
            assert_eq!(task["agreement"] == 1.0, same["report"] == task["report"]);
        }
    }
}

#[test]
fn the_requesters_trace_matches_the_rounds_file() {
    let workspace = Workspace::new();
    workspace.ok(&format!("run {MARKET} --out out"));
    let rounds = lines(&workspace, "--requester");
    assert_eq!(rounds.len(), 1500);
    for row in workspace.rows("out/rounds.csv").iter().filter(|row| row["replication"] == "0") {
        let round = &rounds[number(row, "round") as usize - 1];
        assert_eq!(
            (round["phase"].as_str(), round["bonus_1"].as_f64()),
            (Some(&*row["phase"]), Some(number(row, "bonus_1")))
        );
    }
    assert_mentions(
        &workspace.ok(&format!("trace {MARKET} --requester --rounds 1..2")),
        &["first visit to this arm"],
    );
}

#[test]
fn an_idle_worker_is_told_its_next_round() {
    let workspace = Workspace::new();
    let first = &lines(&workspace, "--worker 17")[0]["round"];
    let (output, note) =
        finish(workspace.command(&format!("trace {MARKET} --worker 17 --rounds 1..1 --json")), 0);
    assert_eq!(
        (&*output, note),
        ("", format!("Worker 17 had no task in rounds 1..1; its next is in round {first}.\n"))
    );
}

#[test]
fn what_is_out_of_range_is_refused_with_the_range() {
    for (options, range) in [
        ("--worker 101", "from 0 to 100"),
        ("--worker -1", "from 0 to 100"),
        ("--requester --rounds 0..5", "from 1 to 1500"),
        ("--requester --rounds 1..1501", "from 1 to 1500"),
        ("--requester --rounds 9..5", "write 5..9"),
        ("--requester --replication 2", "from 0 to 1"),
    ] {
        Workspace::new().refuses(&format!("trace {MARKET} {options}"), &[range]);
    }
}

struct TaskCounter(Arc<AtomicU64>);

impl<S: tracing::Subscriber> Layer<S> for TaskCounter {
    fn on_event(&self, event: &tracing::Event, _: Context<S>) {
        self.0.fetch_add(u64::from(event.metadata().target() == "peerprice::task"), Relaxed);
    }
}

#[test]
fn a_subscriber_sees_every_task_and_changes_no_result() {
    let (market, tasks) =
        (scenario("mixed", &["rounds=200", "requester.learner=whole-crowd"]), Arc::default());
    let subscriber = tracing_subscriber::registry().with(TaskCounter(Arc::clone(&tasks)));
    let watched =
        tracing::subscriber::with_default(subscriber, || Runner::new().run(&market).unwrap());
    assert_eq!(watched, Runner::new().run(&market).unwrap());
    assert_eq!(tasks.load(Relaxed) as f64, 10.0 * watched.metrics.labels.mean);
}

#[test]
fn rust_log_shows_the_actors_spans() {
    let workspace = Workspace::new();
    let mut command =
        workspace.command("run scenarios/agreement.toml --set rounds=1 --set replications=1");
    command.env("RUST_LOG", "peerprice=trace");
    assert_mentions(
        &finish(command, 0).1,
        &["replication{number=0}:worker{id=19}", "requester", "effort="],
    );
}
