//! The three stages of a stress test, and their summary.

use std::ops::RangeFrom;

use market::Result;
use market::estimate::ALPHA;
use market::game::RoundTerms;
use market::policy::PolicySpec;
use market::scenario::brief;

use super::contrast::Difference;
use super::plan::Candidate;
use super::sequential::{Measurement, Schedule};
use super::trial::{Case, Pair};
use super::tuning::Searched;
use super::verdict::best_of;
use super::yardsticks::Yardsticks;
use super::{Deviation, Finding, Leaving, StressPlan, StressSummary, Verdict};
use crate::Engine;
use crate::rule_check::check_own_rule;

/// The cases that depend on results are numbered from here, far above those of the plan.
const FIRST_LATER_CASE: u32 = 1 << 30;

/// A candidate that goes to trial, with the index of its family.
type Contender<'a> = (usize, &'a Candidate);

impl StressPlan<'_> {
    /// Plays the test, and shows `visit` each deviation's difference in each replication.
    pub fn play(
        &self,
        engine: &Engine,
        mut visit: impl FnMut(&Deviation, u32, Difference) -> Result<()>,
    ) -> Result<StressSummary> {
        let (scenario, mut numbers) = (self.trials.scenario, FIRST_LATER_CASE..);
        check_own_rule(scenario, engine.options)?;
        let Yardsticks { honest_round, tolerance, exact_exploitability, mut assumptions } =
            Yardsticks::of(self, engine)?;
        let (mut families, search_replications) = self.tune(engine, &mut numbers)?;
        let (discovered, coverage) = self.discover(engine, &mut numbers)?;
        for family in discovered {
            // Each target's deviations stand together.
            let is_earlier =
                |other: &Searched| other.target.baseline.number <= family.target.baseline.number;
            families.insert(families.partition_point(is_earlier), family);
        }
        assumptions.extend(coverage.iter().map(|coverage| self.search_caveat(coverage)));

        let contenders = self.contenders(&families);
        let pair =
            |&(family, candidate): &_| (family, Searched::pair(&families[family], candidate));
        let pairs: Vec<(usize, Pair)> = contenders.iter().map(pair).collect();
        let worlds = Vec::from_iter(pairs.iter().map(|pair| pair.1));
        let schedule = Schedule::new(scenario, &self.test, &worlds, tolerance);
        let measurements = schedule.measure(&self.trials, engine, &pairs)?;

        let (mut deviations, mut reported) = (Vec::new(), Vec::new());
        for index in best_of_each_family(&pairs, &measurements, |finding| {
            let is_cleared = finding.within_tolerance == Some(true);
            (!is_cleared, finding.verdict == Verdict::Profitable)
        }) {
            let ((family, candidate), measurement) = (contenders[index], &measurements[index]);
            let deviation = self.deviation(&families[family], candidate, measurement);
            for number in 0..measurement.contrast.gain.count() as u32 {
                let difference = self.trials.difference(engine.journal, worlds[index], number)?;
                visit(&deviation, number, difference)?;
            }
            deviations.push(deviation);
            reported.push((&families[family], candidate, measurement));
        }
        let coalitions = reported.iter().map(|&(family, candidate, _)| (family, candidate));
        self.try_leaving(engine, schedule, coalitions, &mut deviations, numbers)?;
        for (deviation, (_, candidate, _)) in deviations.iter_mut().zip(&reported) {
            deviation.set_tasks_per_round(honest_round.tasks_of(candidate.case.deviators));
        }

        let findings = || measurements.iter().map(|measurement| measurement.finding);
        let exceeds = findings().any(|finding| finding.within_tolerance == Some(false));
        let is_within = findings().all(|finding| finding.within_tolerance == Some(true));
        let undecided = measurements.iter().zip(&pairs).filter(|(measurement, (family, _))| {
            measurement.finding.is_undecided() && deviations[*family].finding.is_undecided()
        });
        Ok(StressSummary {
            rounds: scenario.rounds(),
            replications: schedule.first,
            max_replications: schedule.limit,
            search_replications,
            exploitability: best_of(findings().map(|finding| finding.interval())),
            exact_exploitability,
            tolerance: Some(tolerance),
            within_tolerance: (exceeds || is_within).then_some(is_within),
            replications_to_settle: undecided
                .map(|(measurement, _)| {
                    schedule.limit_to_settle(&measurement.evidence, pairs.len())
                })
                .max(),
            deviations,
            assumptions,
            coverage,
            skipped_cohorts: self.skipped_cohorts.clone(),
        })
    }

    /// The best of each family. A short search cannot rank gains that come from rare jumps, so
    /// where they may, a sequential test keeps every candidate until its verdict is in.
    fn contenders<'f>(&self, families: &'f [Searched]) -> Vec<Contender<'f>> {
        let mut contenders = Vec::new();
        for (index, family) in families.iter().enumerate() {
            let can_jump = self.trials.can_jump(family.target.baseline.deviators);
            let are_found = family.candidates[0].found.is_some();
            if are_found
                || self.test.is_sequential(self.trials.scenario) && can_jump && !family.is_flat()
            {
                contenders.extend(family.candidates.iter().map(|candidate| (index, candidate)));
            } else {
                contenders.push((index, family.best()));
            }
        }
        contenders
    }

    fn deviation(
        &self,
        family: &Searched,
        candidate: &Candidate,
        Measurement { contrast, finding, .. }: &Measurement,
    ) -> Deviation {
        let deviators = &candidate.case.deviators;
        // Members who copy the best of their signals get better labels, and the requester worse votes.
        let is_ring_of_several =
            deviators.size > 1 && matches!(candidate.case.switch, Some(PolicySpec::Ring(_)));
        Deviation {
            cohort: self.trials.scenario.cohorts()[deviators.cohort].name.clone(),
            to: brief(&candidate.to),
            coalition: deviators.size,
            placement: deviators.placement,
            finding: *finding,
            price_shift: contrast.price_shift.interval(ALPHA),
            requester_effect: contrast.requester_effect.interval(ALPHA),
            accuracy_change: contrast.accuracy_change.estimate(),
            improves_work: contrast.improves_labels()
                && !is_ring_of_several
                && !self.uses_shared_signal(&candidate.case),
            search: family.summary(candidate),
            found: candidate.found.clone(),
            leaving: None,
        }
    }

    /// Whether the deviators look at it, at the fixed bonus or else at any of a range.
    fn uses_shared_signal(&self, case: &Case) -> bool {
        let scenario = self.trials.scenario;
        if matches!(&case.switch, Some(PolicySpec::Ring(ring)) if ring.shared_signal.is_some()) {
            return true;
        }
        let world = case.world(scenario.world());
        let market = world.market();
        let bonuses = match scenario.fixed_bonus() {
            Some(bonus) => vec![bonus],
            None => [0.0, 0.125, 0.25, 0.5, 1.0].map(|share| share * market.rules.max_bonus).into(),
        };
        let looks = |bonus| {
            let strategy = market.strategies(RoundTerms::exploit(bonus)).pop().flatten();
            strategy.is_some_and(|strategy| strategy.cues.shared_signal.is_some())
        };
        !market.signals().is_empty() && bonuses.into_iter().any(looks)
    }

    /// Tries each exit from each coalition that profits.
    fn try_leaving<'f>(
        &self,
        engine: &Engine,
        schedule: Schedule,
        reported: impl Iterator<Item = (&'f Searched<'f>, &'f Candidate)>,
        deviations: &mut [Deviation],
        mut numbers: RangeFrom<u32>,
    ) -> Result<()> {
        let mut exits = Vec::new();
        for (index, (family, Candidate { case: coalition, .. })) in reported.enumerate() {
            let Deviation { coalition: 2.., finding, .. } = &deviations[index] else { continue };
            if finding.verdict == Verdict::Profitable {
                for ((to, spec), number) in family.target.exits.iter().zip(&mut numbers) {
                    let case = Case { number, leaver: Some(spec.clone()), ..coalition.clone() };
                    exits.push((index, to, case, coalition));
                }
            }
        }
        let pairs =
            exits.iter().map(|(index, _, case, baseline)| (*index, Pair { case, baseline }));
        let pairs = Vec::from_iter(pairs);
        let measurements = schedule.measure(&self.trials, engine, &pairs)?;
        for best in best_of_each_family(&pairs, &measurements, |finding| {
            (finding.verdict == Verdict::Profitable, finding.verdict == Verdict::Inconclusive)
        }) {
            let ((index, to, ..), finding) = (&exits[best], measurements[best].finding);
            deviations[*index].leaving = Some(Leaving { to: brief(to), finding });
        }
        Ok(())
    }
}

/// The index of each family's first member with the highest `rank`, and then the highest gain.
fn best_of_each_family(
    pairs: &[(usize, Pair)],
    measurements: &[Measurement],
    rank: impl Fn(&Finding) -> (bool, bool),
) -> Vec<usize> {
    let merit = |index: usize| {
        let finding = &measurements[index].finding;
        (rank(finding), finding.gain.mean)
    };
    let better = |best, next| if merit(next) > merit(best) { next } else { best };
    let indices = Vec::from_iter(0..pairs.len());
    let families = indices.chunk_by(|&one, &other| pairs[one].0 == pairs[other].0);
    families.filter_map(|members| members.iter().copied().reduce(better)).collect()
}
