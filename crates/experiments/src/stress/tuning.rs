//! Chooses the best of each family, on replications that the trial never sees.

use std::ops::{Range, RangeFrom};

use market::Result;
use market::theory::Conduct;

use super::contrast::Contrast;
use super::menu::{self, Parameter};
use super::plan::{Candidate, Choice, Target, playable};
use super::trial::{Case, Pair, Trials};
use super::{ParameterSearch, StressPlan};
use crate::Engine;

/// The search's replications are numbered from here, far above any scenario's own.
const FIRST_SEARCH_REPLICATION: u32 = 1 << 31;
/// How often the step around the best value is halved.
const REFINEMENTS: usize = 2;

/// One family, with the values that the search added to it.
pub(super) struct Searched<'a> {
    pub target: &'a Target,
    pub candidates: Vec<Candidate>,
    parameter: Option<Parameter>,
    /// The mean gain of each candidate that has been tried. A lone candidate never is.
    gains: Vec<f64>,
}

impl StressPlan<'_> {
    /// Each family, and how many replications it took to search them. New cases take `numbers`.
    pub(super) fn tune(
        &self,
        engine: &Engine,
        numbers: &mut RangeFrom<u32>,
    ) -> Result<(Vec<Searched<'_>>, u32)> {
        let mut families = Vec::new();
        for target in &self.targets {
            families.extend(target.choices.iter().map(|choice| Searched::new(target, choice)));
        }
        // Where the best response is exact, a parameter found less well hides no gain.
        let is_covered = self.has_menu()
            && self.trials.scenario.world().market().has_closed_form()
            && self.trials.scenario.world().market().has_exact_best_response()
            && menu::conduct(self.trials.scenario, &"best-response".into())
                == Conduct::BestResponse
            && self.targets.iter().all(|target| {
                let deviators = target.baseline.deviators;
                deviators.size == 1 && !self.trials.can_jump(deviators)
            });
        let (share, refinements) = if is_covered { (4, 1) } else { (2, REFINEMENTS) };
        let most = self.test.max_replications.unwrap_or(u32::MAX);
        let count = (self.trials.scenario.replications().min(most) / share).max(2);
        let replications = FIRST_SEARCH_REPLICATION..FIRST_SEARCH_REPLICATION + count;

        try_newcomers(&self.trials, engine, &mut families, replications.clone())?;
        for _ in 0..refinements {
            families.iter_mut().for_each(|family| family.refine(&self.trials, numbers));
            try_newcomers(&self.trials, engine, &mut families, replications.clone())?;
        }
        let has_searched = families.iter().any(|family| !family.gains.is_empty());
        Ok((families, if has_searched { count } else { 0 }))
    }
}

fn try_newcomers(
    trials: &Trials,
    engine: &Engine,
    families: &mut [Searched],
    replications: Range<u32>,
) -> Result<()> {
    let pairs = Vec::from_iter(families.iter().flat_map(Searched::newcomers));
    trials.play(engine, &pairs, replications.clone())?;
    for family in families {
        let mean_gain = |pair| {
            let mut contrast = Contrast::default();
            trials.extend(&mut contrast, engine.journal, pair, replications.clone())?;
            Ok(contrast.gain.mean())
        };
        let gains: Vec<f64> = family.newcomers().map(mean_gain).collect::<Result<_>>()?;
        family.gains.extend(gains);
    }
    Ok(())
}

impl<'a> Searched<'a> {
    fn new(target: &'a Target, Choice { candidates, parameter }: &Choice) -> Self {
        Self { target, candidates: candidates.clone(), parameter: *parameter, gains: Vec::new() }
    }

    /// The winners of the search for a cheat, which all go to trial.
    pub fn of_winners(target: &'a Target, candidates: Vec<Candidate>) -> Self {
        Self { target, candidates, parameter: None, gains: Vec::new() }
    }

    pub fn pair<'s>(&'s self, candidate: &'s Candidate) -> Pair<'s> {
        Pair { case: &candidate.case, baseline: &self.target.baseline }
    }

    /// The first of those that gained most.
    pub fn best(&self) -> &Candidate {
        let top = self.gains.iter().copied().fold(f64::MIN, f64::max);
        &self.candidates[self.gains.iter().position(|&gain| gain == top).unwrap_or(0)]
    }

    fn newcomers(&self) -> impl Iterator<Item = Pair<'_>> {
        let tried = if self.candidates.len() == 1 { 1 } else { self.gains.len() };
        self.candidates[tried..].iter().map(|candidate| self.pair(candidate))
    }

    /// Whether the choice made no difference, as a manipulator's does where nobody explores.
    pub fn is_flat(&self) -> bool {
        self.gains.iter().all(|&gain| gain == self.gains[0])
    }

    fn values(&self, parameter: Parameter) -> Vec<f64> {
        let values = self.candidates.iter().map(|candidate| parameter.value_in(&candidate.to));
        let mut values = Vec::from_iter(values);
        values.sort_by(f64::total_cmp);
        values
    }

    fn refine(&mut self, trials: &Trials, numbers: &mut RangeFrom<u32>) {
        let Some(parameter) = self.parameter.filter(|_| !self.is_flat()) else { return };
        let around = parameter.around(parameter.value_in(&self.best().to), &self.values(parameter));
        let baseline = &self.target.baseline;
        let own = &trials.scenario.cohorts()[baseline.deviators.cohort].policy;
        for ((to, spec), number) in playable(trials.scenario, &around).into_iter().zip(numbers) {
            if to != *own && self.candidates.iter().all(|candidate| candidate.to != to) {
                let case = Case { number, switch: Some(spec), ..baseline.clone() };
                self.candidates.push(Candidate { to, case, found: None });
            }
        }
    }

    /// None if the family has no parameter.
    pub fn summary(&self, reported: &Candidate) -> Option<ParameterSearch> {
        let parameter = self.parameter?;
        let (value, values) = (parameter.value_in(&reported.to), self.values(parameter));
        let at_edge = !self.is_flat() && [values[0], values[values.len() - 1]].contains(&value);
        Some(ParameterSearch { key: parameter.key.into(), values, at_edge })
    }
}
