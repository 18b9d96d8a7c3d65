//! Draws a group's tasks. What is drawn depends on no policy.

use std::iter::zip;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, mask32x16, u8x32, u32x16};
use rand::RngCore;

use super::{Deal, LabelBuffer, LabelMatrix, RoundRows, TaskFeatures};
use crate::game::lanes::{self, LANES, WORD_LANES};
use crate::game::{
    Bernoulli, Categorical, Category, Coins, Confusion, Kernel, Layout, Model, Purpose, Rules,
    Seating, StreamOwner, StreamSeed, TaskKind, TaskModel,
};

/// Draws from the prior, from the last label down, so that of two labels the low words give +1.
#[derive(Debug)]
struct TruthSampler {
    from_last: Categorical,
    last: u8,
    /// The same draw for two labels, in a form that vectorises.
    is_yes: Option<Bernoulli>,
}

impl TruthSampler {
    pub fn new(prior: &[f64]) -> Self {
        Self {
            from_last: Categorical::new(prior.iter().rev().copied()),
            last: prior.len() as u8 - 1,
            is_yes: (prior.len() == 2).then(|| Bernoulli::new(prior[1])),
        }
    }

    #[inline]
    pub fn draw(&self, word: u32) -> Category {
        Category(self.last - self.from_last.draw(word))
    }
}

#[derive(Debug)]
struct Streams {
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
    truths: TruthSampler,
    /// By truth.
    kinds: Vec<Categorical>,
    model: Option<Model>,
    /// The truth of a task outside the campaign.
    spare_truth: Category,
    draws_features: bool,
    streams: Streams,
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

        let truths = TruthSampler::new(&tasks.prior);
        Self {
            spare_truth: truths.draw(stream(Purpose::FirstGold).next_u32()),
            truths,
            kinds: kind_samplers(&tasks),
            model,
            draws_features: reads_features || model.is_some_and(|model| model.is_shared),
            streams: Streams {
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
        (self.truths, self.kinds) =
            (TruthSampler::new(&self.tasks.prior), kind_samplers(&self.tasks));
        self.draws_features = reads_features || self.model.is_some_and(|model| model.is_shared);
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
            Kernel::Bytes => self.write_bytes(layout, seating, deal, matrix, rows),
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
        lanes::grow(&mut self.words, layout.tasks());
        let words = &mut self.words[..layout.tasks()];
        streams.truths.fill(words);
        match self.truths.is_yes {
            Some(yes) => layout.spread(&mut deal.truths, words, |&word| yes.hits(word).into()),
            None => layout.spread(&mut deal.truths, words, |&word| self.truths.draw(word).0),
        }
        deal.truths.extend([0; LANES]);

        let truth = |cell: usize| Category(deal.truths[cell]);
        deal.kinds.clear();
        if !self.tasks.kinds.is_empty() {
            streams.kinds.fill(words);
            let mut words = words.iter();
            layout.fill(&mut deal.kinds, |cell| {
                words.next().map_or(0, |&word| self.kinds[truth(cell).index()].draw(word))
            });
            deal.kinds.extend([0; WORD_LANES]);
        }
        if self.draws_features {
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
        if let Some(Model { accuracy, is_shared }) = self.model {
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
        for position in 0..layout.positions() {
            let truths = &deal.truths[layout.column(position)];
            scatter(seating, truths, matrix.row_mut(rows, 2 * position));
            let looks = if self.tasks.kinds.is_empty() {
                truths
            } else {
                let Self { tasks, words, by_seat, .. } = self;
                lanes::grow(words, layout.seats + WORD_LANES);
                lanes::grow(by_seat, layout.seats + WORD_LANES);
                self.streams.looks.fill(&mut words[..layout.seats]);
                let cells = layout.column(position);
                dispatch!(lanes::level(), simd => draw_looks(simd, &tasks.kinds, deal, cells, words, by_seat));
                by_seat
            };
            scatter(seating, looks, matrix.row_mut(rows, 2 * position + 1));
        }
    }
}

/// How the task in each of these cells looks to its worker, from one of `words` each.
#[inline(always)]
fn draw_looks<S: Simd>(
    simd: S,
    all_kinds: &[TaskKind],
    deal: &Deal,
    cells: Range<usize>,
    words: &[u32],
    looks: &mut [u8],
) {
    for (first, in_use) in lanes::runs(cells.len(), WORD_LANES) {
        let truths = lanes::load_as_words(simd, &deal.truths, cells.start + first);
        let kinds = lanes::load_as_words(simd, &deal.kinds, cells.start + first);
        let words = u32x16::from_slice(simd, &words[first..][..WORD_LANES]);
        let (mut seen, in_use) = (truths, mask32x16::from_bitmask(simd, in_use));
        for (number, kind) in zip(0.., all_kinds) {
            kind.looks.draw_lanes(simd, kinds.simd_eq(number) & in_use, words, &mut seen);
        }
        lanes::store_as_bytes(seen, looks, first);
    }
}

/// By truth.
fn kind_samplers(tasks: &TaskModel) -> Vec<Categorical> {
    let of_truth = |truth| Categorical::new(tasks.kinds.iter().map(|kind| kind.shares[truth]));
    (0..tasks.labels.count()).map(of_truth).collect()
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
        let mut packed = u8x32::splat(simd, 0);
        for position in positions.clone().rev() {
            // Doubling shifts each byte, which no vector instruction does.
            let shifted = packed + packed;
            packed = shifted + lanes::load(simd, &deal.truths, layout.cell(first, position));
        }
        lanes::store(packed, by_seat, first);
    }
}

/// Moves each seat's byte to its worker's column.
#[inline]
fn scatter(seating: &Seating, by_seat: &[u8], row: &mut [u8]) {
    for (&column, &byte) in zip(seating.places(), by_seat) {
        row[column as usize] = byte;
    }
}
