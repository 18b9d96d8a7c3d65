//! How often answers match, and whose answers follow the others'.

use indexmap::IndexMap;
use market::estimate::{ALPHA, Estimate, critical_value};
use market::learner::accuracy_from_match_rate;

use super::answers::{Answers, CountsByWorker, Judgment, votes};

/// The mean over answers of the share of the task's other answers that agree.
///
/// The answers to one task rise and fall together, so its error is worked out over tasks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct MatchRate {
    pub tasks: u64,
    answers: f64,
    matches: f64,
    /// The sums over tasks of answers², answers × matches and matches².
    products: [f64; 3],
}

impl MatchRate {
    pub fn of(answers: &Answers) -> Self {
        let mut rate = Self::default();
        answers.tasks().for_each(|task| rate.add(task));
        rate
    }

    fn add(&mut self, task: &[Judgment]) {
        let answers = task.len() as f64;
        if task.len() > 1 {
            let pairs: usize = votes(task).iter().map(|&(_, count)| count * (count - 1)).sum();
            let matches = pairs as f64 / (answers - 1.0);
            self.tasks += 1;
            self.answers += answers;
            self.matches += matches;
            self.products[0] += answers * answers;
            self.products[1] += answers * matches;
            self.products[2] += matches * matches;
        }
    }

    pub fn mean(&self) -> f64 {
        self.matches / self.answers
    }

    pub fn standard_error(&self) -> f64 {
        let (rate, tasks, [answers, both, matches]) =
            (self.mean(), self.tasks as f64, self.products);
        ((matches - 2.0 * rate * both + rate * rate * answers).max(0.0) * tasks / (tasks - 1.0))
            .sqrt()
            / self.answers
    }

    pub fn estimate(&self) -> Estimate {
        let margin =
            (self.tasks > 1).then(|| critical_value(self.tasks, ALPHA) * self.standard_error());
        self.within(margin)
    }

    pub fn within(&self, margin: Option<f64>) -> Estimate {
        let end = |sign: f64| margin.map(|margin| (self.mean() + sign * margin).clamp(0.0, 1.0));
        Estimate { mean: self.mean(), ci_low: end(-1.0), ci_high: end(1.0) }
    }
}

/// A match rate whose workers are a sample too, so that its error has their differences in it.
///
/// Two pairs of answers vary together if they share a task or a worker. [`MatchRate`] counts the
/// first kind, and this adds the products of one worker's deviations on different tasks.
#[derive(Clone, Debug, Default)]
pub(super) struct SampledMatchRate {
    pub rate: MatchRate,
    /// By worker: the number of its answers, and the sums of their match rates and of those squared.
    workers: IndexMap<u32, [f64; 3]>,
}

impl SampledMatchRate {
    /// Fewer workers cannot show how much workers differ.
    const MIN_WORKERS: f64 = 4.5;

    pub fn new<'a>(tasks: impl Iterator<Item = &'a [Judgment]>) -> Self {
        let mut rate = Self::default();
        tasks.for_each(|task| rate.add(task));
        rate
    }

    pub fn add(&mut self, task: &[Judgment]) {
        self.rate.add(task);
        let votes = votes(task);
        for answer in task.iter().filter(|_| task.len() > 1) {
            let alike = votes.iter().find(|vote| vote.0 == answer.label).map_or(1, |vote| vote.1);
            let share = (alike - 1) as f64 / (task.len() - 1) as f64;
            let [count, sum, squares] = self.workers.entry(answer.worker).or_default();
            (*count, *sum, *squares) = (*count + 1.0, *sum + share, *squares + share * share);
        }
    }

    /// Half the width of the 95% interval, if there are enough workers and tasks for one.
    pub fn margin(&self) -> Option<f64> {
        let (mean, answers) = (self.rate.mean(), self.rate.answers);
        // As many equally busy workers would say as much.
        let workers = answers.powi(2) / self.workers.values().map(|of| of[0].powi(2)).sum::<f64>();
        if self.rate.tasks < 2 || workers < Self::MIN_WORKERS {
            return None;
        }
        let products = self.workers.values().map(|&[count, sum, squares]| {
            (sum - count * mean).powi(2) - (squares - 2.0 * mean * sum + count * mean * mean)
        });
        // An answer moves its peers' match rates as much as its own.
        let by_workers = 4.0 * products.sum::<f64>() / answers.powi(2);
        // Deviations from the sample's own mean are too small, as for any mean over pairs.
        let correction = workers * (workers - 1.0) / ((workers - 2.0) * (workers - 3.0));
        let by_tasks = self.rate.standard_error().powi(2);
        let variance = by_tasks.max(correction * (by_tasks + by_workers));
        Some(critical_value(self.rate.tasks.min(workers.round() as u64), ALPHA) * variance.sqrt())
    }

    pub fn estimate(&self) -> Option<Estimate> {
        Some(self.rate.within(Some(self.margin()?)))
    }
}

/// The paper's estimate rises with the match rate, so the interval's ends carry over.
pub(super) fn paper_accuracy(match_rate: Estimate, labels: usize) -> Estimate {
    let accuracy = |rate| accuracy_from_match_rate(rate, labels);
    let Estimate { mean, ci_low, ci_high } = match_rate;
    Estimate { mean: accuracy(mean), ci_low: ci_low.map(accuracy), ci_high: ci_high.map(accuracy) }
}

/// How one worker's answers go with its peers'. Each is a mean over its answers that have peers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PeerCovariance {
    pub answers: f64,
    /// The share of the peers who agree.
    matches: f64,
    /// That share, had the worker shuffled its labels among its tasks.
    chance: f64,
    /// The variance of that share under such shuffling.
    variance: f64,
}

impl PeerCovariance {
    pub fn by_worker(answers: &Answers) -> Vec<Self> {
        let (labels, counts) = (answers.label_count(), CountsByWorker::shared(answers));
        let mut workers = vec![Self::default(); answers.worker_ids.len()];
        // For each worker and each label that it uses, the sum of its peers' shares of that label.
        let mut peer_shares = vec![0.0; workers.len() * labels];
        for task in answers.shared_tasks() {
            let votes = votes(task);
            for answer in task {
                let (own, sums) = (counts.get(answer.worker), &mut workers[answer.worker as usize]);
                let (mut chance, mut square) = (0.0, 0.0);
                for &(label, count) in
                    votes.iter().filter(|vote| own.by_label[usize::from(vote.0)] > 0)
                {
                    let (is_own, label) = (label == answer.label, usize::from(label));
                    let share = (count - usize::from(is_own)) as f64 / (task.len() - 1) as f64;
                    let usage = f64::from(own.by_label[label]) / f64::from(own.answers);
                    peer_shares[answer.worker as usize * labels + label] += share;
                    sums.matches += if is_own { share } else { 0.0 };
                    chance += usage * share;
                    square += usage * share * share;
                }
                sums.chance += chance;
                sums.variance += square - chance * chance;
            }
        }
        let means = |((sums, shares), worker): ((&Self, &[f64]), u32)| {
            let own = counts.get(worker);
            let answers = f64::from(own.answers);
            let used = own.by_label.iter().zip(shares).filter(|(count, _)| **count > 0);
            let square: f64 = used
                .map(|(&count, share)| f64::from(count) / answers * (share / answers).powi(2))
                .sum();
            let chance = sums.chance / answers;
            Self {
                answers,
                matches: sums.matches / answers,
                chance,
                // Shuffling leaves the worker's counts alone, which takes this much variance away.
                variance: sums.variance / answers - (square - chance * chance),
            }
        };
        workers.iter().zip(peer_shares.chunks(labels)).zip(0..).map(means).collect()
    }

    pub fn match_rate(&self) -> Option<f64> {
        (self.answers > 0.0).then(|| self.matches.clamp(0.0, 1.0))
    }

    /// By how many standard errors it agrees with its peers more than it would with its labels
    /// shuffled. It is 0 if shuffling changes nothing, as for one who gives a single label.
    pub fn standard_score(&self) -> f64 {
        let error = (self.variance.max(0.0) / self.answers).sqrt();
        if error > 1e-7 { (self.matches - self.chance) / error } else { 0.0 }
    }
}
