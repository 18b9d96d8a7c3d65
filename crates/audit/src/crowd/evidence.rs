//! Whether the answers show any skill at all.
//!
//! A fit finds some skill even in coin tosses, and a large vote magnifies it. So a crowd is fitted
//! only if skill explains the answers far better than guessing does. By Markov's inequality,
//! guessers reach a likelihood ratio of `1 / p` with probability at most `p`, however few the tasks
//! and however rare a label.

use libm::log;

use super::normalise_logs;
use crate::answers::{Answers, votes};

const NEEDED_RATIO: f64 = 200.0;
/// The chances that an answer follows the task and is no guess. The ratio is the mean over them.
const SKILLS: [f64; 7] = [0.9, 0.6, 0.3, 0.15, 0.07, 0.03, 0.01];
/// More answers are sampled down to this many, which can still show the least of the skills.
const MAX_ANSWERS: f64 = 500_000.0;
const MIN_TASKS: f64 = 200.0;

/// Whether the answers follow each other, or the gold labels, beyond what guesses would.
pub(crate) fn shows_skill(answers: &Answers) -> bool {
    let share = (MAX_ANSWERS / answers.len() as f64).max(MIN_TASKS / answers.task_ids.len() as f64);
    let shares = label_shares(answers);
    let (mut by_peers, mut by_gold) = ([0.0; SKILLS.len()], [0.0; SKILLS.len()]);
    for (task, _) in answers.sample(share) {
        // As in Polya's urn, each answer is a guess or else repeats an earlier one to its task.
        let in_turn = votes(task)
            .into_iter()
            .flat_map(|(label, count)| (0..count).map(move |alike| (label, alike)));
        for (earlier, (label, alike)) in in_turn.enumerate() {
            let repeats = alike as f64 / shares[usize::from(label)];
            for (sum, skill) in by_peers.iter_mut().zip(SKILLS) {
                *sum +=
                    log((1.0 - skill + skill * repeats) / (1.0 - skill + skill * earlier as f64));
            }
        }
    }
    for (task, gold) in answers.sample(share) {
        let Some(gold) = gold else { continue };
        for answer in task {
            let follows = f64::from(answer.label == gold) / shares[usize::from(answer.label)];
            for (sum, skill) in by_gold.iter_mut().zip(SKILLS) {
                *sum += log(1.0 - skill + skill * follows);
            }
        }
    }
    let mut ratios = [by_peers, by_gold].concat();
    normalise_logs(&mut ratios) - log(ratios.len() as f64) > log(NEEDED_RATIO)
}

/// By label, its share of the answers.
pub(super) fn label_shares(answers: &Answers) -> Vec<f64> {
    answers.label_counts().into_iter().map(|count| count as f64 / answers.len() as f64).collect()
}
