//! No figure without the evidence for it: guessers, intervals and attention checks.

use peerprice::audit::AuditSummary;
use peerprice::{Audit, Estimate, Runner};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Workspace, assert_close, assert_mentions};

const HEADER: &str = "task,worker,label,bonus,gold\n";
const SEEDS: u64 = 200;

fn audit(rows: &str) -> AuditSummary {
    Runner::new().audit(&Audit::of_bytes(HEADER.to_owned() + rows)).unwrap()
}

/// Binary tasks, each with `size` of these workers. Every tenth has a gold label.
fn campaign(
    rng: &mut ChaCha8Rng,
    accuracies: &[f64],
    [tasks, size]: [usize; 2],
    bonus: f64,
) -> Rows {
    let mut rows = Rows::default();
    for task in 0..tasks {
        let truth = rng.random_bool(0.5);
        let gold = if task % 10 == 0 { truth.to_string() } else { String::new() };
        for worker in rand::seq::index::sample(rng, accuracies.len(), size) {
            let is_right = rng.random_bool(accuracies[worker]);
            rows.right += f64::from(is_right);
            rows.text +=
                &format!("{bonus}-{task},{bonus}-{worker},{},{bonus},{gold}\n", truth == is_right);
        }
    }
    rows
}

#[derive(Default)]
struct Rows {
    text: String,
    right: f64,
}

fn assert_guessers_get_chance(seeds: u64) {
    for seed in 0..seeds {
        let (workers, size) = [(2, 2), (5, 3), (20, 5)][seed as usize % 3];
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let summary = audit(&campaign(&mut rng, &vec![0.5; workers], [200, size], 0.1).text);
        assert!(summary.fit.lacks_evidence, "seed {seed}");
        summary.vote_curve.iter().for_each(|point| assert_close(point.accuracy, 0.5, 1e-9));
        assert_close(summary.fit.vote_limit, 0.5, 1e-9);
    }
}

#[test]
fn guessers_get_no_vote_better_than_chance() {
    assert_guessers_get_chance(6);
    let (workspace, mut rng) = (Workspace::new(), ChaCha8Rng::seed_from_u64(1));
    workspace
        .write("a.csv", HEADER.to_owned() + &campaign(&mut rng, &[0.5; 2], [200, 2], 0.1).text);
    let printed = workspace.ok("audit a.csv --target-accuracy 0.9 --out o");
    assert!(printed.contains("too little evidence") && !printed.contains("vote of"), "{printed}");
    let solved = workspace.json("solve o/scenario.toml --bonus 1 --set tasks.labels_per_task=9");
    assert_close(solved["at"]["vote_accuracy"].as_f64().unwrap(), 0.5, 1e-6);
    assert!(!audit(&campaign(&mut rng, &[0.8; 2], [200, 2], 0.1).text).fit.lacks_evidence);
}

#[test]
#[ignore = "audits 200 crowds"]
fn no_crowd_of_guessers_in_200_gets_a_vote_better_than_chance() {
    assert_guessers_get_chance(SEEDS);
}

/// The match rate of two different workers among these.
fn match_rate(accuracies: &[f64]) -> f64 {
    let edges = accuracies.iter().map(|accuracy| 2.0 * accuracy - 1.0);
    let products = edges.clone().sum::<f64>().powi(2) - edges.map(|edge| edge * edge).sum::<f64>();
    0.5 + 0.5 * products / (accuracies.len() * (accuracies.len() - 1)) as f64
}

/// Two bonus levels with workers of their own, whose accuracies are even from 0.6 to 1.
#[test]
#[ignore = "audits 200 crowds"]
fn intervals_cover_the_truth_among_workers_who_differ() {
    let (mut covered, mut disjoint) = ([0.0; 5], 0.0);
    for seed in 0..SEEDS {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let crowds = [0; 2].map(|_| Vec::from_iter((0..12).map(|_| rng.random_range(0.6..1.0))));
        let [low, high] =
            [0, 1].map(|at| campaign(&mut rng, &crowds[at], [400, 3], [0.1, 0.2][at]));
        let summary = audit(&(low.text + &high.text));
        let levels = summary.bonus_response.unwrap().levels;
        let own_rate = (match_rate(&crowds[0]) + match_rate(&crowds[1])) / 2.0;
        let checks: [(Estimate, f64); 5] = [
            (levels[0].accuracy, 0.8),
            (summary.match_rate_among_like_workers.unwrap(), 0.68),
            (summary.match_rate_interval, own_rate),
            (summary.accuracy_interval, 0.5 + (own_rate / 2.0 - 0.25).sqrt()),
            (summary.corrected_accuracy.unwrap(), (low.right + high.right) / 2400.0),
        ];
        for (covered, (found, truth)) in covered.iter_mut().zip(checks) {
            *covered +=
                f64::from((found.ci_low.unwrap()..=found.ci_high.unwrap()).contains(&truth));
        }
        let [one, other] = [levels[0].accuracy, levels[1].accuracy];
        disjoint += f64::from(one.ci_high < other.ci_low || other.ci_high < one.ci_low);
    }
    println!("covered {covered:?} and disjoint {disjoint}, of {SEEDS}");
    let error = (0.95 * 0.05 / SEEDS as f64).sqrt();
    covered.iter().for_each(|covered| assert_close(covered / SEEDS as f64, 0.95, 3.0 * error));
    assert!(disjoint <= SEEDS as f64 / 20.0);
}

#[test]
fn a_level_of_three_workers_has_no_interval() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let [few, many] = [(3, 0.1), (12, 0.2)]
        .map(|(workers, bonus)| campaign(&mut rng, &vec![0.9; workers], [60, 3], bonus).text);
    let summary = audit(&(few + &many));
    assert_mentions(&summary.warnings.concat(), &["too few workers"]);
    let levels = summary.bonus_response.unwrap().levels;
    assert!(levels[0].accuracy.ci_low.is_none() && levels[1].accuracy.ci_low.is_some());
}

#[test]
fn tasks_that_everyone_answered_are_reported_and_left_out_of_the_fit() {
    let rows = campaign(&mut ChaCha8Rng::seed_from_u64(1), &[0.7; 60], [180, 9], 0.1).text;
    let checks = (0..120).map(|at| format!("check{},0.1-{},true,0.1,\n", at / 60, at % 60));
    let (plain, checked) = (audit(&rows), audit(&(rows.clone() + &String::from_iter(checks))));
    assert_eq!(checked.fit.common_tasks, ["check0", "check1"]);
    assert_mentions(&checked.warnings.concat(), &["`check0`, `check1`", "scored and paid"]);
    assert!(plain.fit.common_tasks.is_empty() && checked.answers == plain.answers + 120);
    assert_eq!((checked.vote_curve, checked.scenario), (plain.vote_curve, plain.scenario));
}
