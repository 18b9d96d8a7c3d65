//! Dawid and Skene's (1979) model: each worker has a chance of each label for each truth.
//!
//! It is fitted by expectation-maximisation, whose two steps are in [`model`]. The fit starts from
//! the vote, so it assumes that the crowd is right more often than not.

mod model;
mod storage;

use std::iter::zip;

pub(crate) use model::ConfusionModel;
use model::TaskCells;
use storage::{IndexedTasks, MAX_LABELS_ALL_WEIGHED};
pub(crate) use storage::{WholeTask, first_cell, whole_cells};

use crate::answers::{Answers, Judgment, votes_for};

pub(crate) const MAX_ITERATIONS: usize = 100;
/// The fit stops once the tasks' probabilities move by less than this on average.
const SETTLED: f64 = 1e-6;

/// What the model finds, with a matrix for each worker.
#[doc(hidden)]
pub struct Truths {
    /// By task, its likeliest truth. A tie goes to the first.
    pub labels: Vec<u16>,
    /// By task, the probability of that truth.
    pub probabilities: Vec<f64>,
    /// By label, its share of the tasks.
    pub(crate) priors: Vec<f64>,
    /// By worker, the expected number of right answers.
    pub(crate) right_answers: Vec<f64>,
}

impl Truths {
    pub(crate) fn of(answers: &Answers) -> Self {
        let (labels, workers) = (answers.label_count(), answers.worker_ids.len());
        // Whole matrices are quicker, but would dwarf the answers of workers who each gave a few.
        let is_dense = workers * labels <= 4 * answers.len();
        let reports = || answers.tasks().map(|task| task.iter().map(in_own_matrix));
        if is_dense && labels == 2 {
            // A known number of labels lets the compiler unroll the commonest case.
            let tasks = || reports().map(|reports| WholeTask { reports, labels: 2 });
            Self::fit(answers, ConfusionModel::new(labels, whole_cells(workers, labels)), tasks)
        } else if is_dense && labels <= MAX_LABELS_ALL_WEIGHED {
            let tasks = || reports().map(|reports| WholeTask { reports, labels });
            Self::fit(answers, ConfusionModel::new(labels, whole_cells(workers, labels)), tasks)
        } else {
            let (tasks, cells) = IndexedTasks::of(answers);
            Self::fit(answers, ConfusionModel::new(labels, cells), || tasks.iter())
        }
    }

    /// `tasks` gives those of `answers`, as `model` stores them.
    fn fit<Tasks: Iterator<Item: TaskCells>>(
        answers: &Answers,
        mut model: ConfusionModel,
        tasks: impl Fn() -> Tasks,
    ) -> Self {
        // Task by task, the probability of each truth. They start as shares of the vote.
        let mut posteriors = Vec::with_capacity(tasks().map(|task| task.truths().count()).sum());
        for (task, given) in zip(tasks(), answers.tasks()) {
            let start = posteriors.len();
            let share = |truth| votes_for(given, truth as u16) as f64 / given.len() as f64;
            posteriors.extend(task.truths().map(share));
            model.count(&task, &posteriors[start..]);
        }
        model.maximise();

        let mut buffer = vec![0.0; answers.label_count()];
        for _ in 0..MAX_ITERATIONS {
            let (mut start, mut moved) = (0, 0.0);
            // Both steps share one pass, since many reports do not fit in the cache.
            for task in tasks() {
                let new = &mut buffer[..task.truths().count()];
                model.weigh(&task, new);
                model.count(&task, new);
                for (old, new) in zip(&mut posteriors[start..], &*new) {
                    moved += (new - std::mem::replace(old, *new)).abs() / 2.0;
                }
                start += new.len();
            }
            model.maximise();
            if moved < SETTLED * answers.task_ids.len() as f64 {
                break;
            }
        }

        let (mut labels, mut probabilities) = (Vec::new(), Vec::new());
        let mut right_answers = vec![0.0; answers.worker_ids.len()];
        let mut posteriors = posteriors.into_iter();
        for (task, given) in zip(tasks(), answers.tasks()) {
            let weighed = Vec::from_iter(zip(task.truths().map(|at| at as u16), &mut posteriors));
            for answer in given {
                let own = weighed.binary_search_by_key(&answer.label, |truth| truth.0);
                right_answers[answer.worker as usize] += own.map_or(0.0, |at| weighed[at].1);
            }
            let likelier =
                |best: (u16, f64), next: (u16, f64)| if next.1 > best.1 { next } else { best };
            let (label, probability) = weighed.into_iter().fold((0, 0.0), likelier);
            labels.push(label);
            probabilities.push(probability);
        }
        Self { labels, probabilities, priors: model.priors, right_answers }
    }
}

fn in_own_matrix(answer: &Judgment) -> (usize, u16) {
    (answer.worker as usize, answer.label)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn opposite_reports_cancel_however_many_and_however_strong() {
        let mut model = ConfusionModel::new(2, whole_cells(2, 2));
        model.priors = vec![2.0 / 3.0, 1.0 / 3.0];
        model.chances = vec![1.0, 1e-10, 1e-10, 1.0, 0.9, 0.4, 0.1, 0.6];
        for each in [0, 1, 11, 12, 13, 5000] {
            let repeated = |label| vec![(0, label); each];
            let task = [repeated(1), repeated(0), vec![(1, 1)]].concat();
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
            let answer = |(at, &mark): (usize, &u16)| {
                let task = (at / workers) as u16;
                (task.into(), (at % workers) as u32, (if mark < 60 { task } else { mark }) % labels)
            };
            let sizes = [marks.len() / workers, workers, labels.into()];
            let answers = Answers::of_marks(marks.iter().enumerate().map(answer), sizes);
            let (tasks, cells) = IndexedTasks::of(&answers);
            let model = ConfusionModel::new(labels.into(), cells);
            let whole = Truths::of(&answers);
            let indexed = Truths::fit(&answers, model, || tasks.iter());
            prop_assert!((whole.priors[1] - indexed.priors[1]).abs() < 1e-6);
            for (whole, indexed) in zip(whole.right_answers, indexed.right_answers) {
                prop_assert!((whole - indexed).abs() < 1e-5);
            }
        }
    }
}
