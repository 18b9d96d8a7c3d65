//! Adds replications to the undecided deviations until their verdicts are in.
//!
//! The test looks at the gains each time that the replications have doubled. The 5% is split
//! evenly over every deviation and every look that it could take, so all of the intervals hold at
//! once, and it may stop on anything that they show. The looks depend on counts alone, never on
//! threads or on the clock.

use std::collections::BTreeSet;

use market::estimate::ALPHA;
use market::policy::PolicySpec;
use market::{Result, Scenario};

use super::contrast::Contrast;
use super::evidence::Evidence;
use super::plan::MAX_REPLICATIONS;
use super::trial::{Pair, Trials};
use super::verdict::Standard;
use super::{Finding, StressTest, Verdict};
use crate::Engine;

/// The default limit keeps the work, if no deviation were ever decided, to this many labels.
const WORK_BUDGET: f64 = 1e10;
const MAX_DOUBLINGS: u32 = 6;
/// A round takes as long as this many labels, besides its own.
const LABELS_PER_ROUND: f64 = 100.0;

/// When to look at the gains, and what to make of them.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub first: u32,
    /// None if no replications are added.
    pub limit: Option<u32>,
    pub tolerance: f64,
}

/// One pair of worlds, measured.
pub(super) struct Measurement {
    pub contrast: Contrast,
    pub evidence: Evidence,
    pub finding: Finding,
}

impl Schedule {
    pub fn new(scenario: &Scenario, test: &StressTest, pairs: &[Pair], tolerance: f64) -> Self {
        let by_default = || default_limit(scenario, pairs);
        let limit =
            test.is_sequential(scenario).then(|| test.max_replications.unwrap_or_else(by_default));
        Self { first: scenario.replications().min(limit.unwrap_or(u32::MAX)), limit, tolerance }
    }

    /// The number of replications at each look.
    fn looks(self) -> impl Iterator<Item = u32> {
        let last = self.limit.unwrap_or(self.first);
        std::iter::successors(Some(self.first), move |&count| {
            (count < last).then(|| last.min(2 * count))
        })
    }

    fn standard(self, comparisons: usize) -> Standard {
        Standard {
            alpha: ALPHA / (comparisons * self.looks().count()) as f64,
            tolerance: self.tolerance,
            is_sequential: self.limit.is_some(),
        }
    }

    /// Measures each pair, which comes with the number of its family. One member that gains more
    /// than the tolerance decides its family.
    pub fn measure(
        self,
        trials: &Trials,
        engine: &Engine,
        pairs: &[(usize, Pair)],
    ) -> Result<Vec<Measurement>> {
        let standard = self.standard(pairs.len());
        let mut contrasts = Vec::from_iter(pairs.iter().map(|_| Contrast::default()));
        let evidence = |index: usize, contrast: &Contrast| {
            trials.evidence(pairs[index].1, contrast, standard.is_sequential)
        };
        let (mut open, mut played) = (Vec::from_iter(0..pairs.len()), 0);
        let mut exceeding = BTreeSet::new();
        for count in self.looks() {
            let to_play = Vec::from_iter(open.iter().map(|&index| pairs[index].1));
            trials.play(engine, &to_play, played..count)?;
            let mut unsure = Vec::new();
            for &index in &open {
                let ((family, pair), contrast) = (pairs[index], &mut contrasts[index]);
                trials.extend(contrast, engine.journal, pair, played..count)?;
                let finding = standard.judge(&evidence(index, contrast));
                let pays = finding.verdict == Verdict::Profitable;
                match finding.within_tolerance {
                    // Any gain from leaving breaks a coalition, however small.
                    _ if pays && pair.case.leaver.is_some() => _ = exceeding.insert(family),
                    Some(true) => {}
                    Some(false) => _ = exceeding.insert(family),
                    None => unsure.push((index, pays)),
                }
            }
            // One that pays goes on only while it could be the first to pass the tolerance.
            unsure.retain(|&(index, pays)| {
                if pays { exceeding.is_empty() } else { !exceeding.contains(&pairs[index].0) }
            });
            (open, played) = (unsure.into_iter().map(|(index, _)| index).collect(), count);
        }
        let measurement = |(index, contrast): (usize, Contrast)| {
            let evidence = evidence(index, &contrast);
            Measurement { finding: standard.judge(&evidence), evidence, contrast }
        };
        Ok(contrasts.into_iter().enumerate().map(measurement).collect())
    }

    /// About what limit would decide this gain, among so many `comparisons`.
    pub fn limit_to_settle(self, evidence: &Evidence, comparisons: usize) -> u64 {
        let most = u64::from(MAX_REPLICATIONS);
        let needed = |limit: u64| {
            let longer = Self { limit: Some(limit.min(most) as u32), ..self };
            evidence.replications_needed(longer.standard(comparisons).alpha, self.tolerance)
        };
        // A higher limit brings more looks, which widen the intervals.
        needed(needed(self.first.into())).max(2 * evidence.gains.count()).min(most)
    }
}

/// The scenario's replications, doubled as often as the budget allows.
fn default_limit(scenario: &Scenario, pairs: &[Pair]) -> u32 {
    let world = scenario.world();
    let roles = world.stage(0).parts.iter().zip(world.market().roles());
    let crowd: f64 = roles.map(|(part, role)| role.count as f64 * part.spec.slowdown()).sum();
    let round = |Pair { case, .. }: &Pair| {
        let deviators =
            case.deviators.size as f64 * case.switch.as_ref().map_or(0.0, PolicySpec::slowdown);
        LABELS_PER_ROUND + (crowd + deviators) * world.rules().tasks_per_worker as f64
    };
    let work = scenario.rounds() as f64 * pairs.iter().map(round).sum::<f64>();
    let limits = (1..=MAX_DOUBLINGS).map(|doublings| scenario.replications() << doublings);
    let affordable = limits.take_while(|&limit| f64::from(limit) * work <= WORK_BUDGET);
    affordable.last().unwrap_or(scenario.replications())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_looks_double_up_to_the_limit_and_share_the_five_percent() {
        let schedule = |limit| Schedule { first: 10, limit, tolerance: 0.0 };
        assert!(schedule(Some(50)).looks().eq([10, 20, 40, 50]));
        assert_eq!(schedule(Some(50)).standard(5).alpha, 0.05 / 20.0);
        assert!(schedule(None).looks().eq([10]));
    }
}
