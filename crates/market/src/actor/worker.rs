//! A worker's actor: it receives tasks, asks its policy, and sends back reports.

use std::sync::Arc;

use thin_vec::ThinVec;
use tokio::sync::{mpsc, oneshot};

use super::Replication;
use super::message::{RoundBatch, RoundNote, StageChange, WorkerMessage, attended};
use super::open_round::OpenRound;
use super::remote::Remote;
use super::ring_member::{RingMember, Standing};
use crate::error::guarded;
use crate::game::Offer;
use crate::nature::{LabelBuffer, SignalSampler, WorkRecord, WorkerContext};
use crate::policy::{Policy, Reasoning};

/// What makes a worker's decisions.
pub(super) enum PolicyInstance {
    /// Follows the strategy that is solved for its role.
    Analytic,
    /// With the accuracy at which it asks for the shared signal, if it does.
    Live(Box<dyn Policy>, Option<f64>),
    Remote(Box<Remote>),
    Ring(Box<RingMember>),
}

pub(super) struct Worker {
    place: Place,
    replication: Arc<Replication>,
    policy: PolicyInstance,
    state: WorkerState,
}

pub(super) struct WorkerState {
    pub is_watched: bool,
    pub sampler: SignalSampler,
    /// The last round that its policy was asked about.
    pub round: u64,
    /// That round's positions, in the order in which their tasks were shown. It is thin, to keep
    /// the worker's task small.
    pub shown: ThinVec<u32>,
}

/// Where a worker stands in the market.
#[derive(Clone, Copy)]
struct Place {
    worker: u32,
    role: u32,
    stage: u32,
    rank: f64,
}

impl Place {
    fn new(worker: u32, stage: usize, replication: &Replication) -> Self {
        let (role, rank) =
            (replication.role_of(worker) as u32, replication.world.rank_of(worker, stage));
        Self { worker, role, stage: stage as u32, rank }
    }

    #[inline]
    fn context(self, replication: &Replication) -> WorkerContext<'_> {
        let (Self { worker, rank, .. }, world) =
            (self, replication.world.stage(self.stage as usize));
        let ability = &world.market.roles()[self.role as usize].ability;
        WorkerContext {
            stream_seed: replication.stream_seed(),
            worker,
            stage: self.stage as usize,
            rank,
            rules: world.rules(),
            ability,
        }
    }
}

impl Worker {
    pub fn new(
        id: u32,
        stage: usize,
        policy: PolicyInstance,
        is_watched: bool,
        replication: &Arc<Replication>,
    ) -> Self {
        let place = Place::new(id, stage, replication);
        let sampler = SignalSampler::new(&place.context(replication));
        let state = WorkerState { is_watched, sampler, round: 1, shown: ThinVec::new() };
        Self { place, replication: replication.clone(), policy, state }
    }

    fn enter_stage(&mut self, StageChange { stage, policy }: StageChange) {
        let (Place { worker, stage: before, .. }, replication) = (self.place, &*self.replication);
        self.place = Place::new(worker, stage, replication);
        self.state.sampler.enter_stage(&self.place.context(replication));
        if let Some(policy) = policy {
            self.policy = policy;
        }
        let news = || {
            Some(replication.briefing(worker, stage))
                .filter(|now| *now != replication.briefing(worker, before as usize))
        };
        match &mut self.policy {
            PolicyInstance::Analytic | PolicyInstance::Ring(_) => {}
            PolicyInstance::Live(policy, _) => {
                news().iter().for_each(|briefing| policy.market_changed(briefing))
            }
            PolicyInstance::Remote(remote) => {
                news().into_iter().for_each(|briefing| remote.brief(briefing))
            }
        }
    }

    /// Each reply carries the channel for the next message, which takes a tenth of the memory of a
    /// lasting one. The referee drops it when the campaign is over. `outbox` is shared by the
    /// group, and closes only if the run has already failed.
    #[expect(clippy::manual_async_fn, reason = "an `async fn` would hold the worker twice")]
    pub fn run(
        mut self,
        mut inbox: oneshot::Receiver<Box<WorkerMessage>>,
        outbox: mpsc::Sender<Box<WorkerMessage>>,
    ) -> impl Future<Output = WorkRecord> {
        async move {
            while let Ok(mut message) = (&mut inbox).await {
                if let Some(change) = message.change.take() {
                    let outcome = guarded(|| self.enter_stage(*change));
                    self.note_failure(outcome, &mut message);
                }
                let outcome = match self.policy {
                    _ if message.failure.is_some() => Ok(()),
                    // Boxed, or every worker's task would be as large as this future.
                    PolicyInstance::Remote(_) => Box::pin(self.play_remote(&mut message)).await,
                    PolicyInstance::Ring(_) => Box::pin(self.play_in_ring(&mut message)).await,
                    _ => guarded(|| self.play(&mut message)).flatten(),
                };
                self.note_failure(outcome, &mut message);
                let (sender, next) = oneshot::channel();
                (message.inbox, inbox) = (Some(sender), next);
                if outbox.try_send(message).is_err() {
                    break;
                }
            }
            self.state.sampler.record()
        }
    }

    #[inline]
    fn note_failure(&self, outcome: Result<(), String>, message: &mut WorkerMessage) {
        if let Err(cause) = outcome {
            let failure =
                self.replication.worker_failure(self.place.worker, self.state.round, cause);
            message.failure = Some(Box::new(failure));
        }
    }

    fn play(&mut self, message: &mut WorkerMessage) -> Result<(), String> {
        let context = &self.place.context(&self.replication);
        match &mut self.policy {
            PolicyInstance::Analytic => {
                self.state.play_analytic(context, self.place.role as usize, message)
            }
            PolicyInstance::Live(policy, shared_signal) => OpenRound::borrow(|open| {
                self.state.play_live(context, &mut **policy, *shared_signal, open, message)
            })?,
            PolicyInstance::Remote(_) | PolicyInstance::Ring(_) => {}
        }
        Ok(())
    }

    async fn play_in_ring(&mut self, message: &mut WorkerMessage) -> Result<(), String> {
        let PolicyInstance::Ring(member) = &mut self.policy else { return Ok(()) };
        let (context, role, stage) = (
            &self.place.context(&self.replication),
            self.place.role as usize,
            self.place.stage as usize,
        );
        let standing =
            Standing { context, market: &self.replication.world.stage(stage).market, role, stage };
        member.play(standing, &mut self.state, message).await
    }

    async fn play_remote(&mut self, message: &mut WorkerMessage) -> Result<(), String> {
        let context = &self.place.context(&self.replication);
        let PolicyInstance::Remote(remote) = &mut self.policy else { return Ok(()) };
        let (state, open) = (&mut self.state, &mut OpenRound::default());
        if open.collect_payments(&state.shown, &mut message.payments) {
            remote.paid(state.round, &open.payments).await?;
        }
        let WorkerMessage { schedule, attends, buffer, notes, .. } = message;
        for batch in Vec::from_iter(attended(schedule, attends)) {
            for round in batch.round_numbers() {
                let offer = state.show(context, open, round, batch, buffer);
                open.efforts = remote.efforts(&offer, &open.tasks).await?;
                open.observe(&state.shown, context.ability);
                open.labels = remote.reports(round, &open.labels).await?;
                open.take_reports(&state.shown, context.rules.labels(), None)?;
                state.submit(context, open, buffer, notes, || None);
            }
        }
        Ok(())
    }
}

impl WorkerState {
    fn play_analytic(&mut self, context: &WorkerContext, role: usize, message: &mut WorkerMessage) {
        let WorkerMessage { schedule, attends, buffer, notes, .. } = message;
        for batch in attended(schedule, attends) {
            let compiled =
                batch.solved.strategies[role].as_ref().expect("an analytic role has a strategy");
            let (sampler, tasks) = (&mut self.sampler, batch.terms.tasks_per_worker(context.rules));
            if !self.is_watched
                && sampler.follow_in_bulk(context, compiled, buffer, batch.rounds, tasks)
            {
                continue;
            }
            let reads_own_ids = compiled.strategy.cues.task_id && context.rules.shuffle_ids;
            OpenRound::borrow(|open| {
                for _ in 0..batch.rounds {
                    let order = (self.is_watched || reads_own_ids).then_some(&mut self.shown);
                    self.sampler.open(context, buffer, tasks, &mut open.attempts, order);
                    self.sampler.follow(context, compiled, &mut open.attempts);
                    self.submit(context, open, buffer, notes, || None);
                }
            });
        }
    }

    fn play_live(
        &mut self,
        context: &WorkerContext,
        policy: &mut dyn Policy,
        shared_signal: Option<f64>,
        open: &mut OpenRound,
        message: &mut WorkerMessage,
    ) -> Result<(), String> {
        if open.collect_payments(&self.shown, &mut message.payments) {
            policy.paid(&open.payments);
        }
        let WorkerMessage { schedule, attends, buffer, notes, .. } = message;
        for batch in attended(schedule, attends) {
            for round in batch.round_numbers() {
                let offer = self.show(context, open, round, batch, buffer);
                if let Some(accuracy) = shared_signal {
                    policy.hear_shared_signals(open.shared_signals(&self.shown, accuracy));
                }
                let coins = self.sampler.coins(context);
                policy.offer(&offer, &open.tasks, coins);
                policy.efforts(&offer, &open.tasks, &mut open.efforts, coins);
                open.observe(&self.shown, context.ability);
                let threshold = policy.threshold();
                policy.reports(&open.tasks, &mut open.labels, coins);
                open.take_reports(&self.shown, context.rules.labels(), threshold)?;
                self.submit(context, open, buffer, notes, || policy.reasoning(&open.tasks));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn show(
        &mut self,
        context: &WorkerContext,
        open: &mut OpenRound,
        round: u64,
        batch: &RoundBatch,
        buffer: &LabelBuffer,
    ) -> Offer {
        self.round = round;
        let tasks = batch.terms.tasks_per_worker(context.rules);
        self.sampler.open(context, buffer, tasks, &mut open.attempts, Some(&mut self.shown));
        open.list_tasks(&self.shown);
        batch.terms.offer(round, context.rules)
    }

    #[inline(always)]
    fn submit(
        &mut self,
        context: &WorkerContext,
        open: &OpenRound,
        buffer: &mut LabelBuffer,
        notes: &mut ThinVec<RoundNote>,
        reasoning: impl FnOnce() -> Option<Reasoning>,
    ) {
        if self.is_watched {
            let attempts =
                self.shown.iter().map(|&position| open.attempts[position as usize]).collect();
            notes.push(RoundNote { attempts, reasoning: reasoning(), told: Vec::new() });
        }
        self.sampler.submit(context, buffer, &open.attempts);
    }
}
