//! The efforts, signals and reports of many tasks at a time, from their random words.

use std::iter::zip;

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use crate::game::{Bernoulli, Category, Confusion, Effort, Kernel, Reporting, lanes};

/// How many tasks are looked at together.
pub(super) const RUN: usize = lanes::WORD_LANES;

/// Each task's cost word and signal word.
pub(super) type RunWords = [[u32; 2]; RUN];

/// A strategy that needs no cue and no coin. The arrays go by effort, low first.
pub(super) struct SimpleStrategy<'a> {
    pub affordable: Bernoulli,
    pub confusions: [&'a Confusion; 2],
    pub reporting: &'a Reporting,
}

/// The tasks that got high effort.
pub(super) struct Paid {
    pub tasks: u64,
    /// The sum of their cost words.
    pub words: u64,
}

impl SimpleStrategy<'_> {
    /// Chooses the efforts. It also sets a bit in `misread` for each task whose signal is wrong, if there are two labels.
    #[inline(always)]
    pub fn sample<S: Simd>(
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

    /// Makes `room` begin with the cost words of the tasks that get high effort.
    #[inline(always)]
    pub fn move_paid_costs_forward<S: Simd>(&self, simd: S, room: &mut [RunWords], tasks: usize) {
        let mut paid = 0;
        for run in 0..tasks.div_ceil(RUN) {
            let (costs, _) = costs_and_lucks(simd, &room[run]);
            let is_high = self.affordable.hits_lanes(simd, costs);
            costs
                .compress(is_high)
                .store_slice(&mut room.as_flattened_mut().as_flattened_mut()[paid..][..RUN]);
            paid += is_high.to_bitmask().count_ones() as usize;
        }
    }

    #[inline]
    pub fn report(&self, effort: Effort, signal: Category) -> Category {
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
    pub fn report_bytes<S: Simd, const WIDTH: usize>(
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
    pub fn report_bits(&self, rounds: &mut [u8], misread: &[u8], tasks: usize) -> u64 {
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
