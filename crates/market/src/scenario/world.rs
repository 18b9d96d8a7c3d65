//! A scenario made ready for the actors.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{RolePolicy, Stage};
use crate::defence::Defences;
use crate::game::{Rules, StreamSeed, Turnover};
use crate::host::Host;
use crate::learner::{Campaign, LearnerSpec};
use crate::mechanism::Design;
use crate::policy::PolicySpec;
use crate::theory::{Market, Optimum, WorkerRole};

/// What all replications of one scenario share. Actors only ever read it.
#[derive(Clone, Debug)]
pub struct World {
    pub seed: u64,
    /// One, and one more for each change in the market. All have the same roles in the same order.
    pub(crate) stages: Vec<Stage>,
    /// The roles of each cohort: one, or one for each place if its workers differ.
    pub cohort_roles: Vec<Range<usize>>,
    pub turnover: Arc<Turnover>,
    pub campaign: Campaign,
    pub learner_spec: LearnerSpec,
    pub defences: Defences,
    /// How many different bonuses the learner may post, or a guess for a user's.
    pub bonuses: usize,
    /// Where external programs run.
    pub folder: PathBuf,
    /// Who plays the replications that run registered code.
    pub(crate) host: Option<Host>,
}

impl World {
    /// The market in the first round.
    pub fn market(&self) -> &Market {
        &self.stages[0].market
    }

    /// The rules in the first round.
    pub fn rules(&self) -> &Rules {
        self.stages[0].rules()
    }

    /// The first stage's optimum, once the world is [solved](Self::solved).
    pub fn optimum(&self) -> Option<Optimum> {
        self.stages[0].optimum
    }

    /// How many workers the first round has.
    pub fn workers(&self) -> usize {
        self.turnover.founders()
    }

    pub fn stages(&self) -> impl Iterator<Item = &Stage> + Clone {
        self.stages.iter()
    }

    #[inline]
    pub fn stage(&self, index: usize) -> &Stage {
        &self.stages[index]
    }

    /// Each stage, with how many of the first `rounds` rounds it has.
    pub fn stages_within(&self, rounds: u64) -> impl Iterator<Item = (&Stage, u64)> {
        self.stages().enumerate().map(move |(index, stage)| {
            let Range { start, end } = self.turnover.rounds_of(index..index + 1, rounds);
            (stage, end.min(rounds + 1).saturating_sub(start))
        })
    }

    /// What a trace calls a stage: its number from 1, or none if nothing changes.
    pub(crate) fn stage_number(&self, index: usize) -> Option<usize> {
        (self.stages.len() > 1).then_some(index + 1)
    }

    /// The mean over the campaign's rounds of a figure for each stage; none if some stage has none.
    pub fn mean_over_rounds(
        &self,
        mut figure: impl FnMut(usize, &Stage) -> Option<f64>,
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

    /// What the mechanism of one replication is made from.
    pub(crate) fn design<'a>(&'a self, replication: u64, averaged: &'a [u32]) -> Design<'a> {
        Design {
            rules: self.rules(),
            campaign: &self.campaign,
            learner: &self.learner_spec,
            defences: &self.defences,
            turnover: &self.turnover,
            bonuses: self.bonuses,
            stream_seed: StreamSeed { seed: self.seed, replication },
            averaged,
        }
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
        if !self.defences.are_used() && self.stages().all(|stage| stage.market.optimum().is_some())
        {
            for (solved, stage) in solved.stages.iter_mut().zip(&self.stages) {
                solved.optimum = stage.market.optimum();
            }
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
        &self.market().roles()[self.cohort_roles[cohort].start]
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
        let first = self.market().roles().len();
        self.stages.iter_mut().for_each(|stage| stage.add_roles(movers, spec));
        first
    }

    /// The same for one worker, who need not be there at every stage.
    pub fn switch_one(&mut self, worker: u32, spec: &PolicySpec) -> usize {
        let (from, present) = (self.role_of(worker), self.turnover.stages_of(worker));
        for (index, stage) in self.stages.iter_mut().enumerate() {
            stage.add_roles(&[(from, present.contains(&index).into())], spec);
        }
        self.market().roles().len() - 1
    }

    /// The names of the policies, programs, learner, defences and rule that users wrote, whose workings may
    /// change while the scenario stays the same.
    pub fn own_code(&self) -> BTreeSet<String> {
        let roles = self.all_roles().filter(|(role, _)| role.count > 0);
        let policies = roles.filter_map(|(_, part)| part.spec.own_code());
        policies.chain(self.requesters_own_code()).collect()
    }

    fn requesters_own_code(&self) -> impl Iterator<Item = String> {
        let Defences { vote, screen } = &self.defences;
        let names = [
            self.learner_spec.own_name.clone(),
            self.rules().payment.maker.own_name.clone(),
            vote.as_ref().and_then(|vote| vote.own_name.clone()),
            screen.as_ref().and_then(|screen| screen.own_name.clone()),
        ];
        names.into_iter().flatten()
    }

    /// Whether any of its code came from a user's [`Registry`](crate::Registry).
    pub(crate) fn runs_registered_code(&self) -> bool {
        self.requesters_own_code().next().is_some()
            || self.policies().any(|spec| spec.registered_name().is_some())
    }

    pub fn runs_programs(&self) -> bool {
        self.policies().any(|spec| matches!(spec, PolicySpec::External(_)))
    }
}
