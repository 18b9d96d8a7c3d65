//! A referee's side of the channels to its workers.

use std::hint::black_box;
use std::ops::Range;
use std::sync::Arc;

use tokio::runtime::{Handle, RuntimeFlavor};
use tokio::sync::mpsc;
use tokio::task::{JoinHandle, yield_now};

use super::Replication;
use super::message::{Attendance, GroupBlock, Inbox, StageChange, WorkerMessage};
use super::rings::RingDirectory;
use super::spawner::{MemberNeeds, MemberRecord, Spawner};
use super::supervisor::crashed;
use crate::mechanism::{GroupMechanism, Roster};
use crate::nature::{LabelMatrix, WorkRecord};
use crate::{Error, Result};

/// A large group's actors are started, sent their messages and stopped this many at a time, so that
/// each is still in the cache when its turn comes.
const WAVE: usize = 200;
const MAX_SPARE_MESSAGES: usize = 8 * WAVE;

/// The rounds that go out to the workers at once.
pub(super) struct Exchange<'a> {
    pub schedule: &'a GroupBlock,
    /// Which of the schedule's batches. `labels` has a table for each of them.
    pub batches: Range<usize>,
    pub roster: &'a Roster,
    pub labels: &'a mut LabelMatrix,
}

#[expect(clippy::vec_box, reason = "the boxes are what the channels carry")]
pub(super) struct WorkerChannels {
    pub members: Vec<MemberRecord>,
    /// What any of them needs.
    pub needs: MemberNeeds,
    spawner: Spawner,
    actors: Vec<JoinHandle<WorkRecord>>,
    /// None while a member has a message, and once it has left.
    inboxes: Vec<Option<Inbox>>,
    /// Each member's next message, if it is begun. Most get a spare one just before it is sent.
    drafts: Vec<Option<Box<WorkerMessage>>>,
    spare: Vec<Box<WorkerMessage>>,
    /// The members who get a message in the coming exchange.
    enlisted: Vec<u32>,
    /// The batches of that exchange in which everyone works.
    whole_crowd: Vec<u32>,
    /// From all the group's workers. It stays open for as long as the referee lives.
    replies: mpsc::Receiver<Box<WorkerMessage>>,
    arrivals: Vec<Box<WorkerMessage>>,
    is_multi_threaded: bool,
}

impl WorkerChannels {
    /// Starts an actor for each member of the roster.
    pub async fn start(
        replication: &Arc<Replication>,
        group: usize,
        roster: &Roster,
        rings: Arc<RingDirectory>,
    ) -> Result<Self> {
        let (outbox, replies) = mpsc::channel(replication.world.turnover.everyone());
        let mut channels = Self {
            members: Vec::with_capacity(roster.members()),
            needs: MemberNeeds::default(),
            spawner: Spawner::new(replication, group, rings, outbox),
            actors: Vec::with_capacity(roster.members()),
            inboxes: Vec::with_capacity(roster.members()),
            drafts: Vec::new(),
            spare: Vec::new(),
            enlisted: Vec::new(),
            whole_crowd: Vec::new(),
            replies,
            arrivals: Vec::new(),
            is_multi_threaded: Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread,
        };
        channels.spawn_arrivals(0, roster).await.map(|()| channels)
    }

    async fn spawn_arrivals(&mut self, stage: usize, roster: &Roster) -> Result<()> {
        for member in self.members.len()..roster.members() {
            let (known, inbox, actor) = self.spawner.spawn(roster.worker(member), stage)?;
            self.needs |= known.needs;
            self.members.push(known);
            self.actors.push(actor);
            self.inboxes.push(Some(inbox));
            if self.actors.len().is_multiple_of(WAVE) {
                yield_now().await;
                grow_heap();
            }
        }
        self.drafts.resize_with(roster.members(), || None);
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
            mechanism.pays_by_period()
                && needs.payments
                && !needs.ring
                && mechanism.roster().has_left(member as u32)
        };
        self.deliver_payments(mechanism, waits).await?;
        let roster = mechanism.roster();
        self.needs = MemberNeeds::default();
        for member in 0..self.members.len() {
            if waits(member, self.members[member].needs, mechanism) {
                continue;
            }
            if roster.has_left(member as u32) {
                (self.inboxes[member], self.drafts[member]) = (None, None);
                self.members[member].needs = MemberNeeds::default();
                continue;
            }
            let policy =
                self.spawner.update(&mut self.members[member], roster.worker(member), stage)?;
            self.needs |= self.members[member].needs;
            let change = &mut self.message(member).change;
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
            let bonus = mechanism.take_untold(member);
            if !needs.payments {
                continue;
            }
            let payments = &mut self.message(member).payments;
            if bonus != 0.0 {
                payments.resize(last_tasks.into(), 0.0);
                payments.iter_mut().for_each(|payment| *payment += bonus / f64::from(last_tasks));
            }
            if !payments.is_empty() {
                self.enlisted.push(member as u32);
            }
        }
        let (schedule, labels) = (&GroupBlock::default(), &mut LabelMatrix::default());
        let roster = mechanism.roster();
        self.send_enlisted(&mut Exchange { schedule, batches: 0..0, roster, labels }).await
    }

    /// Ends the members' actors, and returns what each did.
    pub async fn stop(mut self, mechanism: &mut GroupMechanism) -> Result<Vec<WorkRecord>> {
        self.deliver_payments(mechanism, |_, _, _| false).await?;
        let mut records = Vec::with_capacity(self.actors.len());
        let mut inboxes = self.inboxes.into_iter();
        for actor in self.actors {
            if records.len().is_multiple_of(WAVE) {
                inboxes.by_ref().take(WAVE).for_each(drop);
            }
            records.push(actor.await.map_err(crashed)?);
        }
        self.spawner.finish().await.map(|()| records)
    }

    /// A member's next message, or its last one if it is watched.
    #[inline]
    pub fn message(&mut self, member: usize) -> &mut WorkerMessage {
        self.drafts[member].get_or_insert_with(|| blank(&mut self.spare, member))
    }

    /// Has the members at work play their parts, and leaves their reports in the exchange's labels.
    pub async fn exchange(&mut self, mut exchange: Exchange<'_>) -> Result<()> {
        self.enlist(&exchange);
        exchange.labels.transpose();
        self.send_enlisted(&mut exchange).await?;
        exchange.labels.transpose();
        self.whole_crowd.clear();
        Ok(())
    }

    fn enlist(&mut self, Exchange { schedule, batches, roster, .. }: &Exchange) {
        for (batch, rounds) in (batches.start as u32..).zip(&schedule[batches.clone()]) {
            let Some(pair) = rounds.pair else {
                self.whole_crowd.push(batch);
                continue;
            };
            for (place, member) in (0..).zip(pair) {
                let attends = &mut self.message(member as usize).attends;
                attends.push(Attendance { batch, place });
                if attends.len() == 1 {
                    self.enlisted.push(member);
                }
            }
        }
        if !self.whole_crowd.is_empty() {
            roster.present().clone_into(&mut self.enlisted);
        }
        if !self.needs.ring {
            return;
        }
        // A ring waits to hear from all of its members, even those who have no task.
        for member in 0..self.members.len() {
            let works = !self.whole_crowd.is_empty() && roster.place_of(member as u32).is_some();
            if self.members[member].needs.ring && !works && self.message(member).attends.is_empty()
            {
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
            self.send(member as usize, exchange)?;
            away += 1;
            // A ring waits for all of its members, so they must be in one wave.
            if self.members[member as usize].needs.turns || away == WAVE && !self.needs.ring {
                self.collect(std::mem::take(&mut away), exchange).await?;
            }
        }
        self.enlisted = enlisted;
        self.collect(away, exchange).await
    }

    #[inline]
    fn send(&mut self, member: usize, exchange: &Exchange) -> Result<()> {
        let mut message =
            self.drafts[member].take().unwrap_or_else(|| blank(&mut self.spare, member));
        let WorkerMessage { schedule, attends, buffer, .. } = &mut *message;
        if let Some(place) = exchange.roster.place_of(member as u32) {
            for &batch in &self.whole_crowd {
                let later = attends.partition_point(|earlier| earlier.batch < batch);
                attends.insert(later, Attendance { batch, place: place as u32 });
            }
        }
        for &Attendance { batch, place } in &*attends {
            exchange.labels.copy_out(exchange.table_of(batch), place as usize, buffer);
        }
        if !schedule.as_ref().is_some_and(|held| Arc::ptr_eq(held, exchange.schedule)) {
            *schedule = Some(exchange.schedule.clone());
        }
        // A worker's inbox closes early only when the whole runtime is shutting down.
        let inbox = self.inboxes[member].take().expect("a member is enlisted once");
        inbox.send(message).map_err(|_| Error::Interrupted)
    }

    async fn collect(&mut self, mut away: usize, exchange: &mut Exchange<'_>) -> Result<()> {
        let mut failure: Option<(usize, Box<Error>)> = None;
        while away > 0 {
            // On several threads tokio runs a woken task next, so a referee that was already
            // waiting would run once for each reply.
            if self.is_multi_threaded {
                yield_now().await;
            }
            match self.replies.recv_many(&mut self.arrivals, away).await {
                0 => return Err(Error::Interrupted),
                arrived => away -= arrived,
            }
            for mut message in self.arrivals.drain(..) {
                let WorkerMessage { member, ref mut attends, ref mut buffer, .. } = *message;
                buffer.rewind();
                for Attendance { batch, place } in attends.drain(..) {
                    exchange.labels.copy_in(exchange.table_of(batch), place as usize, buffer);
                }
                buffer.clear();
                // The lowest member is blamed, whatever the order of arrival.
                if let Some(error) = message.failure.take()
                    && failure.as_ref().is_none_or(|first| member < first.0)
                {
                    failure = Some((member, error));
                }
                self.inboxes[member] = message.inbox.take();
                // A spare message serves as well, unless this one is written between exchanges, or
                // the whole group's go out at once.
                if self.members[member].needs != MemberNeeds::default() || self.needs.ring {
                    message.notes.reverse();
                    self.drafts[member] = Some(message);
                } else if self.spare.len() < MAX_SPARE_MESSAGES {
                    self.spare.push(message);
                }
            }
        }
        failure.map_or(Ok(()), |(_, error)| Err(*error))
    }
}

impl Exchange<'_> {
    #[inline]
    fn table_of(&self, batch: u32) -> usize {
        batch as usize - self.batches.start
    }
}

/// Has the allocator get the memory for a wave of actors in one step. On any thread but the first,
/// glibc's otherwise asks the system for a page at a time, and each call holds up the other threads.
fn grow_heap() {
    /// Under the size from which glibc maps a block by itself.
    const BYTES: usize = 120_000;
    black_box(Vec::<u8>::with_capacity(BYTES));
}

/// An empty message to a member.
#[inline]
#[expect(clippy::vec_box, reason = "the boxes are what the channels carry")]
fn blank(spare: &mut Vec<Box<WorkerMessage>>, member: usize) -> Box<WorkerMessage> {
    let mut message = spare.pop().unwrap_or_default();
    message.member = member;
    message
}
