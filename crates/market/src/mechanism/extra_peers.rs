//! Scores a few workers again with fresh peers and penalty sets, to take that luck out of their
//! totals. The expected pay stays the same, and nobody is told of these scores.

use crate::game::{Coins, Pairing, PaymentRule, Round, Rules};

/// With the real draw, this removes three quarters of the variance that the draws cause.
const EXTRA_DRAWS: usize = 3;

pub(super) struct ExtraPeers {
    members: Vec<u32>,
    coins: Coins,
    /// By position.
    pairings: Vec<Pairing>,
    /// By position, for one draw.
    scores: Vec<f64>,
    /// For each member in the round just scored: its seat, and by position the sum of its scores.
    sums: Vec<(usize, Vec<f64>)>,
}

impl ExtraPeers {
    pub fn new(members: Vec<u32>, coins: Coins) -> Self {
        Self {
            coins,
            pairings: Vec::new(),
            scores: Vec::new(),
            sums: vec![(0, Vec::new()); members.len()],
            members,
        }
    }

    /// Scores a whole-crowd round. The rule must learn nothing from scoring.
    pub fn score(&mut self, rules: &Rules, rule: &mut dyn PaymentRule, round: &Round) {
        let tasks = round.submission.layout.positions();
        self.pairings.resize(tasks, Pairing::default());
        self.scores.resize(tasks, 0.0);
        let seat_of = |member: &u32| {
            round.submission.seating.members().iter().position(|seated| seated == member)
        };
        // A member without a seat has been dropped.
        self.members.retain(|member| seat_of(member).is_some());
        self.sums.truncate(self.members.len());
        for (own, (seat, sums)) in self.members.iter().filter_map(seat_of).zip(&mut self.sums) {
            *seat = own;
            sums.clear();
            sums.resize(tasks, 0.0);
        }
        let sets = (rules.penalty_tasks, rules.penalty_sets);
        for _ in 0..EXTRA_DRAWS {
            for (position, pairing) in self.pairings.iter_mut().enumerate() {
                pairing.draw(round.submission.layout, position, sets, &mut self.coins);
            }
            for (seat, sums) in &mut self.sums {
                let redrawn = Round { pairings: &self.pairings, seats: *seat..*seat + 1, ..*round };
                rule.score(&redrawn, &mut self.scores);
                sums.iter_mut().zip(&self.scores).for_each(|(sum, score)| *sum += score);
            }
        }
    }

    /// Each member, with what its round's score rises by if it is averaged over all the draws.
    /// `real_score` takes a seat and a position, and is none for a task that had no peer.
    pub fn corrections(
        &self,
        real_score: impl Fn(usize, usize) -> Option<f64>,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.members.iter().zip(&self.sums).map(move |(&member, (seat, sums))| {
            let excess = sums.iter().enumerate().filter_map(|(position, sum)| {
                Some(sum - EXTRA_DRAWS as f64 * real_score(*seat, position)?)
            });
            (member as usize, excess.sum::<f64>() / (EXTRA_DRAWS + 1) as f64)
        })
    }
}
