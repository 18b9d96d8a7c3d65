//! Markets that change: costs, tasks and policies that move, and workers who come and go.

use std::sync::{Arc, Mutex};

use peerprice::{Agent, Coins, Draft, Learner, Posting, Registry, Runner, Scenario, Solution};
use proptest::prelude::*;
use serde::de::IgnoredAny;

use crate::mechanism::assert_replays;
use crate::support::{Workspace, assert_close, assert_estimates, number, scenario, seeded};

/// Everything changes here, and some who arrive leave again.
const RESTLESS: &str = r#"
rounds = 120
replications = 2
requester = { learner = { kind = "spp-post-price", theta = 0.1 }, estimator = "mean-field" }
payment.rule = "correlated-agreement"
workers = [
    { name = "rational", count = 10, draw.p_high = { kind = "uniform", min = 0.8, max = 1 } },
    { name = "learners", count = 3, policy = "adaptive", cost.max = 0.1 },
    { name = "bots", count = 0, policy = "shared-signal" },
]
changes = [
    { at = 11, over = 30, steps = 3, set = { "workers.bots.count" = 6, "crowd.cost.rate" = 3 } },
    { at = 50, set = { "workers.rational.count" = 5, "tasks.prior" = 0.7 } },
    { at = 70, set = { "workers.learners.policy" = "shirk", "workers.bots.count" = 2 } },
    { at = 90, set = { "workers.rational.count" = 12, "workers.learners.policy" = "adaptive" } },
    { at = 100, set = { "tasks.kinds" = [{ share = 0.7, looks = 1 }, { share = 0.3, looks = 0.5 }] } },
]
"#;

fn restless() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("restless.toml", RESTLESS);
    workspace
}

#[test]
fn regret_is_against_each_rounds_own_best_bonus() {
    for (name, expected) in [("dearer", 1651.0), ("bots", 459.0)] {
        let settings = ["replications=1", r#"requester.learner={kind="fixed", bonus=0.5461}"#];
        let regret = Runner::new().run(&scenario(name, &settings)).unwrap().metrics.regret;
        assert_close(regret.unwrap().mean, expected, 0.5);
    }
}

#[test]
fn each_stage_is_solved_as_the_still_market_with_its_keys() {
    let stages = Solution::of(&scenario("dearer", &[]), None).unwrap().stages;
    let rounds = Vec::from_iter(stages.iter().map(|stage| (stage.first_round, stage.last_round)));
    assert_eq!(rounds[..4], [(1, 20_000), (20_001, 40_000), (40_001, 40_500), (40_501, 41_000)]);
    assert_eq!(rounds[21..], [(49_501, 60_000)]);
    // The second step has gone a tenth of the way from 4 to 40.
    let still = scenario("paper", &["crowd.cost.rate=7.6", "crowd.cost.max=0.4"]);
    assert_close(
        stages[3].optimum.unwrap().utility,
        Solution::of(&still, None).unwrap().optimum.unwrap().utility,
        1e-12,
    );
}

#[test]
fn the_simulation_is_the_mean_of_its_stages() {
    let after = r#""crowd.cost.rate"=3, "crowd.p_low"=0.7, "tasks.prior"=0.8, "workers.bots.count"=6, "workers.rational.count"=14"#;
    let settings =
        ["rounds=400", "replications=12", "requester.learner=fixed", "workers.rational.count=20"];
    let with_change_at = |round: u64| {
        scenario(
            "bots",
            &[&settings[..], &[&format!("changes=[{{at={round}, set={{{after}}}}}]")]].concat(),
        )
    };
    let run = Runner::new().run(&with_change_at(101)).unwrap();
    let from_the_start = scenario("bots", &[&format!("changes=[{{at=1, set={{{after}}}}}]")]);
    let [before, after] = [with_change_at(101), from_the_start]
        .map(|scenario| Solution::of(&scenario, Some(0.5)).unwrap());
    let mean = |part: fn(&Solution) -> f64| 0.25 * part(&before) + 0.75 * part(&after);
    assert_estimates(
        run.metrics.label_accuracy,
        mean(|stage| stage.at.unwrap().label_accuracy),
        "labels",
    );
    assert_estimates(
        run.metrics.mean_score,
        mean(|stage| stage.at.unwrap().expected_score),
        "scores",
    );
    // The rational workers are 20 for 100 rounds, and then 14 for 300.
    let [early, late] =
        [before, after].map(|stage| 3.0 * (0.05 + stage.cohorts[0].surplus_per_task.unwrap()));
    let utility = (2_000.0 * early + 4_200.0 * late) / 6_200.0;
    assert_estimates(run.cohorts[0].metrics.utility_per_round.unwrap(), utility, "utility");
}

proptest! {
    #![proptest_config(seeded(12))]

    /// The second change begins a new stage, but only for a cohort that has no workers.
    #[test]
    fn a_change_that_alters_nobody_changes_no_result(
        at in 1..70u64,
        over in 0..30u64,
        setting in prop::sample::select(&[
            r#""crowd.cost.rate"=12"#, r#""tasks.prior"=0.5"#, r#""workers.rational.count"=8"#,
            r#""workers.bots.p_high"=0.7"#,
        ][..]),
        policy in prop::sample::select(&["bne", "adaptive", "quantal"][..]),
        learner in prop::sample::select(&["whole-crowd", "spp-post-price", "ucb"][..]),
    ) {
        let run = |changes: &str| {
            let choices = [format!("workers.rational.policy={policy}"), format!("requester.learner={learner}")];
            let settings = ["rounds=60", "replications=1", "workers.rational.count=8", &choices[0], &choices[1], changes];
            Runner::new().run(&scenario("bots", &settings)).unwrap()
        };
        let (still, changed) = (run("changes=[]"), run(&format!("changes=[{{at={at}, over={over}, steps=2, set={{{setting}}}}}]")));
        prop_assert_eq!(still.metrics, changed.metrics);
        prop_assert_eq!(still.cohorts, changed.cohorts);
    }
}

#[test]
fn results_depend_on_neither_threads_nor_blocks_and_the_mechanism_alone_repeats_them() {
    let workspace = restless();
    for policy in ["adaptive", "bne"] {
        let changes = RESTLESS.replace("\"adaptive\"", &format!("\"{policy}\""));
        workspace.write("market.toml", changes);
        workspace.ok("run market.toml --threads 1 --out first --force");
        for options in ["--threads 2", "--block-rounds 1", "--block-rounds 7"] {
            workspace.ok(&format!("run first/scenario.toml {options} --out again --fresh --force"));
            workspace.assert_same_results("first", "again");
        }
    }
    assert_replays(&workspace.path("restless.toml").display().to_string());
}

#[test]
fn shards_give_the_bytes_of_one_sweep() {
    let workspace = restless();
    let sweep = "sweep restless.toml --vary payment.base=0,0.1";
    workspace.ok(&format!("{sweep} --out whole"));
    (0..2).for_each(|shard| {
        _ = workspace.ok(&format!("{sweep} --shard {shard}/2 --out shards/{shard}"))
    });
    workspace.ok("merge shards --out merged");
    workspace.assert_same_results("whole", "merged");
}

#[test]
fn the_newest_leave_first_and_arrivals_get_new_numbers() {
    let workspace = restless();
    workspace.ok("run restless.toml --set requester.learner=fixed --set replications=1 --out out");
    let rows = workspace.rows("out/workers.csv");
    let rounds = Vec::from_iter(
        rows.iter().map(|row| (row["cohort"].as_str(), number(row, "tasks") as u64 / 3)),
    );
    let expected = [
        vec![("rational", 120); 5],
        vec![("rational", 49); 5],
        vec![("learners", 120); 3],
        vec![("bots", 110), ("bots", 110), ("bots", 49), ("bots", 49), ("bots", 39), ("bots", 39)],
        vec![("rational", 31); 7],
    ];
    assert_eq!(rounds, expected.concat());
}

/// Notes what it is told of the crowd.
struct Listener(Arc<Mutex<Vec<(u64, usize, usize)>>>);

impl Learner for Listener {
    fn post(&mut self, _: u64, _: &mut Coins) -> Posting {
        Posting::exploit(self.best_bonuses())
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        [0.5; 2]
    }

    fn crowd_changed(&mut self, round: u64, arrived: &[u32], left: &[u32]) {
        self.0.lock().unwrap().push((round, arrived.len(), left.len()));
    }
}

#[test]
fn the_learner_hears_who_comes_and_goes_and_of_nothing_else() {
    let heard = Arc::new(Mutex::new(Vec::new()));
    let notes = heard.clone();
    let registry = Registry::default().with_factory("listener", move |_: IgnoredAny| {
        let notes = notes.clone();
        Ok(move || Box::new(Listener(notes.clone())) as Box<dyn Learner>)
    });
    let draft = Draft::from_toml(RESTLESS).unwrap().with_registry(registry);
    let draft = draft.set("requester.learner=listener").unwrap().set("replications=1").unwrap();
    Runner::new().run(&draft.resolve().unwrap()).unwrap();
    assert_eq!(
        *heard.lock().unwrap(),
        [(11, 2, 0), (21, 2, 0), (31, 2, 0), (50, 0, 5), (70, 0, 4), (90, 7, 0)]
    );
}

#[test]
fn a_trace_shows_the_stage_and_what_a_learning_worker_thinks() {
    let market: Scenario = Draft::from_toml(RESTLESS)
        .unwrap()
        .set("requester.learner=fixed")
        .unwrap()
        .resolve()
        .unwrap();
    let tasks = Vec::from_iter(
        Runner::new().trace(&market, Agent::Worker(10), 0, ..).unwrap().map(Result::unwrap),
    );
    let in_round = |round: usize| &tasks[3 * round - 3..3 * round];
    assert_eq!(
        [10, 11, 120].map(|round| in_round(round)[0].number("stage")),
        [1.0, 2.0, 8.0].map(Some)
    );
    assert_eq!(in_round(5)[0].word("strategy"), Some("the truth"));
    let score: f64 = in_round(4).iter().map(|task| task.number("score").unwrap()).sum();
    assert_close(in_round(5)[0].number("last_score").unwrap(), score / 3.0, 1e-12);
    // It shirks from round 70, and learns afresh from round 90.
    assert_eq!(
        (in_round(70)[0].word("strategy"), in_round(70)[0].word("effort")),
        (None, Some("low"))
    );
    assert_eq!(in_round(90)[0].number("last_score"), None);
}

#[test]
fn every_command_works_in_a_market_that_changes() {
    let workspace = restless();
    let fixed = "restless.toml --set requester.learner=fixed";
    let stress = workspace.json(&format!(
        "stress {fixed} --cohort rational --to random --coalition 2 --max-replications 60"
    ));
    assert_eq!(stress["deviations"][0]["verdict"], "unprofitable");
    workspace
        .refuses(&format!("stress {fixed} --cohort bots"), &["no workers for the whole campaign"]);
    assert!(workspace.ok(&format!("trace {fixed} --worker bots --summary")).contains("bots"));
    assert!(
        workspace
            .told(&format!("compare {fixed} --rule dg13 --set rounds=30"))
            .contains("as it is in round 1")
    );
    workspace.refuses(&format!("evolve {fixed}"), &["imitation decides the counts"]);
    let cheaper = r#"--set 'changes=[{at=5, set={"crowd.cost.rate"=30}}]' --set rounds=10"#;
    assert_eq!(workspace.json(&format!("evolve {fixed} {cheaper} --generations 4"))["workers"], 13);
}

#[test]
fn a_bad_change_is_refused_with_its_line_before_anything_runs() {
    let workspace = Workspace::new();
    for (changes, phrases) in [
        ("{ at = 5, set = { 'crowd.cost.rte' = 4 } }", &["bad.toml:2", "did you mean `rate`"][..]),
        ("{ at = 5, set = { 'workers.b.count' = 4 } }", &["no cohort is named `b`"]),
        ("{ at = 5, set = { 'payment.base' = 1 } }", &["`payment.base` cannot change"]),
        ("{ at = 5, set = { 'crowd.p_high' = 1.5 } }", &["from round 5", "cannot be 1.5"]),
        ("{ at = 5, over = 9, set = { 'workers.a.count' = 4 } }", &["from round", "K = 3 needs"]),
        ("{ at = 5, steps = 2, set = { 'crowd.p_high' = 1 } }", &["no `over`"]),
        ("{ at = 5, over = 9, set = { 'tasks.prior' = [0.2, 0.8] } }", &["same shape"]),
        (
            "{ at = 5, over = 9, set = { 'crowd.cost.rate' = 4 } },\n{ at = 13, set.crowd.cost = { kind = 'uniform' } }",
            &["bad.toml:3", "overlaps change 1", "rounds 5 to 13"],
        ),
        (
            "{ at = 5, over = 5000, steps = 1000, set = { 'crowd.p_high' = 1 } }",
            &["more than 1,000 stages"],
        ),
    ] {
        workspace.write(
            "bad.toml",
            format!("workers = [{{ name = 'a', count = 10 }}]\nchanges = [{changes}]"),
        );
        workspace.refuses("run bad.toml", phrases);
    }
}
