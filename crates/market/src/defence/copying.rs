//! Finds workers who agree with each other more than their agreement with everyone else allows.
//!
//! If workers err independently, the excess agreement of two is the product of their qualities. So
//! each one's agreement with the group predicts how often the two disagree. A CUSUM test for each pair
//! asks whether they disagree that often, or hardly ever.

use std::collections::BTreeSet;
use std::iter::zip;

use libm::log;

use super::Suspect;
use super::stretch::{GroupAgreement, WorkerAgreement};
use crate::game::Ballots;

/// Two who copy disagree at most this share as often as predicted.
const COPYING_SHARE: f64 = 0.2;
const LOG_COPYING_SHARE: f64 = std::f64::consts::LN_2 - std::f64::consts::LN_10;
/// Of a worker's standing, this share is kept from each review to the next.
const KEPT_PER_REVIEW: f64 = 0.97;
/// The prediction takes each worker to be this many standard errors better than it seems.
const CAUTION: f64 = 2.0;
/// A suspect's other partners are named on this share of the evidence. Otherwise the last member of a
/// ring would have nobody left to be caught with.
const PARTNER_SHARE: f64 = 0.5;

pub(super) struct CopyingTest {
    evidence: f64,
    /// By [`pair_index`].
    pairs: Vec<PairRecord>,
    /// By place.
    relative_agreements: Vec<RelativeAgreement>,
}

#[derive(Clone, Copy, Default)]
struct PairRecord {
    /// The tasks that the two shared since the last review, and those on which they agreed.
    tasks: u32,
    matches: u32,
    /// The log-likelihood ratio of copying against independent errors.
    evidence: f32,
}

/// A regression of a worker's excess agreement on its group's, in which old reviews fade.
#[derive(Clone, Copy, Default)]
struct RelativeAgreement {
    products: f64,
    squares: f64,
    noise: f64,
}

impl RelativeAgreement {
    fn add(&mut self, own: &WorkerAgreement, group: &GroupAgreement) {
        let weight = own.reports * group.excess.max(0.0);
        self.products = KEPT_PER_REVIEW * self.products + weight * own.excess;
        self.squares = KEPT_PER_REVIEW * self.squares + weight * group.excess;
        self.noise = KEPT_PER_REVIEW.powi(2) * self.noise + weight * group.excess * own.variance;
    }

    /// The most that its excess agreement is likely to be, as a multiple of its group's.
    fn upper_bound(&self) -> f64 {
        (self.products.abs() + CAUTION * self.noise.sqrt()) / self.squares
    }
}

/// An arrival's pairs come after all earlier ones.
#[inline]
fn pair_index(one: u32, other: u32) -> usize {
    let (low, high) = (one.min(other) as usize, one.max(other) as usize);
    high * (high - 1) / 2 + low
}

impl CopyingTest {
    pub fn new(evidence: f64) -> Self {
        Self { evidence, pairs: Vec::new(), relative_agreements: Vec::new() }
    }

    /// Each worker is tested with all the others, so a larger group needs more evidence.
    fn threshold(&self) -> f64 {
        self.evidence + log(self.relative_agreements.len() as f64)
    }

    pub fn add(&mut self, round: &Ballots) {
        self.relative_agreements.resize(round.members(), RelativeAgreement::default());
        self.pairs
            .resize(round.members() * round.members().saturating_sub(1) / 2, PairRecord::default());
        round.for_each_task(
            #[inline(always)]
            |_, ballots| {
                for (index, one) in ballots.iter().enumerate() {
                    for other in &ballots[..index] {
                        let pair = &mut self.pairs[pair_index(one.worker, other.worker)];
                        pair.tasks += 1;
                        pair.matches += u32::from(one.label == other.label);
                    }
                }
            },
        );
    }

    pub fn review(&mut self, agreement: &GroupAgreement) -> Vec<Suspect> {
        let present = Vec::from_iter(
            (0..).zip(&agreement.workers).filter_map(|(worker, own)| Some((worker, own.as_ref()?))),
        );
        present.iter().for_each(|&(worker, own)| {
            self.relative_agreements[worker as usize].add(own, agreement)
        });
        let bounds =
            Vec::from_iter(self.relative_agreements.iter().map(RelativeAgreement::upper_bound));
        let (threshold, mut ring) = (self.threshold(), BTreeSet::new());
        for (index, &(one, own)) in present.iter().enumerate() {
            for &(other, theirs) in &present[..index] {
                let pair = &mut self.pairs[pair_index(one, other)];
                if pair.tasks == 0 {
                    continue;
                }
                let chance: f64 =
                    zip(&own.shares, &theirs.shares).map(|(own, theirs)| own * theirs).sum();
                pair.weigh(
                    1.0 - chance
                        - predicted_excess(bounds[one as usize], bounds[other as usize], agreement),
                );
                if f64::from(pair.evidence) >= threshold {
                    ring.extend([one, other]);
                }
            }
        }
        let mut unexamined = Vec::from_iter(ring.iter().copied());
        while let Some(member) = unexamined.pop() {
            unexamined.extend(self.partners(member).filter(|&partner| ring.insert(partner)));
        }
        let reason = "it agreed with these workers more often than their agreement with everyone else can explain";
        ring.into_iter()
            .map(|worker| Suspect {
                partners: self.partners(worker).collect(),
                ..Suspect::new(worker, reason)
            })
            .collect()
    }

    fn evidence_with_others(&self, worker: u32) -> impl Iterator<Item = (u32, f64)> {
        let others =
            (0..self.relative_agreements.len() as u32).filter(move |&other| other != worker);
        others.filter_map(move |other| {
            Some((other, self.pairs.get(pair_index(worker, other))?.evidence.into()))
        })
    }

    fn partners(&self, worker: u32) -> impl Iterator<Item = u32> {
        let enough = PARTNER_SHARE * self.threshold();
        self.evidence_with_others(worker)
            .filter_map(move |(other, evidence)| (evidence >= enough).then_some(other))
    }

    pub fn suspicion(&self, worker: u32) -> f64 {
        self.evidence_with_others(worker)
            .map(|(_, evidence)| evidence / self.threshold())
            .fold(0.0, f64::max)
    }
}

/// The excess agreement of two workers who err independently, from their relative_agreements. It is infinite
/// if the rest of the group says too little to tell.
fn predicted_excess(one: f64, other: f64, group: &GroupAgreement) -> f64 {
    // With qualities q, a worker's agreement with the rest is q S, and the rest's among themselves S².
    let size = group.present as f64;
    let among_the_rest = size - 2.0 * (one + other);
    if among_the_rest > 0.0 && group.excess > 0.0 {
        group.excess * one * other * (size - 1.0) / among_the_rest
    } else {
        f64::INFINITY
    }
}

impl PairRecord {
    /// Turns the counts into evidence, given how often the two should disagree.
    fn weigh(&mut self, disagreement: f64) {
        let [tasks, matches] =
            [&mut self.tasks, &mut self.matches].map(|count| f64::from(std::mem::take(count)));
        if disagreement <= 0.0 {
            return;
        }
        let match_ratio = (1.0 - COPYING_SHARE * disagreement) / (1.0 - disagreement.min(0.99));
        let from_misses = (tasks - matches) * LOG_COPYING_SHARE;
        // Most pairs are cleared by a bound on the logarithm, which spares working it out.
        let most = f64::from(self.evidence) + from_misses + matches * (match_ratio - 1.0);
        self.evidence = if most <= 0.0 {
            0.0
        } else {
            (self.evidence + (from_misses + matches * log(match_ratio)) as f32).max(0.0)
        };
    }
}
