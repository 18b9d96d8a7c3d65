//! What an audit finds, against its definitions and against the simulations that made the answers.

mod evidence;
mod fit;
mod flags;
mod money;
mod pay;
mod reading;
mod styles;

use peerprice::{Audit, Runner};
use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use crate::support::{Workspace, assert_close, assert_mentions, number, seeded};

/// By worker, then task.
type Matrix = Vec<Vec<Option<u8>>>;

fn to_csv(matrix: &Matrix) -> String {
    let answers = matrix.iter().enumerate().flat_map(|(worker, labels)| {
        labels
            .iter()
            .enumerate()
            .filter_map(move |(task, label)| Some(format!("t{task},{worker},{}\n", (*label)?)))
    });
    answers.fold("task,worker,label\n".to_owned(), |file, row| file + &row)
}

fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.into_iter().collect();
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The match rate and the score of one answer, as docs/audit.md defines them.
fn by_definition(matrix: &Matrix, worker: usize, task: usize) -> [Option<f64>; 2] {
    let own = &matrix[worker];
    let peers = (0..matrix.len())
        .filter(|&peer| peer != worker && own[task].is_some() && matrix[peer][task].is_some());
    let agrees = |peer: usize| f64::from(matrix[peer][task] == own[task]);
    let by_chance = |peer: usize| {
        let pairs =
            (0..own.len()).flat_map(|mine| (0..own.len()).map(move |theirs| (mine, theirs)));
        let disjoint =
            pairs.filter(|&(mine, theirs)| mine != task && theirs != task && mine != theirs);
        mean(
            disjoint
                .filter_map(|(mine, theirs)| Some(f64::from(own[mine]? == matrix[peer][theirs]?))),
        )
    };
    [
        mean(peers.clone().map(agrees)),
        mean(peers.filter_map(|peer| Some(agrees(peer) - by_chance(peer)?))),
    ]
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn match_rates_scores_and_bonuses_follow_their_definitions(
        matrix in (2..5u8).prop_flat_map(|labels| {
            prop::collection::vec(prop::collection::vec(prop::option::of(0..labels), 6), 2..7)
        }),
    ) {
        let figures =
            |worker| Vec::from_iter((0..6).map(|task| by_definition(&matrix, worker, task)));
        let all: Vec<_> = (0..matrix.len()).flat_map(figures).collect();
        let outcome = Runner::new().audit(&Audit::of_bytes(to_csv(&matrix)).bonus(3.0));
        let Some(match_rate) = mean(all.iter().filter_map(|answer| answer[0])) else {
            prop_assert!(outcome.is_err());
            return Ok(());
        };
        let summary = outcome?;
        assert_close(summary.match_rate, match_rate, 1e-12);
        let mean_score = mean(all.iter().filter_map(|answer| answer[1]));
        prop_assert_eq!(summary.mean_score.is_some(), mean_score.is_some());
        assert_close(summary.mean_score.unwrap_or(0.0), mean_score.unwrap_or(0.0), 1e-12);
        for worker in &summary.by_worker {
            let scores = figures(worker.worker.parse()?).into_iter().filter_map(|answer| answer[1]);
            let pay: f64 = scores.map(|score| 300.0 * (score + 1.0)).sum();
            assert_close(worker.bonus_cents as f64, pay, 0.5 + 1e-9);
            prop_assert!((0.0..=1.0).contains(&worker.dawid_skene_accuracy));
            prop_assert!(!worker.accuracy.is_some_and(f64::is_nan));
        }
        let total: u64 = summary.by_worker.iter().map(|worker| worker.bonus_cents).sum();
        prop_assert_eq!(summary.bonus_sheet.total_cents, total);
        let draft = peerprice::Draft::from_toml(&summary.scenario)?;
        prop_assert!(draft.resolve().is_ok());
    }
}

#[test]
fn an_audit_recovers_the_workers_of_a_simulated_campaign() {
    let workspace = Workspace::new();
    workspace.write(
        "s.toml",
        "rounds = 1000\nreplications = 1\nrequester.learner = 'fixed'\n\
         tasks = { prior = 0.6, labels_per_task = 5 }\n\
         workers = [{ name = 'good', count = 28, \
         policy = { kind = 'behavioral', points = [[0, 0.8]], spread = 0.15 } },\
         { name = 'coin', count = 1, policy = 'random' }, \
         { name = 'liar', count = 1, policy = 'flip' }]",
    );
    workspace.ok("run s.toml --labels labels.csv --out run");
    let (summary, truths) =
        (workspace.json("audit labels.csv --out audit"), workspace.rows("run/workers.csv"));
    assert_eq!(
        [&summary["uninformative_workers"], &summary["opposite_workers"]].map(ToString::to_string),
        ["[\"28\"]", "[\"29\"]"]
    );
    for worker in workspace.rows("audit/workers.csv") {
        let truth = &truths[number(&worker, "worker") as usize];
        let accuracy = number(truth, "correct") / number(truth, "tasks");
        assert_close(number(&worker, "gold_accuracy"), accuracy, 1e-12);
        assert_close(
            number(&worker, "dawid_skene_accuracy"),
            accuracy,
            4.0 * (0.25f64 / 5000.0).sqrt(),
        );
    }
    assert!(
        summary["gold"]["dawid_skene_right"].as_f64() > summary["gold"]["majority_right"].as_f64()
    );

    let fitted = workspace.json("solve audit/scenario.toml --bonus 0.5");
    assert_close(
        fitted["at"]["label_accuracy"].as_f64().unwrap(),
        summary["gold_accuracy"].as_f64().unwrap(),
        4.0 * (0.25f64 / 150_000.0).sqrt(),
    );
    assert_mentions(&workspace.read("audit/scenario.toml"), &["# Measured:", "# Assumed:"]);
    workspace.ok("stress audit/scenario.toml --set rounds=20");
}

#[test]
fn the_recommended_bonus_is_near_the_optimum() {
    let workspace = Workspace::new();
    workspace.ok("run scenarios/paper.toml --set rounds=1000 --set replications=1 \
         --set requester.learner=ucb --labels l.csv");
    // A budget pays nothing unconditional, and neither does the simulator.
    let bonus = &workspace.json("audit l.csv --budget 100")["bonus_response"]["recommended_bonus"];
    let (low, high) = (bonus["ci_low"].as_f64().unwrap(), bonus["ci_high"].as_f64().unwrap());
    // The levels are a third apart.
    assert_close(bonus["mean"].as_f64().unwrap(), 0.5461, 1.0 / 6.0);
    assert!((low..high).contains(&0.5461) && high - low < 0.7, "{bonus}");
    let dearer =
        workspace.json("audit l.csv --budget 100 --labels-per-task 9")["bonus_response"].clone();
    assert!(
        dearer["labels_per_task"] == 9
            && dearer["recommended_bonus"]["mean"].as_f64() < bonus["mean"].as_f64()
    );
}

#[test]
fn answers_that_have_no_peer_do_not_make_their_bonus_look_cheap() {
    let workspace = Workspace::new();
    workspace.ok("run scenarios/agreement.toml --set rounds=100 --set replications=1 \
         --set requester.learner=ucb --labels l.csv");
    let bonus = workspace.rows("l.csv")[0]["bonus"].clone();
    let alone =
        (0..2000).map(|task| format!("alone-{task},lone worker,{},,{bonus}\n", [-1, 1][task % 2]));
    workspace.write("more.csv", workspace.read("l.csv") + &String::from_iter(alone));
    let [plain, more] = ["l.csv", "more.csv"].map(|file| {
        let summary = workspace.json(&format!("audit {file} --labels-per-task 3"));
        let levels = summary["bonus_response"]["levels"].as_array().unwrap();
        Vec::from_iter(levels.iter().map(|level| level["utility"].as_f64().unwrap()))
    });
    assert!(plain.len() > 1);
    plain.into_iter().zip(more).for_each(|(plain, more)| assert_close(more, plain, 1e-9));
}

#[test]
fn a_worker_who_saw_one_bonus_is_not_credited_with_its_effect() {
    let workspace = Workspace::new();
    let levels = [("0.1", 0.65), ("0.5", 0.9)];
    for (bonus, accuracy) in levels {
        let policy =
            format!("workers.rational.policy={{kind='behavioral', points=[[0, {accuracy}]]}}");
        workspace.ok(&format!(
            "run scenarios/agreement.toml --set requester.learner.bonus={bonus} \
             --set \"{policy}\" --labels l.csv"
        ));
        let own_ids = |row: &crate::support::Row| {
            format!("{bonus}{},{bonus}{},{},{bonus}\n", row["task"], row["worker"], row["label"])
        };
        workspace.write(
            bonus,
            "task,worker,label,bonus\n".to_owned()
                + &workspace.rows("l.csv").iter().map(own_ids).collect::<String>(),
        );
    }
    let recommended =
        &workspace.json("audit 0.1 0.5 --out audit")["bonus_response"]["recommended_bonus"];
    assert!(recommended["ci_low"] == 0.1 && recommended["ci_high"] == 0.5);
    for (bonus, accuracy) in levels {
        let fitted = workspace.json(&format!("solve audit/scenario.toml --bonus {bonus}"));
        // The paper's estimate has a standard error of 0.002 at the lower level.
        assert_close(fitted["at"]["label_accuracy"].as_f64().unwrap(), accuracy, 4.0 * 0.002);
    }
}

#[test]
fn a_shared_bias_fools_the_papers_estimate_and_gold_shows_it() {
    let workspace = Workspace::new();
    workspace
        .ok("run scenarios/spot-checks.toml --set rounds=200 --set replications=1 --labels l.csv");
    let summary = workspace.json("audit l.csv");
    assert_eq!(summary["accuracy"], 1.0);
    assert_close(summary["gold_accuracy"].as_f64().unwrap(), 0.7, 4.0 * (0.21f64 / 4000.0).sqrt());
    assert_mentions(&workspace.told("audit l.csv"), &["much worse where workers share a bias"]);
}

/// Workers of known accuracy, with even errors. The first guesses, and the second gives one label.
fn crowd_of_many_labels(labels: u32, tasks: u32) -> String {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut file = "task,worker,label,gold\n".to_owned();
    for task in 0..tasks {
        let truth = rng.random_range(0..labels);
        for worker in 0..8 {
            let label = match worker {
                0 => rng.random_range(0..labels),
                1 => 0,
                _ if rng.random_bool(0.8) => truth,
                _ => (truth + rng.random_range(1..labels)) % labels,
            };
            file += &format!("{task},{worker},{label},{truth}\n");
        }
    }
    file
}

#[test]
fn an_audit_recovers_a_crowd_with_many_labels() {
    for labels in [3, 30] {
        let file = crowd_of_many_labels(labels, 2000);
        let summary = Runner::new().audit(&Audit::of_bytes(&file)).unwrap();
        assert_eq!(summary.classes, Vec::from_iter((0..labels).map(|label| label.to_string())));
        assert_eq!(summary.uninformative_workers, ["0", "1"]);
        let error = (0.25f64 / 2000.0).sqrt();
        for worker in &summary.by_worker {
            assert_close(worker.dawid_skene_accuracy, worker.gold_accuracy.unwrap(), 4.0 * error);
        }
        assert_close(summary.class_priors[0], 1.0 / f64::from(labels), 4.0 * error);

        let honest = file.lines().filter(|row| !matches!(row.split(',').nth(1), Some("0" | "1")));
        let honest = Audit::of_bytes(Vec::from_iter(honest).join("\n"));
        let summary = Runner::new().audit(&honest).unwrap();
        assert_close(summary.accuracy, 0.8, 4.0 * (0.16f64 / 12_000.0).sqrt());
    }
}

#[test]
fn the_tasks_of_many_labels_have_their_votes_and_a_tie_goes_to_the_first() {
    let workspace = Workspace::new();
    workspace
        .write("a.csv", "task,worker,label\n1,x,c\n1,y,c\n1,z,a\n2,x,c\n2,y,b\n3,x,a\n3,z,a\n");
    assert_mentions(
        &workspace.ok("audit a.csv --out o"),
        &["3 labels: `a` (3), `c` (3), `b` (1)."],
    );
    let tasks = workspace.rows("o/tasks.csv");
    let votes = tasks.iter().map(|task| format!("{} {}", task["majority_votes"], task["majority"]));
    assert_eq!(Vec::from_iter(votes), ["2 c", "1 b", "2 a"]);
}
