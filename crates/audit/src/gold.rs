//! What the gold labels show: each method's errors, and the crowd's accuracy corrected by them.

use market::estimate::{ALPHA, Estimate, RunningStats, critical_value};

use super::answers::{Answers, leaders, votes_for};
use super::dawid_skene::Truths;
use super::{GoldCheck, WorkerAudit};

/// A worker's true accuracy is itself too noisy on fewer gold answers.
#[doc(hidden)]
pub const MIN_GOLD_ANSWERS: u64 = 20;

/// The answers' accuracy and the methods' errors; none without gold labels.
pub(super) fn check(
    answers: &Answers,
    truths: &Truths,
    workers: &[WorkerAudit],
) -> Option<(f64, GoldCheck)> {
    let [mut tasks, mut checked, mut right, mut by_majority, mut by_model, mut tied] = [0; 6];
    let mut by_coin = 0.0;
    for (index, task) in answers.tasks().enumerate() {
        let Some(gold) = answers.gold[index] else { continue };
        let leaders = leaders(task);
        tasks += 1;
        checked += task.len();
        right += votes_for(task, gold);
        tied += usize::from(leaders.len() > 1);
        by_majority += usize::from(leaders[0] == gold);
        by_coin += f64::from(leaders.contains(&gold)) / leaders.len() as f64;
        by_model += usize::from(truths.labels[index] == gold);
    }
    let error = |estimate: fn(&WorkerAudit) -> Option<f64>| {
        let mut errors = RunningStats::default();
        let measured = workers.iter().filter(|worker| worker.gold_answers >= MIN_GOLD_ANSWERS);
        errors.extend(
            measured.filter_map(|worker| Some((estimate(worker)? - worker.gold_accuracy?).abs())),
        );
        errors.estimate().map(|error| error.mean)
    };
    let check = GoldCheck {
        tasks: tasks as u64,
        tied_tasks: tied as u64,
        majority_right: by_majority as f64 / tasks as f64,
        majority_right_by_coin: by_coin / tasks as f64,
        dawid_skene_right: by_model as f64 / tasks as f64,
        mean_field_error: error(|worker| worker.accuracy),
        dawid_skene_error: error(|worker| Some(worker.dawid_skene_accuracy)),
    };
    (tasks > 0).then(|| (right as f64 / checked as f64, check))
}

/// The share of all answers that are right, by the difference estimator of survey sampling: each
/// task without gold has its predicted right answers, plus the mean miss on the gold tasks.
pub(super) fn corrected_accuracy(answers: &Answers, truths: &Truths) -> Option<Estimate> {
    let rivals = (answers.label_count() - 1) as f64;
    // The misses and sizes of the gold tasks, and sums over the others.
    let (mut misses, mut known_right) = (Vec::new(), 0.0);
    let (mut unchecked, mut predicted_right, mut stakes) = (0.0, 0.0, 0.0);
    let truths = truths.labels.iter().zip(&truths.probabilities);
    for ((task, (&truth, probability)), gold) in answers.tasks().zip(truths).zip(&answers.gold) {
        let (size, agreeing) = (task.len() as f64, votes_for(task, truth) as f64);
        let if_wrong = (size - agreeing) / rivals;
        let predicted = probability * agreeing + (1.0 - probability) * if_wrong;
        if let Some(gold) = *gold {
            let right = votes_for(task, gold) as f64;
            known_right += right;
            misses.push((right - predicted, size));
        } else {
            unchecked += size;
            predicted_right += predicted;
            stakes += predicted - if_wrong;
        }
    }
    if misses.is_empty() {
        return None;
    }
    let (total, checked) = (answers.len() as f64, answers.len() as f64 - unchecked);
    let bias = misses.iter().map(|miss| miss.0).sum::<f64>() / checked;
    let (least, most) = (known_right / total, (known_right + unchecked) / total);
    let mean = ((known_right + predicted_right + bias * unchecked) / total).clamp(least, most);

    let gold_tasks = misses.len() as f64;
    let squares: f64 = misses.iter().map(|(miss, size)| (miss - bias * size).powi(2)).sum();
    // Large misses are rare, so a small sample often has none. One is added: that of a task of
    // the gold tasks' mean size whose predicted label is wrong.
    let unseen_miss = if unchecked > 0.0 { stakes / unchecked * checked / gold_tasks } else { 0.0 };
    let variance = squares / (gold_tasks - 1.0).max(1.0) + unseen_miss.powi(2) / gold_tasks;
    let error = (unchecked / total * variance * gold_tasks).sqrt() / checked;
    let margin = critical_value(misses.len() as u64 + 2, ALPHA) * error;
    let interval = Estimate { mean, ci_low: Some(mean - margin), ci_high: Some(mean + margin) };
    Some(interval.within(least, most))
}
