//! The fitted crowd, against the simulations and the closed forms that made the answers.

use peerprice::audit::AuditSummary;
use peerprice::{Audit, Draft, Runner};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Workspace, assert_close, assert_mentions};

fn audit(audit: &Audit) -> AuditSummary {
    Runner::new().audit(audit).unwrap()
}

/// Workers who are right 85% of the time, except on the `misleading` share of the tasks, where they
/// are right 15% of the time. Each task has 7 answers, and the `golden` share has a gold label.
/// Also returns the share of the answers that are right.
fn misled_crowd(seed: u64, tasks: u32, misleading: f64, golden: f64) -> (String, f64) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (mut file, mut right) = ("task,worker,label,gold\n".to_owned(), 0.0);
    for task in 0..tasks {
        let (truth, is_misleading) = (rng.random_bool(0.4), rng.random_bool(misleading));
        let gold = if rng.random_bool(golden) { truth.to_string() } else { String::new() };
        for worker in 0..7 {
            let is_right = rng.random_bool(0.85) != is_misleading;
            right += f64::from(is_right);
            file += &format!("{task},{},{},{gold}\n", (task + 3 * worker) % 40, truth == is_right);
        }
    }
    (file, right / f64::from(7 * tasks))
}

fn vote_accuracy(workspace: &Workspace, scenario: &str, voters: usize) -> f64 {
    let keys = format!("--set tasks.labels_per_task={voters} --set tasks.ties=coin");
    let solution = workspace.json(&format!("solve {scenario} --bonus 1 {keys}"));
    solution["at"]["vote_accuracy"].as_f64().unwrap()
}

#[test]
#[ignore = "audits 600,000 answers"]
fn the_fit_recovers_the_vote_curve_of_the_grading_crowd() {
    let workspace = Workspace::new();
    workspace
        .ok("run scenarios/grading.toml --set rounds=5000 --set replications=1 --labels l.csv");
    let curve = &workspace.json("audit l.csv --out o")["vote_curve"];
    for voters in [2, 3, 5, 9, 15] {
        let expected = vote_accuracy(&workspace, "scenarios/grading.toml", voters);
        assert_close(curve[voters - 1]["accuracy"].as_f64().unwrap(), expected, 0.01);
        assert_close(vote_accuracy(&workspace, "o/scenario.toml", voters), expected, 0.01);
    }
}

#[test]
fn gold_shows_the_misleading_tasks_that_no_number_of_labels_gets_right() {
    let error = (0.2f64 * 0.8 / 2000.0).sqrt();
    let file = Audit::of_bytes(misled_crowd(1, 2000, 0.2, 1.0).0).target_accuracy(0.9);
    let summary = audit(&file);
    // The binomial chance that 3 of 5 are right, at 0.85.
    assert_close(summary.vote_curve[4].accuracy, 0.8 * 0.973_388 + 0.2 * 0.026_612, 4.0 * error);
    assert_close(summary.fit.vote_limit, 0.8, 4.0 * error);
    assert_close(summary.fit.unanimous.simulated.unwrap(), 0.85f64.powi(7), 4.0 * error);
    assert_close(summary.fit.by_label[1].recall.simulated.unwrap(), 0.79, 7.0 * error);
    let needed = summary.labels_needed.unwrap();
    assert_eq!((needed.labels_per_task, needed.is_reachable), (None, false));

    // Without gold those tasks look easy: 1 label gives 0.85, 2 no more, and 3 give 0.939.
    let blind = audit(&file.ignore_column("gold"));
    assert_eq!(blind.labels_needed.unwrap().labels_per_task, Some(3));
    assert_mentions(&blind.scenario, &["Without gold labels"]);

    let partly = audit(&Audit::of_bytes(misled_crowd(1, 2000, 0.2, 0.25).0));
    assert_close(partly.fit.vote_limit, 0.8, 8.0 * error);
}

#[test]
fn the_corrected_accuracy_covers_the_truth_where_the_crowd_is_misled() {
    const DRAWS: u64 = 60;
    let mut covered = 0.0;
    for seed in 0..DRAWS {
        let (file, truth) = misled_crowd(seed, 200, 0.15, 0.25);
        let found = audit(&Audit::of_bytes(file)).corrected_accuracy.unwrap();
        let (low, high) = (found.ci_low.unwrap(), found.ci_high.unwrap());
        assert!(high - low < 0.2);
        covered += f64::from((low..high).contains(&truth));
    }
    assert_close(covered / DRAWS as f64, 0.95, 3.0 * (0.95 * 0.05 / DRAWS as f64).sqrt());
}

#[test]
fn a_busy_worker_weighs_more_and_every_command_runs_on_the_fitted_file() {
    let (workspace, mut rng) = (Workspace::new(), ChaCha8Rng::seed_from_u64(1));
    let mut file = "task,worker,label,gold\n".to_owned();
    for task in 0..1200 {
        let truth = rng.random_range(0..3);
        // One worker gives a third of the answers, and always the same label.
        file += &format!("{task},busy,2,{truth}\n");
        for worker in [task % 20, 20 + task % 19] {
            let label = if rng.random_bool(0.9) { truth } else { (truth + 1) % 3 };
            file += &format!("{task},{worker},{label},{truth}\n");
        }
    }
    workspace.write("a.csv", file);
    let summary = workspace.json("audit a.csv --out o");
    assert_eq!(summary["labels"].to_string(), r#"["0","2"]"#);
    let run = workspace.json("run o/scenario.toml --set rounds=100 --set replications=1");
    let (simulated, real) = (&run["metrics"]["label_accuracy"]["mean"], &summary["gold_accuracy"]);
    assert_close(
        simulated.as_f64().unwrap(),
        real.as_f64().unwrap(),
        4.0 * (0.25f64 / 18e3).sqrt(),
    );
    assert_close(
        workspace.json("solve o/scenario.toml")["optimum"]["bonus"].as_f64().unwrap(),
        0.09,
        0.002,
    );
    assert_mentions(&workspace.read("o/scenario.toml"), &["# Assumed about effort"]);
    for command in
        ["stress --to shirk", "sweep --vary tasks.labels_per_task=3,5", "compare --rule dg13"]
    {
        workspace.ok(&format!("{command} o/scenario.toml --set rounds=5 --set replications=2"));
    }
}

#[test]
fn ties_are_counted_and_shared_in_precision_and_recall() {
    let file = "task,worker,label,gold\n1,a,no,no\n1,b,yes,no\n2,a,yes,yes\n2,b,yes,yes\n\
                3,a,no,no\n3,b,no,no\n4,a,no,yes\n4,b,no,yes\n";
    let summary = audit(&Audit::of_bytes(file));
    let (gold, yes) = (summary.gold.unwrap(), &summary.fit.by_label[1]);
    assert_eq!(
        (summary.tied_tasks, gold.majority_right, gold.majority_right_by_coin),
        (1, 0.75, 0.625)
    );
    assert_eq!((yes.precision.real, yes.recall.real), (Some(1.0 / 1.5), Some(0.5)));
    let real = summary.vote_curve[..3].iter().map(|point| point.real_accuracy);
    assert_eq!(Vec::from_iter(real), [Some(0.625), Some(0.625), None]);
}

#[test]
fn a_crowd_with_more_labels_than_a_scenario_holds_still_runs() {
    let rows = (0..420).map(|row| format!("{},{},{}\n", row / 2, row % 2, row / 2 % 70));
    let summary =
        audit(&Audit::of_bytes("task,worker,label\n".to_owned() + &String::from_iter(rows)));
    assert_mentions(&summary.warnings.concat(), &["takes the rarest for one"]);
    assert!(Draft::from_toml(&summary.scenario).unwrap().resolve().is_ok());
}

#[test]
fn a_weak_cohort_stays_weak_beside_kinds_of_task() {
    let workspace = Workspace::new();
    workspace.write(
        "s.toml",
        "rounds = 300\nreplications = 1\nrequester.learner = 'fixed'\ntasks.labels = 3\n\
         crowd = { p_high = 0.85, p_low = 0.45 }\n\
         workers = [{ name = 'good', count = 14, policy = 'always-effort' }, \
         { name = 'weak', count = 4, policy = 'shirk' }, \
         { name = 'askers', count = 4, policy = { kind = 'shared-signal', accuracy = 0.75 } }]",
    );
    workspace.ok("run s.toml --labels labels.csv");
    workspace.ok("audit labels.csv --out audit");
    assert_mentions(&workspace.read("audit/scenario.toml"), &["[[tasks.kinds]]"]);
    let fitted = workspace.json("solve audit/scenario.toml --bonus 0.5");
    let weakest = fitted["cohorts"].as_array().unwrap().last().unwrap();
    // The four weak workers may be split in two.
    let standard_error = (0.25f64 / 1800.0).sqrt();
    assert_close(weakest["label_accuracy"].as_f64().unwrap(), 0.45, 4.0 * standard_error);
}
