//! The two steps of the fit, whichever way the confusion matrices are stored.
//!
//! A *cell* is one entry of a matrix: the chance of a label, given a truth. A task is weighed
//! against some truths, and each of its reports has a cell for each of those.

use std::iter::zip;

use libm::{exp, log};

/// Each row of a matrix starts with these wrong and right reports, so that a worker with few
/// reports is neither perfect nor worthless. The wrong ones are spread evenly.
const PRIOR_REPORTS: [f64; 2] = [0.3, 0.7];
/// Each label starts as the truth of this many tasks.
const PRIOR_TASKS: f64 = 0.5;
/// A chance is at least 1e-11, so a product of this many cannot underflow.
const MAX_FACTORS: usize = 25;

/// What a cell stands for.
#[derive(Clone, Copy)]
pub(crate) struct MatrixCell {
    /// A number that it shares with the cells of the same matrix and truth.
    pub row: u32,
    /// Whether its label is that truth.
    pub is_right: bool,
}

/// A task, as the model sees it.
pub(crate) trait TaskCells {
    /// The truths that the task may have, in order.
    fn truths(&self) -> impl Iterator<Item = usize>;

    /// For each report, its cell of `table` under each of those truths.
    fn cells<'a>(&self, table: &'a [f64]) -> impl Iterator<Item = impl Iterator<Item = &'a f64>>;

    /// Adds each truth's weight to each report's cell under that truth.
    fn add_to(&self, table: &mut [f64], weights: &[f64]);
}

/// The chance of a task's reports. Few callers need its logarithm, which is slow to take.
pub(crate) struct Likelihood {
    factor: f64,
    log_scale: f64,
}

impl Likelihood {
    pub fn log(&self) -> f64 {
        log(self.factor) + self.log_scale
    }
}

#[derive(Clone)]
pub(crate) struct ConfusionModel {
    /// By label, its share of the tasks.
    pub priors: Vec<f64>,
    /// By cell.
    pub chances: Vec<f64>,
    cells: Vec<MatrixCell>,
    /// The expected numbers of tasks by truth, and of reports by cell, since the last `maximise`.
    tasks: Vec<f64>,
    reports: Vec<f64>,
}

impl ConfusionModel {
    /// It has no chances until some tasks are counted and it is maximised.
    pub fn new(labels: usize, cells: Vec<MatrixCell>) -> Self {
        let (tasks, reports) = (vec![0.0; labels], vec![0.0; cells.len()]);
        Self { priors: tasks.clone(), chances: reports.clone(), cells, tasks, reports }
    }

    /// The expectation step: fills `posterior` with the probability of each of the task's truths.
    #[inline(always)]
    pub fn weigh(&self, task: &impl TaskCells, posterior: &mut [f64]) -> Likelihood {
        zip(&mut *posterior, task.truths()).for_each(|(weight, at)| *weight = self.priors[at]);
        // Only a large task pays for logarithms.
        let mut logs = Vec::new();
        for (done, chances) in task.cells(&self.chances).enumerate() {
            if done > 0 && done % MAX_FACTORS == 0 {
                move_to_logs(posterior, &mut logs);
            }
            zip(&mut *posterior, chances).for_each(|(weight, chance)| *weight *= chance);
        }
        let mut log_scale = 0.0;
        if !logs.is_empty() {
            move_to_logs(posterior, &mut logs);
            log_scale = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            zip(&mut *posterior, logs).for_each(|(weight, log)| *weight = exp(log - log_scale));
        }
        let factor: f64 = posterior.iter().sum();
        posterior.iter_mut().for_each(|weight| *weight /= factor);
        Likelihood { factor, log_scale }
    }

    /// Counts a task towards the next `maximise`.
    #[inline(always)]
    pub fn count(&mut self, task: &impl TaskCells, posterior: &[f64]) {
        zip(task.truths(), posterior).for_each(|(truth, weight)| self.tasks[truth] += weight);
        task.add_to(&mut self.reports, posterior);
    }

    /// The maximisation step: turns the counts into priors and chances, and clears them.
    pub fn maximise(&mut self) {
        let ([wrong, right], labels) = (PRIOR_REPORTS, self.priors.len() as f64);
        let all_tasks = self.tasks.iter().sum::<f64>() + PRIOR_TASKS * labels;
        for (prior, tasks) in zip(&mut self.priors, &mut self.tasks) {
            *prior = (std::mem::take(tasks) + PRIOR_TASKS) / all_tasks;
        }
        let rows = self.cells.iter().map(|cell| cell.row as usize + 1).max().unwrap_or(0);
        let mut totals = vec![wrong + right; rows];
        zip(&self.cells, &self.reports).for_each(|(cell, n)| totals[cell.row as usize] += n);
        for (chance, (cell, reports)) in zip(&mut self.chances, zip(&self.cells, &mut self.reports))
        {
            let prior = if cell.is_right { right } else { wrong / (labels - 1.0) };
            *chance = (std::mem::take(reports) + prior) / totals[cell.row as usize];
        }
    }
}

/// Adds each product's logarithm to its sum, and starts the products again.
#[cold]
fn move_to_logs(products: &mut [f64], logs: &mut Vec<f64>) {
    logs.resize(products.len(), 0.0);
    zip(logs, products).for_each(|(sum, product)| *sum += log(std::mem::replace(product, 1.0)));
}
