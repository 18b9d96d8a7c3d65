//! Each task's probable truth, by Dawid and Skene's model with a matrix for each cohort. It is fitted
//! without the gold labels.

use std::mem::replace;

use super::{Matrix, cohorts, even_confusion, mixture, normalise};
use crate::answers::{Answers, Judgment};
use crate::dawid_skene::{ConfusionModel, MAX_ITERATIONS, WholeTask, first_cell, whole_cells};

const MAX_COHORTS: usize = 12;
/// With more labels the matrices are large, and there are a third as many.
const FEW_LABELS: usize = 16;
/// The tasks are sampled down to this many answers times labels.
const MAX_WORK: f64 = 2e6;
const MIN_TASKS: f64 = 200.0;
/// The fit stops once an iteration adds less than this to the log-likelihood of the mean task.
const SETTLED: f64 = 1e-6;

/// Workers who share a matrix lend each other their evidence, so luck is not taken for skill.
#[derive(Clone)]
pub(crate) struct Consensus {
    /// By worker.
    pub cohort_of: Vec<u8>,
    model: ConfusionModel,
}

impl Consensus {
    /// Starts from a guess at each task's truth.
    pub fn fit(answers: &Answers, guesses: &[u16]) -> Self {
        let labels = answers.label_count();
        let most = if labels <= FEW_LABELS { MAX_COHORTS } else { MAX_COHORTS / 3 };
        let cohort_of = cohorts::assign(answers, guesses, most);
        let cohorts = usize::from(cohort_of.iter().copied().max().unwrap_or(0)) + 1;
        let mut model = ConfusionModel::new(labels, whole_cells(cohorts, labels));
        let certainties = even_confusion(1.0, labels);
        for (task, &guess) in answers.tasks().zip(guesses) {
            let reports = task.iter().map(|answer| in_cohort(answer, &cohort_of));
            model.count(&WholeTask { reports, labels }, &certainties[usize::from(guess)]);
        }
        model.maximise();
        Self { cohort_of, model }.refit(answers, |_| true)
    }

    /// The model of those workers' answers that `counts` keeps.
    pub fn refit(mut self, answers: &Answers, counts: impl Fn(u32) -> bool) -> Self {
        let labels = answers.label_count();
        let share = (MAX_WORK / (answers.len() * labels) as f64)
            .max(MIN_TASKS / answers.task_ids.len() as f64);
        let tasks = Vec::from_iter(answers.sample(share).map(|(task, _)| task));
        let (mut posterior, mut last) = (vec![0.0; labels], f64::NEG_INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let mut likelihood = 0.0;
            for task in &tasks {
                let kept = task.iter().filter(|answer| counts(answer.worker));
                let reports = kept.map(|answer| in_cohort(answer, &self.cohort_of));
                let task = WholeTask { reports, labels };
                likelihood += self.model.weigh(&task, &mut posterior).log();
                self.model.count(&task, &posterior);
            }
            self.model.maximise();
            if likelihood - replace(&mut last, likelihood) < SETTLED * tasks.len() as f64 {
                break;
            }
        }
        self
    }

    /// By label, its share of the tasks.
    pub fn priors(&self) -> &[f64] {
        &self.model.priors
    }

    /// By cohort and truth, the chance of each label.
    pub fn confusions(&self) -> Vec<Matrix> {
        let labels = self.priors().len();
        let rows = |matrix: &[f64]| {
            let row = |truth: usize| matrix[truth..].iter().step_by(labels).copied().collect();
            (0..labels).map(row).collect()
        };
        self.model.chances.chunks(labels * labels).map(rows).collect()
    }

    /// By truth, the chance of this answer.
    pub fn chances(&self, answer: &Judgment) -> &[f64] {
        let labels = self.priors().len();
        &self.model.chances[first_cell(in_cohort(answer, &self.cohort_of), labels)..][..labels]
    }

    /// Sets `posterior` to each truth's probability, given these answers to a task.
    pub fn weigh<'a>(
        &self,
        task: impl Iterator<Item = &'a Judgment> + Clone,
        posterior: &mut Vec<f64>,
    ) {
        let (reports, labels) =
            (task.map(|at| in_cohort(at, &self.cohort_of)), self.priors().len());
        posterior.resize(labels, 0.0);
        self.model.weigh(&WholeTask { reports, labels }, posterior);
    }

    /// For each label that the crowd may settle on, the distribution of the gold label. This is
    /// how a few gold labels correct the other tasks.
    pub fn calibration(&self, answers: &Answers) -> Matrix {
        const ITERATIONS: usize = 50;
        const PRIOR_AGREEMENTS: f64 = 0.5;
        let (labels, golden) = (answers.label_count(), answers.gold.iter().flatten().count());
        if golden == 0 || golden == answers.gold.len() {
            return even_confusion(1.0, labels);
        }
        let checked = |(task, gold): (&[Judgment], Option<u16>)| {
            let (gold, mut posterior) = (gold?, Vec::new());
            self.weigh(task.iter(), &mut posterior);
            Some((usize::from(gold), posterior))
        };
        let sample = answers.sample(MAX_WORK / (golden * labels) as f64);
        let checked = Vec::from_iter(sample.filter_map(checked));
        let mut calibration = even_confusion(0.9, labels);
        for _ in 0..ITERATIONS {
            let mut counts = vec![vec![0.0; labels]; labels];
            (0..labels).for_each(|label| counts[label][label] = PRIOR_AGREEMENTS);
            for (gold, posterior) in &checked {
                let weight = |settled: usize| posterior[settled] * calibration[settled][*gold];
                let total = (0..labels).map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
                (0..labels).for_each(|settled| counts[settled][*gold] += weight(settled) / total);
            }
            counts.iter_mut().for_each(|row| normalise(row));
            calibration = counts;
        }
        calibration
    }

    /// The confusion of the mean answer, where each cohort gave this many.
    pub fn mean_confusion(&self, mut workloads: Vec<f64>) -> Matrix {
        normalise(&mut workloads);
        let confusions = self.confusions();
        let rows = |truth: usize| confusions.iter().map(move |rows| rows[truth].as_slice());
        let row = |truth| mixture(workloads.iter().copied().zip(rows(truth)));
        (0..self.priors().len()).map(row).collect()
    }
}

fn in_cohort(answer: &Judgment, cohort_of: &[u8]) -> (usize, u16) {
    (cohort_of[answer.worker as usize].into(), answer.label)
}
