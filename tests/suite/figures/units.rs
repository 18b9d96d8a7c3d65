//! Both sides of a comparison cover the same rounds, in the same unit, and no mean is of clipped
//! values.

use peerprice::{Coalition, Comparison, Runner, Solution, StressTest, Verdict};

use super::{case, case_file};
use crate::support::{
    Row, Workspace, assert_close, assert_estimates, assert_mentions, number, run, scenario,
};

#[test]
fn idle_rounds_dilute_the_tolerance_as_they_do_the_gain() {
    let settings = ["rounds=1000", "workers.rational.count=2000"];
    let test = StressTest::default().to("shared-signal").unwrap().coalition(Coalition::All);
    let market = scenario("paper", &settings);
    let summary = Runner::new().stress(&market, &test.max_replications(40)).unwrap();
    let finding = summary.deviations[0].finding;
    assert_eq!((finding.verdict, summary.within_tolerance), (Verdict::Profitable, Some(false)));

    // Every round explores one of six arms, with two tasks for each of four workers.
    let tasks_per_round = 8.0 / 2000.0;
    let bonuses = (1..=6).map(|arm| f64::from(arm) / 3.0);
    let surplus = |bonus| Solution::of(&market, Some(bonus)).unwrap().cohorts[0].surplus_per_task;
    let honest = bonuses.map(|bonus| surplus(bonus).unwrap()).sum::<f64>() / 6.0;
    // It is measured on 4,000 pairs, whose mean pay per task has a standard error of 0.013.
    assert_close(summary.tolerance.unwrap() / 0.01 / tasks_per_round, honest, 4.0 * 0.013);
    // Askers score a half at no cost, and the mean bonus is 7/6.
    assert_estimates(finding.gain_per_task.unwrap(), 7.0 / 12.0 - honest, "gain per task");
    assert_close(finding.gain_per_task.unwrap().mean * tasks_per_round, finding.gain.mean, 1e-12);
}

#[test]
fn at_a_fixed_bonus_the_gain_per_task_is_what_solve_gives() {
    let market = scenario("agreement", &["rounds=1000", "workers.rational.policy=always-effort"]);
    let exact = Solution::of(&market, Some(0.5)).unwrap().cohorts[0].exploitability_per_task;
    let test = StressTest::default().to("best-response").unwrap();
    let finding = Runner::new().stress(&market, &test).unwrap().deviations[0].finding;
    assert_estimates(finding.gain_per_task.unwrap(), exact.unwrap(), "gain per task");
}

#[test]
fn estimates_are_stored_and_drawn_as_they_were_made() {
    let workspace = Workspace::new();
    workspace.ok(&format!("run {} --set replications=1 --out out", case_file("estimates")));
    let mut rows = workspace.rows("out/estimates.csv");
    rows.retain(|row| number(row, "bonus") > 1.0);
    let mean_and_error = |errors: Vec<f64>| {
        let count = errors.len() as f64;
        let mean = errors.iter().sum::<f64>() / count;
        let variance = errors.iter().map(|error| (error - mean).powi(2)).sum::<f64>() / count;
        (mean, (variance / count).sqrt())
    };
    let errors =
        |column| rows.iter().map(|row| number(row, column) - number(row, "accuracy")).collect();
    let (bias, error) = mean_and_error(errors("unclipped_estimate"));
    assert_close(bias, 0.0, 4.0 * error);
    assert!(mean_and_error(errors("estimate")).0 < -0.04);
    let is_clipped =
        |row: &Row| number(row, "estimate") == number(row, "unclipped_estimate").clamp(0.0, 1.0);
    assert!(rows.iter().all(is_clipped));

    let dots = workspace.rows("out/figures/estimates.csv");
    let error_of = |row: &Row| {
        let [truth, estimate] = ["true accuracy (share of labels right)", "estimated accuracy"]
            .map(|column| row[column].parse::<f64>().ok());
        Some(estimate? - truth?)
    };
    let (bias, error) = mean_and_error(dots.iter().filter_map(error_of).collect());
    assert_close(bias, 0.0, 4.0 * error);
}

#[test]
fn a_growing_cartel_raises_the_loss_against_honest_though_not_the_regret() {
    let [honest, cartel] = [0, 90].map(|count| {
        let count = format!("workers.cartel.count={count}");
        Runner::new().run(&case("growing-cartel", &[&count, "replications=3"])).unwrap()
    });
    assert_eq!(honest.metrics.loss_against_honest, honest.metrics.regret);
    let (loss, regret) = (cartel.metrics.loss_against_honest.unwrap(), cartel.metrics.regret);
    assert!((950.0..1050.0).contains(&loss.mean) && regret.unwrap().mean < 150.0, "{loss:?}");
    // Everyone works in every round, so it is also the shortfall of the utility that was realised.
    let expected = honest.optimum.unwrap().utility - loss.mean / 20_000.0;
    assert_estimates(cartel.metrics.realised_utility, expected, "utility");
}

#[test]
fn the_honest_crowd_keeps_a_measured_accuracy_and_the_loss_counts_sabotage() {
    let measured = |flip: bool| {
        let policy = format!("{{kind='behavioral', points=[[0, 0.7]], flip={flip}}}");
        run("agreement", &["rounds=10", &format!("workers.rational.policy={policy}")]).metrics
    };
    let (truthful, flipping) = (measured(false), measured(true));
    assert_eq!(truthful.loss_against_honest, truthful.regret);
    // A vote of three is right 0.784 of the time, or 0.216 if all flip, and the pay is the same.
    let loss = flipping.loss_against_honest.unwrap().mean - flipping.regret.unwrap().mean;
    assert_close(loss, 10.0 * (0.784 - 0.216), 1e-9);

    let sabotaged =
        run("manipulation", &["rounds=200", "workers.rational.policy=manipulator"]).metrics;
    let loss = sabotaged.loss_against_honest.unwrap().mean;
    assert_close(loss, sabotaged.regret_as_played.unwrap().mean, 1e-9);
    assert!(loss > sabotaged.regret.unwrap().mean);
}

#[test]
fn the_spend_per_task_is_all_pay_and_gold_over_the_tasks_bought() {
    // Each group buys one gold label before its first check.
    for (settings, gold_per_task) in [
        ("--set requester.learner.theta=0.1", 0.0),
        (
            "--set requester.learner=fixed --set payment.spot_check=1 --set payment.gold_cost=0.3",
            0.3 * 30_002.0 / 30_000.0,
        ),
    ] {
        let workspace = Workspace::new();
        let command = "run scenarios/paper.toml --set rounds=300 --set replications=1 --out out";
        let spend = &workspace.json(&format!("{command} {settings}"))["metrics"]["spend_per_task"];
        let total =
            |file, column| workspace.rows(file).iter().map(|row| number(row, column)).sum::<f64>();
        let pay_per_task = total("out/workers.csv", "payment") / total("out/votes.csv", "tasks");
        assert_close(spend["mean"].as_f64().unwrap(), pay_per_task + gold_per_task, 1e-9);
    }
}

#[test]
fn compare_tells_pay_per_label_from_spend_per_task() {
    let market = scenario("agreement", &["rounds=2", "payment.spot_check=0.1"]);
    let summary = Runner::new().compare(&market, &Comparison::default().rule("dg13").unwrap());
    let row = summary.unwrap().rules.remove(0);
    let bonus = format!("requester.learner.bonus={}", row.bonus);
    let played = run("agreement", &["rounds=500", "payment.spot_check=0.1", &bonus]);
    assert_estimates(played.metrics.spend_per_task.unwrap(), row.spend_per_task, "spend");
    let pay = played.cohorts[0].metrics.pay_per_task.unwrap();
    assert_estimates(pay, 0.05 + row.bonus_paid_per_label, "pay");

    let printed =
        Workspace::new().told("compare scenarios/agreement.toml --set rounds=2 --rule dg13");
    assert_mentions(&printed, &["Utility and spend are per task", "gains and pay are per label"]);
}
