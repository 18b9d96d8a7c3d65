//! A scenario made ready for the actors.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Host, OfferCache};
use crate::defence::Defences;
use crate::game::{Rules, Turnover};
use crate::learner::{Campaign, LearnerSpec};
use crate::policy::PolicySpec;
use crate::theory::{Market, Optimum, WorkerRole};

/// What all replications of one scenario share. Actors only ever read it.
///
/// It describes the market in the first round. If that changes, each later *stage* is a world of its
/// own, with the same roles in the same order.
#[derive(Clone, Debug)]
pub struct World {
    pub seed: u64,
    pub market: Market,
    /// One for each of the market's roles.
    pub parts: Vec<RolePolicy>,
    /// The roles of each cohort: one, or one for each place if its workers differ.
    pub cohort_roles: Vec<Range<usize>>,
    pub turnover: Arc<Turnover>,
    /// Empty if nothing changes, and in the later stages themselves.
    pub later_stages: Vec<World>,
    pub campaign: Campaign,
    pub learner_spec: LearnerSpec,
    pub defences: Defences,
    /// How many different bonuses the learner may post, or a guess for a user's.
    pub bonuses: usize,
    pub offers: OfferCache,
    /// What regret is measured against, if it is measured.
    pub optimum: Option<Optimum>,
    /// Whether workers play a bonus alike in both phases, so that the two regrets are one.
    pub explores_as_it_exploits: bool,
    /// Where external programs run.
    pub folder: PathBuf,
    /// Who plays the replications that run registered code.
    pub host: Option<Host>,
}

/// How the workers in one role decide, and what to call them.
#[derive(Clone, Debug)]
pub struct RolePolicy {
    pub cohort: Arc<str>,
    /// The first worker of that cohort.
    pub first_worker: u32,
    pub spec: PolicySpec,
    /// Roles of one cohort with the same text here play one policy, and so share any program.
    pub text: Arc<str>,
}

impl World {
    pub fn rules(&self) -> &Rules {
        &self.market.rules
    }

    /// How many workers the first round has.
    pub fn workers(&self) -> usize {
        self.turnover.founders()
    }

    /// The world itself, and then its later stages.
    pub fn stages(&self) -> impl Iterator<Item = &Self> + Clone {
        [self].into_iter().chain(&self.later_stages)
    }

    #[inline]
    pub fn stage(&self, index: usize) -> &Self {
        index.checked_sub(1).map_or(self, |later| &self.later_stages[later])
    }

    /// Each stage, with how many of the first `rounds` rounds it has.
    pub fn stages_within(&self, rounds: u64) -> impl Iterator<Item = (&Self, u64)> {
        self.stages().enumerate().map(move |(index, stage)| {
            let Range { start, end } = self.turnover.rounds_of(index..index + 1, rounds);
            (stage, end.min(rounds + 1).saturating_sub(start))
        })
    }

    /// What a trace calls a stage: its number from 1, or none if nothing changes.
    pub(super) fn stage_number(&self, index: usize) -> Option<usize> {
        (!self.later_stages.is_empty()).then_some(index + 1)
    }

    /// The mean over the campaign's rounds of a figure for each stage; none if some stage has none.
    pub fn mean_over_rounds(
        &self,
        mut figure: impl FnMut(usize, &Self) -> Option<f64>,
    ) -> Option<f64> {
        let rounds = self.campaign.rounds;
        let stages = self.stages_within(rounds).enumerate();
        stages
            .map(|(index, (stage, own))| Some(own as f64 / rounds as f64 * figure(index, stage)?))
            .sum()
    }

    /// The most kinds of task that any stage has.
    pub fn most_kinds(&self) -> usize {
        self.stages().map(|stage| stage.rules().tasks.kinds.len()).max().unwrap_or(0)
    }

    /// Changes every stage alike.
    pub fn edit_stages(&mut self, mut edit: impl FnMut(&mut Self)) {
        edit(self);
        self.later_stages.iter_mut().for_each(edit);
    }

    /// Every role of every stage, with its policy.
    pub fn all_roles(&self) -> impl Iterator<Item = (&WorkerRole, &RolePolicy)> + Clone {
        self.stages().flat_map(|stage| stage.market.roles().iter().zip(&stage.parts))
    }

    /// The policy of every role of every stage.
    pub fn policies(&self) -> impl Iterator<Item = &PolicySpec> + Clone {
        self.all_roles().map(|(_, part)| &part.spec)
    }

    /// The world with each stage's optimum, if every stage has one. The closed forms know nothing
    /// of the defences, so a market with any has none.
    pub fn solved(&self) -> Self {
        let mut solved = self.clone();
        if self.defences.are_used() {
            return solved;
        }
        if let Some(optima) =
            self.stages().map(|stage| stage.market.optimum()).collect::<Option<Vec<_>>>()
        {
            let mut optima = optima.into_iter();
            solved.edit_stages(|stage| stage.optimum = optima.next());
        }
        solved
    }

    pub fn cohort_of(&self, worker: u32) -> usize {
        self.turnover.position(worker).0
    }

    /// For how many rounds a worker is in the crowd.
    pub fn tenure(&self, worker: u32) -> u64 {
        let rounds = self.turnover.rounds_of(self.turnover.stages_of(worker), self.campaign.rounds);
        rounds.end - rounds.start
    }

    pub fn role_of(&self, worker: u32) -> usize {
        let (cohort, place) = self.turnover.position(worker);
        let roles = &self.cohort_roles[cohort];
        roles.start + place.min(roles.len() - 1)
    }

    /// The first role of a cohort, which has the same kind of policy as any others.
    pub fn first_role(&self, cohort: usize) -> &WorkerRole {
        &self.market.roles()[self.cohort_roles[cohort].start]
    }

    /// A worker's place in its cohort at a stage, evenly from -1 to 1.
    pub fn rank_of(&self, worker: u32, stage: usize) -> f64 {
        let (cohort, place) = self.turnover.position(worker);
        let last = self.turnover.stages[stage].counts[cohort].saturating_sub(1);
        if last == 0 { 0.0 } else { 2.0 * place as f64 / last as f64 - 1.0 }
    }

    /// Adds a role for each `(role, count)` of workers who switch to one policy, in every stage.
    /// Returns the index of the first new role.
    pub fn switch(&mut self, movers: &[(usize, usize)], spec: &PolicySpec) -> usize {
        let first = self.parts.len();
        self.edit_stages(|stage| stage.add_roles(movers, spec));
        first
    }

    /// The same for one worker, who need not be there at every stage.
    pub fn switch_one(&mut self, worker: u32, spec: &PolicySpec) -> usize {
        let (from, present, mut stages) =
            (self.role_of(worker), self.turnover.stages_of(worker), 0..);
        self.edit_stages(|stage| {
            let is_present = stages.next().is_some_and(|index| present.contains(&index));
            stage.add_roles(&[(from, is_present.into())], spec);
        });
        self.parts.len() - 1
    }

    fn add_roles(&mut self, movers: &[(usize, usize)], spec: &PolicySpec) {
        let text: Arc<str> = format!("switch {}", self.parts.len()).into();
        self.market = self.market.with_switch(movers, spec.analytic());
        self.offers = OfferCache::default();
        for &(from, _) in movers {
            self.parts.push(RolePolicy {
                spec: spec.clone(),
                text: text.clone(),
                ..self.parts[from].clone()
            });
        }
    }

    /// The names of the policies, programs, learner, defences and rule that users wrote, whose workings may
    /// change while the scenario stays the same.
    pub fn own_code(&self) -> BTreeSet<String> {
        let roles = self.all_roles().filter(|(role, _)| role.count > 0);
        let policies = roles.filter_map(|(_, part)| part.spec.own_code());
        let rule = Some(&self.rules().payment)
            .filter(|rule| rule.is_own)
            .map(|rule| rule.name.to_string());
        policies
            .chain(self.learner_spec.own_name.clone())
            .chain(rule)
            .chain(self.defences.own_code())
            .collect()
    }

    /// Whether any role of this stage is a ring.
    pub(super) fn has_rings(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.spec, PolicySpec::Ring(_)))
    }

    /// Whether anyone in this stage, in either group, may need its pay before the next round.
    pub(super) fn may_need_payments(&self) -> bool {
        self.parts.iter().zip(self.market.roles()).any(|(part, role)| match &part.spec {
            PolicySpec::Live { .. } | PolicySpec::External(_) => role.count > 0,
            PolicySpec::Ring(ring) => role.count > 0 && ring.remembers,
            PolicySpec::Analytic(_) | PolicySpec::StayOut { .. } => false,
        })
    }

    pub fn runs_programs(&self) -> bool {
        self.policies().any(|spec| matches!(spec, PolicySpec::External(_)))
    }

    /// Whether a role can see something of a task that others see too.
    pub(super) fn reads_features(&self, role: usize) -> bool {
        let asks = self.market.roles()[role].policy.as_ref().is_some_and(|policy| {
            policy.shared_signal().is_some()
                || policy.watches_the_crowd() && !self.market.signals().is_empty()
        });
        let ring_asks = matches!(&self.parts[role].spec, PolicySpec::Ring(ring) if ring.shared_signal.is_some());
        asks || ring_asks || !self.rules().shuffle_ids
    }
}
