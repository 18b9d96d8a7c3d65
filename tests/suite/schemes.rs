//! The schemes that turn scores into pay.

use std::collections::BTreeMap;

use peerprice::trace::Decision;
use peerprice::{
    Agent, Draft, PaymentRule, Registry, Round, Runner, Scenario, Solution, StressTest, Verdict,
};
use proptest::prelude::*;
use serde::Deserialize;

use crate::mechanism::assert_replays;
use crate::rules::RULES;
use crate::support::{
    FIXED, Workspace, assert_close, assert_estimates, assert_mentions, draft, run, scenario, seeded,
};

fn scheme(kind: &str, period: u64) -> String {
    match kind {
        "linear" | "shifted" => format!("payment.scheme={kind}"),
        _ => format!("payment.scheme={{kind=\"{kind}\", period={period}}}"),
    }
}

#[test]
fn solve_gives_the_reference_table() {
    // At a bonus of 0.5 the threshold, the bonus per label and the utility; then the optimum.
    for (kind, period, at_half, best) in [
        ("linear", 1, Some([0.0941, 0.0984, 0.8497]), [0.5461, 0.8514]),
        ("shifted", 1, Some([0.0941, 0.5984, 0.5497]), [0.0, 0.648]),
        ("floored", 1, Some([0.0356, 0.1016, 0.7353]), [0.76, 0.784]),
        ("floored", 20, Some([0.0918, 0.0968, 0.8480]), [0.56, 0.851]),
        ("tournament", 1, None, [0.28, 0.756]),
        ("tournament", 20, None, [0.088, 0.910]),
    ] {
        let solution =
            Solution::of(&scenario("paper", &[&scheme(kind, period)]), Some(0.5)).unwrap();
        let (at, optimum) = (solution.at.unwrap(), solution.optimum.unwrap());
        let found = [solution.cohorts[0].threshold.unwrap(), at.bonus_per_label, at.utility];
        at_half
            .into_iter()
            .flatten()
            .zip(found)
            .for_each(|(expected, found)| assert_close(found, expected, 6e-5));
        // The reference bonuses of the schemes that pay by period come from a grid, and U is flat there.
        let at_reference =
            Solution::of(&scenario("paper", &[&scheme(kind, period)]), Some(best[0])).unwrap();
        assert_close(at_reference.at.unwrap().utility, best[1], 6e-4);
        assert_close(optimum.utility, best[1], 1e-3);
        assert!(optimum.utility >= at_reference.at.unwrap().utility - 1e-9);
        assert_eq!(
            solution.cohorts[0].exploitability_per_task.is_some(),
            period == 1 && at_half.is_some() && kind != "floored"
        );
    }
}

#[test]
fn the_simulation_agrees_with_each_schemes_closed_form() {
    for (kind, period) in
        [("shifted", 1), ("floored", 1), ("floored", 20), ("tournament", 1), ("tournament", 20)]
    {
        for (name, bonus) in [("paper", 0.5), ("grading", 1.0)] {
            let learner = format!(
                r#"requester.learner={{kind="fixed", bonus={}}}"#,
                if kind == "tournament" { 0.1 } else { bonus }
            );
            let crowd =
                scenario(name, &[&scheme(kind, period), &learner, "rounds=200", "replications=10"]);
            let played = Runner::new().run(&crowd).unwrap().metrics;
            let expected = Solution::of(&crowd, Some(played.final_bonus.mean)).unwrap().at.unwrap();
            assert_estimates(
                played.realised_utility,
                expected.utility,
                &format!("{name}, {kind}, {period}"),
            );
        }
    }
}

/// The closed form prices one task's effort. If that were wrong, another threshold would pay.
#[test]
fn no_other_threshold_beats_the_equilibrium() {
    for (kind, bonus) in [("floored", 0.5), ("tournament", 0.04)] {
        let learner = format!(r#"requester.learner={{kind="fixed", bonus={bonus}}}"#);
        let crowd = scenario(
            "paper",
            &[&scheme(kind, 10), &learner, "workers.rational.count=20", "rounds=20000"],
        );
        let to = |test: StressTest, factor| {
            test.to(&format!(r#"{{kind="scaled-effort", factor={factor}}}"#)).unwrap()
        };
        let summary = Runner::new()
            .stress(&crowd, &[0.6, 1.5].into_iter().fold(StressTest::default(), to))
            .unwrap();
        assert!(
            summary.deviations.iter().all(|found| found.finding.verdict == Verdict::Unprofitable),
            "{summary:?}"
        );
        assert_eq!(summary.exact_exploitability, None);
    }
}

fn all_tasks(crowd: &Scenario, workers: u32) -> Vec<Decision> {
    let trace = |worker| Runner::new().trace(crowd, Agent::Worker(worker), 0, ..).unwrap();
    (0..workers).flat_map(trace).map(Result::unwrap).collect()
}

/// DG13 plus a constant.
#[derive(Clone, Deserialize)]
struct Offset {
    by: f64,
    claims_lowest: Option<f64>,
}

impl PaymentRule for Offset {
    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        round.score_each(scores, |answer| {
            answer.penalised_agreement(|own, peer| own == peer) + self.by
        });
    }

    fn lowest_score(&self) -> Option<f64> {
        self.claims_lowest
    }
}

fn with_offset(keys: &str, settings: &[&str]) -> Draft {
    let rule = format!("payment.rule={{kind=\"offset\", {keys}}}");
    let small = [
        &rule,
        "rounds=25",
        "replications=1",
        "workers.rational.count=9",
        "workers.rational.policy=always-effort",
    ];
    draft("paper", &[&small, settings].concat())
        .with_registry(Registry::default().with_rule::<Offset>("offset"))
}

proptest! {
    #![proptest_config(seeded(12))]

    /// Workers explore in pairs, and some leave, so periods are uneven.
    #[test]
    fn no_pay_is_negative_and_a_tournament_pays_out_its_pot(
        kind in prop::sample::select(&["shifted", "floored", "tournament"][..]),
        rule in prop::sample::select(&RULES[..]),
        period in 1..12u64,
        seed in 0..1000u64,
    ) {
        let settings = [
            &scheme(kind, period), &format!("payment.rule={rule}"), &format!("seed={seed}"), "rounds=45", "payment.base=0",
            "payment.spot_check=0.2", "workers.rational.count=5", "workers.bots.count=5", "replications=1",
            r#"requester.learner={kind="spp-post-price", theta=0}"#, r#"changes=[{at=33, set={"workers.bots.count"=2}}]"#,
        ];
        let crowd = scenario("bots", &settings);
        let (tasks, mut balances) = (all_tasks(&crowd, 10), BTreeMap::new());
        for task in &tasks {
            let field = |name| task.number(name).unwrap();
            prop_assert!(field("payment") >= 0.0);
            *balances.entry(((field("round") as u64).div_ceil(period), field("group") as u64)).or_insert(0.0) += field("payment") - field("bonus");
        }
        prop_assert!(kind != "tournament" || balances.values().all(|balance: &f64| balance.abs() < 1e-9), "{:?}", balances);
        let metrics = Runner::new().run(&crowd).unwrap().metrics;
        prop_assert_eq!(metrics.negative_pay_rate.mean, 0.0);
        let cohorts = Runner::new().run(&crowd).unwrap().cohorts;
        let paid: f64 = tasks.iter().take_while(|task| task.number("worker") < Some(5.0)).map(|task| task.number("utility").unwrap()).sum();
        assert_close(paid, 5.0 * 45.0 * cohorts[0].metrics.utility_per_round.unwrap().mean, 1e-9);
    }

    #[test]
    fn a_constant_added_to_the_score_changes_no_pay(
        kind in prop::sample::select(&["shifted", "tournament"][..]),
        by in -3.0..3.0f64,
        period in 1..9u64,
    ) {
        let [plain, offset] = [0.0, by].map(|by| {
            let crowd = with_offset(&format!("by={by:?}, claims_lowest={:?}", by - 1.0), &[&scheme(kind, period), FIXED]);
            all_tasks(&crowd.resolve().unwrap(), 9)
        });
        for (plain, offset) in plain.iter().zip(&offset) {
            assert_close(offset.number("payment").unwrap(), plain.number("payment").unwrap(), 1e-12);
        }
    }
}

#[test]
fn a_trace_shows_each_periods_score_rank_and_pay_even_if_it_ends_earlier() {
    let crowd = scenario(
        "paper",
        &[&scheme("tournament", 4), FIXED, "rounds=10", "workers.rational.count=10"],
    );
    let tasks = all_tasks(&crowd, 10);
    for period in tasks.chunk_by(|one, next| {
        ["worker", "period_end"].iter().all(|&field| one.number(field) == next.number(field))
    }) {
        let field = |name| period[0].number(name).unwrap();
        assert_eq!(period.len(), if field("period_end") == 10.0 { 6 } else { 12 });
        assert_close(
            period.iter().map(|task| task.number("score").unwrap()).sum(),
            field("period_score"),
            1e-12,
        );
        // Three of five win.
        let prize = 0.5 * 5.0 * period.len() as f64 / 3.0;
        assert_close(
            field("period_pay"),
            if field("period_rank") <= 3.0 { prize } else { 0.0 },
            1e-12,
        );
        let rivals = tasks.iter().filter(|task| {
            ["group", "period_end"].iter().all(|&name| task.number(name) == Some(field(name)))
        });
        let mut better =
            rivals.filter(|task| task.number("period_score").unwrap() > field("period_score"));
        assert!(better.all(|task| task.number("period_rank").unwrap() < field("period_rank")));
    }
    let cut_short =
        Runner::new().trace(&crowd, Agent::Worker(0), 0, 2..=5).unwrap().map(Result::unwrap);
    assert_eq!(Vec::from_iter(cut_short), tasks[3..15]);
}

#[test]
fn a_learning_worker_hears_of_its_score_only_when_a_period_ends() {
    let crowd = scenario(
        "paper",
        &[
            &scheme("floored", 5),
            FIXED,
            "rounds=20",
            "workers.rational.count=8",
            "workers.rational.policy=adaptive",
        ],
    );
    let tasks = all_tasks(&crowd, 1);
    assert!(tasks[..15].iter().all(|task| task.number("last_score").is_none()));
    for (task, earlier) in tasks[15..].iter().zip(&tasks) {
        assert_close(
            task.number("last_score").unwrap(),
            earlier.number("period_score").unwrap().max(0.0) / 15.0,
            1e-12,
        );
    }
}

#[test]
fn a_learner_finds_each_schemes_best_bonus() {
    for kind in ["shifted", "floored", "tournament"] {
        let summary = run(
            "paper",
            &[&scheme(kind, 20), "requester.learner=whole-crowd", "rounds=30000", "replications=2"],
        );
        let market = scenario("paper", &[&scheme(kind, 20)]);
        let learned =
            Solution::of(&market, Some(summary.metrics.final_bonus.mean)).unwrap().at.unwrap();
        assert_close(learned.utility, summary.optimum.unwrap().utility, 0.015);
    }
}

#[test]
fn the_mechanism_alone_repeats_the_pay_and_blocks_change_nothing() {
    let workspace = Workspace::new();
    for kind in ["floored", "tournament"] {
        let market = format!(
            "scenarios/mixed.toml --set rounds=45 --set requester.learner=whole-crowd --set '{}'",
            scheme(kind, 7)
        );
        assert_replays(&market);
        for (options, out) in [("--threads 1", "first"), ("--block-rounds 3", "again")] {
            workspace
                .ok(&format!("run {market} --set replications=2 {options} --out {out} --force"));
        }
        workspace.assert_same_results("first", "again");
    }
}

#[test]
fn linear_pay_changes_no_hash_and_bad_keys_are_refused() {
    assert_eq!(
        scenario("paper", &["payment.scheme=linear"]).to_toml(),
        scenario("paper", &[]).to_toml()
    );
    let workspace = Workspace::new();
    for (keys, phrases) in [
        ("kind=\"floored\", period=0", &["`payment.scheme.period` cannot be 0", "from 1"][..]),
        ("kind=\"tournament\", winners=1.5", &["from 0 to 1"]),
        ("kind=\"tournament\", winners=0", &["nobody is paid"]),
    ] {
        workspace.refuses(
            &format!("run scenarios/paper.toml --set 'payment.scheme={{{keys}}}'"),
            phrases,
        );
    }
    let unbounded = with_offset("by=0.0", &["payment.scheme=shifted"]).resolve().unwrap_err();
    assert_mentions(&unbounded.to_string(), &["no lowest score", "`floored` or `tournament`"]);
    let untrue = with_offset("by=0.0, claims_lowest=0.0", &["payment.scheme=shifted", FIXED])
        .resolve()
        .unwrap();
    assert_mentions(
        &Runner::new().run(&untrue).unwrap_err().to_string(),
        &["`offset`", "below its `lowest_score`"],
    );
}
