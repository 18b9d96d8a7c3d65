//! A stress test checked against its scenario: who may switch to what.

use std::collections::BTreeSet;
use std::ops::Range;

use market::actor::Watch;
use market::policy::PolicySpec;
use market::scenario::brief;
use market::text::{grouped, shorten, suggest};
use market::{Error, Result, Scenario};
use toml::Value;

use super::menu::{self, Family, Parameter, is_search};
use super::trial::{Case, Trials};
use super::{Placement, StressTest};
use crate::deviators::Deviators;
use crate::{Engine, Found, Options};

pub(super) const MAX_REPLICATIONS: u32 = 10_000_000;

/// One cohort, and what it might switch to.
pub(super) struct Target {
    pub baseline: Case,
    pub choices: Vec<Choice>,
    /// Where a member of a coalition might go.
    pub exits: Vec<(Value, PolicySpec)>,
}

/// A family of the menu, checked. Only its best candidate is reported.
pub(super) struct Choice {
    pub candidates: Vec<Candidate>,
    pub parameter: Option<Parameter>,
}

#[derive(Clone)]
pub(super) struct Candidate {
    pub to: Value,
    pub case: Case,
    /// If the search for a cheat found it.
    pub found: Option<Found>,
}

#[doc(hidden)]
pub struct StressPlan<'a> {
    pub(super) trials: Trials<'a>,
    pub(super) test: StressTest,
    pub(super) targets: Vec<Target>,
    pub(super) skipped_cohorts: Vec<String>,
    cases: u32,
}

impl<'a> StressPlan<'a> {
    pub fn new(scenario: &'a Scenario, test: &StressTest, point: u32) -> Result<Self> {
        check_numbers(scenario, test)?;
        let mut plan = Self {
            trials: Trials::new(scenario, point, test.is_sequential(scenario)),
            test: test.clone(),
            targets: Vec::new(),
            skipped_cohorts: Vec::new(),
            cases: 0,
        };
        let mut refusal = None;
        for cohort in cohorts_named(scenario, test.cohort.as_deref())? {
            match Deviators::new(scenario, cohort, test.coalition, test.placement) {
                Ok(deviators) => {
                    plan.add_target(deviators)?;
                    plan.add_other_placement(deviators)?;
                }
                Err(error) => {
                    plan.skipped_cohorts.push(scenario.cohorts()[cohort].name.clone());
                    refusal.get_or_insert(error);
                }
            }
        }
        refusal
            .filter(|_| plan.targets.is_empty())
            .map_or_else(|| plan.check_search().map(|()| plan), Err)
    }

    /// Members who sit together can share tasks, and members who sit apart can move each other's
    /// price. So unless a placement was named, the menu, the search and any ring are tried both ways.
    fn add_other_placement(&mut self, deviators: Deviators) -> Result<()> {
        let scenario = self.trials.scenario;
        let is_ring = |named| {
            is_search(scenario, named)
                || matches!(scenario.policy(named, ""), Ok((_, PolicySpec::Ring(_))))
        };
        let is_open = self.test.placement.is_none() && deviators.placement.is_some();
        if !is_open || !self.has_menu() && !self.test.to.iter().any(is_ring) {
            return Ok(());
        }
        let together = Some(Placement::SameGroup);
        if let Ok(deviators) =
            Deviators::new(scenario, deviators.cohort, self.test.coalition, together)
        {
            self.add_target(deviators)?;
        }
        Ok(())
    }

    fn add_target(&mut self, deviators: Deviators) -> Result<()> {
        let scenario = self.trials.scenario;
        let own = &scenario.cohorts()[deviators.cohort].policy;
        let mut exits = playable(scenario, &menu::exits(scenario, deviators.cohort));
        exits.dedup_by(|one, other| one.0 == other.0);
        let mut target =
            Target { baseline: self.case(deviators, None), choices: Vec::new(), exits };

        for named in self.test.to.clone() {
            if is_search(scenario, &named) {
                continue;
            }
            let (to, _) = scenario.policy(&named, &format!("--to {}", brief(&named)))?;
            let family = menu::search_for(scenario, &named).unwrap_or_else(|| Family::of(to));
            target.choices.push(self.choice(deviators, &family, |_| true));
        }
        if self.has_menu() {
            let mut listed = BTreeSet::from([own.to_string()]);
            for family in menu::menu(scenario, deviators.cohort, deviators.size) {
                // A value that is searched may lose to a rival and go unreported, so it stays open.
                let is_new = |to: &Value| match family.parameter {
                    Some(_) => to != own,
                    None => listed.insert(to.to_string()),
                };
                target.choices.push(self.choice(deviators, &family, is_new));
            }
        }
        target.choices.retain(|choice| !choice.candidates.is_empty());
        self.targets.push(target);
        Ok(())
    }

    fn choice(
        &mut self,
        deviators: Deviators,
        family: &Family,
        mut is_wanted: impl FnMut(&Value) -> bool,
    ) -> Choice {
        let policies = playable(self.trials.scenario, &family.policies).into_iter();
        let candidates = policies.filter(|(to, _)| is_wanted(to)).map(|(to, spec)| Candidate {
            to,
            case: self.case(deviators, Some(spec)),
            found: None,
        });
        Choice { candidates: candidates.collect(), parameter: family.parameter }
    }

    fn case(&mut self, deviators: Deviators, switch: Option<PolicySpec>) -> Case {
        self.cases += 1;
        Case { number: self.cases, deviators, switch, leaver: None }
    }

    /// Everything that decides the result, besides the scenario.
    pub fn describe(&self) -> String {
        serde_json::json!(self.test).to_string()
    }

    pub fn has_menu(&self) -> bool {
        self.test.to.is_empty()
    }

    /// Refuses a switch to a program, unless programs are allowed.
    pub fn permit(&self, options: &Options) -> Result<()> {
        for Candidate { case, .. } in self.candidates() {
            let cohort = &self.trials.scenario.cohorts()[case.deviators.cohort].name;
            case.switch.iter().try_for_each(|spec| options.permit_policy(spec, cohort))?;
        }
        Ok(())
    }

    /// The policies that deviators may switch to.
    pub fn specs(&self) -> impl Iterator<Item = &PolicySpec> {
        self.candidates().filter_map(|candidate| candidate.case.switch.as_ref())
    }

    /// How many replications of its largest world fit in memory at once.
    pub fn room(&self, options: &Options) -> Result<usize> {
        let world = self.trials.scenario.world();
        let mut room = options.room_for(world, Watch::as_logging_asks())?;
        // A lone deviator adds next to nothing.
        for Candidate { case, .. } in
            self.candidates().filter(|candidate| candidate.case.deviators.size > 1)
        {
            room = room.min(options.room_for(&case.world(world), Watch::as_logging_asks())?);
        }
        Ok(room)
    }

    /// The users' code that the test runs.
    pub fn own_code(&self) -> BTreeSet<String> {
        let mut own_code = self.trials.scenario.world().own_code();
        own_code.extend(self.specs().filter_map(PolicySpec::own_code));
        own_code
    }

    /// Plays the first replication of each switch to a user's code.
    pub fn play_witnesses(&self, engine: &Engine) -> Result<()> {
        let is_own = |case: &&Case| case.switch.as_ref().and_then(PolicySpec::own_code).is_some();
        let cases = self.candidates().map(|candidate| &candidate.case).filter(is_own);
        self.trials.play_alone(engine, &Vec::from_iter(cases), 0..1)
    }

    /// Whether a member may come to leave a coalition for the best response.
    pub fn has_coalition(&self) -> bool {
        self.targets.iter().any(|target| target.baseline.deviators.size > 1)
    }

    fn choices(&self) -> impl Iterator<Item = &Choice> {
        self.targets.iter().flat_map(|target| &target.choices)
    }

    pub(super) fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.choices().flat_map(|choice| &choice.candidates)
    }
}

/// Those of the policies that the scenario's labels and rule allow, with their defaults.
pub(super) fn playable(scenario: &Scenario, policies: &[Value]) -> Vec<(Value, PolicySpec)> {
    policies.iter().filter_map(|to| scenario.policy(to, "the menu").ok()).collect()
}

fn check_numbers(scenario: &Scenario, test: &StressTest) -> Result<()> {
    if scenario.replications() < 2 {
        return Err(Error::input(
            "a stress test needs at least 2 replications for an interval; \
             add --set replications=10",
        ));
    }
    if let Some(gain) = test.tolerance.filter(|gain| !(0.0..f64::INFINITY).contains(gain)) {
        return Err(Error::input(format!(
            "the tolerance {gain} is out of range; give a gain per round from 0, such as 0.002"
        )));
    }
    match test.max_replications {
        Some(limit) if !(2..=MAX_REPLICATIONS).contains(&limit) => Err(Error::input(format!(
            "the limit on replications, {limit}, is out of range; choose one from 2 to {}",
            grouped(MAX_REPLICATIONS.into())
        ))),
        _ => Ok(()),
    }
}

fn cohorts_named(scenario: &Scenario, name: Option<&str>) -> Result<Range<usize>> {
    let mut names = scenario.cohorts().iter().map(|cohort| cohort.name.as_str());
    let Some(name) = name else { return Ok(0..names.len()) };
    let cure = suggest(name, names.clone());
    let index = names.position(|held| held == name).ok_or_else(|| {
        Error::input(format!("no cohort is named `{}`; {cure}", shorten(name, 60)))
    })?;
    Ok(index..index + 1)
}
