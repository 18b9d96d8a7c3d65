//! The evidence that a worker ignores the tasks.
//!
//! It is a likelihood ratio, given the peers' answers: of a worker who gives labels regardless of
//! the task, against the honest worker who would best explain the same answers. By Markov's
//! inequality an honest worker reaches a ratio of `1 / p` with probability at most `p`, however
//! few its answers and however rare a label.

use libm::{lgamma, log};

use crate::answers::{Answers, CountsByWorker, WorkerCounts, votes};
use crate::crowd::{Consensus, Matrix, normalise, normalise_logs, through};

/// The best honest worker makes this share of the crowd's errors.
const FEWEST_ERRORS: f64 = 0.2;
/// An honest worker may guess on these shares of its tasks.
const GUESS_RATES: [f64; 3] = [0.0, 0.25, 0.5];
/// Each rate, for the usual and the best worker, who guess evenly or by the crowd's shares.
const HONEST_WORKERS: usize = 4 * GUESS_RATES.len();

/// A worker is let off if its peers give its favourite label more often on its tasks than
/// elsewhere, by this many standard errors. Its tasks were then no random sample, as in a sorted
/// batch, and the model may have taken their common truth for the workers' bias.
const LEANING_BATCH: f64 = 2.5;
/// Both they and the worker must also give it on this share of the tasks. Peers who only use a scale
/// in their own way lean too, but not to one label.
const LEAST_LEANING: f64 = 1.0 / 3.0;

/// The log-likelihoods of one worker's answers.
#[derive(Default)]
struct Explanations {
    favourite: usize,
    by_honest_workers: [f64; HONEST_WORKERS],
    /// That of a usual worker whose batch of tasks all had its favourite label.
    by_uniform_batch: f64,
    /// The sum over its tasks of the peers' share of its favourite label.
    peers_favouring: f64,
}

/// Each suspect, with the logarithm of its ratio. `counts` covers the answers that have peers.
pub(super) fn evidence(
    answers: &Answers,
    consensus: &Consensus,
    counts: &CountsByWorker,
    suspects: &[bool],
    are_batches_sorted: bool,
) -> Vec<(usize, f64)> {
    let (labels, usual) = (answers.label_count(), usual_confusion(consensus, counts, suspects));
    let priors = consensus.priors();
    let shares = through(priors, &usual);
    let start = |(&is_suspect, worker): (&bool, u32)| {
        let own = counts.get(worker).by_label;
        let favourite = (0..labels).max_by_key(|&label| own[label]).filter(|_| is_suspect)?;
        Some(Box::new(Explanations { favourite, ..Explanations::default() }))
    };
    let mut explanations = Vec::from_iter(suspects.iter().zip(0..).map(start));

    let (mut with_all, mut posterior) = (Vec::new(), Vec::new());
    // By label, over all answers: the sums of the peers' share of it, and of that share's square.
    let (mut moments, mut total) = (vec![[0.0; 2]; labels], 0.0);
    for task in answers.shared_tasks() {
        consensus.weigh(task.iter(), &mut with_all);
        let (votes, peers) = (votes(task), (task.len() - 1) as f64);
        total += task.len() as f64;
        for &(label, count) in &votes {
            let ([sum, squares], count) = (&mut moments[usize::from(label)], count as f64);
            *sum += count;
            *squares += (count * (count - 1.0).powi(2) + (peers + 1.0 - count) * count.powi(2))
                / peers.powi(2);
        }
        for answer in task {
            let Some(sums) = &mut explanations[answer.worker as usize] else { continue };
            let without_own = with_all.iter().zip(consensus.chances(answer));
            posterior.clear();
            posterior.extend(without_own.map(|(all, own)| all / own));
            normalise(&mut posterior);

            let (label, favourite) = (usize::from(answer.label), sums.favourite);
            let favouring = votes.iter().find(|vote| usize::from(vote.0) == favourite);
            let favouring = favouring.map_or(0, |vote| vote.1) - usize::from(label == favourite);
            sums.peers_favouring += favouring as f64 / peers;
            let by_usual: f64 = posterior.iter().zip(&usual).map(|(p, row)| p * row[label]).sum();
            let by_best = FEWEST_ERRORS * by_usual + (1.0 - FEWEST_ERRORS) * posterior[label];
            let mut honest = sums.by_honest_workers.iter_mut();
            for by_work in [by_usual, by_best] {
                for by_guess in [1.0 / labels as f64, shares[label]] {
                    for (rate, sum) in GUESS_RATES.into_iter().zip(honest.by_ref()) {
                        *sum += log((1.0 - rate) * by_work + rate * by_guess);
                    }
                }
            }
            sums.by_uniform_batch +=
                log(posterior[favourite] / priors[favourite] * usual[favourite][label]);
        }
    }
    let ratio = |(worker, sums): (usize, Option<Box<Explanations>>)| {
        let (sums, own) = (sums?, counts.get(worker as u32));
        let [mean, square] = moments[sums.favourite].map(|sum| sum / total);
        let error = ((square - mean * mean).max(0.0) / f64::from(own.answers)).sqrt();
        let favouring = sums.peers_favouring / f64::from(own.answers);
        // Among sorted batches, one with only the common label leans no more than the mean does.
        // But one worker who gives a single label can make a fixed panel's tasks look sorted.
        let margin = LEANING_BATCH * error;
        let majority = if own.has_one_label() { 0.5 + margin } else { 0.5 };
        let own_share = f64::from(own.by_label[sums.favourite]) / f64::from(own.answers);
        let leans = favouring > mean + margin && favouring.min(own_share) > LEAST_LEANING;
        if leans || are_batches_sorted && favouring > majority {
            return None;
        }
        let by_honesty = sums.by_honest_workers.into_iter().fold(sums.by_uniform_batch, f64::max);
        Some((worker, by_ignoring_tasks(own) - by_honesty))
    };
    explanations.into_iter().enumerate().filter_map(ratio).collect()
}

/// The confusion of the workers who are not suspected, or of all if all are.
fn usual_confusion(consensus: &Consensus, counts: &CountsByWorker, suspects: &[bool]) -> Matrix {
    const SUSPECTS_WEIGHT: f64 = 1e-6;
    let mut workloads = vec![0.0; consensus.confusions().len()];
    for ((&cohort, &is_suspect), worker) in consensus.cohort_of.iter().zip(suspects).zip(0..) {
        let weight = if is_suspect { SUSPECTS_WEIGHT } else { 1.0 };
        workloads[usize::from(cohort)] += weight * f64::from(counts.get(worker).answers);
    }
    consensus.mean_confusion(workloads)
}

/// The log-likelihood under an even mixture of three workers who ignore the tasks: one gives a
/// single label, one guesses evenly, and one guesses by shares of its own, under Jeffreys' prior.
fn by_ignoring_tasks(own: WorkerCounts) -> f64 {
    let (labels, answers) = (own.by_label.len() as f64, f64::from(own.answers));
    let by_one_label = if own.has_one_label() { -log(labels) } else { f64::NEG_INFINITY };
    let cells = own.by_label.iter().map(|&count| lgamma(f64::from(count) + 0.5) - lgamma(0.5));
    let by_own_shares = cells.sum::<f64>() + lgamma(labels / 2.0) - lgamma(answers + labels / 2.0);
    normalise_logs(&mut [by_one_label, -answers * log(labels), by_own_shares]) - log(3.0)
}
