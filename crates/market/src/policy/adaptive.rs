//! A worker who knows no theory, and learns what pays from its own payments.

use std::hint::select_unpredictable;

use super::{Policy, PolicyFactory, PolicySpec, Reasoning};
use crate::game::{Category, Coins, Effort, LabelSet, Offer, Rules, Task};
use crate::key::{Factory, FieldType, keys};
use crate::maker::Maker;

keys! {
    struct AdaptiveKeys {
        /// The share of rounds in which it tries something at random
        exploration: f64 = FieldType::SHARE.or(0.05),
        /// The least weight of the latest round in its averages
        learning_rate: f64 = FieldType::SHARE.or(0.002),
        /// How many of its first rounds are truthful, with random effort
        honest_rounds: u64 = FieldType::Whole(0, 1_000_000_000).or(100),
    }
}

pub(super) fn factory() -> PolicyFactory {
    let about = "Learns its effort and its reporting from its own payments alone";
    Factory::new("adaptive", about, |keys, rules: &Rules| {
        let (labels, names) = (rules.labels(), rules.tasks.labels.clone());
        let experience = vec![Experience::default(); 2 * labels];
        let novice =
            Adaptive { keys, labels, names, experience, plan: Plan::default(), last_scores: None };
        Ok(PolicySpec::Live(Maker::<dyn Policy>::new(move || Box::new(novice.clone()))))
    })
}

/// The score per task that one report map has earned under low and under high effort.
#[derive(Clone, Copy, Debug, Default)]
struct Experience {
    scores: [f64; 2],
    rounds: [f64; 2],
}

/// An epsilon-greedy learner over report maps and effort.
///
/// The first maps are the rotations of the labels, starting with the truth, and the rest are the
/// constants. It keeps one for a whole round and learns from the round's total pay, because under
/// DG13 a report also moves the penalty on the worker's other tasks. Under a scheme that pays
/// by the period it keeps a map for the whole period.
#[derive(Clone, Debug)]
struct Adaptive {
    /// `honest_rounds` counts down. Without them, noise decides where a crowd settles.
    keys: AdaptiveKeys,
    labels: usize,
    names: LabelSet,
    /// By map.
    experience: Vec<Experience>,
    plan: Plan,
    /// The score per task that its last pay showed, and the one that it had expected.
    last_scores: Option<(f64, f64)>,
}

/// What it plays until it is next paid a bonus, and what that has come to so far.
#[derive(Clone, Copy, Debug, Default)]
struct Plan {
    map: usize,
    is_exploring: bool,
    /// While it explores, whether it tries hard on every task or on none.
    tries_hard: bool,
    /// The round whose pay ends the plan; none once that has come.
    last_round: Option<u64>,
    /// These two are the latest round's.
    round: u64,
    threshold: f64,
    rounds: u32,
    tasks: u32,
    high_efforts: u32,
    payment: f64,
    /// The mean over its tasks.
    stake: f64,
    base: f64,
}

impl Adaptive {
    fn uses_signal(&self, map: usize) -> bool {
        map < self.labels
    }

    fn name(&self, map: usize) -> String {
        match map {
            0 => "the truth".into(),
            1 if self.labels == 2 => "the opposite".into(),
            _ if self.uses_signal(map) => format!("the signal plus {map}"),
            _ => format!("always {}", self.names.name(Category::new(2 * self.labels - 1 - map))),
        }
    }

    fn new_plan(&mut self, offer: &Offer, tasks: &[Task], coins: &mut Coins) -> Plan {
        let is_new = self.keys.honest_rounds > 0;
        let is_exploring = is_new || coins.chance(self.keys.exploration);
        let map = match (is_new, is_exploring) {
            (true, _) => 0,
            (false, true) => coins.index(self.experience.len()),
            (false, false) => self.best_map(offer.stake, tasks, coins),
        };
        let tries_hard = is_exploring && self.uses_signal(map) && coins.chance(0.5);
        let last_round = Some(offer.period_end.unwrap_or(offer.round));
        Plan { map, is_exploring, tries_hard, last_round, base: offer.base, ..Plan::default() }
    }

    /// The map that promises most. A tie is settled at random, or untried maps would favour the
    /// truth.
    fn best_map(&self, stake: f64, tasks: &[Task], coins: &mut Coins) -> usize {
        let surpluses =
            (0..self.experience.len()).map(|map| (map, self.expected_surplus(map, stake, tasks)));
        let (mut best, mut most, mut tied) = (0, f64::MIN, 0);
        for (map, surplus) in surpluses.clone() {
            // Which map leads cannot be predicted, so this does not branch.
            (best, tied) = select_unpredictable(surplus > most, (map, 0), (best, tied));
            most = most.max(surplus);
            tied += usize::from(surplus == most);
        }
        if tied <= 1 {
            return best;
        }
        surpluses
            .filter(|(_, surplus)| *surplus == most)
            .nth(coins.index(tied))
            .map_or(best, |(map, _)| map)
    }

    /// The cost up to which effort has paid under this map. It cannot pay for a constant report.
    fn worthwhile_cost(&self, map: usize, stake: f64) -> f64 {
        let [low, high] = self.experience[map].scores;
        if self.uses_signal(map) { (stake * (high - low)).max(0.0) } else { 0.0 }
    }

    fn expected_surplus(&self, map: usize, stake: f64, tasks: &[Task]) -> f64 {
        let (without_effort, gain) =
            (stake * self.experience[map].scores[0], self.worthwhile_cost(map, stake));
        tasks.iter().map(|task| without_effort + (gain - task.cost).max(0.0)).sum()
    }
}

impl Policy for Adaptive {
    fn offer(&mut self, offer: &Offer, tasks: &[Task], coins: &mut Coins) {
        if self.plan.last_round.is_none() {
            self.plan = self.new_plan(offer, tasks, coins);
        }
        self.keys.honest_rounds = self.keys.honest_rounds.saturating_sub(1);
        self.plan.rounds += 1;
        let threshold = match self.plan {
            Plan { is_exploring: false, map, .. } => self.worthwhile_cost(map, offer.stake),
            Plan { tries_hard: true, .. } => tasks.iter().map(|task| task.cost).fold(0.0, f64::max),
            Plan { .. } => 0.0,
        };
        let (plan, more) = (&mut self.plan, tasks.len() as u32);
        (plan.round, plan.threshold, plan.tasks) = (offer.round, threshold, plan.tasks + more);
        plan.stake += (offer.stake - plan.stake) * (f64::from(more) / f64::from(plan.tasks));
    }

    fn effort(&mut self, _: &Offer, task: &Task, _: &mut Coins) -> Effort {
        let worthwhile = task.cost <= self.plan.threshold;
        self.plan.high_efforts += u32::from(worthwhile);
        Effort::high_if(worthwhile)
    }

    fn report(&mut self, _: &Task, signal: Category, _: &mut Coins) -> Category {
        let map = self.plan.map;
        if self.uses_signal(map) {
            signal.rotated(map as u8, self.labels as u8)
        } else {
            Category::new(2 * self.labels - 1 - map)
        }
    }

    fn paid(&mut self, payments: &[f64]) {
        self.plan.payment += payments.iter().sum::<f64>();
        let Plan { map, round, tasks, high_efforts, payment, stake, base, .. } = self.plan;
        if self.plan.last_round.take_if(|last| *last <= round).is_none() || stake == 0.0 {
            return;
        }
        // A least-mean-squares step, with the plan's shares of low and high effort as features.
        let tasks = f64::from(tasks);
        let high_share = f64::from(high_efforts) / tasks;
        let shares = [1.0 - high_share, high_share];
        let least_weight = (self.keys.learning_rate * f64::from(self.plan.rounds)).min(1.0);
        let Experience { scores, rounds } = &mut self.experience[map];
        let score = (payment / tasks - base) / stake;
        let surprise = score - shares[0] * scores[0] - shares[1] * scores[1];
        self.last_scores = Some((score, score - surprise));
        for effort in 0..2 {
            rounds[effort] += shares[effort];
            scores[effort] +=
                (1.0 / rounds[effort].max(1.0)).max(least_weight) * shares[effort] * surprise;
        }
    }

    fn threshold(&self) -> Option<f64> {
        Some(self.plan.threshold)
    }

    fn reasoning(&self, tasks: &[Task]) -> Option<Reasoning> {
        let value = |map| {
            (
                self.name(map),
                self.expected_surplus(map, self.plan.stake, tasks) / tasks.len() as f64,
            )
        };
        Some(Reasoning {
            strategy: self.name(self.plan.map),
            is_exploring: self.plan.is_exploring,
            values: (0..self.experience.len()).map(value).collect(),
            last_score: self.last_scores.map(|scores| scores.0),
            last_expected_score: self.last_scores.map(|scores| scores.1),
        })
    }
}
