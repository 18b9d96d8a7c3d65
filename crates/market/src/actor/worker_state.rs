//! How a worker plays a round: it opens its tasks, chooses efforts, sees signals and reports.

use thin_vec::ThinVec;

use super::open_round::OpenRound;
use super::workload::{RoundBatch, RoundNote, Workload, attended};
use crate::game::Offer;
use crate::nature::{LabelBuffer, SignalSampler, WorkerContext};
use crate::policy::{Policy, Reasoning};

/// What a worker keeps from round to round, whatever its policy.
pub(super) struct WorkerState {
    pub is_watched: bool,
    pub sampler: SignalSampler,
    /// The last round that its policy was asked about.
    pub round: u64,
    /// That round's positions, in the order in which their tasks were shown. It is thin, to keep
    /// the worker's task small.
    pub shown: ThinVec<u32>,
}

impl WorkerState {
    /// Follows the strategy that is solved for the worker's role.
    pub fn play_analytic(&mut self, context: &WorkerContext, work: &mut Workload) {
        let Workload { schedule, attends, buffer, notes, .. } = work;
        for batch in attended(schedule, attends) {
            let compiled = batch.solved.strategies[context.role]
                .as_ref()
                .expect("an analytic role has a strategy");
            let tasks = batch.terms.tasks_per_worker(context.rules);
            // The shortcut in `nature::fast` gives the reports of the loop below, or else declines.
            if !self.is_watched
                && self.sampler.follow_in_bulk(context, compiled, buffer, batch.rounds, tasks)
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

    /// Asks a policy, round by round.
    pub fn play_live(
        &mut self,
        context: &WorkerContext,
        policy: &mut dyn Policy,
        shared_signal: Option<f64>,
        work: &mut Workload,
    ) -> Result<(), String> {
        let Workload { schedule, attends, buffer, notes, payments, .. } = work;
        OpenRound::borrow(|open| {
            if open.collect_payments(&self.shown, payments) {
                policy.paid(&open.payments);
            }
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
        })
    }

    #[inline(always)]
    pub fn show(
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
    pub fn submit(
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
