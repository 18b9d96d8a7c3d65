//! What the bonus sheet pays: under each rule, from a budget, by a column, and on each platform.

use std::collections::BTreeSet;

use peerprice::audit::AuditSummary;
use peerprice::{Audit, Runner};
use proptest::prelude::*;
use serde_json::Value;

use super::{Matrix, mean, to_csv};
use crate::support::{Workspace, assert_close, assert_mentions, seeded};

fn audit(audit: &Audit) -> AuditSummary {
    Runner::new().audit(audit).unwrap()
}

/// Every worker answers every task, and the first task makes sure of three labels.
fn full_matrix() -> impl Strategy<Value = Matrix> {
    let answers = prop::collection::vec((0..3u8).prop_map(Some), 6);
    prop::collection::vec(answers, 4).prop_map(|mut matrix| {
        (0..3).for_each(|label| matrix[usize::from(label)][0] = Some(label));
        matrix
    })
}

/// The score of a worker's answer against a peer's, from the other workers' counts on `tasks`.
fn pair_score(rule: &str, matrix: &Matrix, worker: usize, tasks: &[usize], [x, y]: [u8; 2]) -> f64 {
    let others = || (0..4).filter(|&other| other != worker);
    let labels = |task: usize| others().map(move |other| (other, matrix[other][task].unwrap()));
    let share = |label| {
        let reports = tasks.iter().flat_map(|&task| labels(task)).filter(|of| of.1 == label);
        (reports.count() as f64 + 1.0) / (3.0 * tasks.len() as f64 + 3.0)
    };
    // Each answer is paired with each of its three peers a third of the time.
    let joint = |pair: [u8; 2]| {
        let pairs = tasks.iter().flat_map(|&task| {
            labels(task).flat_map(move |one| labels(task).map(move |other| (one, other)))
        });
        let alike = pairs.filter(|(one, other)| one.0 != other.0 && [one.1, other.1] == pair);
        (alike.count() as f64 / 3.0 + 1.0) / (2.0 * tasks.len() as f64 + 9.0)
    };
    let agrees = |label| f64::from(joint([x, label]) > share(x) * share(label) + 1e-9);
    match rule {
        "output-agreement" => f64::from(x == y),
        "peer-truth-serum" => f64::from(x == y) / share(x) - 1.0,
        "square-root-agreement" => f64::from(x == y) / joint([x, x]).sqrt() - 1.0,
        _ => agrees(y) - (0..3).map(|label| agrees(label) * share(label)).sum::<f64>(),
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn each_rule_scores_by_its_formula(matrix in full_matrix()) {
        let conditioned = "conditioned-agreement";
        let agreements = ["output-agreement", "square-root-agreement", "correlated-agreement"];
        for rule in agreements.into_iter().chain(["peer-truth-serum", conditioned]) {
            let mut asked = Audit::of_bytes(to_csv(&matrix)).rule(rule);
            let mut groups = vec![vec![0, 1, 2, 3, 4, 5]];
            if rule == conditioned {
                asked = asked.model_labels_table("model", "t0,a\nt1,a\nt2,A\nt3,b\nt4,b\nt5,b\n");
                groups = vec![vec![0, 1, 2], vec![3, 4, 5]];
            }
            for (worker, found) in audit(&asked).by_worker.iter().enumerate() {
                let mut scores = Vec::new();
                for tasks in &groups {
                    for &task in tasks {
                        scores.extend((0..4).filter(|&peer| peer != worker).map(|peer| {
                            let labels = [worker, peer].map(|of| matrix[of][task].unwrap());
                            pair_score(rule, &matrix, worker, tasks, labels)
                        }));
                    }
                }
                let (score, offset) = (mean(scores).unwrap(), f64::from(rule != agreements[0]));
                assert_close(found.score.unwrap(), score, 1e-9);
                assert_close(found.bonus_cents as f64, 60.0 * (score + offset), 0.5 + 1e-9);
            }
        }
    }

    #[test]
    fn a_budget_is_shared_out_to_the_cent(matrix in full_matrix(), cents in 1..100_000u64) {
        let answers = Audit::of_bytes(to_csv(&matrix));
        let workers = audit(&answers).by_worker;
        let claims = Vec::from_iter(workers.iter().map(|worker| worker.score.unwrap().max(0.0)));
        let total: f64 = claims.iter().sum();
        let outcome = Runner::new().audit(&answers.budget(cents as f64 / 100.0));
        prop_assert_eq!(outcome.is_ok(), total > 1e-9);
        if let Ok(summary) = outcome {
            let paid = Vec::from_iter(summary.by_worker.iter().map(|worker| worker.bonus_cents));
            prop_assert_eq!(paid.iter().sum::<u64>(), cents);
            for (paid, claim) in paid.into_iter().zip(claims) {
                assert_close(paid as f64, cents as f64 * claim / total, f64::from(claim > 0.0));
            }
        }
    }
}

#[test]
fn gold_only_pays_for_gold_tasks_and_nothing_for_one_label() {
    let file = "task,worker,label,gold\n1,a,yes,yes\n1,b,no,yes\n2,a,no,no\n2,b,no,no\n\
                3,a,no,no\n3,b,no,no\n4,a,no,\n4,b,no,\n";
    let workers = audit(&Audit::of_bytes(file).rule("gold-only")).by_worker;
    assert_close(workers[0].score.unwrap(), 4.0 / 9.0, 1e-12);
    assert_close(workers[1].score.unwrap(), 0.0, 1e-12);
    assert_eq!(workers[0].scored_answers, 3);
}

/// Three workers on 40 tasks at each bonus. The last dissents on every fourth.
fn priced(bonuses: [f64; 2]) -> String {
    let row = |row: usize| {
        let (task, worker) = (row / 3, row % 3);
        let label = (task % 8 < 4) != (worker == 2 && task % 4 == 0);
        format!("{task},{worker},{label},{}\n", bonuses[task / 40])
    };
    "task,worker,label,bonus\n".to_owned() + &String::from_iter((0..240).map(row))
}

#[test]
fn a_bonus_column_is_paid_as_promised_and_charged_as_paid() {
    let answers = Audit::of_bytes(priced([0.1, 0.3]));
    let (promised, flat) = (audit(&answers), audit(&answers.bonus(1.0)));
    // Both halves have the same scores, so the mean bonus is 0.2.
    assert_close(
        promised.bonus_sheet.total_cents as f64,
        0.2 * flat.bonus_sheet.total_cents as f64,
        2.0,
    );
    assert_eq!(promised.bonus_sheet.unconditional_cents, 4_800);
    assert_mentions(&flat.warnings.concat(), &["follows --bonus, and not the bonus column"]);

    let paid_per_task = |bonus: f64| 3.0 * bonus * (1.0 + promised.mean_score.unwrap());
    for level in &promised.bonus_response.as_ref().unwrap().levels {
        let p = level.fitted_accuracy;
        let vote = p.powi(3) + 3.0 * p * p * (1.0 - p);
        assert_close(level.utility, vote - 0.2 * paid_per_task(level.bonus), 1e-9);
    }
    assert!(!promised.warnings.concat().contains("cents") && promised.pilot.is_none());
    let in_cents = audit(&Audit::of_bytes(priced([10.0, 30.0])));
    assert_mentions(&in_cents.warnings.concat(), &["looks like cents"]);
}

#[test]
fn one_bonus_gives_a_pilot_that_can_show_three_points() {
    let summary = audit(&Audit::of_bytes(priced([0.1, 0.1])));
    let pilot = summary.pilot.unwrap();
    assert!(pilot.bonus_levels.is_sorted_by(|low, high| low < high));
    // A task's match rate is 1, or on a quarter of them 1/3.
    let variance = 0.25 * 0.75 * (2.0f64 / 3.0).powi(2) * 80.0 / 79.0;
    let match_rate = |accuracy: f64| accuracy.powi(2) + (1.0 - accuracy).powi(2);
    let step = match_rate(summary.accuracy + 0.03) - match_rate(summary.accuracy);
    let needed = 2.0 * variance * ((1.96 + 0.84) / step).powi(2);
    assert_close(pilot.tasks_per_level as f64, needed + 5.0, 5.0);
}

/// The first two workers agree, and the third always says no. Their first assignments await review.
fn batch(ids: [&str; 3]) -> Workspace {
    let row = |row: usize| {
        let (task, worker) = (row / 3, row % 3);
        let status = if task == 0 { "Submitted" } else { "Approved" };
        format!("H{task},{},3X{row},{status},{}\n", ids[worker], worker < 2 && task % 2 == 0)
    };
    let workspace = Workspace::new();
    let header = "HITId,WorkerId,AssignmentId,AssignmentStatus,Answer.ripe\n".to_owned();
    workspace.write("a.csv", header + &String::from_iter((0..18).map(row)));
    workspace
}

#[test]
fn prolific_gets_bare_lines_and_toloka_parts_within_its_limit() {
    let ids = ["0", "1e", "f"].map(|part| part.repeat(24 / part.len()));
    let workspace = batch(ids.each_ref().map(String::as_str));
    workspace.ok("audit a.csv --budget 2400 --platform prolific --out o");
    let lines = format!("{},1200.00\n{},1200.00\n", ids[0], ids[1]);
    assert_eq!(workspace.read("o/bonuses-prolific.csv"), lines);
    // A file for another sum must not stay beside the new sheet.
    workspace.refuses("audit a.csv --budget 5 --out o", &["another experiment"]);
    workspace.ok("audit a.csv --budget 5 --out o --force");
    assert!(!workspace.path("o/bonuses-prolific.csv").exists());

    let ids = ["0", "1", "f"].map(|part| part.repeat(32));
    let workspace = batch(ids.each_ref().map(String::as_str));
    let summary = workspace.json("audit a.csv --budget 200.01 --platform toloka --out o");
    let bonuses: Vec<Value> =
        serde_json::from_str(&workspace.read("o/bonuses-toloka.json")).unwrap();
    assert_eq!(Vec::from_iter(bonuses.iter().map(|bonus| &bonus["amount"])), [50.01, 50.0, 100.0]);
    assert!(bonuses[1]["user_id"] == *ids[0] && bonuses[1]["assignment_id"] == "3X3");
    assert_ne!(bonuses[0]["private_comment"], bonuses[1]["private_comment"]);
    assert_eq!(summary["platform_sheet"]["fee_cents"], 6_000);
}

#[test]
fn what_cannot_be_paid_is_refused_with_the_cure() {
    let workspace = batch(["A1", "a2", "-Kx9"]);
    for (options, phrase) in [
        ("--platform mturk", "Mechanical Turk has closed"),
        ("--platform prolific", "3 workers, such as `A1`, since an id there is 24 digits"),
        ("--platform toloka", "32 digits"),
        ("--platform prolfic", "did you mean `prolific`"),
        ("--reason Thanks", "--platform"),
        ("--budget 1.005", "whole cents"),
        ("--budget nan", "whole cents"),
        ("--rule dg31", "did you mean `dg13`"),
        ("--rule gold-only", "--gold"),
        ("--rule conditioned-agreement", "--model-labels"),
        ("--target-accuracy 95", "0.95"),
    ] {
        workspace.refuses(&format!("audit a.csv {options}"), &[phrase]);
    }
}

#[test]
fn an_assignment_that_two_workers_have_is_refused() {
    let workspace = batch(["A1", "A2", "A3"]);
    workspace.write("a.csv", workspace.read("a.csv").replace("3X4,", "3X3,"));
    workspace.refuses("audit a.csv --platform toloka", &["line 6", "`A1`, `A2`", "`3X3`"]);
}

#[test]
fn payments_are_split_into_files_that_one_request_takes() {
    for (platform, digits, sizes) in
        [("prolific", 24, &[200, 50][..]), ("toloka", 32, &[100, 100, 50])]
    {
        let row = |at: usize| format!("{},{:0digits$x},{}\n", at / 2, at % 250, at / 2 % 2);
        let workspace = Workspace::new();
        workspace.write(
            "a.csv",
            "task,worker,label\n".to_owned() + &String::from_iter((0..750).map(row)),
        );
        let summary = workspace.json(&format!("audit a.csv --platform {platform} --out o"));
        let files = summary["platform_sheet"]["files"].as_array().unwrap();
        let files =
            Vec::from_iter(files.iter().map(|file| format!("o/{}", file.as_str().unwrap())));
        let ids = |file: &String| {
            let text = workspace.read(file);
            let words = text.split(|c: char| !c.is_ascii_hexdigit());
            Vec::from_iter(words.filter(|word| word.len() == digits).map(String::from))
        };
        assert_eq!(Vec::from_iter(files.iter().map(|file| ids(file).len())), sizes);
        assert_eq!(BTreeSet::from_iter(files.iter().flat_map(ids)).len(), 250);
        workspace.ok("audit a.csv --out o --force");
        assert!(files.iter().all(|file| !workspace.path(file).exists()));
    }
}

#[test]
fn a_budget_over_tolokas_limit_has_a_cure_that_applies() {
    let ids = ["0", "1", "f"].map(|part| part.repeat(32));
    let workspace = batch(ids.each_ref().map(String::as_str));
    let message =
        workspace.refuses("audit a.csv --budget 1234567.89 --platform toloka", &["lower it"]);
    assert!(!message.contains("give --budget"), "{message}");
}

#[test]
fn the_unconditional_pay_may_be_more_than_the_whole() {
    let workspace = Workspace::new();
    workspace.write("a.csv", "task,worker,label\n1,a,0\n1,b,1\n2,a,1\n2,b,0\n3,a,1\n3,b,1\n");
    assert_mentions(&workspace.ok("audit a.csv"), &["0.40 in all", "comes to 0.60"]);
}
