//! Scores DG13 and output agreement, many seats at a time.
//!
//! It is a shortcut for those two rules, and the first test below ties it to them.
//! Scores are counted in whole *points* of `1 / d²`, which makes their sums exact.

use std::iter::zip;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, i16x32, i32x16, mask8x64, u8x64};

use crate::game::lanes::{self, LANES};
use crate::game::{Kernel, Layout, Pairing, Rules, SeatedReports};

/// Larger penalty sets are counted instead, which takes two labels.
const MAX_COMPARED_IN_PAIRS: usize = 4;
/// About as many members' totals as the cache of one core holds.
const MAX_CACHED_TOTALS: usize = 1 << 17;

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
        self.points_by_seat.resize(self.points_by_seat.len().max(runs), [0; LANES]);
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
        let (full, mut total) = (self.set_size * self.set_size, 0);
        let by_run = zip(self.points.chunks_exact_mut(pairings.len()), &mut self.points_by_seat);
        for ((first, in_use), (by_position, by_seat)) in zip(lanes::runs(seats, LANES), by_run) {
            let is_seat = mask8x64::from_bitmask(simd, in_use);
            let mut sums = [[i32x16::splat(simd, 0); 2]; 2];
            for (position, (pairing, kept)) in zip(pairings, by_position).enumerate() {
                let own = reports.lanes(simd, position, 0, first);
                let peer = reports.lanes(simd, pairing.peer_position, pairing.offset, first);
                let matches = widened(ones(simd, own.simd_eq(peer) & is_seat));
                let penalties = if self.is_penalised {
                    chance_matches(simd, reports, pairing, first, is_seat)
                } else {
                    [i16x32::splat(simd, 0); 2]
                };
                for (half, kept) in kept.as_chunks_mut().0.iter_mut().enumerate() {
                    let points = matches[half] * full - penalties[half];
                    points.store_array(kept);
                    let (low, high) = points.widen();
                    sums[half] = [sums[half][0] + low, sums[half][1] + high];
                }
            }
            for (sums, kept) in zip(sums.as_flattened(), by_seat.as_chunks_mut().0) {
                sums.store_array(kept);
            }
            total += i64::from((sums[0][0] + sums[0][1] + sums[1][0] + sums[1][1]).reduce_sum());
        }
        total
    }

    /// Adds `weight` times each seat's score to the total of the member in it.
    #[inline]
    pub fn add_scores(&self, members: &[u32], weight: f64, totals: &mut [f64]) {
        let (seated, per_point) =
            (zip(members, self.points_by_seat.as_flattened()), weight / self.full_points());
        let most_points = self.scored_positions as f64 * self.full_points();
        if members.len() <= MAX_CACHED_TOTALS || most_points > i8::MAX.into() {
            return seated.for_each(|(&member, &points)| {
                totals[member as usize] += per_point * f64::from(points);
            });
        }
        // Only a byte for each member is then written in a random order.
        let mut by_member = vec![0; totals.len()];
        seated.for_each(|(&member, &points)| by_member[member as usize] = points as i8);
        zip(totals, by_member).for_each(|(total, points)| *total += per_point * f64::from(points));
    }

    /// The score at a scored position.
    #[inline]
    pub fn get(&self, seat: usize, position: usize) -> f64 {
        let points = self.points[seat / LANES * self.scored_positions + position][seat % LANES];
        f64::from(points) / self.full_points()
    }

    /// The points of a score of 1.
    #[inline]
    fn full_points(&self) -> f64 {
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
            for run in self.points.as_flattened().as_chunks().0 {
                let is_low = i16x32::load_array_ref(simd, run).simd_lt(least);
                low += u64::from(is_low.to_bitmask().count_ones());
            }
            low
        })
    }
}

/// For the seats from `first` on: how many pairs of reports, one from each penalty set, agree.
#[inline(always)]
fn chance_matches<S: Simd>(
    simd: S,
    reports: &SeatedReports,
    pairing: &Pairing,
    first: usize,
    is_seat: mask8x64<S>,
) -> [i16x32<S>; 2] {
    let Pairing { own_penalty, peer_penalty, offset, .. } = pairing;
    let zero = u8x64::splat(simd, 0);
    if own_penalty.len() > MAX_COMPARED_IN_PAIRS {
        let d = u8x64::splat(simd, own_penalty.len() as u8);
        let own_yes = count_yes(simd, reports, own_penalty, 0, first);
        let peer_yes = count_yes(simd, reports, peer_penalty, *offset, first);
        let on_yes = products(is_seat.select(own_yes, zero), peer_yes);
        let on_no = products(is_seat.select(d - own_yes, zero), d - peer_yes);
        return [on_yes[0] + on_no[0], on_yes[1] + on_no[1]];
    }
    let mut agreeing = zero;
    for &own in own_penalty {
        let own = reports.lanes(simd, own, 0, first);
        for &peer in peer_penalty {
            agreeing +=
                ones(simd, own.simd_eq(reports.lanes(simd, peer, *offset, first)) & is_seat);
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
) -> u8x64<S> {
    let mut yes = u8x64::splat(simd, 0);
    for &position in positions {
        yes += reports.lanes(simd, position, offset, first);
    }
    yes
}

/// 1 in each lane that is set, and 0 in the others.
#[inline(always)]
fn ones<S: Simd>(simd: S, lanes: mask8x64<S>) -> u8x64<S> {
    lanes.select(u8x64::splat(simd, 1), u8x64::splat(simd, 0))
}

/// The first half of the lanes, and the second.
#[inline(always)]
fn widened<S: Simd>(bytes: u8x64<S>) -> [i16x32<S>; 2] {
    let (low, high) = bytes.widen();
    [low.cast_signed(), high.cast_signed()]
}

#[inline(always)]
fn products<S: Simd>(one: u8x64<S>, other: u8x64<S>) -> [i16x32<S>; 2] {
    let (one, other) = (widened(one), widened(other));
    [one[0] * other[0], one[1] * other[1]]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Draft;
    use crate::game::{Category, Coins, ReportHistory, Round, Seating, Submission};

    #[test]
    fn the_shortcut_scores_as_the_rule_does() {
        let mut coins = Coins::from_seed(1);
        for (rule, labels, d) in
            [("dg13", 2, 1), ("dg13", 2, 8), ("dg13", 3, 4), ("output-agreement", 3, 1)]
        {
            let text = format!(
                "payment.rule = '{rule}'\ntasks = {{ labels = {labels}, penalty_tasks = {d} }}\n\
                 workers = [{{ name = 'all', count = 150 }}]"
            );
            let scenario = Draft::from_toml(text).unwrap().resolve().unwrap();
            let rules = scenario.world().rules();
            let layout = &Layout::whole_crowd(75, 3, rules.tasks_per_worker);
            let drawn = Vec::from_iter((0..75 * layout.positions()).map(|_| coins.index(labels)));
            let (mut reports, seating) = (SeatedReports::default(), &Seating::in_order(75));
            reports.read_each(layout, |seat, position| Category::new(drawn[position * 75 + seat]));
            let mut pairings = vec![Pairing::default(); layout.positions()];
            for (position, pairing) in pairings.iter_mut().enumerate() {
                pairing.draw(layout, position, (d, rules.penalty_sets), &mut coins);
            }

            let submission = Submission { layout, seating, reports: &reports, model_labels: &[] };
            let (history, mut plain) = (ReportHistory::default(), vec![0.0; drawn.len()]);
            rules
                .payment
                .start()
                .score(&Round::new(labels, submission, &pairings, &history), &mut plain);
            let mut fast = AgreementScorer::new(rules).unwrap();
            assert_eq!(fast.score(layout, &reports, &pairings), plain.iter().sum::<f64>());
            assert!((0..plain.len()).all(|at| fast.get(at % 75, at / 75) == plain[at]), "{rule}");
        }
    }

    #[test]
    fn each_member_gets_the_score_of_its_seat_in_a_group_of_any_size() {
        let mut coins = Coins::from_seed(1);
        for (seats, scored_positions) in [(5, 3), (200_000, 3), (200_000, 31), (200_000, 32)] {
            let most = 4 * scored_positions as i32;
            let mut draw = |_| coins.below(2 * most as u32 + 1) as i32 - most;
            let runs = (0..usize::div_ceil(seats, LANES)).map(|_| std::array::from_fn(&mut draw));
            let scorer = AgreementScorer {
                set_size: 2,
                scored_positions,
                points_by_seat: runs.collect(),
                ..AgreementScorer::default()
            };
            // Member 0 has left.
            let mut members = Vec::from_iter(1..=seats as u32);
            coins.shuffle(&mut members);
            let mut totals = vec![0.25; seats + 1];
            scorer.add_scores(&members, 0.3, &mut totals);
            assert_eq!(totals[0], 0.25);
            for (&member, &points) in zip(&members, scorer.points_by_seat.as_flattened()) {
                assert_eq!(totals[member as usize], 0.25 + 0.3 * f64::from(points) / 4.0);
            }
        }
    }
}
