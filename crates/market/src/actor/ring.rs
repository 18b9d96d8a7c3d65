//! A ring's actor. It waits until every member has spoken, asks its policy, and answers each.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::iter::zip;
use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use super::Replication;
use crate::Result;
use crate::error::guarded;
use crate::game::{Coins, Purpose, StreamOwner, Task, lanes};
use crate::policy::{Briefing, Holding, Ring, RingRound, RingSpec};

const MAX_MEMBERS_NAMED: usize = 6;

/// For each stage in which a ring has members, their numbers in rising order.
pub(super) type Membership = BTreeMap<usize, Vec<u32>>;

/// From a member to its ring.
pub(super) enum RingMessage {
    /// What it was paid for its last round. It expects no answer.
    Paid { worker: u32, payments: Vec<(Task, f64)> },
    /// Every member sends two for each exchange with its referee, even if it got no task: one with
    /// its tasks, and one with its signals. The ring drops `reply` only if the run has failed.
    Confer { statement: Statement, reply: oneshot::Sender<Result<Statement, RingFailure>> },
}

/// What one member tells its ring, which comes back with the ring's choices in it.
#[derive(Default)]
pub(super) struct Statement {
    pub worker: u32,
    pub stage: usize,
    /// Round by round. A holding's `task_key` is the same for all who hold the task in that round.
    pub holdings: Vec<Holding>,
    /// For a watched member: beside each holding, those of the others on the same task.
    pub told: Option<Vec<Vec<Holding>>>,
}

#[derive(Clone)]
pub(super) struct RingFailure {
    pub round: u64,
    pub cause: String,
}

/// Where one holding is among the members' statements.
#[derive(Clone, Copy)]
struct HoldingSlot {
    round: u64,
    task_key: u32,
    member: u32,
    index: u32,
}

pub(super) struct RingActor {
    replication: Arc<Replication>,
    spec: RingSpec,
    membership: Membership,
    /// Made when it is first needed, so that a failure reaches a member.
    policy: Option<Box<dyn Ring>>,
    /// Apart, so that the draws do not depend on how many rounds are discussed at once.
    coins: [Coins; 2],
    briefings: BTreeMap<u32, Briefing>,
    stage: Option<usize>,
    payments: BTreeMap<u32, Vec<Vec<(Task, f64)>>>,
    /// The holdings under discussion, by round and then task. Empty until the efforts are chosen.
    slots: Vec<HoldingSlot>,
    /// The round being discussed.
    round: u64,
}

impl RingActor {
    pub fn new(replication: &Arc<Replication>, spec: RingSpec, membership: Membership) -> Self {
        let first_member = membership.values().flatten().next().copied().unwrap_or_default();
        let coins =
            |purpose| replication.stream_seed().stream(StreamOwner::Ring(first_member), purpose);
        Self {
            coins: [Purpose::RingEfforts, Purpose::RingReports].map(coins),
            replication: replication.clone(),
            spec,
            membership,
            policy: None,
            briefings: BTreeMap::new(),
            stage: None,
            payments: BTreeMap::new(),
            slots: Vec::new(),
            round: 1,
        }
    }

    /// `messages` closes when the campaign is over.
    pub async fn run(mut self, mut messages: mpsc::Receiver<RingMessage>) -> Result<()> {
        // By stage, since a newcomer's group may reach the next one while the others still confer.
        let (mut arrived, mut has_signals) = (BTreeMap::<_, BTreeMap<_, _>>::new(), false);
        while let Some(message) = messages.recv().await {
            let stage = match message {
                RingMessage::Paid { worker, payments } => {
                    self.payments.entry(worker).or_default().push(payments);
                    continue;
                }
                RingMessage::Confer { statement, reply } => {
                    let stage = statement.stage;
                    arrived.entry(stage).or_default().insert(statement.worker, (statement, reply));
                    stage
                }
            };
            let waiting = arrived.entry(stage).or_default();
            if waiting.len() < self.membership[&stage].len() {
                continue;
            }
            let (mut statements, replies): (Vec<_>, Vec<_>) =
                std::mem::take(waiting).into_values().unzip();
            let outcome = guarded(|| self.decide(stage, has_signals, &mut statements))
                .map_err(|cause| self.failure(stage, &cause));
            has_signals = !has_signals;
            for (statement, reply) in statements.into_iter().zip(replies) {
                // A member is gone only if the run has already failed.
                let _ = reply.send(outcome.clone().map(|()| statement));
            }
        }
        let Some(stage) = self.stage else { return Ok(()) };
        guarded(|| self.pass_on_payments()).map_err(|cause| {
            let RingFailure { round, cause } = self.failure(stage, &cause);
            self.replication.worker_failure(self.membership[&stage][0], round, cause)
        })
    }

    fn failure(&self, stage: usize, cause: &str) -> RingFailure {
        let members = &self.membership[&stage];
        let named =
            Vec::from_iter(members.iter().take(MAX_MEMBERS_NAMED).map(u32::to_string)).join(", ");
        let more = if members.len() > MAX_MEMBERS_NAMED { ", ..." } else { "" };
        RingFailure {
            round: self.round,
            cause: format!("the ring of workers {named}{more} broke down: {cause}"),
        }
    }

    fn policy(&mut self) -> &mut dyn Ring {
        &mut **self.policy.get_or_insert_with(|| self.spec.maker.make())
    }

    fn decide(&mut self, stage: usize, has_signals: bool, statements: &mut [Statement]) {
        if has_signals {
            self.tell_watched(statements);
        } else {
            self.enter(stage);
            self.pass_on_payments();
            self.match_tasks(statements);
        }
        let policy = self.policy.get_or_insert_with(|| self.spec.maker.make());
        let (coins, mut holdings) = (&mut self.coins[usize::from(has_signals)], Vec::new());
        for slots in self.slots.chunk_by(|one, next| one.round == next.round) {
            self.round = slots[0].round;
            holdings.clear();
            holdings.extend(slots.iter().zip(0..).map(|(slot, number)| Holding {
                task_key: slot.task_key,
                slot: number,
                ..*slot.of(statements)
            }));
            let round = &mut RingRound { holdings: &mut holdings };
            if has_signals {
                policy.reports(round, coins)
            } else {
                policy.efforts(round, coins)
            }
            for chosen in &holdings {
                let holding = slots[chosen.slot as usize].of(statements);
                if has_signals {
                    holding.report = chosen.report
                } else {
                    holding.effort = chosen.effort
                }
            }
        }
    }

    /// Tells the policy who has joined and left.
    fn enter(&mut self, stage: usize) {
        if self.stage.replace(stage) == Some(stage) {
            return;
        }
        let briefing = |&worker: &u32| (worker, self.replication.briefing(worker, stage));
        let now = BTreeMap::from_iter(self.membership[&stage].iter().map(briefing));
        let before = std::mem::take(&mut self.briefings);
        before
            .keys()
            .filter(|worker| !now.contains_key(worker))
            .for_each(|&worker| self.policy().leave(worker));
        for (_, briefing) in
            now.iter().filter(|(worker, briefing)| before.get(worker) != Some(briefing))
        {
            self.policy().join(briefing);
        }
        self.briefings = now;
    }

    /// The last pay of a member who has left may come at any time, so it is never passed on.
    fn pass_on_payments(&mut self) {
        for (worker, payments) in std::mem::take(&mut self.payments) {
            if self.briefings.contains_key(&worker) {
                payments.iter().for_each(|payments| self.policy().paid(worker, payments));
            }
        }
    }

    /// Finds the members who hold the same task. A task's own number would show which tasks are
    /// scored, so the tasks are numbered anew, in the order in which members mention them.
    fn match_tasks(&mut self, statements: &[Statement]) {
        // By task. A crowd may have thousands of rings, so those on one thread share it.
        thread_local!(static FIRST_MENTIONS: Cell<Vec<u32>> = const { Cell::new(Vec::new()) });
        let (mut first_mentions, mut mentions) = (FIRST_MENTIONS.take(), Vec::new());
        // By member: how many of its holdings are matched.
        let mut matched = vec![0; statements.len()];
        // By first mention: how many hold the task, and then where its next slot goes.
        let mut places = Vec::new();
        self.slots.clear();
        while let Some(round) = zip(statements, &matched)
            .filter_map(|(statement, &next)| Some(statement.holdings.get(next)?.offer.round))
            .min()
        {
            mentions.clear();
            for ((statement, next), member) in zip(statements, &mut matched).zip(0..) {
                for holding in statement.holdings[*next..]
                    .iter()
                    .take_while(|holding| holding.offer.round == round)
                {
                    mentions.push(HoldingSlot {
                        round,
                        task_key: holding.task_key,
                        member,
                        index: *next as u32,
                    });
                    *next += 1;
                }
            }
            let tasks = mentions.iter().map(|slot| slot.task_key as usize + 1).max().unwrap_or(0);
            lanes::grow(&mut first_mentions, tasks);
            // From the last to the first, so that the first is the one that stays.
            for (number, slot) in mentions.iter().enumerate().rev() {
                first_mentions[slot.task_key as usize] = number as u32;
            }
            places.clear();
            places.resize(mentions.len(), 0);
            for slot in &mut mentions {
                slot.task_key = first_mentions[slot.task_key as usize];
                places[slot.task_key as usize] += 1;
            }
            let mut next = self.slots.len();
            for place in &mut places {
                let holders = std::mem::replace(place, next);
                next += holders;
            }
            self.slots.extend_from_slice(&mentions);
            for &slot in &mentions {
                let place = &mut places[slot.task_key as usize];
                self.slots[*place] = slot;
                *place += 1;
            }
        }
        FIRST_MENTIONS.set(first_mentions);
    }

    fn tell_watched(&self, statements: &mut [Statement]) {
        if statements.iter().all(|statement| statement.told.is_none()) {
            return;
        }
        for holders in self
            .slots
            .chunk_by(|one, next| (one.round, one.task_key) == (next.round, next.task_key))
        {
            for own in holders {
                let others = holders.iter().filter(|other| other.member != own.member);
                let others = others.map(|other| *other.of(statements)).collect();
                if let Some(told) = &mut statements[own.member as usize].told {
                    told[own.index as usize] = others;
                }
            }
        }
    }
}

impl HoldingSlot {
    #[inline]
    fn of(self, statements: &mut [Statement]) -> &mut Holding {
        &mut statements[self.member as usize].holdings[self.index as usize]
    }
}
