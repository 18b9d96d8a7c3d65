//! Ways to play one offer that are simple enough for the theory to price.

use std::sync::Arc;

use super::{Ability, Bernoulli, Category, Dodge, Effort};

#[derive(Clone, Debug, PartialEq)]
pub struct Strategy {
    pub cues: Cues,
    /// One for each value of the cues.
    pub plays: Arc<[Play]>,
    /// Changes the reports once all of a round's signals are in. The theory cannot price it.
    pub dodge: Option<Dodge>,
}

/// What a worker looks at, for free, before it works on a task.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cues {
    /// The accuracy with which it asks for the shared signal.
    pub shared_signal: Option<f64>,
    /// The task's id, modulo the number of labels.
    pub task_id: bool,
}

/// What a worker does with one task.
#[derive(Clone, Debug, PartialEq)]
pub struct Play {
    pub effort: EffortRule,
    pub reporting: Reporting,
}

/// When a worker tries hard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EffortRule {
    /// On every task that costs no more than this.
    Threshold(f64),
    /// With logistic probability in `rationality * (gain - cost)`.
    Logistic { gain: f64, rationality: f64 },
    /// There is no choice and no cost: the signal is right with probability `accuracy`, offset
    /// by up to `spread` according to the worker's rank in its cohort.
    Innate { accuracy: f64, spread: f64 },
}

/// What a worker reports.
#[derive(Clone, Debug, PartialEq)]
pub enum Reporting {
    Truthful,
    Constant(Category),
    /// Any label alike.
    Random,
    /// By effort, low first, and then by signal.
    Relabelled(Arc<[Vec<Category>; 2]>),
}

impl Strategy {
    pub fn new(effort: EffortRule, reporting: Reporting) -> Self {
        Self { cues: Cues::default(), plays: Arc::new([Play { effort, reporting }]), dodge: None }
    }

    pub fn truthful(threshold: f64) -> Self {
        Self::new(EffortRule::Threshold(threshold), Reporting::Truthful)
    }

    pub fn effortless(reporting: Reporting) -> Self {
        Self::new(EffortRule::Threshold(0.0), reporting)
    }

    /// Reports the value of its one cue, with no effort.
    pub fn copying(cues: Cues, labels: usize) -> Self {
        let copy = |label| Play {
            effort: EffortRule::Threshold(0.0),
            reporting: Reporting::Constant(label),
        };
        Self { cues, plays: Category::all(labels).map(copy).collect(), dodge: None }
    }

    /// The same work, with each report replaced by its entry in `new_labels`. A guess stays one.
    pub fn relabelled(&self, new_labels: &[Category]) -> Self {
        let relabel = |play: &Play| {
            let reports = |effort| {
                let report =
                    |signal| Some(new_labels[play.reporting.report(effort, signal)?.index()]);
                Category::all(new_labels.len()).map(report).collect::<Option<Vec<_>>>()
            };
            let reporting = match reports(Effort::Low).zip(reports(Effort::High)) {
                Some((low, high)) => Reporting::relabelled([low, high]),
                None => Reporting::Random,
            };
            Play { effort: play.effort, reporting }
        };
        Self { plays: self.plays.iter().map(relabel).collect(), ..self.clone() }
    }

    /// The cost at which the worker is indifferent, if it weighs costs and no cue moves it.
    pub fn threshold(&self) -> Option<f64> {
        let first = self.plays[0].effort;
        first.threshold().filter(|_| self.plays.iter().all(|play| play.effort == first))
    }
}

impl Cues {
    pub fn values(self, labels: usize) -> usize {
        labels.pow(u32::from(self.shared_signal.is_some()) + u32::from(self.task_id))
    }

    /// Numbers the values from 0, and ignores a cue that is not looked at.
    #[inline]
    pub fn value(self, labels: usize, shared_signal: Category, id: usize) -> usize {
        let shared = if self.shared_signal.is_some() { shared_signal.index() } else { 0 };
        if self.task_id { shared * labels + id % labels } else { shared }
    }
}

impl EffortRule {
    /// The cost at which the worker is indifferent, if it weighs costs at all.
    pub fn threshold(self) -> Option<f64> {
        match self {
            Self::Threshold(threshold) | Self::Logistic { gain: threshold, .. } => Some(threshold),
            Self::Innate { .. } => None,
        }
    }

    /// The innate accuracy of the worker at `rank`, from -1 to 1, in its cohort.
    #[inline]
    pub fn innate_accuracy(self, rank: f64) -> Option<f64> {
        match self {
            Self::Innate { accuracy, spread } => Some((accuracy + rank * spread).clamp(0.0, 1.0)),
            _ => None,
        }
    }
}

impl Reporting {
    /// The simplest form of these reports for each signal, under low and under high effort.
    pub fn relabelled([low, high]: [Vec<Category>; 2]) -> Self {
        if low == high && low.iter().copied().eq(Category::all(low.len())) {
            Self::Truthful
        } else if low.iter().chain(&high).all(|&report| report == low[0]) {
            Self::Constant(low[0])
        } else {
            Self::Relabelled(Arc::new([low, high]))
        }
    }

    /// The other of two labels.
    pub fn flipped() -> Self {
        Self::relabelled([(); 2].map(|()| Category::all(2).rev().collect()))
    }

    pub fn uses_signal(&self) -> bool {
        matches!(self, Self::Truthful | Self::Relabelled(_))
    }

    /// None if the report is random.
    #[inline]
    pub fn report(&self, effort: Effort, signal: Category) -> Option<Category> {
        match self {
            Self::Truthful => Some(signal),
            Self::Constant(label) => Some(*label),
            Self::Random => None,
            Self::Relabelled(reports) => Some(reports[effort as usize][signal.index()]),
        }
    }
}

pub fn logistic(x: f64) -> f64 {
    1.0 / (1.0 + libm::exp(-x))
}

/// A strategy with `F(threshold)` worked out, so that a whole cohort need not repeat it.
#[derive(Clone, Debug)]
pub(crate) struct CompiledStrategy {
    pub strategy: Strategy,
    /// For each play, the tasks that it finds worth high effort.
    pub affordable: Vec<Bernoulli>,
}

impl CompiledStrategy {
    pub fn new(strategy: Strategy, ability: &Ability) -> Self {
        let affordable = |play: &Play| match play.effort {
            EffortRule::Threshold(threshold) => Bernoulli::new(ability.cost.cdf(threshold)),
            EffortRule::Logistic { .. } | EffortRule::Innate { .. } => Bernoulli::new(0.0),
        };
        Self { affordable: strategy.plays.iter().map(affordable).collect(), strategy }
    }
}
