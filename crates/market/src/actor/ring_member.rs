//! One worker's conversation with its ring.

use std::iter::zip;

use tokio::sync::{mpsc, oneshot};

use super::ring::{RingFailure, RingMessage, Statement};
use super::worker_state::WorkerState;
use super::workload::{RoundNote, Workload, attended};
use crate::game::{Category, Effort};
use crate::nature::{Attempt, WorkerContext};
use crate::policy::Holding;
use crate::theory::Market;

const GONE: &str = "its ring has already failed";

pub(super) struct RingMember {
    /// To the ring's actor, which outlives its members.
    ring: mpsc::Sender<RingMessage>,
    /// The accuracy at which it asks for the shared signal, if it does.
    shared_signal: Option<f64>,
    /// The tasks of the rounds in hand, each round's by position.
    attempts: Vec<Attempt>,
    /// For each of its holdings, the index of the attempt.
    shown: Vec<u32>,
    statement: Statement,
    /// The last stage and stake for which it worked out `c*(B)`, and the result.
    threshold: Option<((usize, f64), f64)>,
}

impl RingMember {
    pub fn new(ring: mpsc::Sender<RingMessage>, shared_signal: Option<f64>) -> Self {
        Self {
            ring,
            shared_signal,
            attempts: Vec::new(),
            shown: Vec::new(),
            statement: Statement::default(),
            threshold: None,
        }
    }

    /// Confers on the efforts of all the message's rounds, and then on their reports.
    pub async fn play(
        &mut self,
        context: WorkerContext<'_>,
        market: &Market,
        state: &mut WorkerState,
        work: &mut Workload,
    ) -> Result<(), String> {
        if !work.payments.is_empty() {
            let paid =
                |&index: &u32| (self.attempts[index as usize].task, work.payments[index as usize]);
            let payments = self.shown.iter().map(paid).collect();
            work.payments.clear();
            self.send(RingMessage::Paid { worker: context.worker, payments }).await?;
        }
        if work.schedule.as_ref().is_none_or(|schedule| schedule.is_empty()) {
            return Ok(());
        }

        self.open_tasks(&context, market, state, work);
        self.confer(state).await?;
        for (holding, &index) in zip(&mut self.statement.holdings, &self.shown) {
            holding.report = self.attempts[index as usize].observe(holding.effort, context.ability);
            holding.signal = Some(holding.report);
        }
        self.statement.told = state.is_watched.then(|| vec![Vec::new(); self.shown.len()]);
        self.confer(state).await?;
        self.submit(&context, state, work)
    }

    fn open_tasks(
        &mut self,
        context: &WorkerContext,
        market: &Market,
        state: &mut WorkerState,
        work: &mut Workload,
    ) {
        let Workload { schedule, attends, buffer, task_keys, .. } = work;
        (self.statement.worker, self.statement.stage) = (context.worker, context.stage);
        self.statement.holdings.clear();
        // Its last tasks are kept until it has new ones, since a period's bonus may yet fall on them.
        if !attends.is_empty() {
            self.attempts.clear();
            self.shown.clear();
        }
        let mut attempts = Vec::new();
        for batch in attended(schedule, attends) {
            let (tasks, stake) =
                (batch.terms.tasks_per_worker(context.rules), batch.terms.stake(context.rules));
            let solved = batch.solved.strategies[context.role]
                .as_ref()
                .and_then(|compiled| compiled.strategy.threshold());
            let threshold = solved.or_else(|| self.equilibrium_threshold(context, market, stake));
            for round in batch.round_numbers() {
                state.sampler.open(context, buffer, tasks, &mut attempts, Some(&mut state.shown));
                buffer.skip_round(context.rules.kernel, tasks);
                let (offer, first) =
                    (batch.terms.offer(round, context.rules), self.attempts.len() as u32);
                self.attempts.extend_from_slice(&attempts);
                for index in state.shown.iter().map(|position| first + position) {
                    self.shown.push(index);
                    self.statement.holdings.push(Holding {
                        worker: context.worker,
                        offer,
                        task: self.attempts[index as usize].task,
                        threshold,
                        shared_signal: self
                            .shared_signal
                            .map(|accuracy| self.attempts[index as usize].shared_signal(accuracy)),
                        effort: Effort::Low,
                        signal: None,
                        report: Category::default(),
                        task_key: task_keys[index as usize],
                        slot: 0,
                    });
                }
            }
        }
        buffer.rewind();
        task_keys.clear();
    }

    fn equilibrium_threshold(
        &mut self,
        &WorkerContext { role, stage, .. }: &WorkerContext,
        market: &Market,
        stake: f64,
    ) -> Option<f64> {
        if market.rules.payment.has_closed_form
            && self.threshold.is_none_or(|known| known.0 != (stage, stake))
        {
            self.threshold = Some(((stage, stake), market.equilibrium_threshold(role, stake)));
        }
        self.threshold.map(|known| known.1)
    }

    async fn confer(&mut self, state: &mut WorkerState) -> Result<(), String> {
        let (reply, answer) = oneshot::channel();
        let statement = std::mem::take(&mut self.statement);
        self.send(RingMessage::Confer { statement, reply }).await?;
        self.statement =
            answer.await.map_err(|_| GONE)?.map_err(|RingFailure { round, cause }| {
                state.round = round;
                cause
            })?;
        Ok(())
    }

    async fn send(&self, message: RingMessage) -> Result<(), String> {
        self.ring.send(message).await.map_err(|_| GONE.into())
    }

    fn submit(
        &mut self,
        context: &WorkerContext,
        state: &mut WorkerState,
        work: &mut Workload,
    ) -> Result<(), String> {
        let (mut told, mut first) = (self.statement.told.take().map(Vec::into_iter), 0);
        for holdings in
            self.statement.holdings.chunk_by(|one, next| one.offer.round == next.offer.round)
        {
            let round = first..first + holdings.len();
            (state.round, first) = (holdings[0].offer.round, round.end);
            for (holding, &index) in zip(holdings, &self.shown[round.clone()]) {
                holding
                    .report
                    .check(context.rules.labels())
                    .map_err(|cause| format!("at its ring's word {cause}"))?;
                let attempt = &mut self.attempts[index as usize];
                (attempt.report, attempt.threshold) = (holding.report, holding.threshold);
            }
            if let Some(told) = &mut told {
                let attempts = self.shown[round.clone()]
                    .iter()
                    .map(|&index| self.attempts[index as usize])
                    .collect();
                work.notes.push(RoundNote {
                    attempts,
                    reasoning: None,
                    told: told.take(holdings.len()).collect(),
                });
            }
            state.sampler.submit(context, &mut work.buffer, &self.attempts[round]);
        }
        Ok(())
    }
}
