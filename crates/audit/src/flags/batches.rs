//! Whether the workers were given sorted batches, and not tasks at random.

use crate::answers::{Answers, votes_for};

/// How many standard deviations the workers' tasks must differ by, beyond a random deal.
const SIGNIFICANT: f64 = 4.0;

/// Whether the commonest label's share differs between the workers' tasks by more than chance.
///
/// A worker's own bias raises that share among all answers to its tasks, and in a small crowd it
/// lowers the share among its peers. So the two deviations are multiplied: sorting moves both.
pub(super) fn are_sorted(answers: &Answers) -> bool {
    let counts = answers.label_counts();
    let commonest = (0..counts.len()).max_by_key(|&label| counts[label]).unwrap_or(0) as u16;
    // By worker: its answers, and the sums of the label's share among all and among its peers.
    let (mut workers, mut products) = (vec![[0.0; 3]; answers.worker_ids.len()], 0.0);
    for task in answers.shared_tasks() {
        let (votes, size) = (votes_for(task, commonest) as f64, task.len() as f64);
        for answer in task {
            let of_peers = (votes - f64::from(answer.label == commonest)) / (size - 1.0);
            let [count, all, peers] = &mut workers[answer.worker as usize];
            (*count, *all, *peers) = (*count + 1.0, *all + votes / size, *peers + of_peers);
            products += votes / size * of_peers;
        }
    }
    workers.retain(|[count, ..]| *count > 0.0);
    let total: f64 = workers.iter().map(|of| of[0]).sum();
    let mean = workers.iter().map(|of| of[1]).sum::<f64>() / total;
    let between = workers.iter().map(|[n, all, peers]| (all - n * mean) * (peers - n * mean) / n);
    let (by_chance, freedom) = (products / total - mean * mean, workers.len() as f64);
    // Twice what chance gives leaves room for workers who share many of their tasks.
    let needed = 2.0 * freedom + SIGNIFICANT * (2.0 * freedom).sqrt();
    by_chance > 1e-9 && between.sum::<f64>() > by_chance * needed
}
