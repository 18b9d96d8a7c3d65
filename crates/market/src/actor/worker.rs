//! A worker's actor: it receives tasks, asks its policy, and sends back reports.

use std::sync::Arc;

use thin_vec::ThinVec;
use tokio::sync::{mpsc, oneshot};

use super::Replication;
use super::message::{StageChange, WorkerMessage};
use super::policy_instance::PolicyInstance;
use super::worker_state::WorkerState;
use super::workload::Workload;
use crate::error::guarded;
use crate::nature::{SignalSampler, WorkRecord, WorkerContext};

pub(super) struct Worker {
    position: WorkerPosition,
    replication: Arc<Replication>,
    policy: PolicyInstance,
    state: WorkerState,
}

/// Where a worker stands in the market.
#[derive(Clone, Copy)]
struct WorkerPosition {
    worker: u32,
    role: u32,
    stage: u32,
    rank: f64,
}

impl WorkerPosition {
    fn new(worker: u32, stage: usize, replication: &Replication) -> Self {
        let (role, rank) =
            (replication.role_of(worker) as u32, replication.world.rank_of(worker, stage));
        Self { worker, role, stage: stage as u32, rank }
    }

    #[inline]
    fn context(self, replication: &Replication) -> WorkerContext<'_> {
        let (Self { worker, rank, .. }, stage) =
            (self, replication.world.stage(self.stage as usize));
        let ability = &stage.market.roles()[self.role as usize].ability;
        WorkerContext {
            stream_seed: replication.stream_seed(),
            worker,
            role: self.role as usize,
            stage: self.stage as usize,
            rank,
            rules: stage.rules(),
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
        let position = WorkerPosition::new(id, stage, replication);
        let sampler = SignalSampler::new(&position.context(replication));
        let state = WorkerState { is_watched, sampler, round: 1, shown: ThinVec::new() };
        Self { position, replication: replication.clone(), policy, state }
    }

    fn enter_stage(&mut self, StageChange { stage, policy }: StageChange) {
        let (WorkerPosition { worker, stage: before, .. }, replication) =
            (self.position, &*self.replication);
        self.position = WorkerPosition::new(worker, stage, replication);
        self.state.sampler.enter_stage(&self.position.context(replication));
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
                    PolicyInstance::Analytic | PolicyInstance::Live(..) => {
                        guarded(|| self.play_alone(&mut message.work)).flatten()
                    }
                    // Boxed, or every worker's task would be as large as this future.
                    PolicyInstance::Remote(_) | PolicyInstance::Ring(_) => {
                        Box::pin(self.confer(&mut message.work)).await
                    }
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

    /// Plays by a policy that needs no other actor.
    fn play_alone(&mut self, work: &mut Workload) -> Result<(), String> {
        let context = &self.position.context(&self.replication);
        if let PolicyInstance::Live(policy, shared_signal) = &mut self.policy {
            return self.state.play_live(context, &mut **policy, *shared_signal, work);
        }
        self.state.play_analytic(context, work);
        Ok(())
    }

    /// Plays by asking a program or a ring.
    async fn confer(&mut self, work: &mut Workload) -> Result<(), String> {
        let context = self.position.context(&self.replication);
        let market = &self.replication.world.stage(context.stage).market;
        match &mut self.policy {
            PolicyInstance::Remote(remote) => remote.play(context, &mut self.state, work).await,
            PolicyInstance::Ring(member) => {
                member.play(context, market, &mut self.state, work).await
            }
            PolicyInstance::Analytic | PolicyInstance::Live(..) => unreachable!("it plays alone"),
        }
    }

    #[inline]
    fn note_failure(&self, outcome: Result<(), String>, message: &mut WorkerMessage) {
        if let Err(cause) = outcome {
            let failure =
                self.replication.worker_failure(self.position.worker, self.state.round, cause);
            message.failure = Some(Box::new(failure));
        }
    }
}
