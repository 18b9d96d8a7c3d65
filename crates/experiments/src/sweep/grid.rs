//! A sweep whose points have all been checked.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use market::scenario::{Examined, brief};
use market::text::{grouped, shorten};
use market::{Draft, Error, Result, Scenario};
use toml::Value;

use super::axis::{MAX_POINTS, coalition, too_many};
use super::{Axis, PointPlan, Sweep};
use crate::StressTest;

const MAX_RUNS: u64 = 20_000_000;

#[doc(hidden)]
pub struct Grid<'a> {
    pub sweep: &'a Sweep,
    /// The runs and the rounds of each point. One whose crowd starts collapsed has no runs.
    pub(super) sizes: Vec<(u32, u64)>,
    /// The points that cannot be played, each with the reason.
    pub skipped: BTreeMap<u32, String>,
    /// The cohorts of any point, in the order of their first appearance.
    pub cohort_names: IndexSet<String>,
    /// Whether workers can stay out at any point.
    pub has_outsiders: bool,
    /// The users' code that any point runs, and the points at which each piece first appears.
    pub own_code: BTreeSet<String>,
    pub(super) first_uses: Vec<u32>,
}

impl<'a> Grid<'a> {
    /// Resolves every point, and shows each that can be played to `check`.
    pub fn new(sweep: &'a Sweep, mut check: impl FnMut(&PointPlan) -> Result<()>) -> Result<Self> {
        if sweep.axes.is_empty() {
            return Err(Error::input(
                "there is nothing to vary; add --vary KEY=V1,V2,... or a [sweep.vary] table",
            ));
        }
        let is_ignored = |axis: &&Axis| axis.key.split('.').next() == Some("sweep");
        if let Some(axis) = sweep.axes.iter().find(is_ignored).filter(|_| !sweep.is_stored) {
            return Err(Error::input(format!(
                "`{}` cannot be varied, since no point reads it; make one sweep for each value",
                axis.key
            )));
        }
        let points = sweep
            .axes
            .iter()
            .try_fold(1, |points: usize, axis| points.checked_mul(axis.values.len()));
        let points = points
            .filter(|&points| points <= MAX_POINTS)
            .ok_or_else(|| Error::input(too_many()))?;
        let mut grid = Self {
            sweep,
            sizes: vec![(0, 0); points],
            skipped: BTreeMap::new(),
            cohort_names: IndexSet::new(),
            has_outsiders: false,
            own_code: BTreeSet::new(),
            first_uses: Vec::new(),
        };
        // The refusals that stand if they turn out to hold for every point.
        let (mut impossible, mut overridden) = (None, None::<Vec<(String, Error)>>);
        let mut runs = 0;
        for point in 0..points as u32 {
            let place = grid.describe(point);
            let at_point = |error| Error::input(format!("at the point {place}: {error}"));
            let (scenario, faults) = match grid.examine(point).map_err(at_point)? {
                Examined::Playable(scenario, faults) => (*scenario, faults),
                Examined::Impossible(reason, error) => {
                    grid.skipped.insert(point, reason);
                    impossible.get_or_insert_with(|| at_point(error));
                    continue;
                }
            };
            let plan = match grid.plan(&scenario, point) {
                Ok(plan) => plan,
                Err(error) => {
                    grid.skipped.insert(point, error.to_string());
                    impossible.get_or_insert_with(|| at_point(error));
                    continue;
                }
            };
            check(&plan).map_err(at_point)?;
            match &mut overridden {
                Some(held) => held.retain(|(key, _)| faults.iter().any(|fault| fault.0 == *key)),
                None => overridden = Some(faults),
            }
            let own_code = plan.own_code();
            runs += u64::from(scenario.replications());
            grid.add(point, scenario, own_code);
            if runs > MAX_RUNS {
                let limit = grouped(MAX_RUNS);
                return Err(Error::input(format!(
                    "the sweep has more runs than the limit of {limit}; \
                     use fewer points or replications"
                )));
            }
        }
        let refusal = match overridden {
            Some(_) if sweep.is_stored => None,
            Some(faults) => faults.into_iter().next().map(|(_, error)| error),
            None => impossible,
        };
        refusal.map_or(Ok(grid), Err)
    }

    fn add(&mut self, point: u32, scenario: Scenario, own_code: BTreeSet<String>) {
        if !own_code.is_subset(&self.own_code) {
            self.own_code.extend(own_code);
            self.first_uses.push(point);
        }
        self.cohort_names.extend(scenario.cohorts().iter().map(|cohort| cohort.name.clone()));
        self.has_outsiders |= scenario.has_outsiders();
        if let Some(start) = scenario.without_outsiders() {
            self.sizes[point as usize] = (start.replications(), start.rounds());
        }
    }

    pub fn points(&self) -> u32 {
        self.sizes.len() as u32
    }

    /// A point's place along each axis. The last axis changes fastest.
    pub fn coordinates(&self, point: u32) -> Vec<usize> {
        let mut rest = point as usize;
        let place = |axis: &Axis| {
            let index = rest % axis.values.len();
            rest /= axis.values.len();
            index
        };
        let mut coordinates: Vec<usize> = self.sweep.axes.iter().rev().map(place).collect();
        coordinates.reverse();
        coordinates
    }

    pub fn values(&self, point: u32) -> impl Iterator<Item = (&'a str, &'a Value)> + use<'a> {
        self.sweep
            .axes
            .iter()
            .zip(self.coordinates(point))
            .map(|(axis, index)| (axis.key.as_str(), &axis.values[index]))
    }

    pub fn describe(&self, point: u32) -> String {
        self.values(point)
            .map(|(key, value)| format!("{key} = {}", shorten(&brief(value), 80)))
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub(super) fn stress_test(&self, point: u32) -> Option<StressTest> {
        let sizes = self.values(point).filter(|(key, _)| *key == Axis::COALITION);
        let sizes = sizes.filter_map(|(_, size)| coalition(size).ok());
        Some(sizes.fold(self.sweep.stress.clone()?, StressTest::coalition))
    }

    pub(super) fn plan<'s>(&self, scenario: &'s Scenario, point: u32) -> Result<PointPlan<'s>> {
        PointPlan::new(scenario, self.stress_test(point), self.sweep.evolution, point)
    }

    /// The scenario of a point that is not skipped.
    pub fn scenario(&self, point: u32) -> Result<Scenario> {
        match self.examine(point)? {
            Examined::Playable(scenario, _) => Ok(*scenario),
            Examined::Impossible(_, error) => Err(error),
        }
    }

    fn examine(&self, point: u32) -> Result<Examined> {
        let settings = || self.values(point).filter(|(key, _)| *key != Axis::COALITION);
        let draft = |prepare: fn(Draft) -> Draft| {
            settings().try_fold(self.sweep.draft.clone(), |draft, (key, value)| {
                prepare(draft).change(key, value.clone(), format!("--vary {key}"))
            })
        };
        let examined = draft(|draft| draft).and_then(|draft| {
            settings().try_for_each(|(key, value)| draft.check_in_effect(key, value))?;
            draft.examine()
        });
        match examined {
            // The first release let a varied key wipe the earlier ones inside it.
            Err(_) | Ok(Examined::Impossible(..)) if self.sweep.is_stored => {
                draft(Draft::settled)?.examine()
            }
            examined => examined,
        }
    }
}
