//! The closed forms of a crowd in which some workers copy each other.
//!
//! A task's `K` workers are a random set. The `j` members of one ring among them all report one
//! signal, which has high effort behind it unless all `j` of their costs are above the threshold.
//! Everyone else is independent given the task, as in [`Population`].

use std::iter::zip;

use quadrature::double_exponential::integrate;

use super::VoteSolver;
use super::jury::hypergeometric;
use super::population::{Population, ROUNDING, expectation};
use crate::game::{Category, Cost, Effort, ReportCounts};

/// Rings of one class that are equally large. A class that is in no ring is one party of size 1.
#[derive(Clone, Copy)]
pub(super) struct Party {
    pub class: usize,
    pub size: usize,
    pub rings: usize,
    /// The share of a lone member's tasks that get high effort.
    pub effort_rate: f64,
}

/// One party's workers, for each task.
#[derive(Clone, Copy, Default)]
pub(super) struct PartyOutcome {
    pub label_accuracy: f64,
    pub expected_score: f64,
}

/// A background and a range of luck, within which all workers outside rings are independent.
struct LuckRange {
    probability: f64,
    background: usize,
    luck: f64,
}

pub(super) struct RingCrowd<'a> {
    population: &'a Population<'a>,
    parties: &'a [Party],
    states: Vec<LuckRange>,
}

impl Party {
    pub fn workers(self) -> usize {
        self.size * self.rings
    }

    /// The chance of high effort on a task that so many members hold.
    fn effort_among(self, members: usize) -> f64 {
        1.0 - (1.0 - self.effort_rate).powi(members as i32)
    }

    /// One member's share of tasks with high effort, and its mean cost, in a crowd of `workers`.
    pub fn effort_and_cost(
        self,
        cost: Cost,
        threshold: f64,
        workers: usize,
        voters: usize,
    ) -> [f64; 2] {
        let mut means = [0.0; 2];
        for (mates, chance) in draws(workers - 1, self.size - 1, voters - 1) {
            let all_dearer = |than: f64| (1.0 - cost.cdf(than)).powi(mates as i32 + 1);
            let outlay = integrate(all_dearer, 0.0, threshold, 1e-13).integral
                - threshold * all_dearer(threshold);
            // Each of the members on the task is equally likely to be the one who works.
            zip(&mut means, [self.effort_among(mates + 1), outlay])
                .for_each(|(mean, total)| *mean += chance * total / (mates + 1) as f64);
        }
        means
    }
}

/// Each number of `marked` workers that can be among those `drawn` from `all`, with its chance.
fn draws(all: usize, marked: usize, drawn: usize) -> impl Iterator<Item = (usize, f64)> {
    let mut weights = Vec::new();
    hypergeometric(all - marked, marked, drawn, &mut weights);
    (drawn.saturating_sub(all - marked)..).zip(weights)
}

fn blend([low, high]: &[Vec<f64>; 2], effort_rate: f64) -> Vec<f64> {
    zip(low, high).map(|(low, high)| low + effort_rate * (high - low)).collect()
}

impl<'a> RingCrowd<'a> {
    pub fn new(population: &'a Population<'a>, parties: &'a [Party]) -> Self {
        let mut states = Vec::new();
        for (background, shared) in population.backgrounds.iter().enumerate() {
            let state = |cuts: &[f64]| LuckRange {
                probability: shared.probability * (cuts[1] - cuts[0]),
                background,
                luck: cuts[1],
            };
            states.extend(population.cuts.windows(2).map(state));
        }
        Self { population, parties, states }
    }

    /// The distribution of a party's reports, after low and after high effort. Outside a ring the
    /// effort owes nothing to the others on the task, so both are the mean.
    fn reports(&self, party: Party, state: &LuckRange) -> [Vec<f64>; 2] {
        let population = self.population;
        let (class, task) =
            (&population.classes[party.class], population.backgrounds[state.background].task);
        [Effort::Low, Effort::High].map(|effort| match party.size {
            1 => population
                .reports(party.class, state.background, state.luck <= population.reach(party.class))
                .to_vec(),
            _ => class.signal_chances(effort, task)[..population.rules.labels()].to_vec(),
        })
    }

    pub fn vote_accuracy(&self, solver: &VoteSolver) -> f64 {
        let right_in = |state: &LuckRange| {
            let mut jury = solver.jury();
            for &party in self.parties.iter().filter(|party| party.rings > 0) {
                let reports = self.reports(party, state);
                match party.size {
                    1 => jury.add(party.rings, &reports[0]),
                    size => (0..party.rings).for_each(|_| {
                        jury.add_ring(size, |members| blend(&reports, party.effort_among(members)))
                    }),
                }
            }
            state.probability
                * jury.win_chance(self.population.backgrounds[state.background].task.truth)
        };
        self.states.iter().map(right_in).sum()
    }

    /// By party.
    pub fn outcomes(&self) -> Vec<PartyOutcome> {
        let (population, rules) = (self.population, self.population.rules);
        let (labels, loners) = (
            rules.labels(),
            Vec::from_iter(self.states.iter().map(|state| self.loners_reports(state))),
        );
        let joints =
            Vec::from_iter(self.parties.iter().map(|&party| self.joint_reports(party, &loners)));
        let mut everyone = ReportCounts::new(labels, rules.payment.needs.contexts(labels));
        for (party, joints) in zip(self.parties, &joints) {
            self.count(&mut everyone, joints, [party.workers() as f64; 2]);
        }
        let outcome = |(party, joints): (&Party, &Vec<Vec<f64>>)| {
            // A worker is left out of its own statistics, at either end of a pair.
            let (mut others, present) = (everyone.clone(), f64::from(party.rings > 0));
            self.count(&mut others, joints, [-present, -2.0 * present]);
            let (tables, mut outcome) = (
                population.score_tables(others, ROUNDING * population.workers),
                PartyOutcome::default(),
            );
            for (state, joint) in zip(&self.states, joints) {
                let background = &population.backgrounds[state.background];
                let table =
                    &tables[population.model.context(background, state.luck) * labels * labels..];
                let own = Vec::from_iter(joint.chunks(labels).map(|row| row.iter().sum::<f64>()));
                let against_gold: f64 = own
                    .iter()
                    .enumerate()
                    .map(|(report, share)| share * population.gold_score(report, background))
                    .sum();
                let against_peer =
                    if rules.spot_check < 1.0 { expectation(joint, table) } else { 0.0 };
                outcome.expected_score += state.probability
                    * (against_peer + rules.spot_check * (against_gold - against_peer));
                outcome.label_accuracy += state.probability * own[background.task.truth.index()];
            }
            outcome
        };
        zip(self.parties, &joints).map(outcome).collect()
    }

    /// Adds one worker's reports and its pairs to the statistics, each with its weight.
    fn count(&self, counts: &mut ReportCounts, joints: &[Vec<f64>], [reports, pairs]: [f64; 2]) {
        let (population, labels) = (self.population, self.population.rules.labels());
        for (state, joint) in zip(&self.states, joints) {
            let mut counter = counts.counter(
                population.model.context(&population.backgrounds[state.background], state.luck),
            );
            for (cell, chance) in joint.iter().enumerate() {
                counter.add_report(cell / labels, reports * state.probability * chance);
                counter
                    .add_pair([cell / labels, cell % labels], pairs * state.probability * chance);
            }
        }
    }

    /// How many of the workers outside rings give each report, on average.
    fn loners_reports(&self, state: &LuckRange) -> Vec<f64> {
        let mut totals = vec![0.0; self.population.rules.labels()];
        for &party in self.parties.iter().filter(|party| party.size == 1) {
            zip(&mut totals, &self.reports(party, state)[0])
                .for_each(|(total, share)| *total += party.rings as f64 * share);
        }
        totals
    }

    /// For each state, the distribution of one worker's report and its peer's, row by row.
    fn joint_reports(&self, own: Party, loners: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (labels, present) = (self.population.rules.labels(), usize::from(own.rings > 0));
        let others = self.population.workers as usize - present;
        // The rest of the task's workers are drawn from those who are neither of the two.
        let (rest, drawn, mates) =
            (others - 1, self.population.rules.labels_per_task - 2, own.size - 1);
        let with_mate: f64 = match mates.checked_sub(1) {
            Some(more) => draws(rest, more, drawn)
                .map(|(more, chance)| chance * own.effort_among(more + 2))
                .sum(),
            None => 0.0,
        };
        let has_outsiders = mates < others;
        let beside_outsider = || draws(rest, mates, drawn);
        let with_loner: f64 = if has_outsiders {
            beside_outsider().map(|(mates, chance)| chance * own.effort_among(mates + 1)).sum()
        } else {
            0.0
        };
        // For the members of each party's other rings: their number, and the chance of each two efforts.
        let rivals = Vec::from_iter(self.parties.iter().filter(|party| party.size > 1).filter_map(
            |&party| {
                let is_own = (party.class, party.size) == (own.class, own.size);
                let peers = Some(party.workers() - if is_own { present * own.size } else { 0 })
                    .filter(|&peers| peers > 0)?;
                let mut efforts = [[0.0; 2]; 2];
                for (own_mates, chance) in beside_outsider() {
                    for (their_mates, given) in
                        draws(rest - mates, party.size - 1, drawn - own_mates)
                    {
                        let [own, theirs] =
                            [own.effort_among(own_mates + 1), party.effort_among(their_mates + 1)]
                                .map(|high| [1.0 - high, high]);
                        for (row, own) in zip(&mut efforts, own) {
                            zip(row, theirs)
                                .for_each(|(cell, theirs)| *cell += chance * given * own * theirs);
                        }
                    }
                }
                Some((party, peers as f64, efforts))
            },
        ));

        let joint_in = |(state, loners): (&LuckRange, &Vec<f64>)| {
            let (reports, mut joint) = (self.reports(own, state), vec![0.0; labels * labels]);
            let mut add = |weight: f64, own: &[f64], peer: &[f64]| {
                for (row, own) in zip(joint.chunks_mut(labels), own) {
                    zip(row, peer)
                        .for_each(|(cell, peer)| *cell += weight / others as f64 * own * peer);
                }
            };
            let itself = if own.size == 1 { present as f64 } else { 0.0 };
            let other_loners = Vec::from_iter(
                zip(loners, &reports[0]).map(|(all, own)| (all - itself * own).max(0.0)),
            );
            add(1.0, &blend(&reports, with_loner), &other_loners);
            for (party, peers, efforts) in &rivals {
                let theirs = self.reports(*party, state);
                for (own, efforts) in zip(&reports, efforts) {
                    zip(&theirs, efforts)
                        .for_each(|(theirs, chance)| add(peers * chance, own, theirs));
                }
            }
            for (label, share) in zip(Category::all(labels), blend(&reports, with_mate)) {
                joint[label.index() * (labels + 1)] += mates as f64 / others as f64 * share;
            }
            joint
        };
        zip(&self.states, loners).map(joint_in).collect()
    }
}
