//! A scenario whose crowd is the audited one.

use std::collections::BTreeMap;

use super::{BonusLevel, WorkerAudit};
use crate::text::counted;

/// Workers are sorted into cohorts this far apart in accuracy.
const COHORT_WIDTH: f64 = 0.05;
/// A worker's accuracy is drawn towards the crowd's as if by this many average answers.
const PRIOR_ANSWERS: f64 = 4.0;
const MOST_LABELS_PER_TASK: usize = 25;

pub(super) struct Crowd<'a> {
    pub workers: &'a [WorkerAudit],
    pub prior: f64,
    /// The median over the tasks.
    pub answers_per_task: usize,
    /// Dawid-Skene's, over all answers.
    pub accuracy: f64,
    /// The paper's, over all answers.
    pub paper_accuracy: f64,
    pub payment_weight: f64,
}

impl Crowd<'_> {
    /// With no `levels`, accuracy does not respond to the bonus.
    pub fn scenario(&self, levels: &[BonusLevel]) -> String {
        let labels_per_task = self.answers_per_task.clamp(2, MOST_LABELS_PER_TASK);
        let copies = (2 * labels_per_task).div_ceil(self.workers.len());
        let mut text = self.preamble(levels, copies);
        text += &format!(
            "rounds = 10_000\n\n[tasks]\nprior = {:.3}\nlabels_per_task = {labels_per_task}\n\n[payment]\nmax_bonus = {:?}\n\n\
             [requester]\npayment_weight = {:?}\naccuracy_floor = 0.5\nlearner = \"whole-crowd\"\n",
            self.prior.clamp(0.001, 0.999),
            levels.last().map_or(1.0, |level| level.bonus.max(1e-6)),
            self.payment_weight,
        );
        for (step, (count, total)) in self.cohorts() {
            let (percent, points) =
                ((100.0 * COHORT_WIDTH * f64::from(step)).round(), self.points(total / count as f64, levels));
            text += &format!(
                "\n[[workers]]\nname = \"accuracy-{percent}\"\ncount = {}\npolicy = {{ kind = \"behavioral\", points = [{points}] }}\n",
                count * copies
            );
        }
        text
    }

    fn preamble(&self, levels: &[BonusLevel], copies: usize) -> String {
        let mut lines = vec![
            format!("A crowd fitted to the answers of {}.", counted(self.workers.len() as u64, "worker")),
            "Measured: each worker's accuracy and the prior, by Dawid-Skene; the median number of labels a task.".into(),
            match levels.len() {
                0 => "Assumed: accuracy does not respond to the bonus, so the best bonus is 0. Add points to say how it does.".into(),
                count => format!("Measured: the crowd's accuracy at {count} bonuses. Assumed: each worker's edge over chance follows it."),
            },
            "Assumed: errors are independent and the same for both labels; all workers do equal work; effort costs".into(),
            "nothing; the payment weight; the learner; and the default of every key that is left out.".into(),
        ];
        lines.extend((copies > 1).then(|| {
            format!("Assumed: {copies} workers like each real one, since a task's workers must fit in half the crowd.")
        }));
        lines.iter().map(|line| format!("# {line}\n")).collect()
    }

    /// The number of workers in each cohort, and the sum of their accuracies.
    fn cohorts(&self) -> BTreeMap<u32, (usize, f64)> {
        let mut cohorts = BTreeMap::new();
        for worker in self.workers {
            let answers = worker.answers as f64;
            let accuracy =
                (answers * worker.dawid_skene_accuracy + PRIOR_ANSWERS * self.accuracy) / (answers + PRIOR_ANSWERS);
            let (count, total) = cohorts.entry((accuracy / COHORT_WIDTH).round() as u32).or_insert((0, 0.0));
            *count += 1;
            *total += accuracy;
        }
        cohorts
    }

    fn points(&self, accuracy: f64, levels: &[BonusLevel]) -> String {
        let point = |level: &BonusLevel| {
            let (edge, crowd_edge) = (level.fitted_accuracy - 0.5, self.paper_accuracy - 0.5);
            let scaled = if crowd_edge > 0.01 { 0.5 + (accuracy - 0.5) * edge / crowd_edge } else { accuracy };
            format!("[{:?}, {:.4}]", level.bonus, scaled.clamp(0.0, 1.0))
        };
        if levels.is_empty() {
            format!("[0.0, {accuracy:.4}]")
        } else {
            levels.iter().map(point).collect::<Vec<_>>().join(", ")
        }
    }
}
