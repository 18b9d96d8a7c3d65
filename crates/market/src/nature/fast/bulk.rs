//! Plays many rounds of one strategy at once, without opening the tasks one by one.
//!
//! This is a shortcut for [`SignalSampler::follow`], and is tested against it.

use std::cell::RefCell;

use fearless_simd::dispatch;
use rand::RngCore;

use super::simple_strategy::{RUN, RunWords, SimpleStrategy};
use crate::game::{
    Category, Coins, CompiledStrategy, Confusion, Effort, EffortRule, Kernel, Reporting, lanes,
};
use crate::nature::{CostTotal, LabelBuffer, SignalSampler, WorkRecord, WorkerContext};

/// How many runs' random words are drawn at once. No round may have more tasks than they hold.
const MAX_RUNS: usize = 64;

thread_local! {
    /// Room for those words. Clearing new room would take longer than playing a short batch.
    static ROOM: RefCell<[RunWords; MAX_RUNS]> = const { RefCell::new([[[0; 2]; RUN]; MAX_RUNS]) };
}

impl SignalSampler {
    /// Does nothing and returns false if the strategy needs each task looked at.
    pub fn follow_in_bulk(
        &mut self,
        context: &WorkerContext,
        compiled: &CompiledStrategy,
        buffer: &mut LabelBuffer,
        rounds: usize,
        tasks: usize,
    ) -> bool {
        let (strategy, kernel) = (&compiled.strategy, context.rules.kernel);
        let ([play], None) = (&*strategy.plays, &strategy.dodge) else { return false };
        let depends_on_effort =
            matches!(&play.reporting, Reporting::Relabelled(reports) if reports[0] != reports[1]);
        if matches!(play.effort, EffortRule::Logistic { .. })
            || play.reporting == Reporting::Random
            || kernel == Kernel::Bits && depends_on_effort
        {
            return false;
        }
        let innate = play
            .effort
            .innate_accuracy(context.rank)
            .map(|accuracy| Confusion::even(accuracy, context.rules.labels()));
        let simple = SimpleStrategy {
            affordable: compiled.affordable[0],
            confusions: [
                innate.as_ref().unwrap_or(&context.ability.p_low),
                &context.ability.p_high,
            ],
            reporting: &play.reporting,
        };
        self.with_draws(context, |draws, record, costs| {
            let work = BulkWork { simple, kernel, tasks, record, costs };
            if rounds == 1 && tasks <= RUN / 2 {
                return work.play_one_round(draws, buffer);
            }
            let bytes = buffer.advance(kernel, rounds, tasks);
            ROOM.with_borrow_mut(|room| work.play(draws, bytes, room));
        });
        true
    }
}

/// One worker at some rounds of `tasks` tasks.
struct BulkWork<'a> {
    simple: SimpleStrategy<'a>,
    kernel: Kernel,
    tasks: usize,
    record: &'a mut WorkRecord,
    costs: &'a mut CostTotal,
}

impl BulkWork<'_> {
    fn play(mut self, draws: &mut Coins, bytes: &mut [u8], room: &mut [RunWords]) {
        let (width, misread) = (self.kernel.width(self.tasks), &mut [0; MAX_RUNS * RUN / 8 + 8]);
        for rounds in bytes.chunks_mut(MAX_RUNS * RUN / self.tasks * width) {
            let tasks = rounds.len() / width * self.tasks;
            draws.fill(room.as_flattened_mut()[..tasks].as_flattened_mut());
            self.play_batch(rounds, room, tasks, misread);
        }
    }

    /// A single round, for which filling vectors would take longer than the work.
    fn play_one_round(self, draws: &mut Coins, buffer: &mut LabelBuffer) {
        let Self { simple, kernel, tasks, record, costs } = self;
        let mut reports = [Category::default(); RUN];
        for (position, report) in reports[..tasks].iter_mut().enumerate() {
            let (task, cost, luck) =
                (buffer.peek(kernel, position), draws.next_u32(), draws.next_u32());
            let is_high = simple.affordable.hits(cost);
            let signal = simple.confusions[usize::from(is_high)].draw(task.looks, luck);
            *report = simple.report(Effort::high_if(is_high), signal);
            record.high_effort += u64::from(is_high);
            record.correct += u64::from(*report == task.truth);
            costs.add([(cost, is_high)].into_iter());
        }
        record.tasks += tasks as u64;
        buffer.write(kernel, reports[..tasks].iter().copied());
    }

    /// `room` holds a cost word and a signal word for each of `tasks`, and then anything.
    fn play_batch(
        &mut self,
        rounds: &mut [u8],
        room: &mut [RunWords],
        tasks: usize,
        misread: &mut [u8],
    ) {
        let simple = &self.simple;
        let (paid, right) = dispatch!(lanes::level(), simd => {
            let paid = simple.sample(simd, room, tasks, misread);
            let right = match self.kernel {
                Kernel::Bits => tasks as u64 - simple.report_bits(rounds, misread, self.tasks),
                Kernel::Nibbles => simple.report_bytes::<_, 1>(simd, rounds, room),
                Kernel::Bytes => simple.report_bytes::<_, 2>(simd, rounds, room),
            };
            (paid, right)
        });
        self.record.tasks += tasks as u64;
        self.record.high_effort += paid.tasks;
        self.record.correct += right;
        if !self.costs.add_sum(paid.words, paid.tasks) {
            dispatch!(lanes::level(), simd => simple.move_paid_costs_forward(simd, room, tasks));
            self.costs.add_paid(&room.as_flattened().as_flattened()[..paid.tasks as usize]);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::Draft;
    use crate::game::{Ability, Rules, Strategy, StreamSeed};

    const SIZES: [(usize, usize); 9] =
        [(1, 2), (1, 8), (1, 9), (40, 3), (700, 3), (21, 8), (50, 7), (130, 9), (3, 1024)];

    fn market(labels: usize, kernel: Kernel) -> (Rules, Ability) {
        let draft =
            Draft::example("paper").unwrap().set(&format!("tasks.labels={labels}")).unwrap();
        let prior = format!("tasks.prior={:?}", vec![1.0 / labels as f64; labels]);
        let scenario = draft.set(&prior).unwrap().resolve().unwrap();
        let world = scenario.world();
        (Rules { kernel, ..world.rules().clone() }, world.market().roles()[0].ability.clone())
    }

    /// Random truths, and looks that differ from them where the kernel allows it.
    fn dealt(rules: &Rules, rounds: usize, tasks: usize) -> LabelBuffer {
        let (mut buffer, mut coins) = (LabelBuffer::default(), Coins::from_seed(2));
        let mut label = || coins.index(rules.labels()) as u8;
        let width = rules.kernel.width(tasks);
        let bytes = (0..rounds * width).map(|at| match rules.kernel {
            Kernel::Bits => {
                (8 * (at % width)..tasks).take(8).fold(0, |byte, _| byte << 1 | label())
            }
            Kernel::Nibbles => label() << 4 | label(),
            Kernel::Bytes => label(),
        });
        buffer.bytes.extend(bytes);
        buffer
    }

    fn assert_same_play(rules: &Rules, ability: &Ability, strategy: Strategy) {
        let stream_seed = StreamSeed { seed: 1, replication: 0 };
        let context =
            &WorkerContext { stream_seed, worker: 0, role: 0, stage: 0, rank: 0.5, rules, ability };
        let compiled = &CompiledStrategy::new(strategy, ability);
        for (rounds, tasks) in SIZES {
            let start = || (SignalSampler::new(context), dealt(rules, rounds, tasks));
            let ((mut fast, mut fast_buffer), (mut plain, mut plain_buffer)) = (start(), start());
            assert!(fast.follow_in_bulk(context, compiled, &mut fast_buffer, rounds, tasks));
            let mut attempts = Vec::new();
            for _ in 0..rounds {
                plain.open(context, &plain_buffer, tasks, &mut attempts, None);
                plain.follow(context, compiled, &mut attempts);
                plain.submit(context, &mut plain_buffer, &attempts);
            }
            assert_eq!((fast_buffer.bytes, fast.record()), (plain_buffer.bytes, plain.record()));
        }
    }

    #[test]
    fn the_shortcut_plays_as_task_by_task() {
        use Kernel::{Bits, Bytes, Nibbles};
        for (labels, kernel) in [(2, Bits), (2, Nibbles), (4, Nibbles), (16, Nibbles), (20, Bytes)]
        {
            let (rules, ability) = &market(labels, kernel);
            let reversed = Vec::from_iter((0..labels).rev().map(Category::new));
            let relabelled = Reporting::Relabelled(Arc::new([reversed.clone(), reversed]));
            for strategy in [
                Strategy::truthful(0.08),
                Strategy::new(EffortRule::Threshold(0.05), relabelled),
                Strategy::effortless(Reporting::Constant(Category(1))),
                Strategy::new(
                    EffortRule::Innate { accuracy: 0.7, spread: 0.2 },
                    Reporting::Truthful,
                ),
            ] {
                assert_same_play(rules, ability, strategy);
            }
        }
    }

    #[test]
    fn it_does_so_with_a_confusion_matrix_and_reports_that_depend_on_effort() {
        let (rules, mut ability) = market(3, Kernel::Nibbles);
        let rows = vec![vec![0.6, 0.4, 0.0], vec![0.1, 0.5, 0.4], vec![0.02, 0.18, 0.8]];
        ability.p_low = Confusion::matrix(rows);
        let maps = [[2, 0, 0], [0, 1, 2]].map(|map| map.map(Category).to_vec());
        let reporting = Reporting::Relabelled(Arc::new(maps));
        assert_same_play(&rules, &ability, Strategy::new(EffortRule::Threshold(0.05), reporting));
    }
}
