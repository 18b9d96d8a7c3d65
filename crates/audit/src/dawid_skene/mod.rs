//! Dawid and Skene's (1979) model: each worker has a chance of each label for each truth.
//!
//! It is fitted by expectation-maximisation, whose two steps are in [`model`]. [`DawidSkene`] gives
//! each worker a matrix of its own, and [`CohortModel`] lets workers share one. Both start from the
//! crowd's own opinion, so they assume that the crowd is right more often than not.

mod cohorts;
mod model;
mod storage;

use std::iter::zip;

pub(crate) use cohorts::CohortModel;
use model::{ConfusionModel, TaskCells};
use storage::{IndexedTasks, MAX_LABELS_ALL_WEIGHED, WholeTask, whole_cells};

use crate::aggregate::majority::likeliest;
use crate::aggregate::{Aggregator, ChosenLabel, Reports};

const MAX_ITERATIONS: usize = 100;
/// The fit stops once the tasks' probabilities move by less than this on average.
const SETTLED: f64 = 1e-6;

/// Gives each task its likeliest truth, of which a tie goes to the first. The fields hold what the
/// last aggregation found.
#[derive(Default)]
pub(crate) struct DawidSkene {
    /// By label, its share of the tasks.
    pub priors: Vec<f64>,
    /// By worker, the expected number of right reports.
    pub right_reports: Vec<f64>,
}

impl Aggregator for DawidSkene {
    fn aggregate(&mut self, reports: &impl Reports) -> Vec<ChosenLabel> {
        let (labels, workers) = (reports.label_count(), reports.worker_count());
        // Whole matrices are quicker, but would dwarf the reports of workers who each gave a few.
        let count: usize = reports.by_task().map(|task| task.len()).sum();
        let is_dense = workers * labels <= 4 * count;
        if is_dense && labels == 2 {
            // A known number of labels lets the compiler unroll the commonest case.
            let tasks = || reports.by_task().map(|reports| WholeTask { reports, labels: 2 });
            self.fit(reports, ConfusionModel::new(labels, whole_cells(workers, labels)), tasks)
        } else if is_dense && labels <= MAX_LABELS_ALL_WEIGHED {
            let tasks = || reports.by_task().map(|reports| WholeTask { reports, labels });
            self.fit(reports, ConfusionModel::new(labels, whole_cells(workers, labels)), tasks)
        } else {
            let (tasks, cells) = IndexedTasks::of(reports);
            self.fit(reports, ConfusionModel::new(labels, cells), || tasks.iter())
        }
    }
}

impl DawidSkene {
    /// `tasks` gives those of `reports`, as `model` stores them.
    fn fit<Tasks: Iterator<Item: TaskCells>>(
        &mut self,
        reports: &impl Reports,
        mut model: ConfusionModel,
        tasks: impl Fn() -> Tasks,
    ) -> Vec<ChosenLabel> {
        // Task by task, the probability of each truth. They start as shares of the vote.
        let mut posteriors = Vec::with_capacity(tasks().map(|task| task.truths().count()).sum());
        for (task, reports) in zip(tasks(), reports.by_task()) {
            let start = posteriors.len();
            posteriors.extend(task.truths().map(|truth| {
                let votes = reports.clone().filter(|report| usize::from(report.label) == truth);
                votes.count() as f64 / reports.len() as f64
            }));
            model.count(&task, &posteriors[start..]);
        }
        model.maximise();

        let mut buffer = vec![0.0; reports.label_count()];
        for _ in 0..MAX_ITERATIONS {
            let (mut start, mut moved, mut count) = (0, 0.0, 0.0);
            // Both steps share one pass, since many reports do not fit in the cache.
            for task in tasks() {
                let new = &mut buffer[..task.truths().count()];
                model.weigh(&task, new);
                model.count(&task, new);
                for (old, new) in zip(&mut posteriors[start..], &*new) {
                    moved += (new - std::mem::replace(old, *new)).abs() / 2.0;
                }
                (start, count) = (start + new.len(), count + 1.0);
            }
            model.maximise();
            if moved < SETTLED * count {
                break;
            }
        }

        (self.priors, self.right_reports) = (model.priors, vec![0.0; reports.worker_count()]);
        let (mut posteriors, mut chosen) = (posteriors.into_iter(), Vec::new());
        for (task, reports) in zip(tasks(), reports.by_task()) {
            let weighed = Vec::from_iter(zip(task.truths().map(|at| at as u16), &mut posteriors));
            for report in reports {
                let own = weighed.binary_search_by_key(&report.label, |truth| truth.0);
                self.right_reports[report.worker as usize] += own.map_or(0.0, |at| weighed[at].1);
            }
            chosen.push(likeliest(weighed.into_iter()));
        }
        chosen
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::aggregate::{ListedReports, Report};

    #[test]
    fn opposite_reports_cancel_however_many_and_however_strong() {
        let mut model = ConfusionModel::new(2, whole_cells(2, 2));
        model.priors = vec![2.0 / 3.0, 1.0 / 3.0];
        model.chances = vec![1.0, 1e-10, 1e-10, 1.0, 0.9, 0.4, 0.1, 0.6];
        for each in [0, 1, 11, 12, 13, 5000] {
            let repeated = |label| vec![Report { worker: 0, label }; each];
            let task = [repeated(1), repeated(0), vec![Report { worker: 1, label: 1 }]].concat();
            let mut posterior = [0.0; 2];
            model.weigh(&WholeTask { reports: task.into_iter(), labels: 2 }, &mut posterior);
            assert!((posterior[1] - 0.75).abs() < 1e-9, "{each} of each gave {posterior:?}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            cases: 64,
            ..Default::default()
        })]

        #[test]
        fn whole_and_indexed_matrices_give_one_fit(
            marks in prop::collection::vec(0..120u16, 120),
            labels in 2..7u16,
            workers in prop::sample::select(&[5, 30usize]),
        ) {
            let task = |(marks, task): (&[u16], u16)| {
                let label = |mark: u16| (if mark < 60 { task } else { mark }) % labels;
                zip(marks, 0..).map(|(&mark, worker)| Report { worker, label: label(mark) }).collect()
            };
            let tasks = marks.chunks(workers).zip(0..).map(task).collect();
            let reports = ListedReports { labels: labels.into(), workers, tasks };
            let (mut whole, mut indexed) = (DawidSkene::default(), DawidSkene::default());
            whole.aggregate(&reports);
            let (tasks, cells) = IndexedTasks::of(&reports);
            indexed.fit(&reports, ConfusionModel::new(labels.into(), cells), || tasks.iter());
            prop_assert!((whole.priors[1] - indexed.priors[1]).abs() < 1e-6);
            for (whole, indexed) in zip(whole.right_reports, indexed.right_reports) {
                prop_assert!((whole - indexed).abs() < 1e-5);
            }
        }
    }
}
