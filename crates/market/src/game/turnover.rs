//! Who is in the crowd at each stage of a campaign. It is the same in every replication.
//!
//! A cohort's workers have *places* from 0. It loses its last places first, so those who are present
//! always hold the first ones.

use std::collections::BTreeMap;
use std::iter::zip;
use std::ops::Range;

use super::group_sizes;

#[derive(Debug)]
pub struct Turnover {
    /// Each cohort's workers in the first round.
    founders: Vec<Range<u32>>,
    /// The later workers, in the order of their numbers.
    arrivals: Vec<Arrival>,
    /// For each worker who leaves, the first stage without it.
    departures: BTreeMap<u32, usize>,
    pub stages: Vec<StageCrowd>,
}

#[derive(Clone, Copy, Debug)]
struct Arrival {
    cohort: usize,
    place: usize,
    stage: usize,
}

/// The crowd for a stretch of rounds, and how it differs from the one before.
#[derive(Debug, Default)]
pub struct StageCrowd {
    pub first_round: u64,
    /// By cohort.
    pub counts: Vec<usize>,
    pub leaving: Vec<u32>,
    pub arriving: Range<u32>,
    /// As they are if the founders who are left are split evenly. The stage is checked and solved
    /// for these.
    pub group_sizes: [usize; 2],
    /// `M`, which rises if the crowd becomes too small for the earlier one.
    pub tasks_per_worker: usize,
}

impl Turnover {
    /// Takes each stage's first round, and each cohort's count there.
    pub fn new(stages: impl IntoIterator<Item = (u64, Vec<usize>)>) -> Self {
        let stage =
            |(first_round, counts)| StageCrowd { first_round, counts, ..StageCrowd::default() };
        let stages = Vec::from_iter(stages.into_iter().map(stage));
        let founders = stages[0].counts.iter().scan(0, |end, &count| {
            *end += count as u32;
            Some(*end - count as u32..*end)
        });
        let mut turnover = Self {
            founders: founders.collect(),
            arrivals: Vec::new(),
            departures: BTreeMap::new(),
            stages,
        };
        turnover.number_workers();
        turnover.size_groups();
        turnover
    }

    fn number_workers(&mut self) {
        // For each cohort: the founders who are left, and the later workers in the order of arrival.
        let mut present =
            Vec::from_iter(self.founders.iter().map(|founders| (founders.clone(), Vec::new())));
        for stage in 1..self.stages.len() {
            let (first_arrival, mut leaving) = (self.everyone() as u32, Vec::new());
            for (cohort, (founders, later)) in present.iter_mut().enumerate() {
                let (before, after) =
                    (founders.len() + later.len(), self.stages[stage].counts[cohort]);
                leaving.extend(
                    (after..before).filter_map(|_| later.pop().or_else(|| founders.next_back())),
                );
                for place in before..after {
                    later.push(self.everyone() as u32);
                    self.arrivals.push(Arrival { cohort, place, stage });
                }
            }
            self.departures.extend(leaving.iter().map(|&worker| (worker, stage)));
            self.stages[stage].arriving = first_arrival..self.everyone() as u32;
            self.stages[stage].leaving = leaving;
        }
    }

    fn size_groups(&mut self) {
        let mut quotas = self.founder_quotas();
        let mut group_of = Vec::from_iter((0..self.founders() as u32).map(|founder| {
            let vacancies = &mut quotas[self.stages_of(founder).end];
            let group = usize::from(vacancies[0] == 0);
            vacancies[group] -= 1;
            group as u8
        }));
        let sizes = self.place_arrivals(&mut group_of);
        zip(&mut self.stages, sizes).for_each(|(stage, sizes)| stage.group_sizes = sizes);
    }

    /// Given each founder's group, adds each arrival to the group that is then the smaller.
    /// Returns the sizes of the groups in each stage.
    pub fn place_arrivals(&self, group_of: &mut Vec<u8>) -> Vec<[usize; 2]> {
        let mut sizes = group_sizes(self.founders());
        let enter = |stage: &StageCrowd| {
            for &worker in &stage.leaving {
                sizes[usize::from(group_of[worker as usize])] -= 1;
            }
            for _ in stage.arriving.clone() {
                let group = usize::from(sizes[1] < sizes[0]);
                group_of.push(group as u8);
                sizes[group] += 1;
            }
            sizes
        };
        self.stages.iter().map(enter).collect()
    }

    /// How many founders each group loses at each stage, and last how many it keeps to the end, if
    /// those who are left are always to be split evenly.
    pub fn founder_quotas(&self) -> Vec<[usize; 2]> {
        let (founders, mut left) = (self.founders() as u32, self.founders());
        let mut quotas = Vec::new();
        for stage in &self.stages {
            let before = group_sizes(left);
            left -= stage.leaving.iter().filter(|&&worker| worker < founders).count();
            let after = group_sizes(left);
            quotas.push([before[0] - after[0], before[1] - after[1]]);
        }
        quotas.push(group_sizes(left));
        quotas
    }

    /// How many workers the first round has.
    pub fn founders(&self) -> usize {
        self.founders.last().map_or(0, |last| last.end as usize)
    }

    /// How many workers ever take part.
    pub fn everyone(&self) -> usize {
        self.founders() + self.arrivals.len()
    }

    fn arrival(&self, worker: u32) -> Option<&Arrival> {
        self.arrivals.get((worker as usize).checked_sub(self.founders())?)
    }

    /// A worker's cohort, and its place there.
    pub fn position(&self, worker: u32) -> (usize, usize) {
        if let Some(arrival) = self.arrival(worker) {
            return (arrival.cohort, arrival.place);
        }
        let cohort = self.founders.partition_point(|cohort| cohort.end <= worker);
        (cohort, (worker - self.founders[cohort].start) as usize)
    }

    /// The stages in which a worker is present.
    pub fn stages_of(&self, worker: u32) -> Range<usize> {
        let end = self.departures.get(&worker).copied().unwrap_or(self.stages.len());
        self.arrival(worker).map_or(0, |arrival| arrival.stage)..end
    }

    /// The rounds of some stages, in a campaign of so many `rounds`.
    pub fn rounds_of(&self, stages: Range<usize>, rounds: u64) -> Range<u64> {
        let start_of =
            |stage: usize| self.stages.get(stage).map_or(rounds + 1, |stage| stage.first_round);
        start_of(stages.start)..start_of(stages.end)
    }

    /// The stage after `stage`, if it begins in this round.
    #[inline]
    pub fn next_if_due(&self, stage: usize, round: u64) -> Option<&StageCrowd> {
        self.stages.get(stage + 1).filter(|next| next.first_round == round)
    }

    /// A cohort's workers in the first round.
    pub fn founders_of(&self, cohort: usize) -> Range<u32> {
        self.founders[cohort].clone()
    }

    /// Those of them who stay to the end.
    pub fn stayers(&self, cohort: usize) -> Range<u32> {
        let (first, counts) =
            (self.founders[cohort].start, self.stages.iter().map(|stage| stage.counts[cohort]));
        first..first + counts.min().unwrap_or(0) as u32
    }

    /// The most workers that a cohort has at any stage.
    pub fn places(&self, cohort: usize) -> usize {
        self.stages.iter().map(|stage| stage.counts[cohort]).max().unwrap_or(0)
    }

    /// The places of a cohort that are first filled together, in their order.
    pub fn intakes(&self, cohort: usize) -> impl Iterator<Item = Range<usize>> + Clone {
        let intakes = self.stages.iter().scan(0, move |filled, stage| {
            let first = *filled;
            *filled = first.max(stage.counts[cohort]);
            Some(first..*filled)
        });
        intakes.filter(|places| !places.is_empty())
    }

    /// Whether anyone comes or goes.
    pub fn has_movement(&self) -> bool {
        !self.arrivals.is_empty() || self.has_departures()
    }

    pub fn has_departures(&self) -> bool {
        !self.departures.is_empty()
    }
}
