//! Strategies that neither the closed forms nor the menus cover.

use std::iter::zip;

use peerprice::{Briefing, Category, Coins, Effort, Offer, Policy, Registry, Task};
use serde::Deserialize;

pub fn registry() -> Registry {
    Registry::default().with_policy::<Clock>("clock").with_policy::<Scout>("scout")
}

/// Makes no effort, and takes its one label from the round's number.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Clock {
    /// Gives the first label until the last rounds, and then each other label once. Otherwise the
    /// labels take turns.
    jackpot: bool,
    labels: u64,
    rounds: u64,
    round: u64,
}

impl Policy for Clock {
    fn start(&mut self, briefing: &Briefing) {
        (self.labels, self.rounds) = (briefing.labels.len() as u64, briefing.rounds);
    }

    fn effort(&mut self, offer: &Offer, _: &Task, _: &mut Coins) -> Effort {
        self.round = offer.round;
        Effort::Low
    }

    fn report(&mut self, _: &Task, _: Category, _: &mut Coins) -> Category {
        let label = match self.rounds + 1 - self.round {
            _ if !self.jackpot => self.round % self.labels,
            left if left < self.labels => left,
            _ => 0,
        };
        Category::new(label as usize)
    }

    fn wants_payments(&self) -> bool {
        false
    }
}

/// Learns from its pay whether its group mostly tells the truth or mostly flips, and joins in. It
/// assumes the crowd of paper.toml.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Scout {
    /// For each of this round's tasks, `2 p - 1` for a report that is right with probability `p`.
    skills: Vec<f64>,
    flips: bool,
    threshold: f64,
    base: f64,
    stake: f64,
    score: f64,
    weight: f64,
}

impl Policy for Scout {
    fn offer(&mut self, offer: &Offer, _: &[Task], _: &mut Coins) {
        let peers_skill = 2.0 * self.score / self.weight;
        (self.threshold, self.flips) = match offer.round {
            ..=30 => (f64::INFINITY, false),
            _ => (0.3 * offer.bonus * peers_skill.abs(), peers_skill <= 0.0),
        };
        (self.base, self.stake) = (offer.base, offer.stake);
        self.skills.clear();
    }

    fn effort(&mut self, _: &Offer, task: &Task, _: &mut Coins) -> Effort {
        let tries = task.cost < self.threshold;
        self.skills.push(if tries { 0.8 } else { 0.2 } * if self.flips { -1.0 } else { 1.0 });
        Effort::high_if(tries)
    }

    fn report(&mut self, _: &Task, signal: Category, _: &mut Coins) -> Category {
        Category::new(signal.index() ^ usize::from(self.flips))
    }

    fn paid(&mut self, payments: &[f64]) {
        for (skill, payment) in zip(&self.skills, payments) {
            self.score += skill * (payment - self.base) / self.stake;
            self.weight += skill * skill;
        }
    }
}
