//! Scores DG13 and output agreement, many seats at a time.
//!
//! It is a shortcut for those two rules, and is tested against them.
//! Scores are counted in whole *points* of `1 / d²`, which makes their sums exact.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32, i32x16, mask16x32, u8x32};

use crate::game::lanes::{self, LANES};
use crate::game::{Kernel, Layout, Pairing, Rules, SeatedReports};

/// Larger penalty sets are counted instead, which takes two labels.
const MAX_COMPARED_IN_PAIRS: usize = 4;

#[derive(Debug, Default)]
pub(super) struct AgreementScorer {
    /// `d`.
    set_size: i16,
    is_penalised: bool,
    scored_positions: usize,
    /// By run of seats, then scored position. A lane with no seat has 0.
    points: Vec<[i16; LANES]>,
    /// By run of seats.
    points_by_seat: Vec<[i32; LANES]>,
}

impl AgreementScorer {
    /// None if the scores are left to the rule itself.
    pub fn new(rules: &Rules) -> Option<Self> {
        // With these sizes a score is a binary fraction, so the rule's own sums are as exact.
        let is_exact =
            rules.penalty_tasks.is_power_of_two() && rules.penalty_tasks <= MAX_COMPARED_IN_PAIRS;
        (rules.kernel == Kernel::Bits || rules.pays_for_agreement_alone() && is_exact).then(|| {
            Self {
                set_size: rules.penalty_tasks as i16,
                is_penalised: rules.payment.is_penalised(),
                ..Self::default()
            }
        })
    }

    /// Returns the sum of the scores.
    pub fn score(&mut self, layout: &Layout, reports: &SeatedReports, pairings: &[Pairing]) -> f64 {
        let runs = layout.seats.div_ceil(LANES);
        self.scored_positions = layout.scored_positions;
        self.points.resize(runs * layout.scored_positions, [0; LANES]);
        lanes::grow(&mut self.points_by_seat, runs);
        let pairings = &pairings[..layout.scored_positions];
        let points = dispatch!(lanes::level(), simd => self.count_points(simd, layout.seats, reports, pairings));
        points as f64 / self.full_points()
    }

    #[inline(always)]
    fn count_points<S: Simd>(
        &mut self,
        simd: S,
        seats: usize,
        reports: &SeatedReports,
        pairings: &[Pairing],
    ) -> i64 {
        let (d, zero) = (i16x32::splat(simd, self.set_size), i16x32::splat(simd, 0));
        let mut total = 0;
        for (run, (first, in_use)) in lanes::runs(seats, LANES).enumerate() {
            let is_seat = mask16x32::from_bitmask(simd, in_use);
            let [mut low_sums, mut high_sums] = [i32x16::splat(simd, 0); 2];
            for (position, pairing) in pairings.iter().enumerate() {
                let own = reports.lanes(simd, position, 0, first);
                let peer = reports.lanes(simd, pairing.peer_position, pairing.offset, first);
                let mut points = d * d * widened(matches(simd, own, peer));
                if self.is_penalised {
                    points -= chance_matches(simd, reports, pairing, first);
                }
                points = is_seat.select(points, zero);
                points.store_array(&mut self.points[run * pairings.len() + position]);

                let (low, high) = points.widen();
                (low_sums, high_sums) = (low_sums + low, high_sums + high);
            }
            let (low, high) = self.points_by_seat[run].split_at_mut(LANES / 2);
            low_sums.store_slice(low);
            high_sums.store_slice(high);
            total += i64::from((low_sums + high_sums).reduce_sum());
        }
        total
    }

    /// The sum of each seat's points. Any past the last seat mean nothing.
    #[inline]
    pub fn points_by_seat(&self) -> &[i32] {
        self.points_by_seat.as_flattened()
    }

    /// The score at a scored position.
    #[inline]
    pub fn get(&self, seat: usize, position: usize) -> f64 {
        let points = self.points[seat / LANES * self.scored_positions + position][seat % LANES];
        f64::from(points) / self.full_points()
    }

    /// The points of a score of 1.
    #[inline]
    pub fn full_points(&self) -> f64 {
        f64::from(self.set_size * self.set_size)
    }

    /// How many scores are low, given that only those under some negative score are.
    #[inline]
    pub fn count_low(&self, is_low: impl Fn(f64) -> bool) -> u64 {
        let (mut least, mut most) = (-self.set_size * self.set_size, 0);
        while least < most {
            let middle = (least + most) >> 1;
            if is_low(f64::from(middle) / self.full_points()) {
                least = middle + 1
            } else {
                most = middle
            }
        }
        dispatch!(lanes::level(), simd => {
            let mut low = 0;
            for run in &self.points {
                let is_low = i16x32::load_array_ref(simd, run).simd_lt(least);
                low += u64::from(is_low.to_bitmask().count_ones());
            }
            low
        })
    }
}

/// 1 in each lane where the two agree.
#[inline(always)]
fn matches<S: Simd>(simd: S, one: u8x32<S>, other: u8x32<S>) -> u8x32<S> {
    one.simd_eq(other).select(u8x32::splat(simd, 1), u8x32::splat(simd, 0))
}

/// For the seats from `first` on: how many pairs of reports, one from each penalty set, agree.
#[inline(always)]
fn chance_matches<S: Simd>(
    simd: S,
    reports: &SeatedReports,
    pairing: &Pairing,
    first: usize,
) -> i16x32<S> {
    let Pairing { own_penalty, peer_penalty, offset, .. } = pairing;
    if own_penalty.len() > MAX_COMPARED_IN_PAIRS {
        let d = i16x32::splat(simd, own_penalty.len() as i16);
        let x = count_yes(simd, reports, own_penalty, 0, first);
        let y = count_yes(simd, reports, peer_penalty, *offset, first);
        return x * y + (d - x) * (d - y);
    }
    let mut agreeing = u8x32::splat(simd, 0);
    for &own in own_penalty {
        let own = reports.lanes(simd, own, 0, first);
        for &peer in peer_penalty {
            agreeing += matches(simd, own, reports.lanes(simd, peer, *offset, first));
        }
    }
    widened(agreeing)
}

/// For the seats from `first` on: how many of the reports at these positions are +1.
#[inline(always)]
fn count_yes<S: Simd>(
    simd: S,
    reports: &SeatedReports,
    positions: &[usize],
    offset: isize,
    first: usize,
) -> i16x32<S> {
    let mut yes = u8x32::splat(simd, 0);
    for &position in positions {
        yes += reports.lanes(simd, position, offset, first);
    }
    widened(yes)
}

#[inline(always)]
fn widened<S: Simd>(bytes: u8x32<S>) -> i16x32<S> {
    let (low, high) = bytes.widen();
    low.combine(high).cast_signed()
}
