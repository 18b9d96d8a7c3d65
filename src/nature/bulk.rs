//! Plays many rounds of one strategy at once, without opening the tasks one by one.
//!
//! This is a shortcut for [`SignalSampler::follow`], and is tested against it.

use std::iter::zip;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x16};
use rand::RngCore;

use super::{CostTotal, LabelBuffer, SignalSampler, WorkRecord, WorkerContext};
use crate::game::{
    Bernoulli, Category, Coins, CompiledStrategy, Confusion, Effort, EffortRule, Kernel, Reporting,
    lanes,
};

/// How many tasks are looked at together.
const RUN: usize = lanes::WORD_LANES;
/// How many runs' random words are drawn at once. No round may have more tasks than they hold.
const MAX_RUNS: usize = 64;

/// Each task's cost word and signal word.
type RunWords = [[u32; 2]; RUN];

/// A strategy that needs no cue and no coin. The arrays go by effort, low first.
struct PlainStrategy<'a> {
    affordable: Bernoulli,
    confusions: [&'a Confusion; 2],
    reporting: &'a Reporting,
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
        let plain = PlainStrategy {
            affordable: compiled.affordable[0],
            confusions: [
                innate.as_ref().unwrap_or(&context.ability.p_low),
                &context.ability.p_high,
            ],
            reporting: &play.reporting,
        };
        self.with_draws(context, |draws, record, costs| {
            let work = Work { plain, kernel, tasks, record, costs };
            if rounds == 1 && tasks <= RUN / 2 {
                return work.play_one_round(draws, buffer);
            }
            // Clearing room for a large batch would take longer than playing a small one.
            let bytes = buffer.advance(kernel, rounds, tasks);
            if rounds * tasks <= 8 * RUN {
                work.play::<8>(draws, bytes);
            } else {
                work.play::<MAX_RUNS>(draws, bytes);
            }
        });
        true
    }
}

/// One worker at some rounds of `tasks` tasks.
struct Work<'a> {
    plain: PlainStrategy<'a>,
    kernel: Kernel,
    tasks: usize,
    record: &'a mut WorkRecord,
    costs: &'a mut CostTotal,
}

/// The tasks that got high effort.
struct Paid {
    tasks: u64,
    /// The sum of their cost words.
    words: u64,
}

impl Work<'_> {
    fn play<const RUNS: usize>(mut self, draws: &mut Coins, bytes: &mut [u8]) {
        let (mut room, misread) = ([[[0; 2]; RUN]; RUNS], &mut [0; MAX_RUNS * RUN / 8 + 8]);
        let width = self.kernel.width(self.tasks);
        for rounds in bytes.chunks_mut(RUNS * RUN / self.tasks * width) {
            let tasks = rounds.len() / width * self.tasks;
            draws.fill(room.as_flattened_mut()[..tasks].as_flattened_mut());
            self.play_batch(rounds, &room, tasks, misread);
        }
    }

    /// A single round, for which filling vectors would take longer than the work.
    fn play_one_round(self, draws: &mut Coins, buffer: &mut LabelBuffer) {
        let Self { plain, kernel, tasks, record, costs } = self;
        let mut reports = [Category::default(); RUN];
        for (position, report) in reports[..tasks].iter_mut().enumerate() {
            let (task, cost, luck) =
                (buffer.peek(kernel, position), draws.next_u32(), draws.next_u32());
            let is_high = plain.affordable.hits(cost);
            let signal = plain.confusions[usize::from(is_high)].draw(task.looks, luck);
            *report = plain.report(Effort::high_if(is_high), signal);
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
        room: &[RunWords],
        tasks: usize,
        misread: &mut [u8],
    ) {
        let (plain, words) = (&self.plain, &room.as_flattened()[..tasks]);
        let (paid, right) = dispatch!(lanes::level(), simd => {
            let paid = plain.sample(simd, room, tasks, misread);
            let right = match self.kernel {
                Kernel::Bits => tasks as u64 - plain.report_bits(rounds, misread, self.tasks),
                Kernel::Nibbles => plain.report_bytes::<_, 1>(simd, rounds, room),
                Kernel::Bytes => plain.report_bytes::<_, 2>(simd, rounds, room),
            };
            (paid, right)
        });
        self.record.tasks += tasks as u64;
        self.record.high_effort += paid.tasks;
        self.record.correct += right;
        if !self.costs.add_sum(paid.words, paid.tasks) {
            self.costs.add(words.iter().map(|&[cost, _]| (cost, plain.affordable.hits(cost))));
        }
    }
}

impl PlainStrategy<'_> {
    /// Also sets a bit in `misread` for each task whose signal is wrong, if there are two labels.
    #[inline(always)]
    fn sample<S: Simd>(
        &self,
        simd: S,
        runs: &[RunWords],
        tasks: usize,
        misread: &mut [u8],
    ) -> Paid {
        let [right_if_low, right_if_high] =
            self.confusions.map(|confusion| Bernoulli::new(confusion.probability(0, 0)));
        let (affordable, zero) = (self.affordable, u32x16::splat(simd, 0));
        // The words are summed in halves, which cannot overflow.
        let (mut upper, mut lower, mut high_efforts) = (zero, zero, zero);
        let mut numbers = u32x16::from_fn(simd, |lane| lane as u32);
        for (words, flags) in zip(&runs[..tasks.div_ceil(RUN)], misread.as_chunks_mut().0) {
            let (costs, lucks) = costs_and_lucks(simd, words);
            let is_high = affordable.hits_lanes(simd, costs) & numbers.simd_lt(tasks as u32);
            let paid = is_high.select(costs, zero);
            (upper, lower) = (upper + (paid >> 16), lower + (paid & 0xFFFF));
            high_efforts = is_high.select(high_efforts + 1, high_efforts);
            let is_right = is_high & right_if_high.hits_lanes(simd, lucks)
                | !is_high & right_if_low.hits_lanes(simd, lucks);
            *flags = (!is_right.to_bitmask() as u16).to_le_bytes();
            numbers += RUN as u32;
        }
        let words = (u64::from(upper.reduce_sum()) << 16) + u64::from(lower.reduce_sum());
        Paid { tasks: high_efforts.reduce_sum().into(), words }
    }

    fn report(&self, effort: Effort, signal: Category) -> Category {
        self.reporting.report(effort, signal).unwrap_or(signal)
    }

    /// The same for a run of signals, with a bit for each high effort.
    #[inline(never)]
    fn report_each(&self, signals: [u32; RUN], high_efforts: u64) -> [u32; RUN] {
        std::array::from_fn(|task| {
            let effort = Effort::high_if(high_efforts >> task & 1 == 1);
            self.report(effort, Category(signals[task] as u8)).0.into()
        })
    }

    /// Overwrites each task's `WIDTH` bytes with a report, and returns how many were right.
    #[inline(always)]
    fn report_bytes<S: Simd, const WIDTH: usize>(
        &self,
        simd: S,
        rounds: &mut [u8],
        words: &[RunWords],
    ) -> u64 {
        let (tasks, mut right) = (rounds.as_chunks_mut::<WIDTH>().0, 0);
        let (runs, rest) = tasks.as_chunks_mut::<RUN>();
        let mut last_run = [[0; WIDTH]; RUN];
        last_run[..rest.len()].copy_from_slice(rest);
        let (count, is_truthful) =
            (runs.len() * RUN + rest.len(), *self.reporting == Reporting::Truthful);
        let runs = zip(runs.iter_mut().chain([&mut last_run]), words);
        for ((_, in_use), (run, words)) in zip(lanes::runs(count, RUN), runs) {
            let (costs, lucks) = costs_and_lucks(simd, words);
            let is_high = self.affordable.hits_lanes(simd, costs);
            let both = u32x16::from_fn(simd, |lane| {
                run[lane].iter().rev().fold(0, |both, &byte| both << 8 | u32::from(byte))
            });
            let half = 4 * WIDTH as u32;
            let (truths, looks) = (both & ((1 << half) - 1), both >> half);
            let mut labels = is_high.select(
                self.confusions[1].draw_lanes(simd, looks, lucks, is_high),
                self.confusions[0].draw_lanes(simd, looks, lucks, !is_high),
            );
            if !is_truthful {
                labels = u32x16::load_array(
                    simd,
                    self.report_each(labels.to_array(), is_high.to_bitmask()),
                );
            }
            right += u64::from((labels.simd_eq(truths).to_bitmask() & in_use).count_ones());
            let mut reports = [0; RUN];
            lanes::store_as_bytes(labels, &mut reports, 0);
            zip(run, reports).for_each(|(task, report)| task[0] = report);
        }
        rest.copy_from_slice(&last_run[..rest.len()]);
        right
    }

    /// The same for packed bits, but it returns how many were wrong.
    #[inline(always)]
    fn report_bits(&self, rounds: &mut [u8], misread: &[u8], tasks: usize) -> u64 {
        // Every bit of each is the report on seeing -1, and on seeing +1.
        let [on_no, on_yes] =
            [0, 1].map(|signal| self.report(Effort::Low, Category(signal)).0.wrapping_neg());
        let (width, mut wrong) = (Kernel::Bits.width(tasks), 0);
        // Rounds of one byte are taken eight at a time, whose flags fill `tasks` bytes.
        let (eights, rounds) =
            if width == 1 { rounds.as_chunks_mut() } else { (&mut [][..], rounds) };
        let (mut flags, in_every_byte) = (misread, |byte: u8| u64::from_le_bytes([byte; 8]));
        for eight in eights {
            let packed = *flags.first_chunk().expect("the flags have eight bytes to spare");
            let truths = u64::from_le_bytes(*eight);
            let signals = truths ^ spread_to_bytes(u64::from_le_bytes(packed), tasks);
            let reports = (signals & in_every_byte(on_yes) | !signals & in_every_byte(on_no))
                & in_every_byte(u8::MAX >> (8 - tasks));
            wrong += u64::from((reports ^ truths).count_ones());
            (*eight, flags) = (reports.to_le_bytes(), &flags[tasks..]);
        }
        for byte in 0..width {
            let mask = u8::MAX >> (8 * byte + 8).saturating_sub(tasks);
            let (mut index, mut task) = (byte, 8 * byte);
            while let Some(truths) = rounds.get_mut(index) {
                let flags = u16::from_le_bytes([flags[task / 8], flags[task / 8 + 1]]);
                let signals = *truths ^ (flags >> (task % 8)) as u8;
                let reports = (signals & on_yes | !signals & on_no) & mask;
                wrong += u64::from((reports ^ *truths).count_ones());
                *truths = reports;
                (index, task) = (index + width, task + tasks);
            }
        }
        wrong
    }
}

#[inline(always)]
fn costs_and_lucks<S: Simd>(simd: S, words: &RunWords) -> (u32x16<S>, u32x16<S>) {
    let (one, other) = words.as_flattened().split_at(RUN);
    u32x16::from_slice(simd, one).deinterleave(u32x16::from_slice(simd, other))
}

/// Moves each of eight fields of `bits` bits to the low end of a byte of its own.
#[inline(always)]
fn spread_to_bytes(mut fields: u64, bits: usize) -> u64 {
    for (kept, places) in [(4, 1), (2, 0x1_0000_0001), (1, 0x1_0001_0001_0001)] {
        let mask = ((1 << (kept * bits)) - 1) * places;
        fields = fields & mask | (fields >> (kept * bits) & mask) << (8 * kept);
    }
    fields
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Draft;
    use crate::game::{Rules, Strategy, StreamSeed};

    #[test]
    fn the_shortcut_plays_as_task_by_task() {
        let scenario = Draft::example("paper").unwrap().resolve().unwrap();
        let (rules, ability) =
            (scenario.world().rules(), &scenario.world().market.roles()[0].ability);
        let strategies = [
            Strategy::truthful(0.08),
            Strategy::new(EffortRule::Threshold(0.05), Reporting::flipped()),
            Strategy::effortless(Reporting::Constant(Category(1))),
            Strategy::new(EffortRule::Innate { accuracy: 0.7, spread: 0.2 }, Reporting::Truthful),
        ];
        let sizes =
            [(1, 2), (1, 8), (1, 9), (40, 3), (700, 3), (21, 8), (50, 7), (130, 9), (3, 1024)];
        for (kernel, (rounds, tasks)) in [Kernel::Bits, Kernel::Nibbles, Kernel::Bytes]
            .into_iter()
            .flat_map(|kernel| sizes.map(|size| (kernel, size)))
        {
            let rules = &Rules { kernel, ..rules.clone() };
            let context = WorkerContext {
                stream_seed: StreamSeed { seed: 1, replication: 0 },
                worker: 0,
                rank: 0.5,
                rules,
                ability,
            };
            let dealt = || {
                let (mut buffer, mut coins) = (LabelBuffer::default(), Coins::from_seed(2));
                buffer.bytes.resize(rounds * kernel.width(tasks), 0);
                (0..rounds).for_each(|_| {
                    buffer.write(kernel, (0..tasks).map(|_| Category::new(coins.index(2))))
                });
                buffer.rewind();
                (SignalSampler::new(&context), buffer)
            };
            for strategy in strategies.clone() {
                let compiled = CompiledStrategy::new(strategy, ability);
                let ((mut fast, mut fast_buffer), (mut plain, mut plain_buffer)) =
                    (dealt(), dealt());
                assert!(fast.follow_in_bulk(&context, &compiled, &mut fast_buffer, rounds, tasks));
                let mut attempts = Vec::new();
                for _ in 0..rounds {
                    plain.open(&context, &plain_buffer, tasks, &mut attempts, None);
                    plain.follow(&context, &compiled, &mut attempts);
                    plain.submit(&context, &mut plain_buffer, &attempts);
                }
                assert_eq!(
                    (fast_buffer.bytes, fast.record()),
                    (plain_buffer.bytes, plain.record())
                );
            }
        }
    }
}
