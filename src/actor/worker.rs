use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio::sync::mpsc;

use super::Replication;
use super::message::{Envelope, Sitting};
use super::protocol::Remote;
use crate::game::{Attempt, Desk, Hands, Offer, Task, WorkRecord};
use crate::policy::Policy;

/// What makes a worker's decisions.
pub(super) enum Mind {
    /// Follows the routine that is solved for its role.
    Planned {
        role: usize,
    },
    Live(Box<dyn Policy>),
    Remote(Box<Remote>),
}

/// One worker's actor.
pub(super) struct Worker {
    pub mind: Mind,
    pub bench: Workbench,
    /// From the referee. It closes when the campaign is over.
    pub inbox: mpsc::Receiver<Box<Envelope>>,
    /// To the referee, shared by the group. It closes only if the run has already failed.
    pub outbox: mpsc::Sender<Box<Envelope>>,
}

/// A worker's desk, and the round that lies open on it.
pub(super) struct Workbench {
    id: u32,
    watched: bool,
    round: u64,
    replication: Arc<Replication>,
    desk: Desk,
    /// By position.
    attempts: Vec<Attempt>,
    tasks: Vec<Task>,
    /// The positions of the last round's tasks, in the order in which they were shown.
    shown: Vec<usize>,
    payments: Vec<f64>,
}

impl Worker {
    pub async fn run(mut self: Box<Self>) -> WorkRecord {
        while let Some(mut envelope) = self.inbox.recv().await {
            let bench = &mut self.bench;
            let outcome = match &mut self.mind {
                Mind::Planned { role } => guarded(|| bench.play_planned(*role, &mut envelope)),
                Mind::Live(policy) => guarded(|| bench.play_live(policy.as_mut(), &mut envelope)),
                // Boxed, or every worker's task would be as large as this future.
                Mind::Remote(remote) => Box::pin(bench.play_remote(remote, &mut envelope)).await,
            };
            if let Err(cause) = outcome {
                envelope.failure = Some(Box::new(bench.replication.worker_failure(bench.id, bench.round, cause)));
            }
            if self.outbox.try_send(envelope).is_err() {
                break;
            }
        }
        self.bench.desk.record()
    }
}

/// Turns a panic in a user's code into the cause of a failure.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(describe_panic)
}

pub(super) fn describe_panic(payload: Box<dyn Any + Send>) -> String {
    let message =
        payload.downcast_ref::<String>().map(String::as_str).or_else(|| payload.downcast_ref::<&str>().copied());
    format!("it panicked: {}", message.unwrap_or("no message"))
}

impl Workbench {
    pub fn new(id: u32, watched: bool, replication: &Arc<Replication>) -> Self {
        let world = &replication.world;
        let ability = &world.market.roles()[world.cohort_of(id)].ability;
        Self {
            id,
            watched,
            round: 1,
            replication: replication.clone(),
            desk: Desk::new(replication.address(), id, world.rank_of(id), ability, world.rules().shuffle_ids),
            attempts: Vec::new(),
            tasks: Vec::new(),
            shown: Vec::new(),
            payments: Vec::new(),
        }
    }

    fn play_planned(&mut self, role: usize, envelope: &mut Envelope) {
        let Envelope { agenda, attends, hands, attempts: notes, .. } = envelope;
        for sitting in attended(agenda, attends) {
            let routine = &sitting.quote.routines[role];
            let tasks = sitting.terms.tasks_per_worker(self.replication.world.rules());
            if !self.watched && self.desk.follow_in_bulk(routine, hands, sitting.rounds, tasks) {
                continue;
            }
            for _ in 0..sitting.rounds {
                self.desk.open(hands, tasks, &mut self.attempts, &mut self.shown);
                self.attempts.iter_mut().for_each(|attempt| self.desk.follow(routine, attempt));
                self.hand_in(hands, notes);
            }
        }
    }

    fn play_live(&mut self, policy: &mut dyn Policy, envelope: &mut Envelope) {
        if self.collect_payments(envelope) {
            policy.paid(&self.payments);
        }
        let Envelope { agenda, attends, hands, attempts: notes, .. } = envelope;
        for (round, sitting) in attended(agenda, attends).flat_map(rounds) {
            let offer = self.open(round, sitting, hands);
            policy.offer(&offer, &self.tasks, self.desk.coins());
            for &position in &self.shown {
                let attempt = &mut self.attempts[position];
                let effort = policy.effort(&offer, &attempt.task, self.desk.coins());
                self.desk.observe(attempt, effort);
            }
            let threshold = policy.threshold();
            for &position in &self.shown {
                let attempt = &mut self.attempts[position];
                attempt.threshold = threshold;
                attempt.report = policy.report(&attempt.task, attempt.signal, self.desk.coins());
            }
            self.hand_in(hands, notes);
        }
    }

    async fn play_remote(&mut self, remote: &mut Remote, envelope: &mut Envelope) -> Result<(), String> {
        if self.collect_payments(envelope) {
            remote.paid(self.round, &self.payments).await?;
        }
        let Envelope { agenda, attends, hands, attempts: notes, .. } = envelope;
        let rounds: Vec<_> = attended(agenda, attends).flat_map(rounds).collect();
        for (round, sitting) in rounds {
            let offer = self.open(round, sitting, hands);
            let efforts = remote.efforts(&offer, &self.tasks).await?;
            let observe = |(&position, effort): (&usize, _)| self.desk.observe(&mut self.attempts[position], effort);
            let signals: Vec<_> = self.shown.iter().zip(efforts).map(observe).collect();
            let reports = remote.reports(round, &signals).await?;
            self.shown.iter().zip(reports).for_each(|(&position, report)| self.attempts[position].report = report);
            self.hand_in(hands, notes);
        }
        Ok(())
    }

    /// Puts the last round's payments, if any came, in the order in which its tasks were shown.
    fn collect_payments(&mut self, envelope: &mut Envelope) -> bool {
        if envelope.payments.is_empty() {
            return false;
        }
        self.payments.clear();
        self.payments.extend(self.shown.iter().map(|&position| envelope.payments[position]));
        envelope.payments.clear();
        true
    }

    fn open(&mut self, round: u64, sitting: &Sitting, hands: &Hands) -> Offer {
        let rules = self.replication.world.rules();
        self.round = round;
        self.desk.open(hands, sitting.terms.tasks_per_worker(rules), &mut self.attempts, &mut self.shown);
        self.tasks.clear();
        self.tasks.extend(self.shown.iter().map(|&position| self.attempts[position].task));
        sitting.terms.offer(round, rules)
    }

    fn hand_in(&mut self, hands: &mut Hands, notes: &mut Vec<Attempt>) {
        if self.watched {
            notes.extend(self.shown.iter().map(|&position| self.attempts[position]));
        }
        self.desk.hand_in(hands, &self.attempts);
    }
}

fn attended<'a>(agenda: &'a Option<Arc<[Sitting]>>, attends: &'a [u32]) -> impl Iterator<Item = &'a Sitting> {
    let agenda = agenda.as_deref().unwrap_or_default();
    attends.iter().map(move |&index| &agenda[index as usize])
}

fn rounds(sitting: &Sitting) -> impl Iterator<Item = (u64, &Sitting)> {
    (sitting.first_round..).take(sitting.rounds).map(move |round| (round, sitting))
}
