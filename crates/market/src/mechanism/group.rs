//! The requester's work in one group: she assigns tasks, votes, scores and pays.

use super::assigner::Assigner;
use super::defender::Defender;
use super::payroll::Payroll;
use super::scorer::Scorer;
use super::vote::Plurality;
use super::{Design, GoldSource, Groups, Roster};
use crate::defence::Dismissal;
use crate::error::guarded;
use crate::game::{
    Layout, Purpose, RoundFormat, RoundReports, RoundTerms, Rules, Seating, StageCrowd, Submission,
    Totals, WorkerMatches,
};
use crate::learner::Observation;
use crate::{Error, Result};

/// The layouts of a whole-crowd round and of a pair round.
#[derive(Clone, Debug)]
pub(crate) struct Layouts([Layout; 2]);

impl Layouts {
    #[inline]
    pub fn of(&self, format: RoundFormat) -> &Layout {
        &self.0[usize::from(format != RoundFormat::WholeCrowd)]
    }
}

pub(crate) struct GroupMechanism {
    group: usize,
    replication: u64,
    rules: Rules,
    /// Whether the learner hears how often each worker matched its peers.
    counts_by_worker: bool,
    pub roster: Roster,
    pub assigner: Assigner,
    vote: Plurality,
    /// The votes of the round just settled, each in its task's first cell.
    pub votes: Vec<u8>,
    pub scorer: Scorer,
    pub payroll: Payroll,
    pub defender: Defender,
}

impl GroupMechanism {
    pub fn new(design: &Design, groups: &Groups, group: usize) -> Result<Self> {
        let Design { rules, stream_seed, .. } = *design;
        let roster = Roster::new(groups.among(0..design.turnover.founders() as u32, group));
        Ok(Self {
            group,
            replication: stream_seed.replication,
            rules: rules.clone(),
            counts_by_worker: design.campaign.estimator.is_per_worker(),
            assigner: Assigner::new(stream_seed, group),
            vote: Plurality::new(rules.labels(), rules.ties, design.coins(group, Purpose::Ties)),
            votes: Vec::new(),
            scorer: Scorer::new(design, group, &roster),
            payroll: Payroll::new(design, group, roster.members()),
            defender: Defender::new(design)?,
            roster,
        })
    }

    /// Drops the workers who leave as a stage begins, and adds the group's arrivals.
    pub fn enter_stage(&mut self, crowd: &StageCrowd, groups: &Groups) {
        self.roster.change(&crowd.leaving, groups.among(crowd.arriving.clone(), self.group));
        self.defender.refill(&mut self.roster);
        self.rules.tasks_per_worker = crowd.tasks_per_worker;
        self.scorer.enter_stage(self.roster.members(), crowd.tasks_per_worker);
        self.payroll.admit(self.roster.members());
    }

    /// They hold for as long as the roster does.
    pub fn layouts(&self) -> Layouts {
        let Rules { labels_per_task, tasks_per_worker, penalty_tasks, .. } = self.rules;
        let seats = self.roster.present().len();
        Layouts([
            Layout::whole_crowd(seats, labels_per_task, tasks_per_worker),
            Layout::pair(penalty_tasks),
        ])
    }

    /// The two members who work in a round of this format; none if everyone does.
    pub fn pick_pair(&mut self, format: RoundFormat) -> Option<[u32; 2]> {
        (format != RoundFormat::WholeCrowd).then(|| self.assigner.pick_pair(self.roster.present()))
    }

    /// Assigns the next round's tasks, by seating a pair or else everyone.
    #[inline]
    pub fn assign(&mut self, pair: Option<&[u32; 2]>, seating: &mut Seating) {
        self.assigner.seat(self.roster.at_work(pair), seating);
    }

    /// Votes, scores, pays and lets the defences see the round. The totals leave out what only nature knows.
    #[inline]
    pub fn settle(
        &mut self,
        round: u64,
        terms: RoundTerms,
        submission: Submission,
        gold: &mut impl GoldSource,
    ) -> Result<Totals> {
        let layout = submission.layout;
        let mut totals = Totals {
            tasks: layout.tasks() as u64,
            labels: (layout.seats * layout.positions()) as u64,
            scored_labels: (layout.seats * layout.scored_positions) as u64,
            ..Totals::default()
        };
        if !self.defender.votes() {
            self.vote.vote(layout, submission.reports, &mut self.votes);
        }
        guarded(|| self.scorer.score(terms, submission, gold, &mut totals))
            .flatten()
            .and_then(|()| self.payroll.pay(round, terms, submission, &self.scorer, &mut totals))
            .map_err(|cause| Error::Actor {
                actor: format!("the payment rule `{}`", self.rules.payment.name),
                round,
                replication: self.replication,
                cause,
            })?;
        let Self { rules, roster, scorer, votes, defender, .. } = self;
        defender.observe((round, rules, roster), submission, scorer, votes)?;
        Ok(totals)
    }

    /// Drops any workers that the screen names after this round. The layouts then change.
    pub fn review(&mut self, round: u64) -> Result<&[Dismissal]> {
        self.defender.review(round, &mut self.roster)
    }

    /// What one task of the round just settled is paid at once, base included.
    #[inline]
    pub fn payment(&self, layout: &Layout, seat: usize, position: usize) -> f64 {
        let is_scored = position < layout.scored_positions;
        self.payroll.payment(is_scored.then(|| self.scorer.task_score(layout, seat, position)))
    }

    /// What a seat's member is told of its pay for that round, by position. The bonus of any
    /// period that has ended since it last heard is spread evenly over the tasks.
    #[inline]
    pub fn tell_payments(
        &mut self,
        layout: &Layout,
        (seat, member): (usize, usize),
        payments: &mut impl Extend<f64>,
    ) {
        let extra = self.payroll.take_untold(member) / layout.positions() as f64;
        payments.extend(
            (0..layout.positions()).map(|position| self.payment(layout, seat, position) + extra),
        );
    }

    /// Counts the reports of the round just settled, for the learner.
    pub fn count_reports(
        &self,
        round: u64,
        bonus: f64,
        observation: Observation,
        submission: Submission,
        totals: &Totals,
    ) -> RoundReports {
        let mut workers = Vec::new();
        if self.counts_by_worker || observation == Observation::ByWorker {
            let seated = submission.seating.seated().map(|(_, member)| self.roster.worker(member));
            workers.extend(seated.map(|worker| WorkerMatches { worker, pairs: 0, matches: 0 }));
        }
        let mean_score = totals.score / totals.scored_labels as f64;
        let mut reports = RoundReports {
            round,
            group: self.group,
            bonus,
            mean_score,
            workers,
            ..RoundReports::default()
        };
        reports.add_round(self.rules.labels(), &self.rules.payment, submission);
        if self.rules.spot_check > 0.0 {
            for cell in submission.layout.scored_tasks() {
                let Some(truth) = self.scorer.gold(cell) else { continue };
                reports.checked_tasks += 1;
                reports.right_votes += u64::from(self.votes[cell] == truth.0);
            }
        }
        reports
    }
}
