//! One suite that every built-in policy passes.

use peerprice::trace::Decision;
use peerprice::{Agent, Runner, Scenario, StressTest, Verdict};

use crate::support::{FIXED, Workspace, assert_close, assert_estimates, scenario};

/// `c*(0.5)` and `F(c*(0.5))` in the paper's market.
const THRESHOLD: f64 = 0.094092;
const EFFORT_RATE: f64 = (0.813639 - 0.6) / 0.3;

fn cdf(cost: f64) -> f64 {
    (-12.0 * cost).exp_m1() / (-3f64).exp_m1()
}

/// A policy's place is the cohort `rational`, among others.
fn in_a_mixed_crowd(policy: &str) -> Scenario {
    let policy = format!("workers.rational.policy={policy}");
    scenario("mixed", &[&policy, "rounds=600", "replications=2", "requester.learner.theta=0.2"])
}

/// `expected` is the effort rate and the label accuracy of a whole crowd of it at a bonus of 0.5.
fn passes_the_suite(policy: &str, expected: Option<(f64, f64)>) {
    let mixed = in_a_mixed_crowd(policy);
    let summary = Runner::new().threads(1).run(&mixed).unwrap();
    assert_eq!(
        summary,
        Runner::new().threads(2).block_rounds(1).run(&mixed).unwrap(),
        "it depends on the schedule"
    );

    let to_itself = StressTest::default().cohort("rational").to(policy).unwrap();
    let deviation = &Runner::new().stress(&mixed, &to_itself).unwrap().deviations[0];
    assert_eq!((deviation.finding.gain.mean, deviation.finding.verdict), (0.0, Verdict::NoEffect));

    let world = |scenario: &Scenario| -> Vec<_> {
        let draws = |task: Decision| {
            ["round", "task_number", "truth", "peer"].map(|field| task.number(field))
        };
        Runner::new()
            .trace(scenario, Agent::Worker(3), 0, ..)
            .unwrap()
            .map(|task| draws(task.unwrap()))
            .collect()
    };
    assert_eq!(world(&mixed), world(&in_a_mixed_crowd("bne")), "it moves the world's draws");

    if let Some((effort_rate, accuracy)) = expected {
        let alone =
            scenario("paper", &[FIXED, "rounds=300", &format!("workers.rational.policy={policy}")]);
        let metrics = Runner::new().run(&alone).unwrap().cohorts[0].metrics;
        assert_estimates(metrics.effort_rate.unwrap(), effort_rate, "effort rate");
        assert_estimates(metrics.label_accuracy.unwrap(), accuracy, "accuracy");
    }
}

fn truthful(effort_rate: f64) -> Option<(f64, f64)> {
    Some((effort_rate, 0.6 + 0.3 * effort_rate))
}

macro_rules! suite {
    ($($name:ident: $policy:literal => $expected:expr;)*) => {
        const TESTED: &[&str] = &[$($policy),*];
        $(
            #[test]
            fn $name() {
                passes_the_suite($policy, $expected);
            }
        )*
    };
}

suite! {
    bne: "bne" => truthful(EFFORT_RATE);
    best_response: "best-response" => truthful(EFFORT_RATE);
    collude_learn: "{kind='collude-learn', shift=0.6}" => truthful(0.0);
    scaled_effort: "{kind='scaled-effort', factor=0.5}" => truthful(cdf(THRESHOLD / 2.0));
    shirk: "shirk" => truthful(0.0);
    always_effort: "always-effort" => truthful(1.0);
    flip: "flip" => Some((EFFORT_RATE, 1.0 - 0.813639));
    constant: "{kind='constant', label=-1}" => Some((0.0, 0.5));
    random: "random" => Some((0.0, 0.5));
    behavioral: "{kind='behavioral', points=[[0, 0.2], [2, 1]], spread=0.1}" => Some((0.0, 0.4));
    quantal: "{kind='quantal', rationality=0}" => truthful(0.5);
    manipulator: "manipulator" => truthful(EFFORT_RATE);
    id_parity: "id-parity" => Some((0.0, 0.5));
    shared_signal: "{kind='shared-signal', accuracy=0.7}" => Some((0.0, 0.7));
    relabel: "{kind='relabel', high=[1, -1], threshold=1}" => Some((1.0, 0.1));
    penalty_dodger: "penalty-dodger" => None;
    bayesian_dodger: "bayesian-dodger" => None;
    adaptive: "adaptive" => None;
    copy_ring: "{kind='copy-ring', size=1}" => truthful(EFFORT_RATE);
    if_then: "{kind='if-then', rules=[{when=['cost >= 0.05'], effort='low'}]}" => truthful(cdf(0.05));
}

#[test]
fn no_policy_escapes_the_suite() {
    let schema: serde_json::Value = serde_json::from_str(&Workspace::new().ok("schema")).unwrap();
    let choices = schema["properties"]["workers"]["items"]["properties"]["policy"]["anyOf"]
        .as_array()
        .unwrap();
    let kinds = choices.iter().filter_map(|choice| choice["properties"]["kind"]["const"].as_str());
    let is_tested = |kind: &&str| {
        TESTED.iter().any(|policy| policy == kind || policy.contains(&format!("'{kind}'")))
    };
    // A program is compared with a built-in policy, draw for draw, in `external`, and only
    // `evolve` plays `stay-out`.
    let mut untested = Vec::from_iter(kinds.filter(|kind| !is_tested(kind)));
    untested.sort_unstable();
    assert_eq!(untested, ["external", "stay-out"]);
}

#[test]
fn a_best_responder_flips_among_flippers() {
    let settings = [
        FIXED,
        "rounds=50",
        "workers.rational.policy=flip",
        "workers.experts.policy=best-response",
    ];
    let crowd = scenario("mixed", &[&settings[..], &["workers.rational.count=500"]].concat());
    let tasks: Vec<_> = Runner::new()
        .trace(&crowd, Agent::Worker(500), 0, ..)
        .unwrap()
        .map(Result::unwrap)
        .collect();
    assert_eq!(tasks.len(), 250);
    for task in tasks {
        assert_close(task.number("report").unwrap(), -task.number("signal").unwrap(), 0.0);
    }
}
