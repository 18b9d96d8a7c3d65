//! Where one worker meets its tasks: draws their costs, and turns effort into signals.
//!
//! Every task takes the same two random words whatever the worker does, so two policies can be
//! compared with common random numbers.

use rand::RngCore;
use serde::Deserialize;
use thin_vec::ThinVec;

use super::{CostTotal, LabelBuffer, SealedTask};
use crate::game::{
    Ability, Category, Coins, CompiledStrategy, Confusion, Effort, EffortRule, Purpose, Reporting,
    Rules, StreamOwner, StreamSeed, Task, logistic,
};

/// What one worker has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub struct WorkRecord {
    pub tasks: u64,
    pub high_effort: u64,
    pub correct: u64,
    pub cost: f64,
}

/// Who a worker is and what it faces. It is lent for each call, to keep a million workers small.
#[derive(Clone, Copy)]
pub(crate) struct WorkerContext<'a> {
    pub stream_seed: StreamSeed,
    pub worker: u32,
    pub role: usize,
    pub stage: usize,
    /// The worker's place in its cohort, from -1 to 1.
    pub rank: f64,
    pub rules: &'a Rules,
    pub ability: &'a Ability,
}

/// One task in a worker's hands. Its truth and its luck stay sealed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attempt {
    pub task: Task,
    pub position: usize,
    pub threshold: Option<f64>,
    pub effort: Effort,
    pub signal: Category,
    pub report: Category,
    sealed: SealedTask,
    cost_word: u32,
    luck: u32,
}

impl Attempt {
    const BLANK: Self = Self {
        task: Task { id: 0, cost: 0.0 },
        position: 0,
        threshold: None,
        effort: Effort::Low,
        signal: Category(0),
        report: Category(0),
        sealed: SealedTask::BLANK,
        cost_word: 0,
        luck: 0,
    };

    pub fn cost_paid(&self) -> f64 {
        if self.effort == Effort::High { self.task.cost } else { 0.0 }
    }

    /// What the shared signal says of the task, to all who ask at this accuracy.
    #[inline]
    pub fn shared_signal(&self, accuracy: f64) -> Category {
        self.sealed.features.shared_signal(self.sealed.truth, accuracy)
    }

    /// Looks at the task with the given effort, and returns what the worker sees.
    #[inline]
    pub fn observe(&mut self, effort: Effort, ability: &Ability) -> Category {
        self.effort = effort;
        let confusion = std::hint::select_unpredictable(
            effort == Effort::High,
            &ability.p_high,
            &ability.p_low,
        );
        self.signal = confusion.draw(self.sealed.looks, self.luck);
        self.signal
    }
}

#[derive(Debug)]
pub(crate) struct SignalSampler {
    /// Made on demand, since most workers of a large crowd play in bulk and keep no generator.
    streams: Option<Box<WorkerStreams>>,
    pub(super) record: WorkRecord,
    pub(super) costs: CostTotal,
}

#[derive(Debug)]
struct WorkerStreams {
    draws: Coins,
    presentation: Coins,
    own: Coins,
}

impl WorkerContext<'_> {
    fn stream(&self, purpose: Purpose) -> Coins {
        self.stream_seed.stream(StreamOwner::Worker(self.worker), purpose)
    }

    /// The stream of costs and signals, once this many tasks have taken their two words.
    fn draws_after(&self, tasks: u64) -> Coins {
        let mut draws = self.stream(Purpose::CostsAndSignals);
        draws.seek(2 * tasks);
        draws
    }

    /// The stream of own ids and orders. A solved strategy draws from it only while it is watched,
    /// so each stage, which may bring another policy, starts at a place of its own.
    fn presentation(&self) -> Coins {
        const WORDS_PER_STAGE: u64 = 1 << 52;
        let mut presentation = self.stream(Purpose::Presentation);
        if self.stage > 0 {
            presentation.seek(self.stage as u64 * WORDS_PER_STAGE);
        }
        presentation
    }
}

impl WorkerStreams {
    #[cold]
    fn new(context: &WorkerContext, tasks_done: u64) -> Box<Self> {
        Box::new(Self {
            draws: context.draws_after(tasks_done),
            presentation: context.presentation(),
            own: context.stream(Purpose::OwnCoins),
        })
    }
}

impl SignalSampler {
    pub fn new(context: &WorkerContext) -> Self {
        Self {
            streams: None,
            record: WorkRecord::default(),
            costs: CostTotal::new(context.ability.cost.sampler()),
        }
    }

    /// Draws the costs and ids of another stage from here on.
    pub fn enter_stage(&mut self, context: &WorkerContext) {
        self.costs.change(context.ability.cost.sampler());
        if let Some(streams) = &mut self.streams {
            streams.presentation = context.presentation();
        }
    }

    /// Lends `play` the stream of costs and signals, at the worker's next task.
    #[inline]
    pub(super) fn with_draws(
        &mut self,
        context: &WorkerContext,
        play: impl FnOnce(&mut Coins, &mut WorkRecord, &mut CostTotal),
    ) {
        /// Up to here a generator for each worker takes little memory, and spares the seeking.
        const SMALL_GROUP: usize = 512;
        if context.rules.seats <= SMALL_GROUP {
            self.streams(context);
        }
        let draws = match &mut self.streams {
            Some(streams) => &mut streams.draws,
            None => &mut context.draws_after(self.record.tasks),
        };
        play(draws, &mut self.record, &mut self.costs);
    }

    pub fn record(&self) -> WorkRecord {
        WorkRecord { cost: self.costs.spent(), ..self.record }
    }

    /// The policy's own random stream.
    #[inline]
    pub fn coins(&mut self, context: &WorkerContext) -> &mut Coins {
        &mut self.streams(context).own
    }

    #[inline]
    fn streams(&mut self, context: &WorkerContext) -> &mut WorkerStreams {
        self.streams.get_or_insert_with(|| WorkerStreams::new(context, self.record.tasks))
    }

    /// Lays out the next round's tasks by position. With an `order`, it fills in the costs and own
    /// ids that a worker sees, and draws the order in which to show the tasks, so that it says
    /// nothing of which are scored.
    #[inline(always)]
    pub fn open(
        &mut self,
        context: &WorkerContext,
        buffer: &LabelBuffer,
        tasks: usize,
        attempts: &mut Vec<Attempt>,
        order: Option<&mut ThinVec<u32>>,
    ) {
        let (rules, costs) = (context.rules, self.costs.sampler());
        let WorkerStreams { draws, presentation, .. } = self.streams(context);
        attempts.resize(tasks, Attempt::BLANK);
        for (position, attempt) in attempts.iter_mut().enumerate() {
            let sealed = buffer.peek(rules.kernel, position);
            let (cost_word, luck) = (draws.next_u32(), draws.next_u32());
            let mut task = Task { id: sealed.features.id, cost: 0.0 };
            if order.is_some() {
                task.cost = costs.cost(cost_word);
                if rules.shuffle_ids {
                    task.id = presentation.next_u32();
                }
            }
            *attempt = Attempt { task, position, sealed, cost_word, luck, ..Attempt::BLANK };
        }
        if let Some(order) = order {
            order.resize(tasks, 0);
            presentation.permutation(order);
        }
    }

    /// Plays one round by a strategy. The tasks must have been shown if it reads their ids.
    pub fn follow(
        &mut self,
        context: &WorkerContext,
        compiled: &CompiledStrategy,
        attempts: &mut [Attempt],
    ) {
        let (strategy, labels) = (&compiled.strategy, context.rules.labels());
        for attempt in &mut *attempts {
            let SealedTask { truth, features, looks } = attempt.sealed;
            let shared =
                strategy.cues.shared_signal.map(|accuracy| features.shared_signal(truth, accuracy));
            let cue =
                strategy.cues.value(labels, shared.unwrap_or_default(), attempt.task.id as usize);
            let play = &strategy.plays[cue];
            attempt.threshold = play.effort.threshold();
            if let Some(accuracy) = play.effort.innate_accuracy(context.rank) {
                attempt.task.cost = 0.0;
                attempt.signal = Confusion::even(accuracy, labels).draw(looks, attempt.luck);
            } else if let EffortRule::Logistic { gain, rationality } = play.effort {
                let cost = self.costs.sampler().cost(attempt.cost_word);
                let tries = self.coins(context).chance(logistic(rationality * (gain - cost)));
                attempt.observe(Effort::high_if(tries), context.ability);
            } else {
                let tries = compiled.affordable[cue].hits(attempt.cost_word);
                attempt.observe(Effort::high_if(tries), context.ability);
            }
            if let (Some(shared), Reporting::Constant(_)) = (shared, &play.reporting) {
                // The shared signal is all that it went by, so that is what a trace shows.
                attempt.signal = shared;
            }
            attempt.report =
                play.reporting.report(attempt.effort, attempt.signal).unwrap_or_else(|| {
                    Category::new(
                        labels - 1 - (self.coins(context).uniform() * labels as f64) as usize,
                    )
                });
        }
        if let Some(dodge) = &strategy.dodge {
            dodge.revise(attempts, labels);
        }
    }

    /// Writes a round's reports into the buffer.
    #[inline(always)]
    pub fn submit(
        &mut self,
        context: &WorkerContext,
        buffer: &mut LabelBuffer,
        attempts: &[Attempt],
    ) {
        let WorkRecord { tasks, high_effort, correct, .. } = &mut self.record;
        let reports = attempts.iter().map(|attempt| {
            *high_effort += u64::from(attempt.effort == Effort::High);
            *correct += u64::from(attempt.report == attempt.sealed.truth);
            attempt.report
        });
        buffer.write(context.rules.kernel, reports);
        *tasks += attempts.len() as u64;
        let is_paid = |attempt: &Attempt| attempt.effort == Effort::High;
        self.costs.add(attempts.iter().map(|attempt| (attempt.cost_word, is_paid(attempt))));
    }
}
