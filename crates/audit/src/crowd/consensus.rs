//! Each task's probable truth, by Dawid and Skene's model with a matrix for each cohort. It is fitted
//! without the gold labels.

use super::{Matrix, cohorts, even_confusion, mixture, normalise};
use crate::aggregate::CohortModel;
use crate::answers::{Answers, Judgment};

const MAX_COHORTS: usize = 12;
/// With more labels the matrices are large, and there are a third as many.
const FEW_LABELS: usize = 16;
/// The tasks are sampled down to this many answers times labels.
const MAX_WORK: f64 = 2e6;
const MIN_TASKS: f64 = 200.0;

#[derive(Clone)]
pub(crate) struct Consensus {
    pub model: CohortModel,
}

impl Consensus {
    /// Starts from a guess at each task's truth.
    pub fn fit(answers: &Answers, truths: &[u16]) -> Self {
        let most = if answers.label_count() <= FEW_LABELS { MAX_COHORTS } else { MAX_COHORTS / 3 };
        let cohort_of = cohorts::assign(answers, truths, most);
        let model = CohortModel::from_guesses(answers, cohort_of, truths);
        Self { model }.refit(answers, |_| true)
    }

    /// The model of those workers' answers that `counts` keeps.
    pub fn refit(mut self, answers: &Answers, counts: impl Fn(u32) -> bool) -> Self {
        let share = (MAX_WORK / (answers.len() * answers.label_count()) as f64)
            .max(MIN_TASKS / answers.task_ids.len() as f64);
        let kept = |(task, _): (&[Judgment], _)| {
            task.iter().map(Judgment::report).filter(|report| counts(report.worker)).collect()
        };
        self.model.fit(&Vec::from_iter(answers.sample(share).map(kept)));
        self
    }

    /// Sets `posterior` to each truth's probability, given these answers to a task.
    pub fn weigh<'a>(
        &self,
        task: impl Iterator<Item = &'a Judgment> + Clone,
        posterior: &mut Vec<f64>,
    ) {
        self.model.weigh(task.map(Judgment::report), posterior);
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
        let confusions = self.model.confusions();
        let rows = |truth: usize| confusions.iter().map(move |rows| rows[truth].as_slice());
        let row = |truth| mixture(workloads.iter().copied().zip(rows(truth)));
        (0..self.model.priors().len()).map(row).collect()
    }
}
