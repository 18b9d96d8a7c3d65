//! Whether a worker's answers rise and fall with its peers', however it uses the labels.
//!
//! A lenient rater, or one who gives only the ends of a scale, may never match its peers and still
//! follow them closely. So the labels are put in order, and each stands for a normal score: the mean
//! of a standard normal over the quantiles that the label takes up among the worker's own answers.
//! The style is then gone, and a correlation with the peers' scores is left.

use statrs::distribution::{Continuous, ContinuousCDF, Normal};

use super::INFORMATIVE_FROM;
use crate::agreement::PeerCovariance;
use crate::answers::{Answers, CountsByWorker};

/// The order of labels that are words is learnt from about this many answers.
const MAX_SAMPLE: f64 = 100_000.0;
const ITERATIONS: usize = 50;
/// An honest worker follows its peers at least this closely, as a share of the usual correlation.
const WEAKEST_HONEST: f64 = 0.5;
/// Above this correlation, what sets a rater's labels apart from its peers' is mostly style.
const PRECISE_FROM: f64 = 0.9;
/// The labels are categories if matches give this many times the evidence that their order does.
const CATEGORIES_FROM: f64 = 1.25;
/// The scale of very precise raters passes for categories. With this many answers, one who has a
/// style of its own is then sure to show its correlation.
const MIN_TO_SHOW_STYLE: f64 = 30.0;

/// How each worker of a crowd follows its peers along the order of the labels.
pub(super) struct RatingScale {
    workers: Vec<ScaleCorrelation>,
    /// The least correlation of an honest worker.
    weakest: f64,
    /// Whether the labels are two, or are categories, so that only matches tell workers apart.
    is_nominal: bool,
    has_many_labels: bool,
}

impl RatingScale {
    pub fn of(answers: &Answers, covariances: &[PeerCovariance]) -> Self {
        let workers = ScaleCorrelation::by_worker(answers);
        let informative = workers.iter().filter(|of| of.standard_score() > INFORMATIVE_FROM);
        let weakest = WEAKEST_HONEST * ScaleCorrelation::pooled(informative);
        let by_matches: f64 = covariances.iter().map(PeerCovariance::standard_score).sum();
        let by_order: f64 = workers.iter().map(ScaleCorrelation::standard_score).sum();
        let has_many_labels = answers.label_count() > 2;
        let is_nominal = !has_many_labels || by_matches > CATEGORIES_FROM * by_order.abs();
        Self { workers, weakest, is_nominal, has_many_labels }
    }

    /// By how many standard errors a worker follows its peers more than chance explains. An order
    /// that was learnt from categories flatters everyone, so there a weak correlation counts as none.
    pub fn standard_score(&self, worker: usize) -> f64 {
        let own = &self.workers[worker];
        let is_flattered =
            self.is_nominal && own.standard_score() < own.expected_score(self.weakest);
        if is_flattered { own.standard_score().min(0.0) } else { own.standard_score() }
    }

    /// Whether a worker could be an honest rater with a style of its own: one whose correlation is
    /// not below the weakest honest one by `critical_score` standard errors.
    pub fn may_be_honest(&self, worker: usize, critical_score: f64) -> bool {
        let own = &self.workers[worker];
        (!self.is_nominal || self.has_many_labels && own.answers < MIN_TO_SHOW_STYLE)
            && own.information > 0.0
            && own.standard_score() > own.expected_score(self.weakest) - critical_score
    }

    pub fn is_precise(&self, worker: usize) -> bool {
        let own = &self.workers[worker];
        !self.is_nominal && own.standard_score() > own.expected_score(PRECISE_FROM)
    }
}

/// Sums over a worker's answers that have peers.
#[derive(Clone, Copy, Debug, Default)]
struct ScaleCorrelation {
    answers: f64,
    /// Of its own scores squared. It is near the number of answers for a worker who uses many
    /// labels, and 0 for one who gives a single label.
    information: f64,
    /// Of the peers' mean score, of its square, and of its product with the worker's own.
    peers: f64,
    squares: f64,
    products: f64,
}

impl ScaleCorrelation {
    fn by_worker(answers: &Answers) -> Vec<Self> {
        let (labels, counts, order) =
            (answers.label_count(), CountsByWorker::shared(answers), order(answers));
        let mut scores = vec![0.0; answers.worker_ids.len() * labels];
        for (own_scores, worker) in scores.chunks_mut(labels).zip(0..) {
            set_normal_scores(own_scores, counts.get(worker).by_label, &order);
        }
        let mut workers = vec![Self::default(); answers.worker_ids.len()];
        for task in answers.shared_tasks() {
            let scored = task.iter().map(|answer| {
                let worker = answer.worker as usize;
                (worker, scores[worker * labels + usize::from(answer.label)])
            });
            let total: f64 = scored.clone().map(|(_, score)| score).sum();
            for (worker, own) in scored {
                let (sums, peers) = (&mut workers[worker], (total - own) / (task.len() - 1) as f64);
                sums.answers += 1.0;
                sums.information += own * own;
                sums.peers += peers;
                sums.squares += peers * peers;
                sums.products += own * peers;
            }
        }
        workers
    }

    /// By how many standard errors it follows its peers more than it would with its labels shuffled.
    fn standard_score(&self) -> f64 {
        let variance =
            (self.squares - self.peers * self.peers / self.answers) / (self.answers - 1.0);
        let error = (self.information * variance).sqrt();
        if error > 1e-7 { self.products / error } else { 0.0 }
    }

    /// The standard score to expect of a worker whose judgment, before it becomes a label, has this
    /// correlation with its peers' scores.
    fn expected_score(&self, correlation: f64) -> f64 {
        correlation * self.information.sqrt()
    }

    /// That correlation, pooled over these workers.
    fn pooled<'a>(workers: impl Iterator<Item = &'a Self> + Clone) -> f64 {
        let weighted = workers.clone().map(|of| of.standard_score() * of.information.sqrt());
        weighted.sum::<f64>() / workers.map(|of| of.information).sum::<f64>().max(1.0)
    }
}

fn set_normal_scores(scores: &mut [f64], counts: &[u32], order: &[usize]) {
    let (normal, total) = (Normal::standard(), f64::from(counts.iter().sum::<u32>()));
    let (mut below, mut lower_density) = (0.0, 0.0);
    for &label in order.iter().filter(|&&label| counts[label] > 0) {
        let count = f64::from(counts[label]);
        below += count;
        let upper_density = normal.pdf(normal.inverse_cdf(below / total));
        scores[label] = (lower_density - upper_density) * total / count;
        lower_density = upper_density;
    }
}

/// The labels from one end of their scale to the other. Numbers are in order already. Words are
/// ordered by reciprocal averaging: each moves towards those that are given to the same tasks.
fn order(answers: &Answers) -> Vec<usize> {
    let labels = answers.label_count();
    let mut order = Vec::from_iter(0..labels);
    if labels == 2 || answers.label_names.iter().all(|name| name.parse::<f64>().is_ok()) {
        return order;
    }
    let sample = answers.sample(MAX_SAMPLE / answers.len() as f64);
    let tasks = Vec::from_iter(sample.map(|(task, _)| task).filter(|task| task.len() > 1));
    let mut counts = vec![0.0; labels];
    tasks.iter().copied().flatten().for_each(|answer| counts[usize::from(answer.label)] += 1.0);
    // Any start will do that has no symmetry.
    let mut places = Vec::from_iter((1..=labels).map(|label| libm::sin(label as f64)));
    for _ in 0..ITERATIONS {
        let mut sums = vec![0.0; labels];
        for task in &tasks {
            let given = task.iter().map(|answer| usize::from(answer.label));
            let mean = given.clone().map(|label| places[label]).sum::<f64>() / task.len() as f64;
            given.for_each(|label| sums[label] += mean);
        }
        let mean = sums.iter().sum::<f64>() / counts.iter().sum::<f64>().max(1.0);
        let place =
            |(sum, &count): (&f64, &f64)| if count > 0.0 { sum / count - mean } else { 0.0 };
        places = sums.iter().zip(&counts).map(place).collect();
    }
    order.sort_by(|&one, &other| places[one].total_cmp(&places[other]));
    order
}
