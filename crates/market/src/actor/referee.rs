//! A referee's actor, which carries one group's rounds between the mechanism, nature and the
//! workers.

use std::iter::{repeat_n, zip};
use std::sync::Arc;

use tokio::sync::mpsc;

use super::Replication;
use super::crew::Crew;
use super::event::Event;
use super::exchange::Exchange;
use super::explain::{SettledRound, UnpaidEvent};
use super::ledger::Ledger;
use super::message::{Block, PostingRun};
use super::pay_tally::PayTally;
use super::result::{GroupResult, WorkerTotals};
use super::rings::RingDirectory;
use super::workload::{GroupBlock, RoundBatch};
use crate::Result;
use crate::game::{Layout, RoundFormat, RoundReports, SeatedReports, Seating, Submission};
use crate::learner::Observation;
use crate::mechanism::{GroupMechanism, Groups, Layouts, Seatings};
use crate::nature::{Deal, Dealer, LabelMatrix, RoundRows, VoteCounts};

pub(super) struct Referee {
    group: usize,
    replication: Arc<Replication>,
    groups: Arc<Groups>,
    stage: usize,
    workers: Crew,
    mechanism: GroupMechanism,
    layouts: Layouts,
    dealer: Dealer,
    votes: VoteCounts,
    ledger: Ledger,
    pay_tally: PayTally,
    matrix: LabelMatrix,
    /// One for each round in flight.
    in_flight: Vec<(Deal, RoundRows)>,
    seatings: Seatings,
    /// The round being settled, and its reports.
    round: u64,
    reports: SeatedReports,
    observed: Vec<RoundReports>,
    unpaid_events: Vec<UnpaidEvent>,
    events: Vec<Event>,
}

impl Referee {
    /// Starts the actors of the group's workers.
    pub async fn new(
        replication: &Arc<Replication>,
        groups: &Arc<Groups>,
        rings: Arc<RingDirectory>,
        group: usize,
    ) -> Result<Self> {
        let (world, rules) = (&replication.world, replication.world.rules());
        let mechanism = GroupMechanism::new(&replication.design(), groups, group)?;
        let workers = Crew::start(replication, group, &mechanism.roster, rings).await?;
        Ok(Self {
            group,
            replication: replication.clone(),
            groups: groups.clone(),
            stage: 0,
            layouts: mechanism.layouts(),
            dealer: Dealer::new(replication.stream_seed(), group, rules, workers.needs.features),
            votes: VoteCounts::new(rules.labels(), world.most_kinds()),
            ledger: Ledger::new(
                group,
                groups.share(group, 0),
                rules.objective(),
                replication.last_round,
            ),
            pay_tally: PayTally::default(),
            matrix: LabelMatrix::new(rules.kernel),
            in_flight: Vec::new(),
            seatings: Seatings::default(),
            round: 1,
            reports: SeatedReports::default(),
            observed: Vec::new(),
            unpaid_events: Vec::new(),
            events: Vec::new(),
            mechanism,
            workers,
        })
    }

    /// Plays the requester's blocks until she closes `blocks`, and answers each one that has
    /// observed rounds on `reports`.
    pub async fn run(
        mut self,
        mut blocks: mpsc::Receiver<Block>,
        reports: mpsc::Sender<Vec<RoundReports>>,
    ) -> Result<GroupResult> {
        while let Some(block) = blocks.recv().await {
            self.play(&block).await?;
            if !self.observed.is_empty()
                && reports.send(std::mem::take(&mut self.observed)).await.is_err()
            {
                break;
            }
        }
        // The largest lists go before the results are made, which lowers the peak of memory.
        drop((self.in_flight, self.seatings, self.matrix));
        let records = self.workers.stop(&mut self.mechanism).await?;
        let GroupMechanism { roster, payroll, defender, .. } = self.mechanism;
        let workers = records.into_iter().enumerate().map(|(member, work)| {
            let payment = payroll.total(member, work.tasks);
            (roster.worker(member), WorkerTotals { group: self.group, work, payment })
        });
        Ok(GroupResult {
            group: self.group,
            workers: workers.collect(),
            ledger: self.ledger,
            votes: self.votes,
            screening: defender.record,
            pay_tally: self.pay_tally,
        })
    }

    /// Starts and stops workers, and tells those who stay of the market as it now is.
    async fn enter_next_stage(&mut self) -> Result<()> {
        self.stage += 1;
        let world = &self.replication.world;
        let crowd = &world.turnover.stages[self.stage];
        self.mechanism.enter_stage(crowd, &self.groups);
        self.layouts = self.mechanism.layouts();
        self.ledger.enter_stage(self.groups.share(self.group, self.stage));
        self.workers.enter_stage(self.stage, &mut self.mechanism).await?;
        self.dealer.enter_stage(world.stage(self.stage).rules(), self.workers.needs.features);
        Ok(())
    }

    /// A block never crosses the end of a stage, or a review by the screen.
    async fn play(&mut self, block: &[PostingRun]) -> Result<()> {
        if self.replication.world.turnover.next_if_due(self.stage, block[0].first_round).is_some() {
            self.enter_next_stage().await?;
        }
        // A ring may span both groups, which must then put the same rounds in each exchange.
        let in_step =
            self.workers.needs.ring && self.replication.world.stage(self.stage).may_need_payments();
        let round_by_round = self.workers.needs.payments || in_step;
        let schedule = &self.schedule(block, round_by_round);
        let observed = block.iter().filter(|run| run.posting.is_observed());
        self.observed.reserve(observed.map(|run| run.rounds).sum());
        let at_once = if round_by_round { 1 } else { schedule.len() };
        for first in (0..schedule.len()).step_by(at_once) {
            let batches = first..first + at_once;
            self.deal(&schedule[batches.clone()]);
            let exchange =
                Exchange::open(schedule, batches.clone(), &self.mechanism.roster, &mut self.matrix);
            self.workers.exchange(exchange).await?;
            self.settle(&schedule[batches])?;
        }
        if !self.mechanism.review(self.round)?.is_empty() {
            self.layouts = self.mechanism.layouts();
        }
        self.replication.publish(&mut self.events);
        if let Some(on_rounds) = &self.replication.on_rounds
            && self.replication.played_groups().next() == Some(self.group)
        {
            on_rounds(block.iter().map(|run| run.rounds as u64).sum());
        }
        Ok(())
    }

    fn schedule(&mut self, block: &[PostingRun], round_by_round: bool) -> GroupBlock {
        let mut batches = Vec::with_capacity(block.len());
        for run in block {
            let (terms, observation) = (run.posting.terms(self.group), run.posting.observation);
            let solved = self.replication.world.stage(self.stage).solve(terms);
            let one_by_one = terms.format != RoundFormat::WholeCrowd || round_by_round;
            let (count, rounds) = if one_by_one { (run.rounds, 1) } else { (1, run.rounds) };
            for (first_round, solved) in zip(run.first_round.., repeat_n(solved, count)) {
                let pair = self.mechanism.pick_pair(terms.format);
                batches.push(RoundBatch { first_round, rounds, terms, solved, pair, observation });
            }
        }
        batches.into()
    }

    /// Has the mechanism assign the tasks, and nature draw them onto the matrix.
    fn deal(&mut self, batches: &[RoundBatch]) {
        let Self { workers, mechanism, dealer, matrix, in_flight, seatings, .. } = self;
        let rounds = batches.iter().map(|batch| batch.rounds).sum();
        let seats = |batch: &RoundBatch| batch.rounds * self.layouts.of(batch.terms.format).seats;
        mechanism.assigner.prepare(seatings, rounds, batches.iter().map(seats).sum());
        in_flight.resize_with(in_flight.len().max(rounds), Default::default);
        let mut in_flight = in_flight.iter_mut().enumerate();
        matrix.clear();
        for batch in batches {
            let layout = self.layouts.of(batch.terms.format);
            for (new_rows, (index, (deal, rows))) in
                matrix.add_table(batch.rounds, layout).zip(&mut in_flight)
            {
                *rows = new_rows;
                let seating = seatings.slot(index);
                mechanism.assign(batch.pair.as_ref(), seating);
                dealer.deal(layout, seating, deal, matrix, *rows);
                if workers.needs.features || workers.needs.ring {
                    show_tasks(self.group, layout, seating, dealer, workers);
                }
            }
        }
    }

    fn settle(&mut self, batches: &[RoundBatch]) -> Result<()> {
        let mut index = 0;
        for batch in batches {
            for round in batch.round_numbers() {
                self.round = round;
                self.settle_round(batch, index)?;
                index += 1;
            }
        }
        Ok(())
    }

    /// Has the mechanism vote and pay and nature mark the vote, and tells those who should know.
    fn settle_round(&mut self, batch: &RoundBatch, index: usize) -> Result<()> {
        let Self { workers, mechanism, reports, .. } = self;
        let ((deal, rows), layout) = (&self.in_flight[index], self.layouts.of(batch.terms.format));
        let seating = self.seatings.recall(index, mechanism.roster.at_work(batch.pair.as_ref()));
        self.matrix.read_reports(*rows, layout, seating, reports);
        let submission = Submission { layout, seating, reports, model_labels: deal.model_labels() };

        let mut totals = mechanism.settle(self.round, batch.terms, submission, &mut &*deal)?;
        self.votes.mark(submission, deal, &mechanism.votes, &mut totals);
        self.ledger.enter(batch, totals);
        if self.replication.tally_pay_from.is_some_and(|first| self.round >= first) {
            self.pay_tally.add_round(submission, mechanism);
        }
        if batch.observation != Observation::None {
            let (bonus, observation) = (batch.terms.bonus, batch.observation);
            self.observed.push(mechanism.count_reports(
                self.round,
                bonus,
                observation,
                submission,
                &totals,
            ));
        }
        if workers.needs.payments {
            for (seat, member) in seating.seated() {
                if workers.members[member].needs.payments {
                    workers.members[member].last_tasks = layout.positions() as u16;
                    mechanism.tell_payments(
                        layout,
                        (seat, member),
                        &mut workers.work(member).payments,
                    );
                }
            }
        }
        if workers.needs.events || !self.unpaid_events.is_empty() {
            let settled = SettledRound {
                replication: &self.replication,
                group: self.group,
                stage: self.stage,
                round: self.round,
                terms: batch.terms,
                submission,
                deal,
                mechanism,
            };
            settled.explain(workers, &mut self.unpaid_events, &mut self.events)?;
        }
        Ok(())
    }
}

/// Adds to the messages of those who need it what they can see of the round just dealt.
fn show_tasks(
    group: usize,
    layout: &Layout,
    seating: &Seating,
    dealer: &Dealer,
    workers: &mut Crew,
) {
    for (first, members) in zip((0..).step_by(64), seating.members().chunks(64)) {
        // Who sits where cannot be predicted, so the seats are picked out without a branch.
        let mut seats = members.iter().rev().fold(0u64, |seats, &member| {
            let needs = workers.members[member as usize].needs;
            seats << 1 | u64::from(needs.features | needs.ring)
        });
        while seats != 0 {
            let seat = first + seats.trailing_zeros() as usize;
            seats &= seats - 1;
            let member = seating.members()[seat] as usize;
            let (needs, work) = (workers.members[member].needs, workers.work(member));
            if needs.features {
                dealer.show_features(layout, seat, &mut work.buffer);
            }
            if needs.ring {
                let key = |position| (2 * layout.task_number(seat, position) + group) as u32;
                work.task_keys.extend((0..layout.positions()).map(key));
            }
        }
    }
}
