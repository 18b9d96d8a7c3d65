//! Plays a list of if-then rules.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use super::RuleList;
use super::rule::{Condition, EffortChoice, IfThenRule, Information, Quantity, Source};
use crate::game::{Category, Coins, Effort, Task, best_report};
use crate::policy::{Briefing, Holding, Ring, RingRound};

pub(super) struct RulePlayer {
    list: Arc<RuleList>,
    labels: usize,
    rounds: u64,
    uses_batch: bool,
    uses_history: bool,
    members: BTreeMap<u32, MemberMemory>,
    /// A coin for each holding whose effort is chosen and whose report is not, since one rule may
    /// decide both.
    coins: VecDeque<f64>,
}

#[derive(Default)]
struct MemberMemory {
    /// The threshold under a rule that has no `c*(B)`.
    max_cost: f64,
    /// Its holdings in the round in hand, if a rule reads them.
    batch: Vec<Holding>,
    last_report: Category,
    last_score: f64,
    /// By effort, low first: how far its accuracy is above chance.
    skills: [f64; 2],
    /// The weighted sum behind [`Quantity::TruthLead`], and the sum of the weights.
    truth_lead: f64,
    weights: f64,
}

/// All that a rule can see of one holding.
#[derive(Clone, Copy)]
struct HoldingView<'a> {
    player: &'a RulePlayer,
    own: &'a Holding,
    /// All members on the task, itself among them.
    holders: &'a [Holding],
    coin: f64,
}

impl RulePlayer {
    pub fn new(list: Arc<RuleList>, labels: usize) -> Self {
        let [uses_batch, uses_history] =
            [Information::Batch, Information::History].map(|information| list.uses(information));
        Self {
            list,
            labels,
            rounds: 0,
            uses_batch,
            uses_history,
            members: BTreeMap::new(),
            coins: VecDeque::new(),
        }
    }

    fn gather_batches(&mut self, round: &mut RingRound<'_>) {
        self.members.values_mut().for_each(|member| member.batch.clear());
        for holding in round.tasks().flatten() {
            self.members.entry(holding.worker).or_default().batch.push(*holding);
        }
    }
}

impl Ring for RulePlayer {
    fn join(&mut self, briefing: &Briefing) {
        self.rounds = briefing.rounds;
        let member = self.members.entry(briefing.worker).or_default();
        member.max_cost = briefing.max_cost;
        member.skills = [briefing.p_low, briefing.p_high]
            .map(|accuracy| (accuracy - 1.0 / self.labels as f64).max(0.0));
    }

    fn efforts(&mut self, round: &mut RingRound<'_>, coins: &mut Coins) {
        if self.uses_batch {
            self.gather_batches(round);
        }
        for holders in round.tasks() {
            for index in 0..holders.len() {
                let coin = coins.uniform();
                self.coins.push_back(coin);
                holders[index].effort =
                    HoldingView { player: self, own: &holders[index], holders, coin }.effort();
            }
        }
    }

    fn reports(&mut self, round: &mut RingRound<'_>, coins: &mut Coins) {
        if self.uses_batch {
            self.gather_batches(round);
        }
        for holders in round.tasks() {
            for index in 0..holders.len() {
                let coin = self.coins.pop_front().expect("each holding's effort was chosen");
                holders[index].report =
                    HoldingView { player: self, own: &holders[index], holders, coin }.report(coins);
            }
        }
        if self.uses_history {
            self.gather_batches(round);
            for member in self.members.values_mut() {
                member.last_report =
                    member.batch.last().map_or(member.last_report, |last| last.report);
            }
        }
    }

    fn paid(&mut self, worker: u32, payments: &[(Task, f64)]) {
        let member = self.members.entry(worker).or_default();
        member.last_score = 0.0;
        for holding in member.batch.iter().filter(|holding| holding.offer.stake > 0.0) {
            let paid = payments
                .iter()
                .find(|(task, _)| (task.id, task.cost) == (holding.task.id, holding.task.cost));
            let score =
                paid.map_or(0.0, |(_, pay)| (pay - holding.offer.base) / holding.offer.stake);
            member.last_score += score / payments.len() as f64;
            let weight = member.skills[holding.effort as usize];
            member.truth_lead +=
                weight * if holding.signal == Some(holding.report) { score } else { -score };
            member.weights += weight;
        }
    }

    fn remembers(&self) -> bool {
        self.uses_history
    }

    fn shared_signal(&self) -> Option<f64> {
        self.list.uses(Information::SharedSignal).then_some(self.list.shared_signal)
    }
}

impl<'a> HoldingView<'a> {
    /// The choice of the first rule that makes one and applies.
    fn first<T>(self, choice: impl Fn(&IfThenRule) -> Option<T>) -> Option<T> {
        let applies =
            |rule: &IfThenRule| rule.conditions.iter().all(|&condition| self.holds(condition));
        self.player.list.rules.iter().find_map(|rule| choice(rule).filter(|_| applies(rule)))
    }

    fn effort(self) -> Effort {
        match self.first(|rule| rule.effort).unwrap_or(EffortChoice::Scaled(1.0)) {
            EffortChoice::Always(effort) => effort,
            EffortChoice::Scaled(factor) => {
                let threshold = self.own.threshold.unwrap_or_else(|| self.member().max_cost);
                Effort::high_if(self.own.task.cost <= factor * threshold)
            }
        }
    }

    fn report(self, coins: &mut Coins) -> Category {
        let labels = self.player.labels;
        match self.first(|rule| rule.report) {
            None => self.label(Source::Signal),
            Some(report) if report.source == Source::Random => Category::new(coins.index(labels)),
            Some(report) => self.label(report.source).rotated(report.shift, labels as u8),
        }
    }

    fn member(self) -> &'a MemberMemory {
        &self.player.members[&self.own.worker]
    }

    fn other_tasks(self) -> impl Iterator<Item = &'a Holding> {
        self.member().batch.iter().filter(move |other| other.task_key != self.own.task_key)
    }

    fn holds(self, condition: Condition) -> bool {
        match condition {
            Condition::Compare { quantity, is_below, limit } => {
                (self.quantity(quantity) < limit) == is_below
            }
            Condition::Remainder { of_round, divisor, remainder } => {
                let number = if of_round { self.own.offer.round } else { self.own.task.id.into() };
                number % u64::from(divisor) == u64::from(remainder)
            }
            Condition::Phase(phase) => self.own.offer.phase == phase,
            Condition::Effort(effort) => self.own.effort == effort,
            Condition::Match { one, other, is_same } => {
                (self.label(one) == self.label(other)) == is_same
            }
        }
    }

    fn quantity(self, quantity: Quantity) -> f64 {
        let Holding { task, offer, .. } = self.own;
        let is_cheaper = |other: &&Holding| other.task.cost < task.cost;
        match quantity {
            Quantity::Cost => task.cost,
            Quantity::Coin => self.coin,
            Quantity::Bonus => offer.bonus,
            Quantity::Progress => (offer.round - 1) as f64 / self.player.rounds as f64,
            Quantity::RoundsLeft => (self.player.rounds - offer.round) as f64,
            Quantity::CheaperTasks => self.other_tasks().filter(is_cheaper).count() as f64,
            Quantity::OtherEfforts => {
                self.other_tasks().filter(|other| other.effort == Effort::High).count() as f64
            }
            Quantity::LastScore => self.member().last_score,
            Quantity::TruthLead => {
                self.member().truth_lead / self.member().weights.max(f64::EPSILON)
            }
            Quantity::Mates => (self.holders.len() - 1) as f64,
            Quantity::CheaperMates => self.holders.iter().filter(is_cheaper).count() as f64,
        }
    }

    fn label(self, source: Source) -> Category {
        let (labels, signal) = (self.player.labels, self.own.signal.unwrap_or_default());
        let modulo = |number: u64| Category::new((number % labels as u64) as usize);
        let has_seen =
            |holding: &Holding, label: usize| holding.signal == Some(Category::new(label));
        let in_batch = |label| {
            self.other_tasks()
                .filter(|other| other.effort == Effort::High && has_seen(other, label))
                .count() as f64
        };
        match source {
            Source::Signal => signal,
            Source::Label(label) => label,
            Source::Random => unreachable!("only a report is random"),
            Source::Round => modulo(self.own.offer.round),
            Source::RoundsLeft => modulo(self.player.rounds - self.own.offer.round),
            Source::Id => modulo(self.own.task.id.into()),
            Source::SharedSignal => self.own.shared_signal.unwrap_or_default(),
            Source::LastReport => self.member().last_report,
            Source::BatchCommonest => best_report(signal, labels, in_batch),
            Source::BatchRarest => best_report(signal, labels, |label| -in_batch(label)),
            Source::RingCheapest => {
                let cheapest = self
                    .holders
                    .iter()
                    .min_by(|one, other| one.task.cost.total_cmp(&other.task.cost));
                cheapest.and_then(|cheapest| cheapest.signal).unwrap_or(signal)
            }
            Source::RingCommonest => {
                let in_ring = |label| {
                    self.holders.iter().filter(|holder| has_seen(holder, label)).count() as f64
                };
                best_report(self.label(Source::RingCheapest), labels, in_ring)
            }
        }
    }
}
