//! A referee's running totals. Their size does not grow with the rounds.

use serde::{Deserialize, Serialize};

use super::workload::RoundBatch;
use crate::game::{Objective, Phase, Totals};

/// How many evenly spaced rounds are kept, besides the first few powers of two.
const CHECKPOINTS: u64 = 200;

/// The state of play after one round.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Checkpoint {
    pub round: u64,
    pub phase: Phase,
    /// What each group was offered in this round.
    pub bonuses: [f64; 2],
    /// The sum of what each group has been offered so far.
    pub offered: [f64; 2],
    pub exploration_rounds: u64,
    pub regret: f64,
    pub totals: Totals,
    pub regret_as_played: f64,
    /// Each stage's realised utility times its rounds, summed. None once pairs have explored, whose
    /// few tasks cannot stand for a round.
    pub utility: Option<f64>,
}

impl Checkpoint {
    /// Adds group 1's checkpoint of the same round to group 0's.
    pub(super) fn add(&mut self, other: &Self) {
        self.bonuses[1] = other.bonuses[1];
        self.offered[1] = other.offered[1];
        self.regret += other.regret;
        self.regret_as_played += other.regret_as_played;
        self.utility = self.utility.zip(other.utility).map(|(one, other)| one + other);
        self.totals += other.totals;
    }
}

pub(super) struct Ledger {
    group: usize,
    /// The group's share of the labels when everyone works.
    share: f64,
    objective: Objective,
    /// The utility of the stages that are over, as in a checkpoint.
    earlier_utility: f64,
    /// The rounds of the present stage, and their totals.
    stage: (u64, Totals),
    last_round: u64,
    next_checkpoint: u64,
    now: Checkpoint,
    pub checkpoints: Vec<Checkpoint>,
}

impl Ledger {
    pub fn new(group: usize, share: f64, objective: Objective, last_round: u64) -> Self {
        let now = Checkpoint { utility: Some(0.0), ..Checkpoint::default() };
        Self {
            group,
            share,
            objective,
            earlier_utility: 0.0,
            stage: Default::default(),
            last_round,
            next_checkpoint: 1,
            now,
            checkpoints: Vec::new(),
        }
    }

    pub fn enter_stage(&mut self, share: f64) {
        (self.earlier_utility, self.stage) = (self.utility(), Default::default());
        self.share = share;
    }

    fn utility(&self) -> f64 {
        let (rounds, totals) = &self.stage;
        self.earlier_utility + self.share * *rounds as f64 * self.objective.realised(totals)
    }

    pub fn totals(&self) -> Totals {
        self.now.totals
    }

    /// Enters the next round.
    #[inline]
    pub fn enter(&mut self, batch: &RoundBatch, totals: Totals) {
        let now = &mut self.now;
        now.round += 1;
        now.phase = batch.terms.phase;
        now.bonuses[self.group] = batch.terms.bonus;
        now.offered[self.group] += batch.terms.bonus;
        now.exploration_rounds += u64::from(now.phase == Phase::Explore);
        let share = if batch.pair.is_some() { 0.5 } else { self.share };
        now.regret += batch.solved.regret * share;
        now.regret_as_played += batch.solved.regret_as_played * share;
        now.utility = now.utility.filter(|_| batch.pair.is_none());
        self.stage.0 += 1;
        self.stage.1 += totals;
        now.totals += totals;
        if now.round == self.next_checkpoint {
            let step = self.last_round.div_ceil(CHECKPOINTS);
            self.next_checkpoint =
                (now.round + 1).next_multiple_of(step).min(2 * now.round).min(self.last_round);
            let utility = self.now.utility.map(|_| self.utility());
            self.checkpoints.push(Checkpoint { utility, ..self.now });
        }
    }
}
