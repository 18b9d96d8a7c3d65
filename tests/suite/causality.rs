//! Watching never changes what is watched, and a later event never changes an earlier round.

use std::collections::BTreeMap;

use peerprice::{Agent, Column, Draft, KeptResults, Runner, Scenario};

use crate::random_markets::{LAST_CHANGE, random_market};
use crate::support::{assert_close, case};

/// CI's long tests try ten times as many.
const QUICK_SEEDS: u64 = 30;

fn resolve(text: &str) -> Scenario {
    Draft::from_toml(text).unwrap().resolve().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn run(scenario: &Scenario) -> KeptResults {
    Runner::new().threads(1).keeping(|runner| runner.run(scenario)).unwrap().1
}

fn column(results: &KeptResults, table: &str, name: &str) -> Vec<f64> {
    match &results.tables[table].iter().find(|column| column.0 == name).unwrap().1 {
        Column::Whole(cells) => cells.iter().map(|cell| cell.unwrap() as f64).collect(),
        Column::Real(cells) => cells.iter().map(|cell| cell.unwrap()).collect(),
        other => panic!("{other:?}"),
    }
}

/// The rows of `run --labels`, as their round, worker, and whether the label was right.
fn labels(scenario: &Scenario) -> Vec<(u64, usize, bool, String)> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("labels.csv");
    Runner::new().write_labels(scenario, &file).unwrap();
    let row = |row: csv::StringRecord| {
        let round = row[0][1..].split('-').next().unwrap().parse().unwrap();
        (round, row[1].parse().unwrap(), row[2] == row[3], row.as_slice().to_owned())
    };
    csv::Reader::from_path(file).unwrap().records().map(Result::unwrap).map(row).collect()
}

/// Compares `run` with `run --labels` for every worker, and with `trace` for every `stride`th.
fn assert_watching_changes_nothing(scenario: &Scenario, stride: usize) {
    let results = run(scenario);
    let [tasks, correct, payment, cost] =
        ["tasks", "correct", "payment", "cost"].map(|name| column(&results, "workers.csv", name));
    let mut counted: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
    for (_, worker, is_right, _) in labels(scenario) {
        let [tasks, correct] = counted.entry(worker).or_default();
        (*tasks, *correct) = (*tasks + 1.0, *correct + f64::from(is_right));
    }
    for worker in 0..tasks.len() {
        let found = counted.get(&worker).copied().unwrap_or_default();
        assert_eq!(found, [tasks[worker], correct[worker]], "{worker} in {}", scenario.to_toml());
    }
    for worker in (0..tasks.len()).rev().step_by(stride).take(4).filter(|&one| tasks[one] > 0.0) {
        let trace = Runner::new().trace(scenario, Agent::Worker(worker as u32), 0, ..).unwrap();
        let rows = Vec::from_iter(trace.map(|row| serde_json::to_value(row.unwrap()).unwrap()));
        let total = |field: &str| rows.iter().map(|row| row[field].as_f64().unwrap()).sum::<f64>();
        assert_close(total("payment"), payment[worker], 1e-8);
        assert_close(total("utility"), payment[worker] - cost[worker], 1e-8);
    }
    // A watched requester is asked for her beliefs in every round.
    let trace = Runner::new().trace(scenario, Agent::Requester, 0, ..).unwrap();
    let posted = Vec::from_iter(
        trace.map(|row| serde_json::to_value(row.unwrap()).unwrap()["bonus_0"].clone()),
    );
    let rounds = column(&results, "rounds.csv", "round");
    for (round, bonus) in rounds.into_iter().zip(column(&results, "rounds.csv", "bonus_0")) {
        assert_eq!(posted[round as usize - 1], bonus, "{}", scenario.to_toml());
    }
}

#[track_caller]
fn assert_same_before(round: u64, still: &Scenario, changed: &Scenario) {
    let earlier =
        |scenario| Vec::from_iter(labels(scenario).into_iter().filter(|row| row.0 < round));
    assert!(earlier(still) == earlier(changed), "{}", changed.to_toml());
    let [still, changed] = [still, changed].map(run);
    let rounds =
        column(&still, "rounds.csv", "round").iter().filter(|&&at| at < round as f64).count();
    for name in ["realised_utility", "vote_accuracy", "spend_per_task"] {
        let [one, other] = [&still, &changed].map(|results| column(results, "rounds.csv", name));
        (0..rounds).for_each(|row| assert_close(one[row], other[row], 1e-12));
    }
}

fn try_random_markets(seeds: std::ops::Range<u64>) {
    for market in seeds.map(random_market) {
        let changed = resolve(&format!("{}{}", market.text, market.last_change));
        assert_watching_changes_nothing(&changed, 3);
        assert_same_before(LAST_CHANGE, &resolve(&market.text), &changed);
    }
}

#[test]
fn random_markets_are_the_same_when_watched_and_before_a_change() {
    try_random_markets(0..QUICK_SEEDS);
}

#[test]
#[ignore = "it takes about a minute"]
fn so_are_hundreds_more() {
    try_random_markets(QUICK_SEEDS..10 * QUICK_SEEDS);
}

#[test]
fn a_policy_that_begins_to_read_ids_is_the_same_when_watched() {
    assert_watching_changes_nothing(&case("new-policy", &[]).resolve().unwrap(), 5);
}

#[test]
fn late_arrivals_take_quantiles_of_their_own() {
    let scenario = |settings| case("late-arrivals", settings).resolve().unwrap();
    let (still, changed) =
        (scenario(&["changes=[]", "replications=1"]), scenario(&["replications=1"]));
    assert_same_before(2_000, &still, &changed);
    for intake in column(&run(&changed), "workers.csv", "p_high").chunks_mut(50) {
        intake.sort_by(f64::total_cmp);
        for (rank, &value) in intake.iter().enumerate() {
            assert_close(value, 0.61 + 0.39 * (rank as f64 + 0.5) / 50.0, 1e-12);
        }
    }
}

#[test]
fn workers_who_arrive_one_by_one_span_their_law() {
    let change = "changes=[{at=2, over=50, steps=50, set={'workers.a.count'=100}}]";
    let scenario =
        case("late-arrivals", &[change, "rounds=60", "replications=1"]).resolve().unwrap();
    let arrivals = &column(&run(&scenario), "workers.csv", "p_high")[50..];
    let in_lowest_fifth = arrivals.iter().filter(|&&value| value < 0.61 + 0.39 / 5.0).count();
    assert_close(in_lowest_fifth as f64, 10.0, 2.0);
}

#[test]
fn a_crowd_that_shrinks_gets_more_tasks_only_from_then_on() {
    let text = "rounds = 20\nreplications = 1\ntasks.penalty_tasks = 3\nrequester.learner = 'fixed'\nworkers = [{ name = 'a', count = 12 }]\n\
                changes = [{ at = 11, set = { 'workers.a.count' = 6 } }]";
    let scenario = resolve(text);
    // Groups of six need six tasks for each worker, and groups of three need nine.
    assert_eq!(
        column(&run(&scenario), "workers.csv", "tasks")[..7],
        [150., 150., 150., 150., 150., 150., 60.]
    );
    assert_watching_changes_nothing(&scenario, 3);
    assert_eq!(labels(&resolve(&scenario.to_toml())), labels(&scenario));
}

#[test]
fn a_ring_that_grows_or_is_replaced_does_not_depend_on_which_group_is_ahead() {
    let count = |at, count| format!("{{ at = {at}, set = {{ 'workers.ring.count' = {count} }} }}");
    for changes in [count(11, 3), format!("{}, {}", count(11, 0), count(12, 1))] {
        for seed in 0..12 {
            let scenario = resolve(&format!(
                "seed = {seed}\nrounds = 20\nreplications = 1\nrequester.learner = 'fixed'\nchanges = [{changes}]\n\
                 workers = [{{ name = 'a', count = 20 }}, {{ name = 'ring', count = 1, policy = 'copy-ring' }}]"
            ));
            let [in_blocks, in_step] =
                [0, 1].map(|rounds| Runner::new().block_rounds(rounds).run(&scenario).unwrap());
            assert_eq!(in_blocks, in_step);
        }
    }
}

/// The one exception, which nothing can avoid while workers keep their groups.
#[test]
fn the_groups_are_drawn_anew_only_if_departures_would_leave_one_too_small() {
    let mut redrawn = 0;
    for seed in 0..40 {
        let text = format!(
            "seed = {seed}\nrounds = 2\nreplications = 1\nworkers = [{{ name = 'a', count = 20 }}]\n"
        );
        let change = "changes = [{ at = 2, set = { 'workers.a.count' = 10 } }]";
        let [still, changed] = [text.clone(), text + change]
            .map(|text| column(&run(&resolve(&text)), "workers.csv", "group"));
        let stayers_in_second = still[..10].iter().sum::<f64>();
        assert_eq!(still == changed, (4.0..=6.0).contains(&stayers_in_second));
        redrawn += usize::from(still != changed);
    }
    assert!(redrawn > 0);
}

#[test]
fn later_departures_do_not_stop_screening_and_never_leave_a_group_too_small() {
    let text = "rounds = 1000\nreplications = 1\nrequester = { learner = 'fixed', screening = { evidence = 3 } }\n\
                workers = [{ name = 'guessers', count = 6, policy = 'random' }, { name = 'a', count = 24, policy = 'always-effort' }]\n";
    let changed =
        resolve(&format!("{text}changes = [{{ at = 901, set = {{ 'workers.a.count' = 2 }} }}]"));
    let results = run(&changed);
    assert!(
        column(&results, "dropped.csv", "round").iter().filter(|&&round| round < 901.0).count()
            >= 5
    );
    assert_eq!(labels(&changed).iter().filter(|row| row.0 == 1_000).count(), 8 * 3);
    assert_watching_changes_nothing(&changed, 9);
}
