//! A model of the crowd that the simulator can play: cohorts with confusion matrices, and kinds of
//! task.
//!
//! Workers are sorted into [`cohorts`], and the [`consensus`] of those gives each task without a
//! gold label a probable truth. The [`kinds`] are then fitted to the tasks' tallies of votes as
//! the simulator would make them, from workers drawn in proportion to their answers.
//! Last, the cohorts get their measured [`differences`] back. Without [`evidence`] of skill, none of
//! this is done, and the crowd guesses.

mod cohorts;
mod consensus;
mod differences;
mod evidence;
mod kinds;
mod scenario;

pub(super) use consensus::Consensus;
pub(super) use evidence::shows_skill;
use libm::{exp, log};
pub(super) use scenario::ScenarioWriter;

use super::answers::Answers;

/// Probabilities in rows that each add up to 1.
pub(super) type Matrix = Vec<Vec<f64>>;

/// Workers who answer alike.
#[derive(Clone, Debug)]
pub(super) struct FittedCohort {
    /// Its share of all answers.
    pub workload: f64,
    /// From how a task looks, to the label given.
    pub confusion: Matrix,
}

/// Tasks with one truth, of one kind.
#[derive(Clone, Debug)]
pub(super) struct FittedType {
    pub truth: usize,
    /// Its share of all tasks.
    pub share: f64,
    pub looks: Vec<f64>,
}

#[derive(Clone, Debug)]
pub(super) struct FittedCrowd {
    pub cohorts: Vec<FittedCohort>,
    /// Truth by truth, with as many kinds for each.
    pub types: Vec<FittedType>,
    /// The mean of the answers' efforts: 1 unless they were given under several bonuses.
    pub mean_effort: f64,
    /// Whether it only guesses, because the answers do not show more.
    pub lacks_evidence: bool,
}

impl FittedCrowd {
    /// Workers who give each label as often as the real ones did, whatever the task.
    pub fn guessing(answers: &Answers) -> Self {
        let labels = answers.label_count();
        let confusion = vec![evidence::label_shares(answers); labels];
        let of_truth = |(truth, looks)| FittedType { truth, share: 1.0 / labels as f64, looks };
        Self {
            cohorts: vec![FittedCohort { workload: 1.0, confusion }],
            types: even_confusion(1.0, labels).into_iter().enumerate().map(of_truth).collect(),
            mean_effort: 1.0,
            lacks_evidence: true,
        }
    }

    pub fn labels(&self) -> usize {
        self.types[0].looks.len()
    }

    pub fn kinds(&self) -> usize {
        self.types.len() / self.labels()
    }

    /// The confusion of a worker who is drawn in proportion to its answers.
    fn mean_confusion(&self) -> Matrix {
        let row = |look: usize| {
            mixture(self.cohorts.iter().map(|cohort| (cohort.workload, &*cohort.confusion[look])))
        };
        (0..self.labels()).map(row).collect()
    }

    /// By type, the distribution of the label that a worker with this confusion gives.
    fn reports_through(&self, confusion: &Matrix) -> Matrix {
        self.types.iter().map(|of| through(&of.looks, confusion)).collect()
    }

    /// By type, the distribution of one answer of the audited crowd.
    pub fn reports(&self) -> Matrix {
        let mut reports = self.reports_through(&self.mean_confusion());
        let guess = (1.0 - self.mean_effort) / self.labels() as f64;
        reports.iter_mut().flatten().for_each(|share| *share = self.mean_effort * *share + guess);
        reports
    }
}

/// The weighted sum of some rows.
pub(super) fn mixture<'a>(rows: impl Iterator<Item = (f64, &'a [f64])>) -> Vec<f64> {
    let mut sum = Vec::new();
    for (weight, row) in rows {
        sum.resize(row.len(), 0.0);
        sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
    }
    sum
}

/// The weighted sum of a matrix's rows.
pub(super) fn through(weights: &[f64], rows: &Matrix) -> Vec<f64> {
    mixture(weights.iter().copied().zip(rows.iter().map(Vec::as_slice)))
}

/// Scales counts to shares.
pub(super) fn normalise(counts: &mut [f64]) {
    let total: f64 = counts.iter().sum();
    counts.iter_mut().for_each(|count| *count /= total);
}

/// Turns the logarithms of weights into shares, and returns the logarithm of their sum.
pub(super) fn normalise_logs(logs: &mut [f64]) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    logs.iter_mut().for_each(|log| *log = exp(*log - largest));
    let total: f64 = logs.iter().sum();
    logs.iter_mut().for_each(|weight| *weight /= total);
    largest + log(total)
}

/// Right with this probability, and otherwise any other label alike.
fn even_confusion(accuracy: f64, labels: usize) -> Matrix {
    let wrong = (1.0 - accuracy) / (labels - 1) as f64;
    let row = |truth| (0..labels).map(move |label| if label == truth { accuracy } else { wrong });
    (0..labels).map(|truth| row(truth).collect()).collect()
}

/// The mean of the diagonal, weighted by the rows' shares.
fn accuracy_of(confusion: &Matrix, shares: &[f64]) -> f64 {
    shares.iter().enumerate().map(|(truth, share)| share * confusion[truth][truth]).sum()
}
