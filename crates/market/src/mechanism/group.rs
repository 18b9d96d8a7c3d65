//! The requester's work in one group: she assigns tasks, votes, scores and pays.

use super::{
    Assigner, Defender, Design, GoldSource, Groups, Payroll, Plurality, Roster, ScoreDetail,
    Scorer, Seatings,
};
use crate::Result;
use crate::defence::{Dismissal, ScreeningRecord};
use crate::game::{
    Account, Layout, Purpose, RoundFormat, RoundReports, RoundTerms, Rules, Seating, StageCrowd,
    StreamOwner, Submission, Totals, WorkerMatches,
};
use crate::learner::Observation;

/// The layouts of a whole-crowd round and of a pair round.
#[derive(Clone, Debug)]
pub struct Layouts([Layout; 2]);

impl Layouts {
    #[inline]
    pub fn of(&self, format: RoundFormat) -> &Layout {
        &self.0[usize::from(format != RoundFormat::WholeCrowd)]
    }
}

pub struct GroupMechanism {
    group: usize,
    rules: Rules,
    /// Whether the learner hears how often each worker matched its peers.
    counts_by_worker: bool,
    roster: Roster,
    assigner: Assigner,
    vote: Plurality,
    /// By cell, for the round just settled.
    votes: Vec<u8>,
    scorer: Scorer,
    payroll: Payroll,
    defender: Defender,
}

impl GroupMechanism {
    pub(super) fn new(design: &Design, group: usize, roster: Roster) -> Result<Self> {
        let Design { rules, stream_seed, .. } = *design;
        let tie_coins = stream_seed.stream(StreamOwner::Referee { group }, Purpose::Ties);
        Ok(Self {
            group,
            rules: rules.clone(),
            counts_by_worker: design.campaign.estimator.is_per_worker(),
            assigner: Assigner::new(stream_seed, group),
            vote: Plurality::new(rules.labels(), rules.ties, tie_coins),
            votes: Vec::new(),
            scorer: Scorer::new(design, group, &roster),
            payroll: Payroll::new(design, group, roster.members()),
            defender: Defender::new(design)?,
            roster,
        })
    }

    #[inline]
    pub fn roster(&self) -> &Roster {
        &self.roster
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
        let formats = [RoundFormat::WholeCrowd, RoundFormat::Pair { scaled_pay: true }];
        Layouts(formats.map(|format| Layout::new(format, self.roster.present().len(), &self.rules)))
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

    /// Makes `seatings` ready for the next `rounds` rounds, which have `seats` seats in all.
    pub fn prepare(&self, seatings: &mut Seatings, rounds: usize, seats: usize) {
        self.assigner.prepare(seatings, rounds, seats);
    }

    /// Votes, scores and pays. The totals leave out what only nature knows.
    #[inline]
    pub fn settle(
        &mut self,
        round: u64,
        terms: RoundTerms,
        submission: Submission,
        gold: &mut impl GoldSource,
    ) -> Result<Totals, String> {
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
        self.scorer.score(terms, submission, gold, &mut totals)?;
        self.payroll.pay(round, terms, submission, &self.scorer, &mut totals)?;
        Ok(totals)
    }

    /// Lets the vote and the screen see the round just settled.
    #[inline]
    pub fn defend(&mut self, round: u64, submission: Submission) -> Result<()> {
        self.defender.observe(
            (round, &self.rules, &self.roster),
            submission,
            &self.scorer,
            &mut self.votes,
        )
    }

    /// Drops any workers that the screen names after this round. The layouts then change.
    pub fn review(&mut self, round: u64) -> Result<&[Dismissal]> {
        self.defender.review(round, &mut self.roster)
    }

    /// The screen's evidence against a member, where 1 is enough to drop it.
    pub fn suspicion(&self, member: usize) -> Option<f64> {
        self.defender.suspicion(member)
    }

    pub fn screening(&self) -> &ScreeningRecord {
        &self.defender.record
    }

    /// The votes of the round just settled, each in its task's first cell.
    #[inline]
    pub fn votes(&self) -> &[u8] {
        &self.votes
    }

    /// What one task of the round just settled is paid at once, base included.
    #[inline]
    pub fn payment(&self, layout: &Layout, seat: usize, position: usize) -> f64 {
        let is_scored = position < layout.scored_positions;
        self.payroll.payment(is_scored.then(|| self.scorer.task_score(layout, seat, position)))
    }

    /// The score of one task of the round just settled; 0 if it was only a penalty task.
    #[inline]
    pub fn score(&self, layout: &Layout, seat: usize, position: usize) -> f64 {
        self.scorer.task_score(layout, seat, position)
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
        let extra = self.take_untold(member) / layout.positions() as f64;
        payments.extend(
            (0..layout.positions()).map(|position| self.payment(layout, seat, position) + extra),
        );
    }

    pub fn pays_by_period(&self) -> bool {
        self.rules.scheme.periods.is_some()
    }

    /// The bonuses of the periods that have ended since a member last heard of its pay.
    #[inline]
    pub fn take_untold(&mut self, member: usize) -> f64 {
        self.payroll.take_untold(member)
    }

    /// The accounts of the pay period that ended with that round; empty if none did.
    pub fn closed_accounts(&self) -> &[Account] {
        self.payroll.closed_accounts()
    }

    /// All that a member has been paid, given how many tasks it has done.
    pub fn total_payment(&self, member: usize, tasks: u64) -> f64 {
        self.payroll.total(member, tasks)
    }

    /// Why one task of the round just settled got its score.
    pub fn detail(&self, submission: Submission, seat: usize, position: usize) -> ScoreDetail {
        self.scorer.detail(submission, seat, position)
    }

    /// Counts the reports of the round just settled, for the learner.
    pub fn count_reports(
        &self,
        round: u64,
        (terms, observation): (RoundTerms, Observation),
        submission: Submission,
        totals: &Totals,
    ) -> RoundReports {
        let mut workers = Vec::new();
        if self.counts_by_worker || observation == Observation::ByWorker {
            let seated = submission.seating.seated().map(|(_, member)| self.roster.worker(member));
            workers.extend(seated.map(|worker| WorkerMatches { worker, pairs: 0, matches: 0 }));
        }
        let mean_score = totals.score / totals.scored_labels as f64;
        let mut reports = RoundReports::new(round, self.group, terms.bonus, mean_score, workers);
        reports.add_round(&self.rules, submission);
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
