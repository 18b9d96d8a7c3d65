//! The decisions of watched actors, as typed events. Traces, label files and logs all read these.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;
use tracing::Span;

use crate::game::{Account, Effort, LabelName, Phase};
use crate::policy::Reasoning;

/// The target of the log event for each task of a worker, at level `TRACE`.
pub(super) const TASK_EVENTS: &str = "peerprice::task";
/// The target of the log event for each round of the requester, at level `DEBUG`.
pub(super) const ROUND_EVENTS: &str = "peerprice::round";

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Event {
    Task(TaskEvent),
    Round(RoundEvent),
}

impl Event {
    pub fn round(&self) -> u64 {
        match self {
            Self::Task(task) => task.round,
            Self::Round(posting) => posting.round,
        }
    }
}

/// One task, as its worker saw it and as the referee scored it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TaskEvent {
    pub round: u64,
    pub worker: u32,
    pub group: usize,
    pub phase: Phase,
    pub bonus: f64,
    /// The id that the worker was shown.
    pub task: u32,
    pub cost: f64,
    pub threshold: Option<f64>,
    pub effort: Effort,
    pub signal: LabelName,
    pub report: LabelName,
    pub truth: LabelName,
    pub peer: Option<u32>,
    pub spot_checked: bool,
    /// 1 if the report was the peer's or the gold label; none for a task that is not scored.
    pub agreement: Option<f64>,
    /// The agreement less the score, under a rule whose score is made so.
    pub penalty: Option<f64>,
    pub score: f64,
    pub payment: f64,
    pub utility: f64,
    pub stake: f64,
    /// Within the group's round.
    pub task_number: usize,
    /// Counted from 1; none if the scenario has no kinds.
    pub kind: Option<usize>,
    pub peer_cohort: Option<Arc<str>>,
    /// The numbers of the tasks in each penalty set.
    pub penalty_tasks: Vec<usize>,
    pub peer_penalty_tasks: Vec<usize>,
    /// What the requester's own model said, under a rule that asks it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model_label: Option<LabelName>,
    /// Counted from 1, in a market that changes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<usize>,
    /// Under screening: the evidence against the worker at the last review, where 1 is enough to drop it.
    /// A user's screen may give none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suspicion: Option<Option<f64>>,
    /// Under a scheme that pays by the period.
    #[serde(flatten)]
    pub period: Option<PeriodFields>,
    /// For a worker whose policy, at some stage, decides round by round.
    #[serde(flatten)]
    pub learning: Option<Box<LearningFields>>,
    /// For a worker who, at some stage, is in a ring.
    #[serde(flatten)]
    pub ring: Option<Box<RingFields>>,
}

/// The pay period that a task lies in. The worker learns nothing of it but its pay, at its end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct PeriodFields {
    /// Its last round.
    pub period_end: u64,
    /// The sum of the worker's scores.
    pub period_score: f64,
    /// Counted from 1 within the group, in a tournament.
    pub period_rank: Option<usize>,
    /// The worker's bonus, of which each of its tasks shows an equal part in `payment`.
    pub period_pay: f64,
}

/// A policy's [`Reasoning`], with every field none if it gave none.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct LearningFields {
    pub strategy: Option<String>,
    pub exploring: Option<bool>,
    pub strategy_values: Option<IndexMap<String, f64>>,
    pub last_score: Option<f64>,
    pub last_expected_score: Option<f64>,
}

impl From<&Reasoning> for LearningFields {
    fn from(reasoning: &Reasoning) -> Self {
        Self {
            strategy: Some(reasoning.strategy.clone()),
            exploring: Some(reasoning.is_exploring),
            strategy_values: Some(reasoning.values.iter().cloned().collect()),
            last_score: reasoning.last_score,
            last_expected_score: reasoning.last_expected_score,
        }
    }
}

/// What the other members who hold a task told a member of a ring, and what came of it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RingFields {
    /// Their numbers. The next three lists go in the same order.
    pub told_by: Vec<u32>,
    pub told_costs: Vec<f64>,
    pub told_efforts: Vec<Effort>,
    pub told_signals: Vec<LabelName>,
    /// The effort that its own cost and threshold would have led to.
    pub effort_alone: Option<Effort>,
    /// The member whose signal it reported in place of its own.
    pub copied_from: Option<u32>,
}

/// One posting, with what the requester then believed of each group's bonus.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RoundEvent {
    pub round: u64,
    pub phase: Phase,
    /// Counted from 1.
    pub arm: Option<usize>,
    pub bonus_0: f64,
    pub samples_0: Option<u64>,
    pub accuracy_0: Option<f64>,
    pub utility_0: Option<f64>,
    pub bonus_1: f64,
    pub samples_1: Option<u64>,
    pub accuracy_1: Option<f64>,
    pub utility_1: Option<f64>,
    pub reason: &'static str,
    /// What the learner decided just before, such as to forget.
    pub remark: Option<String>,
    /// Counted from 1, in a market that changes. She does not know it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stage: Option<usize>,
    /// For each group whose bonus to exploit has just changed: the old one, and the utility that
    /// she now expects of it.
    #[serde(skip)]
    pub replaced: [Option<(f64, Option<f64>)>; 2],
}

impl TaskEvent {
    pub(super) fn add_period(&mut self, account: &Account, period_end: u64) {
        let Account { score: period_score, rank: period_rank, pay: period_pay, tasks, .. } =
            *account;
        self.period = Some(PeriodFields { period_end, period_score, period_rank, period_pay });
        self.payment += period_pay / tasks as f64;
        self.utility += period_pay / tasks as f64;
    }

    pub(super) fn log(&self, span: &Span) {
        // A label is logged as a number or as text, whichever it is.
        fn value(label: &LabelName) -> Box<dyn tracing::Value> {
            match label {
                LabelName::Number(number) => Box::new(*number),
                LabelName::Text(text) => Box::new(text.to_string()),
            }
        }
        tracing::trace!(
            target: TASK_EVENTS,
            parent: span,
            round = self.round,
            worker = self.worker,
            group = self.group,
            phase = self.phase.name(),
            bonus = self.bonus,
            task = self.task,
            cost = self.cost,
            threshold = self.threshold,
            effort = self.effort.name(),
            signal = value(&self.signal),
            report = value(&self.report),
            truth = value(&self.truth),
            peer = self.peer,
            spot_checked = self.spot_checked,
            agreement = self.agreement,
            penalty = self.penalty,
            score = self.score,
            payment = self.payment,
            utility = self.utility,
            stake = self.stake,
            task_number = self.task_number,
        );
    }
}

impl RoundEvent {
    pub(super) fn log(&self) {
        tracing::debug!(
            target: ROUND_EVENTS,
            round = self.round,
            phase = self.phase.name(),
            arm = self.arm,
            bonus_0 = self.bonus_0,
            samples_0 = self.samples_0,
            accuracy_0 = self.accuracy_0,
            utility_0 = self.utility_0,
            bonus_1 = self.bonus_1,
            samples_1 = self.samples_1,
            accuracy_1 = self.accuracy_1,
            utility_1 = self.utility_1,
            reason = self.reason,
        );
    }
}
