//! One suite that every payment rule passes, and the rules' values as computed elsewhere.

use peerprice::{
    Agent, Category, Coins, Draft, Effort, Error, Offer, PaymentRule, Policy, Registry, Round,
    Runner, Solution, Task,
};
use serde::Deserialize;

use crate::support::{
    Workspace, assert_close, assert_estimates, assert_mentions, draft, run, scenario,
};

#[expect(dead_code, reason = "its `main` is for the example's own binary")]
#[path = "../../examples/own_rule.rs"]
pub mod own_rule;

pub const RULES: [&str; 7] = [
    "dg13",
    "output-agreement",
    "correlated-agreement",
    "peer-truth-serum",
    "square-root-agreement",
    "conditioned-agreement",
    "gold-only",
];

/// `grading` under a rule, with the spot checks that the rule cannot do without.
fn grading(rule: &str, settings: &[&str]) -> Draft {
    let spot_check = if rule == "gold-only" { 0.5 } else { 0.0 };
    let rule = [format!("payment.rule={rule}"), format!("payment.spot_check={spot_check}")];
    draft("grading", &[&[&*rule[0], &*rule[1]], settings].concat())
}

fn solve(draft: Draft) -> Solution {
    Solution::of(&draft.resolve().unwrap(), Some(1.0)).unwrap()
}

fn expected_score(draft: Draft) -> f64 {
    solve(draft).at.unwrap().expected_score
}

fn the_simulation_agrees_with_the_closed_form(rule: &str) {
    for spot_check in [&[][..], &["payment.spot_check=0.3"]] {
        // Within each of the model's labels the correlations are weak, and take long to learn.
        let rounds = if rule == "conditioned-agreement" { "rounds=3000" } else { "rounds=400" };
        let settings = [&[rounds, "replications=8"], spot_check].concat();
        let at = solve(grading(rule, &settings)).at.unwrap();
        let metrics =
            Runner::new().run(&grading(rule, &settings).resolve().unwrap()).unwrap().metrics;
        assert_estimates(metrics.mean_score, at.expected_score, "score");
        assert_estimates(metrics.vote_accuracy, at.vote_accuracy, "vote accuracy");
    }
}

fn a_constant_crowd_earns_nothing_for_agreeing(rule: &str) {
    let settings = ["workers.graders.policy=constant", "rounds=200", "replications=1"];
    let expected = f64::from(rule == "output-agreement");
    assert_close(expected_score(grading(rule, &settings)), expected, 1e-12);
    if rule != "gold-only" {
        // By then each of the nine pseudo-counts is one in about 10,000 pairs.
        let scenario = grading(rule, &settings).resolve().unwrap();
        for task in Runner::new().trace(&scenario, Agent::Worker(0), 0, 200..).unwrap() {
            assert_close(task.unwrap().number("score").unwrap(), expected, 2e-3);
        }
    }
}

fn a_crowd_that_permutes_the_labels_earns_no_more(rule: &str) {
    let rotated = "['pass', 'merit', 'fail']";
    let policy =
        format!("workers.graders.policy={{kind='relabel', high={rotated}, low={rotated}}}");
    let [truthful, permuted] = [&[][..], &[&*policy]].map(|to| expected_score(grading(rule, to)));
    if rule == "gold-only" {
        assert!(permuted < 0.0 && truthful > 0.0);
    } else {
        assert_close(permuted, truthful, 1e-12);
    }
}

/// Tries hard, and until some round gives the first label whatever it saw.
#[derive(Clone, Deserialize)]
struct Reformed {
    honest_from: u64,
    #[serde(skip)]
    is_honest: bool,
}

impl Policy for Reformed {
    fn effort(&mut self, offer: &Offer, _: &Task, _: &mut Coins) -> Effort {
        self.is_honest = offer.round >= self.honest_from;
        Effort::High
    }

    fn report(&mut self, _: &Task, signal: Category, _: &mut Coins) -> Category {
        if self.is_honest { signal } else { Category::new(0) }
    }
}

fn a_workers_past_reports_do_not_move_its_own_scale(rule: &str) {
    let later_scores = |honest_from: u64, worker: u32| {
        let workers = format!(
            "workers=[{{name='one', count=1, policy={{kind='reformed', \
             honest_from={honest_from}}}}}, {{name='others', count=7, policy='always-effort'}}]"
        );
        let scenario = grading(rule, &["rounds=90", &workers])
            .with_registry(Registry::default().with_policy::<Reformed>("reformed"))
            .resolve()
            .unwrap();
        let tasks = Runner::new().trace(&scenario, Agent::Worker(worker), 0, 60..).unwrap();
        Vec::from_iter(tasks.map(|task| task.unwrap().number("score").unwrap()))
    };
    assert_eq!(later_scores(60, 0), later_scores(1, 0));
    // The canary: under a rule that learns, they do move the others' scale.
    let learns = !["dg13", "output-agreement", "gold-only"].contains(&rule);
    assert_eq!((1..8).any(|other| later_scores(60, other) != later_scores(1, other)), learns);
}

fn every_learner_gets_the_same_results_on_any_schedule(rule: &str) {
    for learner in ["{kind='spp-post-price', theta=0.2}", "'ucb'", "'whole-crowd'"] {
        let learner = format!("requester.learner={learner}");
        let settings = ["rounds=120", "replications=2", "workers.graders.count=9", &learner];
        let scenario = grading(rule, &settings).resolve().unwrap();
        let files = |runner: Runner| {
            let folder = tempfile::tempdir().unwrap();
            runner.out(folder.path()).run(&scenario).unwrap();
            ["summary.json", "workers.csv", "rounds.csv"]
                .map(|file| std::fs::read(folder.path().join(file)).unwrap())
        };
        let one_by_one = files(Runner::new().threads(1).block_rounds(1));
        assert!(one_by_one == files(Runner::new().threads(2).block_rounds(37)), "{learner}");
    }
}

macro_rules! suite {
    ($($name:ident: $index:literal,)*) => {$(
        #[test]
        fn $name() {
            let rule = RULES[$index];
            assert_eq!(rule.replace('-', "_"), stringify!($name));
            the_simulation_agrees_with_the_closed_form(rule);
            a_constant_crowd_earns_nothing_for_agreeing(rule);
            a_crowd_that_permutes_the_labels_earns_no_more(rule);
            a_workers_past_reports_do_not_move_its_own_scale(rule);
            every_learner_gets_the_same_results_on_any_schedule(rule);
        }
    )*};
}

suite! {
    dg13: 0,
    output_agreement: 1,
    correlated_agreement: 2,
    peer_truth_serum: 3,
    square_root_agreement: 4,
    conditioned_agreement: 5,
    gold_only: 6,
}

#[test]
fn no_rule_escapes_the_suite() {
    let schema: serde_json::Value = serde_json::from_str(&Workspace::new().ok("schema")).unwrap();
    let choices =
        schema["properties"]["payment"]["properties"]["rule"]["anyOf"].as_array().unwrap();
    let kinds = choices.iter().filter_map(|choice| choice["properties"]["kind"]["const"].as_str());
    assert_eq!(Vec::from_iter(kinds), RULES);
}

#[test]
fn solve_gives_the_values_that_were_computed_independently() {
    let values = [
        [0.053273, 0.513891, 0.558473, 0.055886, 0.0],
        [0.065587, 0.524037, 0.572510, 0.402194, 0.009776],
        [0.078121, 0.534364, 0.586522, 0.074388, 0.0],
        [0.2, 0.634780, 0.700967, 0.495504, 0.0],
        [0.2, 0.634780, 0.700967, 0.219336, 0.0],
        [0.032042, 0.496400, 0.533742, 0.029269, 0.0],
        [0.071545, 0.528946, 0.579208, 0.089143, 0.0],
    ];
    for (rule, values) in RULES.into_iter().zip(values) {
        let solution = solve(grading(rule, &[]));
        let (at, cohort) = (solution.at.unwrap(), &solution.cohorts[0]);
        let found = [
            cohort.threshold.unwrap(),
            at.label_accuracy,
            at.vote_accuracy,
            at.expected_score,
            cohort.exploitability_per_task.unwrap(),
        ];
        std::iter::zip(found, values).for_each(|(found, value)| assert_close(found, value, 1e-6));
    }
}

pub const PLAIN_TASKS: &str = "tasks.kinds=[{share=1, looks=1}]";

#[test]
fn merging_two_grades_pays_under_dg13_and_not_under_correlated_agreement() {
    let merged = "['pass', 'pass', 'merit']";
    let merging = format!("{{kind='relabel', threshold=1, high={merged}, low={merged}}}");
    for (rule, policy, score) in [
        ("dg13", "always-effort", 0.202250),
        ("dg13", &merging, 0.240450),
        ("correlated-agreement", "always-effort", 0.240450),
        ("correlated-agreement", &merging, 0.240450),
    ] {
        let policy = format!("workers.graders.policy={policy}");
        assert_close(expected_score(grading(rule, &[PLAIN_TASKS, &policy])), score, 1e-6);
    }
}

#[test]
fn conditioning_stops_only_the_requesters_own_model() {
    for (policy, same_model, score) in [
        ("always-effort", true, 0.2048),
        ("shared-signal", true, 0.0),
        ("shared-signal", false, 0.4352),
    ] {
        let settings = [
            &*format!("payment.rule={{kind='conditioned-agreement', same_model={same_model}}}"),
            &format!("workers.rational.policy={policy}"),
            "rounds=2000",
        ];
        assert_close(expected_score(draft("agreement", &settings)), score, 1e-12);
        // The pseudo-counts are worth a few rounds.
        let simulated = run("agreement", &settings).metrics.mean_score;
        let margin = simulated.ci_high.unwrap() - simulated.mean;
        assert_close(simulated.mean, score, 2.0 * margin.min(0.003) + 3.0 / 2000.0);
    }
}

#[test]
fn a_learner_values_a_bonus_by_the_rule_that_it_pays() {
    for rule in &RULES[..6] {
        let settings = [
            &*format!("payment.rule={rule}"),
            "requester.learner={kind='ucb', z=0.0001}",
            "requester.estimator=agreement",
            "rounds=1500",
            "replications=4",
        ];
        let market = scenario("agreement", &settings);
        let summary = Runner::new().run(&market).unwrap();
        let distance = |bonus: f64| (bonus - summary.metrics.final_bonus.mean).abs();
        let beliefs = summary.beliefs.iter();
        let belief =
            beliefs.min_by(|one, other| distance(one.bonus).total_cmp(&distance(other.bonus)));
        let belief = belief.unwrap();
        let at = Solution::of(&market, Some(belief.bonus)).unwrap().at.unwrap();
        assert_estimates(belief.utility, at.utility, rule);
    }
}

#[test]
fn a_rule_that_cannot_work_is_refused_with_the_cure() {
    let workspace = Workspace::new();
    for (settings, cure) in [
        ("payment.rule=gold-only", "set `payment.spot_check` above 0"),
        ("tasks.penalty_sets=exclusive --set workers.graders.count=6", "use at least 8 workers"),
        (
            "payment.rule=square-root-agreement --set workers.graders.count=4 --set \
             tasks.labels_per_task=2",
            "use at least 6 workers",
        ),
    ] {
        workspace.refuses(&format!("solve scenarios/grading.toml --set {settings}"), &[cure]);
    }
    let dmi = |settings: &[&str]| {
        let draft = draft("agreement", &[&["payment.rule=dmi"], settings].concat());
        draft.with_registry(own_rule::registry()).resolve().unwrap_err().to_string()
    };
    assert_mentions(&dmi(&[]), &["the rule `dmi` has none", "`always-effort`"]);
    let too_few = ["workers.rational.policy=shirk", "tasks.per_worker=3"];
    assert_mentions(&dmi(&too_few), &["8 shared tasks", "use a multiple of 3 from 12"]);
}

#[test]
fn the_mean_score_of_the_dmi_example_is_the_squared_determinant() {
    // `det(J)` is that of the confusion matrix, squared, times the product of the prior.
    let two = (0.8f64.powi(2) * 0.25).powi(2);
    let three = (0.85f64.powi(4) / 27.0).powi(2);
    for (labels, expected) in [("tasks.labels=2", two), ("tasks.labels=3", three)] {
        let settings =
            ["payment.rule=dmi", "workers.rational.policy=always-effort", "rounds=150", labels];
        let scenario = draft("agreement", &settings).with_registry(own_rule::registry());
        let score = Runner::new().run(&scenario.resolve().unwrap()).unwrap().metrics.mean_score;
        assert_estimates(score, expected, labels);
        assert!(score.ci_low > Some(0.8 * expected), "{score:?}");
    }
}

#[derive(Clone, Deserialize)]
struct Broken {
    panics: bool,
    #[serde(skip)]
    rounds: u64,
}

impl PaymentRule for Broken {
    fn score(&mut self, _: &Round<'_>, scores: &mut [f64]) {
        self.rounds += 1;
        assert!(self.rounds < 7 || !self.panics, "out of ink");
        scores.fill(if self.rounds < 7 { 0.0 } else { f64::NAN });
    }
}

#[test]
fn a_rule_that_panics_or_gives_nan_is_named() {
    for (panics, cause) in [(true, "out of ink"), (false, "NaN")] {
        let rule = format!("payment.rule={{kind='broken', panics={panics}}}");
        let scenario = draft("agreement", &[&rule, "workers.rational.policy=shirk"])
            .with_registry(Registry::default().with_rule::<Broken>("broken"));
        let error = Runner::new().threads(1).run(&scenario.resolve().unwrap()).unwrap_err();
        assert!(matches!(error, Error::Actor { .. }));
        assert_mentions(&error.to_string(), &["`broken`", "round 7 of replication 0", cause]);
    }
}
