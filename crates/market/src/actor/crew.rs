//! A referee's workers: it starts them, calls on those who have work, and stops them.

use std::hint::black_box;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::{JoinHandle, yield_now};

use super::Replication;
use super::exchange::Exchange;
use super::mailroom::Mailroom;
use super::message::StageChange;
use super::rings::RingDirectory;
use super::spawner::{MemberNeeds, MemberRecord, Spawner};
use super::workload::{GroupBlock, Workload};
use crate::Result;
use crate::error::join;
use crate::mechanism::{GroupMechanism, Roster};
use crate::nature::{LabelMatrix, WorkRecord};

/// A large group's actors are started, sent their messages and stopped this many at a time, so that
/// each is still in the cache when its turn comes.
const WAVE: usize = 200;

pub(super) struct Crew {
    pub members: Vec<MemberRecord>,
    /// What any of them needs.
    pub needs: MemberNeeds,
    spawner: Spawner,
    actors: Vec<JoinHandle<WorkRecord>>,
    mail: Mailroom,
    /// The members who get a message in the coming exchange.
    enlisted: Vec<u32>,
}

impl Crew {
    /// Starts an actor for each member of the roster.
    pub async fn start(
        replication: &Arc<Replication>,
        group: usize,
        roster: &Roster,
        rings: Arc<RingDirectory>,
    ) -> Result<Self> {
        let (outbox, replies) = mpsc::channel(replication.world.turnover.everyone());
        let mut crew = Self {
            members: Vec::with_capacity(roster.members()),
            needs: MemberNeeds::default(),
            spawner: Spawner::new(replication, group, rings, outbox),
            actors: Vec::with_capacity(roster.members()),
            mail: Mailroom::new(roster.members(), replies),
            enlisted: Vec::new(),
        };
        crew.spawn_arrivals(0, roster).await.map(|()| crew)
    }

    async fn spawn_arrivals(&mut self, stage: usize, roster: &Roster) -> Result<()> {
        for member in self.members.len()..roster.members() {
            let (known, inbox, actor) = self.spawner.spawn(roster.worker(member), stage)?;
            self.needs |= known.needs;
            self.members.push(known);
            self.actors.push(actor);
            self.mail.add_member(inbox);
            if self.actors.len().is_multiple_of(WAVE) {
                yield_now().await;
                grow_heap();
            }
        }
        Ok(())
    }

    /// Stops the actors of those who have left the roster, and starts those of its newcomers. The
    /// others hear of the new stage with their next tasks.
    pub async fn enter_stage(
        &mut self,
        stage: usize,
        mechanism: &mut GroupMechanism,
    ) -> Result<()> {
        // A leaver hears of its last round when the campaign ends, by when its period is paid. A
        // ring hears of its members alone.
        let waits = |member: usize, needs: MemberNeeds, mechanism: &GroupMechanism| {
            mechanism.payroll.pays_by_period()
                && needs.payments
                && !needs.ring
                && mechanism.roster.has_left(member as u32)
        };
        self.deliver_payments(mechanism, waits).await?;
        let roster = &mechanism.roster;
        self.needs = MemberNeeds::default();
        for member in 0..self.members.len() {
            if waits(member, self.members[member].needs, mechanism) {
                continue;
            }
            if roster.has_left(member as u32) {
                self.mail.close(member);
                self.members[member].needs = MemberNeeds::default();
                continue;
            }
            let policy =
                self.spawner.update(&mut self.members[member], roster.worker(member), stage)?;
            self.needs |= self.members[member].needs;
            let change = &mut self.mail.draft(member).change;
            // A worker who had no task in the last stage has yet to get that stage's policy.
            let policy = policy.or_else(|| change.take()?.policy);
            *change = Some(Box::new(StageChange { stage, policy }));
        }
        self.spawn_arrivals(stage, roster).await
    }

    /// Tells the members of all the pay that would otherwise come with their next tasks, but for
    /// any who `waits`.
    async fn deliver_payments(
        &mut self,
        mechanism: &mut GroupMechanism,
        waits: impl Fn(usize, MemberNeeds, &GroupMechanism) -> bool,
    ) -> Result<()> {
        for member in 0..self.members.len() {
            let MemberRecord { needs, last_tasks, .. } = self.members[member];
            if waits(member, needs, mechanism) {
                continue;
            }
            let bonus = mechanism.payroll.take_untold(member);
            if !needs.payments {
                continue;
            }
            let payments = &mut self.work(member).payments;
            if bonus != 0.0 {
                payments.resize(last_tasks.into(), 0.0);
                payments.iter_mut().for_each(|payment| *payment += bonus / f64::from(last_tasks));
            }
            if !payments.is_empty() {
                self.enlisted.push(member as u32);
            }
        }
        let (schedule, labels) = (&GroupBlock::default(), &mut LabelMatrix::default());
        self.send_enlisted(&mut Exchange::open(schedule, 0..0, &mechanism.roster, labels)).await
    }

    /// Ends the members' actors, and returns what each did.
    pub async fn stop(mut self, mechanism: &mut GroupMechanism) -> Result<Vec<WorkRecord>> {
        self.deliver_payments(mechanism, |_, _, _| false).await?;
        let mut records = Vec::with_capacity(self.actors.len());
        let mut inboxes = self.mail.inboxes.into_iter();
        for actor in self.actors {
            if records.len().is_multiple_of(WAVE) {
                inboxes.by_ref().take(WAVE).for_each(drop);
            }
            records.push(join(actor).await?);
        }
        self.spawner.finish().await.map(|()| records)
    }

    /// What goes out to a member next, or what came back if it is watched.
    #[inline]
    pub fn work(&mut self, member: usize) -> &mut Workload {
        &mut self.mail.draft(member).work
    }

    /// Has the members at work play their parts, and leaves their reports in the exchange's labels.
    pub async fn exchange(&mut self, mut exchange: Exchange<'_>) -> Result<()> {
        self.enlist(&exchange);
        self.send_enlisted(&mut exchange).await?;
        exchange.close();
        Ok(())
    }

    fn enlist(&mut self, exchange: &Exchange) {
        for (member, attendance) in exchange.pairs() {
            let attends = &mut self.work(member as usize).attends;
            attends.push(attendance);
            if attends.len() == 1 {
                self.enlisted.push(member);
            }
        }
        if exchange.has_whole_crowd() {
            exchange.roster.present().clone_into(&mut self.enlisted);
        }
        if !self.needs.ring {
            return;
        }
        // A ring waits to hear from all of its members, even those who have no task.
        for member in 0..self.members.len() {
            let works =
                exchange.has_whole_crowd() && exchange.roster.place_of(member as u32).is_some();
            if self.members[member].needs.ring && !works && self.work(member).attends.is_empty() {
                self.enlisted.push(member as u32);
            }
        }
    }

    /// Sends the enlisted members their messages, and waits until all are back.
    async fn send_enlisted(&mut self, exchange: &mut Exchange<'_>) -> Result<()> {
        let (mut enlisted, mut away) = (std::mem::take(&mut self.enlisted), 0);
        if self.needs.turns {
            // Those who take turns go last, or they could wait for a ring that lacks a member.
            let takes_turns = |member: &mut u32| self.members[*member as usize].needs.turns;
            let in_turn = Vec::from_iter(enlisted.extract_if(.., takes_turns));
            enlisted.extend(in_turn);
        }
        for member in enlisted.drain(..) {
            self.mail.send(member as usize, |work| exchange.pack(member, work))?;
            away += 1;
            // A ring waits for all of its members, so they must be in one wave.
            if self.members[member as usize].needs.turns || away == WAVE && !self.needs.ring {
                self.collect(std::mem::take(&mut away), exchange).await?;
            }
        }
        self.enlisted = enlisted;
        self.collect(away, exchange).await
    }

    async fn collect(&mut self, away: usize, exchange: &mut Exchange<'_>) -> Result<()> {
        let unpack = |member: usize, work: &mut Workload| {
            exchange.unpack(work);
            // A spare message serves as well, unless this one is written between exchanges, or the
            // whole group's go out at once.
            self.members[member].needs != MemberNeeds::default() || self.needs.ring
        };
        self.mail.collect(away, unpack).await
    }
}

/// Has the allocator get the memory for a wave of actors in one step. On any thread but the first,
/// glibc's otherwise asks the system for a page at a time, and each call holds up the other threads.
fn grow_heap() {
    /// Under the size from which glibc maps a block by itself.
    const BYTES: usize = 120_000;
    black_box(Vec::<u8>::with_capacity(BYTES));
}
