//! Starts the actors of one group's workers, and of the programs that decide for them.

use std::collections::btree_map::{BTreeMap, Entry};
use std::ops::BitOrAssign;
use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tracing::{Instrument, Span, info_span};

use super::Replication;
use super::message::{Inbox, WorkerMessage};
use super::policy_instance::PolicyInstance;
use super::program::{Program, ProgramRequest};
use super::remote::Remote;
use super::ring_member::RingMember;
use super::rings::RingDirectory;
use super::worker::Worker;
use crate::Result;
use crate::error::{guarded, join};
use crate::nature::WorkRecord;
use crate::policy::{External, PolicySpec};
use crate::scenario::RolePolicy;

/// What a referee knows of one of its workers.
pub(super) struct MemberRecord {
    pub needs: MemberNeeds,
    /// Whether its own policy asks for the shared signal, which its role does not show.
    asks_for_signal: bool,
    /// How many tasks its policy last had, if that wants its pay.
    pub last_tasks: u16,
    /// The worker's span, if its tasks are to be traced.
    pub span: Option<Box<Span>>,
}

/// The extra work that a referee does for a worker.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct MemberNeeds {
    /// It needs one round's pay before it decides the next.
    pub payments: bool,
    /// It can see ids or the shared signal, which others see too.
    pub features: bool,
    /// It confers with a ring, which must know who shares a task.
    pub ring: bool,
    /// It takes turns with those who share its program, which then hears them in a fixed order.
    pub turns: bool,
    /// It is watched.
    pub events: bool,
}

impl BitOrAssign for MemberNeeds {
    fn bitor_assign(&mut self, other: Self) {
        self.payments |= other.payments;
        self.features |= other.features;
        self.ring |= other.ring;
        self.turns |= other.turns;
        self.events |= other.events;
    }
}

pub(super) struct Spawner {
    replication: Arc<Replication>,
    group: usize,
    rings: Arc<RingDirectory>,
    /// From the workers to their referee.
    outbox: mpsc::Sender<Box<WorkerMessage>>,
    /// To each program, by its cohort and the text of its policy.
    requests: BTreeMap<[Arc<str>; 2], mpsc::Sender<ProgramRequest>>,
    programs: Vec<JoinHandle<Result<()>>>,
}

impl Spawner {
    pub fn new(
        replication: &Arc<Replication>,
        group: usize,
        rings: Arc<RingDirectory>,
        outbox: mpsc::Sender<Box<WorkerMessage>>,
    ) -> Self {
        Self {
            replication: replication.clone(),
            group,
            rings,
            outbox,
            requests: BTreeMap::new(),
            programs: Vec::new(),
        }
    }

    pub fn spawn(
        &mut self,
        id: u32,
        stage: usize,
    ) -> Result<(MemberRecord, Inbox, JoinHandle<WorkRecord>)> {
        let span = info_span!("worker", id);
        let events = self.replication.watch.covers(id, self.group);
        let needs = MemberNeeds { events, ..MemberNeeds::default() };
        let mut member = MemberRecord {
            needs,
            asks_for_signal: false,
            last_tasks: 0,
            span: events.then(|| Box::new(span.clone())),
        };
        let policy = self.policy(&mut member, id, stage)?;
        let (to_worker, inbox) = oneshot::channel();
        let worker = Worker::new(id, stage, policy, events, &self.replication)
            .run(inbox, self.outbox.clone());
        let actor = if span.is_disabled() {
            tokio::spawn(worker)
        } else {
            tokio::spawn(worker.instrument(span))
        };
        Ok((member, to_worker, actor))
    }

    /// Brings a member up to the next stage, and returns its new policy if it has one.
    pub fn update(
        &mut self,
        member: &mut MemberRecord,
        id: u32,
        stage: usize,
    ) -> Result<Option<PolicyInstance>> {
        member.needs.features = self.reads_features(id, stage) || member.asks_for_signal;
        let (world, role) = (&self.replication.world, self.replication.role_of(id));
        if world.stage(stage).parts[role].text == world.stage(stage - 1).parts[role].text {
            return Ok(None);
        }
        member.last_tasks = 0;
        self.policy(member, id, stage).map(Some)
    }

    fn reads_features(&self, id: u32, stage: usize) -> bool {
        self.replication.world.stage(stage).reads_features(self.replication.role_of(id))
    }

    /// Waits for the programs, which end once their workers have.
    pub async fn finish(self) -> Result<()> {
        drop(self.requests);
        for program in self.programs {
            join(program).await??;
        }
        Ok(())
    }

    /// Makes a fresh policy for a member, and notes what the referee must do for it.
    fn policy(
        &mut self,
        member: &mut MemberRecord,
        id: u32,
        stage: usize,
    ) -> Result<PolicyInstance> {
        let replication = self.replication.clone();
        let (now, first_round) =
            (replication.world.stage(stage), replication.world.turnover.stages[stage].first_round);
        let part = &now.parts[replication.role_of(id)];
        let (policy, wants_payments) = match &part.spec {
            PolicySpec::Analytic(_) => (PolicyInstance::Analytic, false),
            PolicySpec::StayOut { .. } => unreachable!("only those who take part are assigned"),
            PolicySpec::Live(maker) => guarded(|| {
                let mut policy = maker.make();
                policy.start(&replication.briefing(id, stage));
                let (wants_payments, accuracy) = (policy.wants_payments(), policy.shared_signal());
                match accuracy.filter(|accuracy| !(0.0..=1.0).contains(accuracy)) {
                    Some(wrong) => {
                        Err(format!("`shared_signal` gave {wrong}; give a number from 0 to 1"))
                    }
                    None => Ok((PolicyInstance::Live(policy, accuracy), wants_payments)),
                }
            })
            .flatten()
            .map_err(|cause| replication.worker_failure(id, first_round, cause))?,
            PolicySpec::Ring(ring) => (
                PolicyInstance::Ring(Box::new(RingMember::new(
                    self.rings.channel(id, &part.text),
                    ring.shared_signal,
                ))),
                ring.remembers,
            ),
            PolicySpec::External(external) => {
                let (program, labels) = (self.program(external, part)?, &now.rules().tasks.labels);
                let remote = Remote::new(program, replication.briefing(id, stage), labels);
                (PolicyInstance::Remote(Box::new(remote)), true)
            }
        };
        member.asks_for_signal = matches!(policy, PolicyInstance::Live(_, Some(_)));
        member.needs.features = self.reads_features(id, stage) || member.asks_for_signal;
        member.needs.payments = wants_payments;
        member.needs.ring = matches!(policy, PolicyInstance::Ring(_));
        member.needs.turns = matches!(policy, PolicyInstance::Remote(_));
        Ok(policy)
    }

    /// The channel to a policy's program, which is started for its first worker.
    fn program(
        &mut self,
        external: &External,
        part: &RolePolicy,
    ) -> Result<mpsc::Sender<ProgramRequest>> {
        let slot = match self.requests.entry([part.cohort.clone(), part.text.clone()]) {
            Entry::Occupied(known) => return Ok(known.get().clone()),
            Entry::Vacant(slot) => slot,
        };
        let (program, requests) = Program::start(external, &self.replication, part, self.group)?;
        let span = info_span!("program", group = self.group, cohort = &*part.cohort);
        self.programs.push(tokio::spawn(program.run().instrument(span)));
        Ok(slot.insert(requests).clone())
    }
}
