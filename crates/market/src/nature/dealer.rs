//! Draws a group's tasks. What is drawn depends on no policy.

use std::iter::zip;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u8x64};
use rand::RngCore;

use super::task_samplers::{TaskSamplers, draw_looks};
use super::{Deal, LabelBuffer, LabelMatrix, RoundRows, TaskFeatures};
use crate::game::lanes::{self, LANES, WORD_LANES};
use crate::game::{
    Category, Coins, Confusion, Kernel, Layout, Purpose, RequesterModel, Rules, Seating,
    StreamOwner, StreamSeed, TaskModel,
};

#[derive(Debug)]
struct TaskStreams {
    truths: Coins,
    kinds: Coins,
    looks: Coins,
    features: Coins,
    shared_errors: Coins,
    model_labels: Coins,
}

#[derive(Debug)]
pub(crate) struct Dealer {
    tasks: Arc<TaskModel>,
    samplers: TaskSamplers,
    model: Option<RequesterModel>,
    /// The truth of a task outside the campaign.
    spare_truth: Category,
    reads_features: bool,
    streams: TaskStreams,
    /// By cell, for the round just dealt.
    features: Vec<TaskFeatures>,
    words: Vec<u32>,
    by_seat: Vec<u8>,
}

impl Dealer {
    /// Ids and the shared signal are drawn only if some worker `reads_features`, or the rule does.
    pub fn new(stream_seed: StreamSeed, group: usize, rules: &Rules, reads_features: bool) -> Self {
        let stream = |purpose| stream_seed.stream(StreamOwner::Referee { group }, purpose);
        let (tasks, model) = (rules.tasks.clone(), rules.payment.needs.model);

        let samplers = TaskSamplers::new(&tasks);
        Self {
            spare_truth: samplers.truth(stream(Purpose::FirstGold).next_u32()),
            samplers,
            model,
            reads_features,
            streams: TaskStreams {
                truths: stream(Purpose::Truths),
                kinds: stream(Purpose::Kinds),
                looks: stream(Purpose::Looks),
                features: stream(Purpose::TaskFeatures),
                shared_errors: stream(Purpose::SharedErrors),
                model_labels: stream(Purpose::ModelLabels),
            },
            features: Vec::new(),
            words: Vec::new(),
            by_seat: Vec::new(),
            tasks,
        }
    }

    /// Draws the tasks of another stage from here on.
    pub fn enter_stage(&mut self, rules: &Rules, reads_features: bool) {
        self.tasks = rules.tasks.clone();
        self.samplers = TaskSamplers::new(&self.tasks);
        self.reads_features = reads_features;
    }

    /// Draws one round's tasks, and writes each seat's onto the matrix.
    pub fn deal(
        &mut self,
        layout: &Layout,
        seating: &Seating,
        deal: &mut Deal,
        matrix: &mut LabelMatrix,
        rows: RoundRows,
    ) {
        deal.spare_truth = self.spare_truth;
        self.draw_tasks(layout, deal);
        match matrix.kernel {
            Kernel::Bits => self.write_bits(layout, seating, deal, matrix, rows),
            Kernel::Nibbles | Kernel::Bytes => {
                self.write_bytes(layout, seating, deal, matrix, rows)
            }
        }
    }

    /// Shows the ids and the shared signal of the round just dealt to the worker in `seat`.
    pub fn show_features(&self, layout: &Layout, seat: usize, buffer: &mut LabelBuffer) {
        let positions = 0..layout.positions();
        buffer
            .features
            .extend(positions.map(|position| self.features[layout.cell(seat, position)]));
    }

    fn draw_tasks(&mut self, layout: &Layout, deal: &mut Deal) {
        let (streams, labels) = (&mut self.streams, self.tasks.labels.count());
        let (words, tasks) = (&mut self.words, layout.tasks());
        lanes::grow(words, tasks + WORD_LANES);
        streams.truths.fill(&mut words[..tasks]);
        self.samplers.draw_truths(layout, words, &mut deal.truths);
        if self.tasks.kinds.is_empty() {
            deal.kinds.clear();
        } else {
            streams.kinds.fill(&mut words[..tasks]);
            self.samplers.draw_kinds(layout, words, &deal.truths, &mut deal.kinds);
        }

        let truth = |cell: usize| Category(deal.truths[cell]);
        if self.reads_features || self.model.is_some_and(|model| model.is_shared) {
            layout.fill(&mut self.features, |cell| {
                let steps =
                    if labels == 2 { 1 } else { 1 + streams.shared_errors.index(labels - 1) };
                TaskFeatures {
                    id: streams.features.next_u32(),
                    shared_luck: streams.features.next_u32(),
                    shared_error: truth(cell).rotated(steps as u8, labels as u8),
                }
            });
        }
        if let Some(RequesterModel { accuracy, is_shared }) = self.model {
            let confusion = Confusion::even(accuracy, labels);
            layout.fill(&mut deal.model_labels, |cell| {
                if is_shared {
                    self.features[cell].shared_signal(truth(cell), accuracy)
                } else {
                    confusion.draw(truth(cell), streams.model_labels.next_u32())
                }
            });
        }
    }

    fn write_bits(
        &mut self,
        layout: &Layout,
        seating: &Seating,
        deal: &Deal,
        matrix: &mut LabelMatrix,
        rows: RoundRows,
    ) {
        for byte in 0..Kernel::Bits.width(layout.positions()) {
            let positions = 8 * byte..layout.positions().min(8 * byte + 8);
            let by_seat = &mut self.by_seat;
            lanes::grow(by_seat, layout.seats + LANES);
            dispatch!(lanes::level(), simd => pack(simd, layout, deal, positions, by_seat));
            scatter(seating, by_seat, matrix.row_mut(rows, byte));
        }
    }

    fn write_bytes(
        &mut self,
        layout: &Layout,
        seating: &Seating,
        deal: &Deal,
        matrix: &mut LabelMatrix,
        rows: RoundRows,
    ) {
        let Self { tasks, streams, words, by_seat, .. } = self;
        lanes::grow(words, layout.seats + WORD_LANES);
        lanes::grow(by_seat, layout.seats + WORD_LANES);
        for position in 0..layout.positions() {
            let (cells, kernel) = (layout.column(position), matrix.kernel);
            if !tasks.kinds.is_empty() {
                streams.looks.fill(&mut words[..layout.seats]);
            }
            if kernel == Kernel::Bytes {
                scatter(seating, &deal.truths[cells.clone()], matrix.row_mut(rows, 2 * position));
            }
            draw_looks(kernel, &tasks.kinds, deal, cells, words, by_seat);
            scatter(seating, by_seat, matrix.row_mut(rows, kernel.width(position + 1) - 1));
        }
    }
}

/// Packs each seat's truths at up to eight positions into a byte.
#[inline(always)]
fn pack<S: Simd>(
    simd: S,
    layout: &Layout,
    deal: &Deal,
    positions: Range<usize>,
    by_seat: &mut [u8],
) {
    for (first, _) in lanes::runs(layout.seats, LANES) {
        let mut packed = u8x64::splat(simd, 0);
        for position in positions.clone().rev() {
            // Doubling shifts each byte, which no vector instruction does.
            let shifted = packed + packed;
            packed = shifted + lanes::load(simd, &deal.truths, layout.cell(first, position));
        }
        lanes::store(packed, by_seat, first);
    }
}

/// Moves each seat's byte to its worker's column. Inlined, its loop would run out of registers.
#[inline(never)]
fn scatter(seating: &Seating, by_seat: &[u8], row: &mut [u8]) {
    for (&column, &byte) in zip(seating.places(), by_seat) {
        row[column as usize] = byte;
    }
}
