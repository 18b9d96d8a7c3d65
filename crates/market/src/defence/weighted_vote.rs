//! A vote that weighs each report by its author's confusion matrix (Dawid and Skene, 1979).
//!
//! The matrices are learned by online expectation-maximisation: each task's posterior is added to its
//! workers' counts, and the counts become the weights of later rounds. The audit's Dawid-Skene fits the
//! same model to reports that are all in hand, which takes memory for every one of them.

use std::iter::zip;

use super::{GroupSize, Vote, VoteFactory};
use crate::game::{Ballot, Ballots, Category};
use crate::key::{Factory, NoKeys};
use crate::maker::Maker;
use crate::text::grouped;

/// Of a group's workers times the square of the labels.
const MAX_CELLS: usize = 20_000_000;
/// The weights are renewed once the rounds have grown by one part in this many.
const RENEWAL_GROWTH: u64 = 8;
/// A report's influence fades over at most this many rounds, so that a worker may change.
const MEMORY_ROUNDS: u64 = 4_000;
/// For each truth, a worker starts with this many reports that are like its group's.
const GROUP_PRIOR: f32 = 8.0;
/// For each truth, the group starts with this many reports of the right label and half as many of
/// each other. That the crowd is mostly right is what ties the model's truths to the labels.
const HONEST_PRIOR: f32 = 20.0;
/// No single report can rule a truth out.
const MIN_LIKELIHOOD: f32 = 1e-3;
/// So many reports cannot take a product of likelihoods out of range.
const SAFE_PRODUCT: usize = 8;

pub(crate) fn votes() -> Vec<VoteFactory> {
    let weighted = |_: NoKeys, size: &GroupSize| {
        if size.members * size.labels * size.labels > MAX_CELLS {
            let limit = grouped(MAX_CELLS as u64);
            return Err(format!(
                "a group's workers times the square of the labels may be {limit} at most; use fewer of either"
            ));
        }
        Ok(Some(Maker::<dyn Vote>::new(|| Box::new(WeightedVote::default()))))
    };
    vec![
        Factory::new("majority", "The label with the most reports", |_: NoKeys, _| Ok(None)),
        Factory::new(
            "weighted",
            "Weighs each worker by the errors that it seemed to make in earlier rounds",
            weighted,
        ),
    ]
}

#[derive(Default)]
struct WeightedVote {
    /// By worker, report and truth: how often that seems to have happened.
    counts: Vec<f32>,
    /// In the same order: the chance of the report, given the truth.
    likelihoods: Vec<f32>,
    prior: Vec<f32>,
    last_renewal: u64,
}

impl Vote for WeightedVote {
    fn choose(&mut self, round: &Ballots, labels: &mut [Category]) {
        let (cells, waited) =
            (round.members() * round.labels().pow(2), round.round() - self.last_renewal);
        if cells > self.counts.len()
            || waited * RENEWAL_GROWTH >= self.last_renewal.min(MEMORY_ROUNDS)
        {
            self.counts.resize(cells, 0.0);
            self.renew(round.round(), round.labels());
        }
        // A known length lets the compiler unroll the commonest case.
        match round.labels() {
            2 => self.weigh(round, &mut [0.0; 2], labels),
            count => self.weigh(round, &mut [0.0; Category::MAX_COUNT][..count], labels),
        }
    }
}

impl WeightedVote {
    #[inline(always)]
    fn weigh(&mut self, round: &Ballots, posterior: &mut [f32], chosen: &mut [Category]) {
        let labels = posterior.len();
        round.for_each_task(
            #[inline(always)]
            |task, ballots| {
                let row = |ballot: &Ballot| {
                    (ballot.worker as usize * labels + ballot.label.index()) * labels
                };
                posterior.copy_from_slice(&self.prior[..labels]);
                for some in ballots.chunks(SAFE_PRODUCT) {
                    for ballot in some {
                        zip(&mut *posterior, &self.likelihoods[row(ballot)..][..labels])
                            .for_each(|(chance, likelihood)| *chance *= likelihood);
                    }
                    normalise(posterior);
                }
                let likeliest = (1..labels).fold(0, |best, label| {
                    if posterior[label] > posterior[best] { label } else { best }
                });
                chosen[task] = Category::new(likeliest);
                if let Some(truth) = round.gold(task) {
                    posterior.fill(0.0);
                    posterior[truth.index()] = 1.0;
                }
                for ballot in ballots {
                    zip(&mut self.counts[row(ballot)..][..labels], &*posterior)
                        .for_each(|(count, chance)| *count += chance);
                }
            },
        );
    }

    /// Turns the counts into weights, and lets them fade. The early ones fade fastest, since they
    /// rest on the worst weights.
    fn renew(&mut self, round: u64, labels: usize) {
        let is_right = |cell: usize| cell / labels == cell % labels;
        let mut group = Vec::from_iter(
            (0..labels * labels)
                .map(|cell| if is_right(cell) { HONEST_PRIOR } else { HONEST_PRIOR / 2.0 }),
        );
        for own in self.counts.chunks_exact(labels * labels) {
            zip(&mut group, own).for_each(|(sum, count)| *sum += count);
        }
        self.prior = condition_on_truth(&mut group, labels);
        normalise(&mut self.prior);

        self.likelihoods.clone_from(&self.counts);
        for own in self.likelihoods.chunks_exact_mut(labels * labels) {
            zip(&mut *own, &group).for_each(|(count, share)| *count += GROUP_PRIOR * share);
            condition_on_truth(own, labels);
        }
        let waited = (round - std::mem::replace(&mut self.last_renewal, round)) as f32;
        let kept = (1.0 - waited / round.min(MEMORY_ROUNDS) as f32).max(0.0);
        self.counts.iter_mut().for_each(|count| *count *= kept);
    }
}

#[inline(always)]
fn normalise(chances: &mut [f32]) {
    let scale = chances.iter().sum::<f32>().recip();
    chances.iter_mut().for_each(|chance| *chance *= scale);
}

/// Turns counts by report and truth into chances given the truth, and returns each truth's total.
fn condition_on_truth(counts: &mut [f32], labels: usize) -> Vec<f32> {
    let totals = Vec::from_iter(
        (0..labels).map(|truth| counts.iter().skip(truth).step_by(labels).sum::<f32>()),
    );
    zip(counts, totals.iter().cycle())
        .for_each(|(count, total)| *count = (*count / total).max(MIN_LIKELIHOOD));
    totals
}
