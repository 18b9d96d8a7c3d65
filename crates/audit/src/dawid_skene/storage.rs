//! Two ways to store the confusion matrices: whole, or only the cells that some report falls in.

use std::iter::zip;

use indexmap::IndexSet;

use super::model::{MatrixCell, TaskCells};
use crate::answers::{Answers, votes};

/// With more labels, a task's truth is taken to be one of those that it was given. The work would
/// otherwise grow with the reports times the labels.
pub(super) const MAX_LABELS_ALL_WEIGHED: usize = 16;

/// The cells of whole matrices: by matrix, then label, then truth.
pub(crate) fn whole_cells(matrices: usize, labels: usize) -> Vec<MatrixCell> {
    let cell = |at: usize| {
        let (matrix, label, truth) = (at / labels / labels, at / labels % labels, at % labels);
        MatrixCell { row: (matrix * labels + truth) as u32, is_right: label == truth }
    };
    (0..matrices * labels * labels).map(cell).collect()
}

/// A task among whole matrices. Each report is the number of its matrix, and its label.
pub(crate) struct WholeTask<I> {
    pub reports: I,
    pub labels: usize,
}

pub(crate) fn first_cell((matrix, label): (usize, u16), labels: usize) -> usize {
    (matrix * labels + usize::from(label)) * labels
}

impl<I: Iterator<Item = (usize, u16)> + Clone> TaskCells for WholeTask<I> {
    fn truths(&self) -> impl Iterator<Item = usize> {
        0..self.labels
    }

    fn cells<'a>(&self, table: &'a [f64]) -> impl Iterator<Item = impl Iterator<Item = &'a f64>> {
        let labels = self.labels;
        self.reports.clone().map(move |report| table[first_cell(report, labels)..][..labels].iter())
    }

    #[inline(always)]
    fn add_to(&self, table: &mut [f64], weights: &[f64]) {
        for report in self.reports.clone() {
            let cells = &mut table[first_cell(report, self.labels)..];
            zip(cells, weights).for_each(|(cell, weight)| *cell += weight);
        }
    }
}

/// The tasks, with an index of the cells that their reports fall in.
#[derive(Default)]
pub(super) struct IndexedTasks {
    /// For each task, how many truths and how many reports it has.
    sizes: Vec<[u32; 2]>,
    /// Task by task.
    truths: Vec<u16>,
    /// Task by task, and then report by report: a cell for each truth.
    cells: Vec<u32>,
}

pub(super) struct IndexedTask<'a> {
    truths: &'a [u16],
    cells: &'a [u32],
}

impl IndexedTasks {
    /// Also returns what each cell stands for.
    pub fn of(answers: &Answers) -> (Self, Vec<MatrixCell>) {
        let (mut tasks, mut cells, labels) =
            (Self::default(), IndexSet::new(), answers.label_count());
        for task in answers.tasks() {
            let truths: Vec<u16> = if labels <= MAX_LABELS_ALL_WEIGHED {
                (0..labels as u16).collect()
            } else {
                votes(task).iter().map(|vote| vote.0).collect()
            };
            tasks.sizes.push([truths.len() as u32, task.len() as u32]);
            for answer in task {
                let cell =
                    |&truth| cells.insert_full((answer.worker, truth, answer.label)).0 as u32;
                tasks.cells.extend(truths.iter().map(cell));
            }
            tasks.truths.extend(truths);
        }
        let mut rows = IndexSet::new();
        let cell = |(worker, truth, label)| MatrixCell {
            row: rows.insert_full((worker, truth)).0 as u32,
            is_right: label == truth,
        };
        (tasks, cells.into_iter().map(cell).collect())
    }

    pub fn iter(&self) -> impl Iterator<Item = IndexedTask<'_>> {
        let (mut truths, mut cells) = (&self.truths[..], &self.cells[..]);
        self.sizes.iter().map_while(move |&[of_task, reports]| {
            Some(IndexedTask {
                truths: truths.split_off(..of_task as usize)?,
                cells: cells.split_off(..of_task as usize * reports as usize)?,
            })
        })
    }
}

impl TaskCells for IndexedTask<'_> {
    fn truths(&self) -> impl Iterator<Item = usize> {
        self.truths.iter().map(|&truth| truth.into())
    }

    fn cells<'a>(&self, table: &'a [f64]) -> impl Iterator<Item = impl Iterator<Item = &'a f64>> {
        let by_report = self.cells.chunks(self.truths.len());
        by_report.map(|cells| cells.iter().map(|&cell| &table[cell as usize]))
    }

    fn add_to(&self, table: &mut [f64], weights: &[f64]) {
        for cells in self.cells.chunks(weights.len()) {
            zip(cells, weights).for_each(|(&cell, weight)| table[cell as usize] += weight);
        }
    }
}
