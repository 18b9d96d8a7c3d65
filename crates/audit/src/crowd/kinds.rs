//! Fits the kinds of task and the cohorts' confusions to the tallies of votes, by
//! expectation-maximisation.

use indexmap::IndexMap;
use libm::log;

use super::{
    Consensus, FittedCohort, FittedCrowd, FittedType, Matrix, accuracy_of, even_confusion, mixture,
    normalise, normalise_logs,
};
use crate::answers::{Answers, Judgment, votes};

/// How clearly each kind shows its truth at the start, and its share of the tasks.
const STARTING_KINDS: [(f64, f64); 4] = [(0.98, 0.53), (0.7, 0.27), (0.43, 0.13), (0.15, 0.07)];
/// With more labels, only every other kind is used.
const FEW_LABELS: usize = 16;
/// Fewer tasks cannot show kinds.
const MIN_TASKS: usize = 20;
/// The tasks are sampled until they have no more different tallies than this.
const MAX_TALLIES: usize = 20_000;
/// The steps that all iterations may take together, within the least and the most iterations.
const MAX_WORK: usize = 300_000_000;
const ITERATIONS: [usize; 2] = [30, 2_000];
/// It stops once an iteration adds less than this to the log-likelihood for each tally, within the
/// least and the most for all. Few tallies leave the likelihood flat, and need the most patience.
const SETTLED: f64 = 3e-5;
const SETTLED_IN_ALL: [f64; 2] = [1e-3, 2e-2];
/// Added to each expected count, so that nothing becomes impossible.
const SMOOTHING: f64 = 1e-4;
/// A less probable truth of a task is left out.
const NEGLIGIBLE: f64 = 1e-4;

/// Each label that a task got, and how often.
type Votes = Vec<(u16, usize)>;

/// The tasks that got the same votes at the same effort.
struct VotePattern {
    effort: f64,
    votes: Votes,
    /// Each truth, and how many of the tasks are expected to have it.
    truths: Vec<(usize, f64)>,
}

impl FittedCrowd {
    /// `efforts` is by bonus level, or empty: the chance that an answer given under it is no guess.
    /// With efforts the cohorts' errors are even, as those of a `behavioral` worker are.
    pub fn fit(answers: &Answers, consensus: &Consensus, efforts: &[f64]) -> Self {
        let labels = answers.label_count();
        let effort = |answer: &Judgment| efforts.get(answer.level?.get()).copied();
        let known = answers.all().iter().filter_map(effort);
        let (sum, known) = (known.clone().sum::<f64>(), known.count() as f64);
        let mean_effort = if known > 0.0 { sum / known } else { 1.0 };
        let effort = |answer: &Judgment| effort(answer).unwrap_or(mean_effort);
        let (tallies, is_even) = (tallies(answers, consensus, effort), !efforts.is_empty());

        let cohorts = starting_cohorts(answers, consensus, effort, is_even);
        let start = |kinds: &[(f64, f64)]| {
            let of_kind = |truth: usize, &(clarity, share): &(f64, f64)| {
                let mut looks = vec![(1.0 - clarity) / labels as f64; labels];
                looks[truth] += clarity;
                FittedType { truth, share: share / labels as f64, looks }
            };
            let of_truth = |truth| Vec::from_iter(kinds.iter().map(|kind| of_kind(truth, kind)));
            let types = (0..labels).flat_map(of_truth).collect();
            Self { cohorts: cohorts.clone(), types, mean_effort, lacks_evidence: false }
        };
        let (plain, plain_likelihood) = start(&[(1.0, 1.0)]).settle(&tallies, is_even);
        if answers.task_ids.len() < MIN_TASKS {
            return plain;
        }
        let kinds = STARTING_KINDS.into_iter().step_by(if labels <= FEW_LABELS { 1 } else { 2 });
        let (mut varied, likelihood) = start(&Vec::from_iter(kinds)).settle(&tallies, is_even);
        // Kinds that fit only noise would cap the vote's accuracy for no reason.
        let gain_by_chance = (labels * (labels - 1) / 2 + 1).min(2 * labels) as f64;
        if likelihood <= plain_likelihood + gain_by_chance {
            return plain;
        }
        if !is_even {
            varied.restore_differences(&consensus.confusions());
        }
        varied
    }

    /// The fitted model and its log-likelihood.
    fn settle(mut self, tallies: &[VotePattern], is_even: bool) -> (Self, f64) {
        // An exponential costs about as much as ten labels of a tally.
        let steps =
            |tally: &VotePattern| tally.truths.len() * self.kinds() * (tally.votes.len() + 10);
        let tables = (3 * self.types.len() + 2 * self.cohorts.len()) * self.labels().pow(2);
        let work = tallies.iter().map(steps).sum::<usize>() + tables;
        let settled = (SETTLED * tallies.len() as f64).clamp(SETTLED_IN_ALL[0], SETTLED_IN_ALL[1]);
        let mut last = f64::NEG_INFINITY;
        for _ in 0..(MAX_WORK / work).clamp(ITERATIONS[0], ITERATIONS[1]) {
            let likelihood = self.update(tallies, is_even);
            if likelihood - std::mem::replace(&mut last, likelihood) < settled {
                break;
            }
        }
        (self, last)
    }

    /// One step of each kind. Returns the log-likelihood before it.
    fn update(&mut self, tallies: &[VotePattern], is_even: bool) -> f64 {
        let (labels, kinds, confusion) = (self.labels(), self.kinds(), self.mean_confusion());
        let reports = self.reports_through(&confusion);
        let log_shares = Vec::from_iter(self.types.iter().map(|of| log(of.share)));
        let (mut tasks, mut likelihood) = (vec![SMOOTHING; self.types.len()], 0.0);
        // By type and label: the expected answers that were no guess, over their chance.
        let mut ratios = vec![vec![0.0; labels]; self.types.len()];
        let mut weights = Vec::new();
        for tallies in tallies.chunk_by(|one, other| one.effort == other.effort) {
            let effort = tallies[0].effort;
            let chance = |report: &f64| effort * report + (1.0 - effort) / labels as f64;
            let chances = Vec::from_iter(reports.iter().flatten().map(chance));
            let logs = Vec::from_iter(chances.iter().copied().map(log));
            for VotePattern { votes, truths, .. } in tallies {
                for &(truth, count) in truths {
                    let types = truth * kinds..(truth + 1) * kinds;
                    weights.clear();
                    for index in types.clone() {
                        let logs = &logs[index * labels..];
                        let votes = votes.iter().map(|&(x, n)| n as f64 * logs[usize::from(x)]);
                        weights.push(log_shares[index] + votes.sum::<f64>());
                    }
                    likelihood += count * normalise_logs(&mut weights);
                    for (index, weight) in types.zip(&weights) {
                        tasks[index] += count * weight;
                        for &(label, votes) in votes {
                            let chance = chances[index * labels + usize::from(label)];
                            ratios[index][usize::from(label)] +=
                                count * weight * votes as f64 * effort / chance;
                        }
                    }
                }
            }
        }

        normalise(&mut tasks);
        self.maximise(&tasks, &ratios, &confusion, is_even);
        likelihood
    }

    fn maximise(&mut self, shares: &[f64], ratios: &Matrix, confusion: &Matrix, is_even: bool) {
        let (labels, has_kinds) = (self.labels(), self.kinds() > 1);
        let by_look = Matrix::from_iter((0..labels).map(|look| {
            mixture(self.types.iter().zip(ratios).map(|(of, row)| (of.looks[look], &row[..])))
        }));
        for ((of, &share), ratios) in self.types.iter_mut().zip(shares).zip(ratios) {
            of.share = share;
            if has_kinds {
                for (look, row) in of.looks.iter_mut().zip(confusion) {
                    *look *= row.iter().zip(ratios).map(|(one, other)| one * other).sum::<f64>();
                    *look += SMOOTHING;
                }
                normalise(&mut of.looks);
            }
        }
        for FittedCohort { workload, confusion } in &mut self.cohorts {
            for (cell, ratio) in confusion.iter_mut().flatten().zip(by_look.iter().flatten()) {
                *cell = *cell * ratio * *workload + SMOOTHING;
            }
            if is_even {
                let right: f64 = (0..labels).map(|label| confusion[label][label]).sum();
                *confusion =
                    even_confusion(right / confusion.iter().flatten().sum::<f64>(), labels);
            }
            confusion.iter_mut().for_each(|row| normalise(row));
        }
    }
}

fn starting_cohorts(
    answers: &Answers,
    consensus: &Consensus,
    effort: impl Fn(&Judgment) -> f64,
    is_even: bool,
) -> Vec<FittedCohort> {
    let confusions = consensus.confusions();
    let (labels, mut sums) = (answers.label_count(), vec![[0.0; 2]; confusions.len()]);
    for answer in answers.all() {
        let [count, efforts] = &mut sums[usize::from(consensus.cohort_of[answer.worker as usize])];
        *count += 1.0;
        *efforts += effort(answer);
    }
    let cohort = |([count, efforts], confusion): ([f64; 2], &Matrix)| {
        let workload = count / answers.len() as f64;
        if !is_even {
            return FittedCohort { workload, confusion: confusion.clone() };
        }
        // A cohort that saw only high bonuses is not taken for a better one.
        let chance = 1.0 / labels as f64;
        let edge = (accuracy_of(confusion, consensus.priors()) - chance) * count / efforts;
        let confusion = even_confusion((chance + edge).clamp(0.01, 0.99), labels);
        FittedCohort { workload, confusion }
    };
    sums.into_iter().zip(&confusions).map(cohort).collect()
}

/// By rising effort.
fn tallies(
    answers: &Answers,
    consensus: &Consensus,
    effort: impl Fn(&Judgment) -> f64,
) -> Vec<VotePattern> {
    const EFFORT_STEPS: f64 = 1_000.0;
    let (labels, calibration) = (answers.label_count(), consensus.calibration(answers));
    let (mut share, mut posterior) = (1.0, Vec::new());
    let mut found: IndexMap<(u32, Votes), Vec<f64>> = IndexMap::new();
    'sampling: loop {
        for (task, gold) in answers.sample(share) {
            let effort = task.iter().map(&effort).sum::<f64>() / task.len() as f64;
            let key = ((effort * EFFORT_STEPS).round() as u32, votes(task));
            let truths = found.entry(key).or_insert_with(|| vec![0.0; labels]);
            if let Some(gold) = gold {
                truths[usize::from(gold)] += 1.0;
            } else {
                consensus.weigh(task.iter(), &mut posterior);
                let likely = posterior.iter().zip(&calibration).filter(|row| *row.0 > NEGLIGIBLE);
                for (weight, row) in likely {
                    truths.iter_mut().zip(row).for_each(|(sum, share)| *sum += weight * share);
                }
            }
            if found.len() > MAX_TALLIES {
                found.clear();
                share /= 2.0;
                continue 'sampling;
            }
        }
        break;
    }
    found.sort_by(|one, _, other, _| one.0.cmp(&other.0));
    let tally = |((effort, votes), truths): ((u32, _), Vec<f64>)| VotePattern {
        effort: f64::from(effort) / EFFORT_STEPS,
        votes,
        truths: truths.into_iter().enumerate().filter(|truth| truth.1 > NEGLIGIBLE).collect(),
    };
    found.into_iter().map(tally).collect()
}
