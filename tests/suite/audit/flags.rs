//! Who is flagged in seeded crowds, and who is not.

use peerprice::audit::{AuditSummary, Signal};
use peerprice::{Audit, Runner};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Workspace, assert_mentions};

#[derive(Clone, Copy)]
struct Crowd {
    workers: usize,
    tasks: usize,
    labels_per_task: usize,
    prior: f64,
    /// The honest workers' accuracies are spread evenly over this range.
    accuracy: [f64; 2],
    /// So many of the first workers always say no.
    one_label: usize,
    /// The last worker has a copy.
    has_copy: bool,
}

const HONEST: Crowd = Crowd {
    workers: 60,
    tasks: 3600,
    labels_per_task: 5,
    prior: 0.5,
    accuracy: [0.7, 0.95],
    one_label: 0,
    has_copy: false,
};

impl Crowd {
    fn file(self, seed: u64) -> String {
        let (mut rng, [low, high]) = (ChaCha8Rng::seed_from_u64(seed), self.accuracy);
        let mut file = "task,worker,label\n".to_owned();
        for task in 0..self.tasks {
            let truth = rng.random_bool(self.prior);
            for worker in rand::seq::index::sample(&mut rng, self.workers, self.labels_per_task) {
                let accuracy = high - (high - low) * worker as f64 / (self.workers - 1) as f64;
                let label = worker >= self.one_label && truth == rng.random_bool(accuracy);
                file += &format!("{task},{worker},{label}\n");
                if self.has_copy && worker == self.workers - 1 {
                    file += &format!("{task},copy,{label}\n");
                }
            }
        }
        file
    }

    fn audit(self, seed: u64) -> AuditSummary {
        Runner::new().audit(&Audit::of_bytes(self.file(seed))).unwrap()
    }
}

fn flagged(summary: &AuditSummary) -> Vec<&str> {
    let flagged = summary.by_worker.iter().filter(|worker| worker.signal.is_flag());
    flagged.map(|worker| worker.worker.as_str()).collect()
}

#[test]
fn workers_who_give_one_label_are_flagged_however_common_it_is() {
    for prior in [0.05, 0.2, 0.5] {
        let summary = Crowd { prior, one_label: 15, ..HONEST }.audit(1);
        assert_eq!(flagged(&summary).len(), 15, "at a prior of {prior}");
        for worker in &summary.by_worker {
            let has_one_label = worker.worker.parse::<usize>().unwrap() < 15;
            assert_eq!(worker.signal == Signal::Uninformative, has_one_label);
            assert_eq!(worker.label_shares == [1.0, 0.0], has_one_label);
        }
    }
}

#[test]
fn a_worker_who_gives_one_label_does_not_hide_in_a_fixed_panel() {
    for seed in 0..4 {
        let (mut rng, mut file) =
            (ChaCha8Rng::seed_from_u64(seed), "task,worker,label\n".to_owned());
        for task in 0..400 {
            let truth = rng.random_bool(0.5);
            for worker in (0..12).filter(|worker| worker % 2 == task % 2) {
                file +=
                    &format!("{task},{worker},{}\n", worker > 0 && truth == rng.random_bool(0.8));
            }
        }
        assert_eq!(flagged(&Runner::new().audit(&Audit::of_bytes(file)).unwrap()), ["0"]);
    }
}

#[test]
fn good_workers_who_never_meet_the_rare_label_are_not_flagged() {
    let summary = Crowd { tasks: 360, prior: 0.03, accuracy: [0.95, 1.0], ..HONEST }.audit(1);
    let with_one_label = summary.by_worker.iter().filter(|worker| worker.label_shares[0] == 1.0);
    assert!(with_one_label.count() > 5);
    assert_eq!(flagged(&summary), [""; 0]);
}

/// Honest workers, each of whose batches has 50 tasks with one truth.
fn sorted_batches(seed: u64, prior: f64, labels_per_task: usize) -> AuditSummary {
    let (mut rng, mut file) = (ChaCha8Rng::seed_from_u64(seed), "task,worker,label\n".to_owned());
    for batch in 0..30 {
        for worker in rand::seq::index::sample(&mut rng, 30, labels_per_task) {
            for task in 0..50 {
                let is_right = rng.random_bool(0.75 + 0.008 * worker as f64);
                let label = (f64::from(batch) < 30.0 * prior) == is_right;
                file += &format!("{batch}-{task},{worker},{label}\n");
            }
        }
    }
    Runner::new().audit(&Audit::of_bytes(file)).unwrap()
}

#[test]
fn workers_whose_batches_each_have_one_truth_are_not_flagged() {
    for (prior, labels_per_task) in [(0.5, 2), (0.1, 2), (0.1, 3)] {
        let summary = sorted_batches(1, prior, labels_per_task);
        assert_eq!(flagged(&summary), [""; 0]);
        assert_mentions(&summary.warnings.concat(), &["sorted batches"]);
    }
}

#[test]
#[ignore = "audits 120 crowds"]
fn at_most_one_crowd_in_twenty_with_sorted_batches_has_anyone_flagged() {
    let is_accused = |&seed: &u64| {
        let (prior, size) = ([0.1, 0.1, 0.3][seed as usize % 3], [2, 3, 3, 5][seed as usize % 4]);
        !flagged(&sorted_batches(seed, prior, size)).is_empty()
    };
    assert!((0..120).filter(is_accused).count() <= 6);
}

#[test]
#[ignore = "audits 120 crowds"]
fn at_most_one_honest_crowd_in_twenty_has_anyone_flagged() {
    let is_accused = |&seed: &u64| {
        let (prior, tasks) = ([0.05, 0.2, 0.5][seed as usize % 3], [240, 1800][seed as usize % 2]);
        let crowd = Crowd { prior, tasks, accuracy: [0.6, 0.99], ..HONEST };
        !flagged(&crowd.audit(seed)).is_empty()
    };
    assert!((0..120).filter(is_accused).count() <= 6);
}

#[test]
fn a_copy_is_flagged_with_its_source() {
    let workspace = Workspace::new();
    let crowd = Crowd { workers: 20, tasks: 1200, has_copy: true, ..HONEST };
    workspace.write("a.csv", crowd.file(1));
    assert_mentions(&workspace.ok("audit a.csv --out o"), &["both use one source: 19 and copy."]);
    let workers = workspace.rows("o/workers.csv");
    let duplicates = workers.iter().filter(|worker| worker["signal"] == "duplicate");
    let partners = Vec::from_iter(duplicates.map(|worker| &worker["duplicate_of"]));
    assert_eq!(partners, ["copy", "19"]);
}

#[test]
fn two_workers_who_are_always_right_are_no_copies() {
    let (mut rng, mut file) = (ChaCha8Rng::seed_from_u64(1), "task,worker,label\n".to_owned());
    for task in 0..1000 {
        let truth = rng.random_bool(0.5);
        for (worker, accuracy) in [1.0, 1.0, 0.7, 0.7, 0.7, 0.7, 0.7, 0.7].into_iter().enumerate() {
            file += &format!("{task},{worker},{}\n", truth == rng.random_bool(accuracy));
        }
    }
    assert_eq!(flagged(&Runner::new().audit(&Audit::of_bytes(file)).unwrap()), [""; 0]);
}
