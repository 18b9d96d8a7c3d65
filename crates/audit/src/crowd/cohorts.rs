//! Sorts workers into cohorts, splitting one only where its members differ by more than chance.
//!
//! A matrix for each worker would take the luck of those with few answers for skill.

use crate::answers::Answers;

/// Workers with fewer answers share one cohort.
const MIN_ANSWERS: u32 = 10;
/// How many standard deviations the members' chi-squared must lie above its mean.
const SIGNIFICANT: f64 = 3.0;

/// A worker's answers to some tasks.
#[derive(Clone, Copy, Default)]
struct TrackRecord {
    answers: u32,
    right: u32,
}

/// A way to split a cohort: at its accuracy on the tasks of one truth, or on all.
#[derive(Clone, Copy)]
struct CohortSplit {
    column: usize,
    accuracy: f64,
    /// The members' squared distances from it, beyond those that chance would give.
    excess: f64,
}

/// By worker, the number of its cohort. `truths` is by task.
pub(super) fn assign(answers: &Answers, truths: &[u16], most: usize) -> Vec<u8> {
    let (labels, workers) = (answers.label_count(), answers.worker_ids.len());
    // For each worker, a record for each truth and then one for all.
    let mut records = vec![TrackRecord::default(); workers * (labels + 1)];
    for (task, answer) in answers.with_tasks() {
        let truth = truths[task as usize];
        for column in [usize::from(truth), labels] {
            let record = &mut records[answer.worker as usize * (labels + 1) + column];
            record.answers += 1;
            record.right += u32::from(answer.label == truth);
        }
    }
    let record = |worker: usize, column: usize| records[worker * (labels + 1) + column];
    let with_best_split = |members: Vec<usize>| {
        let split = |column| CohortSplit::of(column, members.iter().map(|&at| record(at, column)));
        let splits = (0..=labels).filter_map(split);
        (splits.max_by(|one, other| one.excess.total_cmp(&other.excess)), members)
    };

    let (regular, occasional): (Vec<_>, Vec<_>) =
        (0..workers).partition(|&worker| record(worker, labels).answers >= MIN_ANSWERS);
    let mut cohorts = vec![with_best_split(regular), (None, occasional)];
    cohorts.retain(|(_, members)| !members.is_empty());
    while cohorts.len() < most {
        let splits = cohorts.iter().enumerate().filter_map(|(at, cohort)| Some((at, cohort.0?)));
        let Some((at, split)) = splits.max_by(|one, other| one.1.excess.total_cmp(&other.1.excess))
        else {
            break;
        };
        let is_above = |&worker: &usize| {
            let TrackRecord { answers, right } = record(worker, split.column);
            f64::from(right) > split.accuracy * f64::from(answers)
        };
        let (above, below) = cohorts.remove(at).1.into_iter().partition(is_above);
        cohorts.extend([above, below].map(with_best_split));
    }
    let mut cohort_of = vec![0; workers];
    for ((_, members), number) in cohorts.iter().zip(0..) {
        members.iter().for_each(|&worker| cohort_of[worker] = number);
    }
    cohort_of
}

impl CohortSplit {
    /// None unless the records differ significantly.
    fn of(column: usize, records: impl Iterator<Item = TrackRecord> + Clone) -> Option<Self> {
        let records = records.filter(|record| record.answers > 0);
        let records = records.map(|record| (f64::from(record.answers), f64::from(record.right)));
        let freedom = records.clone().count().checked_sub(1).filter(|&count| count > 0)? as f64;
        let accuracy = records.clone().map(|(_, right)| right).sum::<f64>()
            / records.clone().map(|(answers, _)| answers).sum::<f64>();
        let squares: f64 =
            records.map(|(answers, right)| (right - accuracy * answers).powi(2) / answers).sum();
        let variance = accuracy * (1.0 - accuracy);
        let excess = squares - variance * freedom;
        (excess > SIGNIFICANT * variance * (2.0 * freedom).sqrt()).then_some(Self {
            column,
            accuracy,
            excess,
        })
    }
}
