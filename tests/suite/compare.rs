//! `peerprice compare`, against values worked out by hand and against the stress test.

use peerprice::compare::{CollusionKind, RuleSummary};
use peerprice::{Coalition, Comparison, Runner, Scenario, Solution, StressTest};

use crate::rules::{PLAIN_TASKS, RULES, own_rule};
use crate::support::{
    Workspace, assert_close, assert_estimates, assert_mentions, draft, number, scenario,
};

fn row(scenario: &Scenario, rule: &str) -> RuleSummary {
    let comparison = Comparison::default().rule(rule).unwrap().candidates(0);
    Runner::new().compare(scenario, &comparison).unwrap().rules.remove(0)
}

fn gain(row: &RuleSummary, kind: CollusionKind) -> f64 {
    row.collusions.iter().find(|collusion| collusion.kind == kind).unwrap().gain
}

#[test]
fn a_row_is_what_solve_gives_at_the_rules_own_optimum() {
    let market = scenario("grading", &["rounds=20", "payment.spot_check=0.2"]);
    let summary = Runner::new().compare(&market, &Comparison::default().candidates(0)).unwrap();
    let rows = Vec::from_iter(summary.rules.iter().map(|row| (&*row.scheme, &*row.rule)));
    assert_eq!(
        rows,
        ["linear", "tournament"].map(|scheme| RULES.map(|rule| (scheme, rule))).concat()
    );
    for row in summary.rules {
        let (rule, scheme) =
            (format!("payment.rule={}", row.rule), format!("payment.scheme={}", row.scheme));
        let settings = [&rule, &scheme, "payment.spot_check=0.2"];
        let solution = Solution::of(&scenario("grading", &settings), None).unwrap();
        assert_eq!(row.optimum, solution.optimum);
        assert_eq!(row.vote_accuracy, solution.at.unwrap().vote_accuracy);
        assert_eq!(row.exploitability_per_task, solution.cohorts[0].exploitability_per_task);
    }
}

#[test]
fn the_papers_market_gives_the_values_worked_out_by_hand() {
    let market = scenario("paper", &["rounds=1000"]);
    let (row, solution) = (row(&market, "dg13"), Solution::of(&market, None).unwrap());
    let (accuracy, surplus) = (row.label_accuracy, solution.cohorts[0].surplus_per_task.unwrap());
    assert_close(gain(&row, CollusionKind::OneLabel), -surplus, 1e-12);
    assert_close(gain(&row, CollusionKind::SharedSignal), 0.5 * row.bonus - surplus, 1e-12);
    assert_eq!(gain(&row, CollusionKind::Permutation), 0.0);
    assert_eq!(row.best_collusion.unwrap().kind, CollusionKind::SharedSignal);

    // The score is a match on the task less an independent, even match between the penalty tasks.
    let matches = accuracy.powi(2) + (1.0 - accuracy).powi(2);
    // Allows for three workers' scores on a task, and their penalties, going together.
    let tolerance = 4.0 * (6.0 / row.labels_sampled as f64).sqrt() * 0.5;
    assert_close(row.score_sd, (matches * (1.0 - matches) + 0.25).sqrt(), tolerance);
    assert_close(row.negative_pay_rate, (1.0 - matches) / 2.0, tolerance);
}

#[test]
fn the_gain_from_merging_is_what_a_stress_test_measures() {
    let mut settings = vec!["rounds=300", PLAIN_TASKS];
    let row = row(&scenario("grading", &settings), "dg13");
    let merge = row.collusions.iter().find(|found| found.kind == CollusionKind::MergedLabels);
    let merge = merge.unwrap();
    assert!(merge.gain > 0.0 && merge.about.contains("fail") && merge.about.contains("pass"));

    let bonus = format!("requester.learner.bonus={}", row.bonus);
    settings.push(&bonus);
    let test = StressTest::default().coalition(Coalition::All).to(&merge.to).unwrap();
    let stress = Runner::new().stress(&scenario("grading", &settings), &test).unwrap();
    assert_estimates(stress.deviations[0].finding.gain, 3.0 * merge.gain, "gain per round");
}

#[test]
fn a_mixed_crowd_gains_nothing_by_swapping_labels() {
    let crowd = "workers=[{name='a', count=10}, {name='b', count=4, policy='shirk'}, {name='c', \
                 count=4, policy='shared-signal'}, {name='d', count=2, policy='random'}, \
                 {name='e', count=4, policy={kind='behavioral', points=[[0, 0.7]], spread=0.1}}]";
    for labels in ["tasks.labels=2", "tasks.labels=3"] {
        let market = scenario("agreement", &["rounds=2", labels, crowd]);
        for rule in ["dg13", "correlated-agreement", "conditioned-agreement"] {
            assert_close(gain(&row(&market, rule), CollusionKind::Permutation), 0.0, 1e-9);
        }
    }
    // Simulated, the same reports are matched, whatever they are called.
    let settings = ["rounds=50", &crowd.replace("count=10}", "count=10, policy='always-effort'}")];
    let market = draft("agreement", &settings).with_registry(own_rule::registry());
    let swap = row(&market.resolve().unwrap(), "dmi").collusions.remove(1);
    let [low, high] = swap.gain_interval.unwrap();
    assert!(swap.kind == CollusionKind::Permutation && low <= 0.0 && high >= 0.0, "{swap:?}");
}

#[test]
fn lying_is_told_apart_from_a_change_of_effort() {
    let mixed =
        row(&scenario("agreement", &["rounds=2", "workers.rational.policy=collude-learn"]), "dg13");
    assert!(mixed.exploitability_per_task > Some(0.0) && mixed.gain_from_lying == Some(0.0));
    let skewed =
        scenario("agreement", &["rounds=2", "tasks.prior=0.7", "requester.payment_weight=0.02"]);
    assert!(row(&skewed, "output-agreement").gain_from_lying > Some(0.0));
    assert_eq!(row(&skewed, "dg13").gain_from_lying, Some(0.0));
}

#[test]
fn a_rule_with_no_closed_form_is_simulated_at_the_scenarios_bonus() {
    let market = draft("agreement", &["rounds=100", "workers.rational.policy=always-effort"])
        .with_registry(own_rule::registry());
    let row = row(&market.resolve().unwrap(), "dmi");
    assert_eq!((row.optimum, row.bonus, row.exploitability_per_task), (None, 0.5, None));
    assert_mentions(&row.assumptions[0], &["simulated at the scenario's own bonus"]);
    // A shared signal makes `J` half the identity, and saves the cost of effort.
    let mean_cost = 1.0 / 12.0 - 0.25 / 3f64.exp_m1();
    let [low, high] = row.best_collusion.unwrap().gain_interval.unwrap();
    let expected = 0.5 * (0.25f64.powi(2) - 0.16f64.powi(2)) + mean_cost;
    assert!(low < expected && expected < high && high - low < 0.005, "{low} to {high}");
}

#[test]
fn the_command_says_what_it_left_out_and_repeats_its_bytes() {
    let workspace = Workspace::new();
    let command = "compare scenarios/grading.toml --set rounds=50 --candidates 4";
    let printed = workspace.told(&format!("{command} --out one"));
    assert_mentions(&printed, &["gold-only is left out", "Its best bonus is 0"]);
    workspace.ok(&format!("{command} --out other --threads 1 --block-rounds 3"));
    workspace.assert_same_results("one", "other");
    let (rows, json) =
        (workspace.rows("one/rules.csv"), workspace.json("compare one/scenario.toml"));
    assert_eq!(rows.len(), 12);
    assert_eq!(number(&rows[0], "best_collusion_gain"), json["rules"][0]["best_collusion"]["gain"]);

    workspace.refuses(&format!("{command} --rule gold-only"), &["--rule gold-only", "spot_check"]);
    workspace.refuses(&format!("{command} --rule dg14"), &["did you mean `dg13`"]);
}

#[test]
fn rules_whose_best_bonus_is_unknown_are_not_ranked() {
    let printed = Workspace::new().ok(
        "compare scenarios/agreement.toml --set rounds=20 --set workers.rational.policy=adaptive \
         --rule dg13 --rule output-agreement",
    );
    assert_mentions(&printed, &["do not rank the rules", "where that is known"]);
    assert!(!printed.contains("does best"));
}
