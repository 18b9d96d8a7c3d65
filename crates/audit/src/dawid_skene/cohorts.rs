//! The model with one confusion matrix for each cohort of workers.

use super::MAX_ITERATIONS;
use super::model::ConfusionModel;
use super::storage::{WholeTask, first_cell, whole_cells};
use crate::aggregate::{Report, Reports};

/// The fit stops once an iteration adds less than this to the log-likelihood of the mean task.
const SETTLED: f64 = 1e-6;

/// Workers who share a matrix lend each other their evidence, so luck is not taken for skill.
#[derive(Clone)]
pub(crate) struct CohortModel {
    /// By worker.
    cohort_of: Vec<u8>,
    model: ConfusionModel,
}

impl CohortModel {
    /// The model that takes these guesses, by task, for the truths.
    pub fn from_guesses(reports: &impl Reports, cohort_of: Vec<u8>, guesses: &[u16]) -> Self {
        let cohorts = usize::from(cohort_of.iter().copied().max().unwrap_or(0)) + 1;
        let labels = reports.label_count();
        let mut model = ConfusionModel::new(labels, whole_cells(cohorts, labels));
        let mut posterior = vec![0.0; labels];
        for (task, &guess) in reports.by_task().zip(guesses) {
            posterior[usize::from(guess)] = 1.0;
            model.count(&by_cohort(task, &cohort_of, labels), &posterior);
            posterior[usize::from(guess)] = 0.0;
        }
        model.maximise();
        Self { cohort_of, model }
    }

    /// Fits it to these tasks, from where it stands.
    pub fn fit(&mut self, tasks: &[Vec<Report>]) {
        let labels = self.priors().len();
        let (mut posterior, mut last) = (vec![0.0; labels], f64::NEG_INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let mut likelihood = 0.0;
            for task in tasks {
                let task = by_cohort(task.iter().copied(), &self.cohort_of, labels);
                likelihood += self.model.weigh(&task, &mut posterior).log();
                self.model.count(&task, &posterior);
            }
            self.model.maximise();
            if likelihood - std::mem::replace(&mut last, likelihood) < SETTLED * tasks.len() as f64
            {
                break;
            }
        }
    }

    /// By worker.
    pub fn cohort_of(&self) -> &[u8] {
        &self.cohort_of
    }

    /// By label, its share of the tasks.
    pub fn priors(&self) -> &[f64] {
        &self.model.priors
    }

    /// By cohort and truth, the chance of each label.
    pub fn confusions(&self) -> Vec<Vec<Vec<f64>>> {
        let labels = self.priors().len();
        let rows = |matrix: &[f64]| {
            let row = |truth: usize| matrix[truth..].iter().step_by(labels).copied().collect();
            (0..labels).map(row).collect()
        };
        self.model.chances.chunks(labels * labels).map(rows).collect()
    }

    /// By truth, the chance of this report.
    pub fn chances(&self, report: Report) -> &[f64] {
        let labels = self.priors().len();
        &self.model.chances[first_cell(as_cohort(report, &self.cohort_of), labels)..][..labels]
    }

    /// Sets `posterior` to each truth's probability, given these reports on a task.
    pub fn weigh(&self, task: impl Iterator<Item = Report> + Clone, posterior: &mut Vec<f64>) {
        posterior.resize(self.priors().len(), 0.0);
        self.model.weigh(&by_cohort(task, &self.cohort_of, posterior.len()), posterior);
    }
}

fn as_cohort(report: Report, cohort_of: &[u8]) -> Report {
    Report { worker: cohort_of[report.worker as usize].into(), ..report }
}

fn by_cohort(
    task: impl Iterator<Item = Report> + Clone,
    cohort_of: &[u8],
    labels: usize,
) -> WholeTask<impl Iterator<Item = Report> + Clone> {
    WholeTask { reports: task.map(|report| as_cohort(report, cohort_of)), labels }
}
