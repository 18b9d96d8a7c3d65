use std::sync::Arc;

use tokio::sync::mpsc;

use super::Replication;
use super::books::{Books, Quotes};
use super::message::{Block, Sitting, Stretch};
use super::roster::Roster;
use super::watch::TaskEvent;
use crate::Result;
use crate::game::{Deal, Dealer, Format, Layout, RoundReports, Scorer, Sheet, WorkerMatches};

/// The actor that deals one group its tasks, scores the reports and keeps the books.
pub(super) struct Referee {
    group: usize,
    replication: Arc<Replication>,
    roster: Roster,
    dealer: Dealer,
    scorer: Scorer,
    quotes: Quotes,
    books: Books,
    /// For a whole-crowd round and for a pair round.
    layouts: [Layout; 2],
    sheet: Sheet,
    /// One for each round in flight.
    deals: Vec<Deal>,
    observed: Vec<RoundReports>,
    draws_marks: bool,
    /// Whether anyone needs one round's pay before deciding the next.
    round_by_round: bool,
    anyone_watched: bool,
}

impl Referee {
    pub fn new(group: usize, replication: &Arc<Replication>, roster: Roster) -> Self {
        let (world, address) = (&replication.world, replication.address());
        let layout = |format| Layout::new(format, roster.members.len(), world.rules());
        Self {
            group,
            replication: replication.clone(),
            dealer: Dealer::new(address, group, world.rules().prior),
            scorer: Scorer::new(address, group, *world.rules()),
            quotes: Quotes::default(),
            books: Books::new(world, group, replication.last_round),
            layouts: [Format::WholeCrowd, Format::Pair { scaled_pay: true }].map(layout),
            sheet: Sheet::default(),
            deals: Vec::new(),
            observed: Vec::new(),
            draws_marks: world.draws_marks(),
            round_by_round: roster.members.iter().any(|member| member.wants_payments),
            anyone_watched: roster.members.iter().any(|member| member.watched.is_some()),
            roster,
        }
    }

    /// Plays the requester's blocks until she closes `blocks`, and answers each one that has
    /// observed rounds on `reports`.
    pub async fn run(
        mut self,
        mut blocks: mpsc::Receiver<Block>,
        reports: mpsc::Sender<Vec<RoundReports>>,
    ) -> Result<Books> {
        while let Some(block) = blocks.recv().await {
            let sittings = self.schedule(&block);
            let at_once = if self.round_by_round { 1 } else { sittings.len() };
            for agenda in sittings.chunks(at_once) {
                self.deal(agenda);
                self.roster.exchange(&agenda.into()).await?;
                self.settle(agenda);
            }
            if let (0, Some(on_rounds)) = (self.group, &self.replication.on_rounds) {
                on_rounds(block.iter().map(|stretch| stretch.rounds as u64).sum());
            }
            if !self.observed.is_empty() && reports.send(std::mem::take(&mut self.observed)).await.is_err() {
                break;
            }
        }
        self.roster.call_the_unpaid();
        self.roster.exchange(&Arc::default()).await?;
        Ok(self.books)
    }

    fn schedule(&mut self, block: &[Stretch]) -> Vec<Sitting> {
        let mut sittings = Vec::with_capacity(block.len());
        for stretch in block {
            let (terms, observed) = (stretch.posting.terms(self.group), stretch.posting.observed);
            let quote = self.quotes.get(&self.replication.world, terms);
            let in_pairs = terms.format != Format::WholeCrowd;
            let rounds = if in_pairs || self.round_by_round { 1 } else { stretch.rounds };
            for first_round in (stretch.first_round..).take(stretch.rounds).step_by(rounds) {
                let pair = in_pairs.then(|| self.dealer.pick_pair(self.roster.members.len()));
                sittings.push(Sitting { first_round, rounds, terms, quote: quote.clone(), pair, observed });
            }
        }
        sittings
    }

    fn deal(&mut self, agenda: &[Sitting]) {
        let rounds = agenda.iter().map(|sitting| sitting.rounds).sum();
        self.deals.resize_with(self.deals.len().max(rounds), Deal::default);
        let mut deals = self.deals.iter_mut();
        for (index, sitting) in agenda.iter().enumerate() {
            let layout = sitting.layout(&self.layouts);
            self.sheet.reshape(sitting.rounds, layout);
            for column in 0..layout.seats() {
                self.roster.call(sitting.member(column), index);
            }
            for (round, deal) in deals.by_ref().take(sitting.rounds).enumerate() {
                self.dealer.deal(layout, deal, &mut self.sheet, round);
                if self.draws_marks {
                    self.dealer.draw_marks(layout);
                    for (seat, member) in sitting.seated(deal).enumerate() {
                        self.dealer.show_marks(layout, seat, &mut self.roster.envelope(member).hands);
                    }
                }
            }
            for column in 0..layout.seats() {
                self.sheet.hand_out(column, &mut self.roster.envelope(sitting.member(column)).hands);
            }
        }
    }

    fn settle(&mut self, agenda: &[Sitting]) {
        let deals = std::mem::take(&mut self.deals);
        let mut remaining = deals.iter();
        for sitting in agenda {
            let layout = sitting.layout(&self.layouts);
            self.sheet.reshape(sitting.rounds, layout);
            for column in 0..layout.seats() {
                self.sheet.take_in(column, &mut self.roster.envelope(sitting.member(column)).hands);
            }
            for (round, deal) in remaining.by_ref().take(sitting.rounds).enumerate() {
                self.settle_round(sitting, round, deal);
            }
        }
        self.deals = deals;
    }

    fn settle_round(&mut self, sitting: &Sitting, round_in_sitting: usize, deal: &Deal) {
        let layout = sitting.layout(&self.layouts);
        let pay_rate = sitting.terms.pay_rate(self.replication.world.rules());
        self.books.enter(sitting, self.scorer.score(layout, deal, &self.sheet, round_in_sitting, pay_rate));
        let earned = self.books.earned.as_mut_slice();
        sitting.seated(deal).zip(self.scorer.bonuses(pay_rate)).for_each(|(member, bonus)| earned[member] += bonus);

        let round = sitting.first_round + round_in_sitting as u64;
        if sitting.observed {
            self.count_reports(sitting, round, deal);
        }
        if self.round_by_round {
            self.write_pay_slips(sitting, deal);
        }
        if self.anyone_watched {
            self.explain(sitting, round, deal);
        }
    }

    /// Counts the round just scored, for the requester.
    fn count_reports(&mut self, sitting: &Sitting, round: u64, deal: &Deal) {
        let mut reports = RoundReports { round, group: self.group, bonus: sitting.terms.bonus, ..Default::default() };
        if self.replication.world.campaign.estimator.is_per_worker() {
            let workers = sitting.seated(deal).map(|member| self.roster.members[member].worker);
            reports.workers = workers.map(|worker| WorkerMatches { worker, pairs: 0, matches: 0 }).collect();
        }
        self.scorer.count_reports(sitting.layout(&self.layouts), &mut reports);
        self.observed.push(reports);
    }

    /// Puts the pay for the round just scored in the envelopes of those who want to know it.
    fn write_pay_slips(&mut self, sitting: &Sitting, deal: &Deal) {
        let (layout, rules) = (sitting.layout(&self.layouts), self.replication.world.rules());
        for (seat, member) in sitting.seated(deal).enumerate() {
            if self.roster.members[member].wants_payments {
                let pay = |position| sitting.terms.payment(rules, self.scorer.task_score(layout, seat, position));
                self.roster.envelope(member).payments.extend((0..layout.positions()).map(pay));
            }
        }
    }

    /// Emits an event for each task of each watched worker in the round just scored.
    fn explain(&mut self, sitting: &Sitting, round: u64, deal: &Deal) {
        let Self { roster, scorer, replication, group, .. } = self;
        let layout = sitting.layout(&self.layouts);
        for (seat, member) in sitting.seated(deal).enumerate() {
            for _ in 0..layout.positions() {
                let Some(attempt) = &roster.envelope(member).attempts.pop() else { break };
                let is_shown = round >= replication.watch.first_round;
                let Some(span) = roster.members[member].watched.as_ref().filter(|_| is_shown) else { continue };
                let worker_in = |seat: usize| roster.members[sitting.member(deal.seating()[seat] as usize)].worker;
                let receipt = scorer.receipt(layout, deal, seat, attempt.position);
                let (worker, peer) = (worker_in(seat), receipt.peer_seat.map(worker_in));
                let event = TaskEvent { round, worker, group: *group, sitting, attempt, receipt, peer };
                event.emit(span, replication.world.rules());
            }
        }
    }
}

impl Sitting {
    #[inline]
    fn layout<'a>(&self, [whole_crowd, pair]: &'a [Layout; 2]) -> &'a Layout {
        if self.pair.is_some() { pair } else { whole_crowd }
    }

    /// The member whose hands are in this column of the sheet.
    #[inline]
    fn member(&self, column: usize) -> usize {
        self.pair.map_or(column, |pair| pair[column])
    }

    /// The member in each seat.
    #[inline]
    fn seated(&self, deal: &Deal) -> impl Iterator<Item = usize> {
        deal.seating().iter().map(|&column| self.member(column as usize))
    }
}
