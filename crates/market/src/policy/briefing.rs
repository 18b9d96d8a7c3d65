//! What a worker knows before the first round.

use serde::Serialize;

use crate::game::{Ability, Confusion, Rules, Scheme};

/// What a worker knows before the first round. The kinds of task are hidden from it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Briefing {
    /// The worker's number in the crowd.
    pub worker: u32,
    /// How many rounds the campaign has.
    pub rounds: u64,
    /// The probability that a task's truth is +1, which is the second label.
    pub prior: f64,
    /// The accuracy of the worker's signal under high effort, on a plain task.
    pub p_high: f64,
    /// The same under low effort.
    pub p_low: f64,
    /// The most that high effort can cost on one task.
    pub max_cost: f64,
    /// The most that the bonus can be.
    pub max_bonus: f64,
    /// Whether agreement by chance is taken off the score, as under all but output agreement.
    pub penalised: bool,
    /// The name of the payment rule.
    pub rule: String,
    /// The name of the scheme that turns scores into pay.
    pub scheme: String,
    /// The name of each label, in their order.
    pub labels: Vec<String>,
    /// The probability of each label.
    pub priors: Vec<f64>,
    /// For each true label, the distribution of the signal under high effort, on a plain task.
    pub confusion_high: Vec<Vec<f64>>,
    /// The same under low effort.
    pub confusion_low: Vec<Vec<f64>>,
}

fn rows(confusion: &Confusion) -> Vec<Vec<f64>> {
    (0..confusion.labels()).map(|truth| confusion.row(truth)).collect()
}

impl Briefing {
    /// A worker of the paper's market with these accuracies, for trying a policy outside a market.
    /// Its fields can then be changed.
    pub fn new(p_high: f64, p_low: f64) -> Self {
        Self {
            worker: 0,
            rounds: 100_000,
            prior: 0.5,
            p_high,
            p_low,
            max_cost: 0.25,
            max_bonus: 2.0,
            penalised: true,
            rule: "dg13".into(),
            scheme: Scheme::LINEAR.name.into(),
            labels: vec!["-1".into(), "1".into()],
            priors: vec![0.5; 2],
            confusion_high: rows(&Confusion::even(p_high, 2)),
            confusion_low: rows(&Confusion::even(p_low, 2)),
        }
    }

    pub(crate) fn of(worker: u32, rounds: u64, rules: &Rules, ability: &Ability) -> Self {
        let priors = &rules.tasks.prior;
        Self {
            worker,
            rounds,
            prior: priors[1],
            p_high: ability.p_high.accuracy(priors),
            p_low: ability.p_low.accuracy(priors),
            max_cost: ability.cost.max(),
            max_bonus: rules.max_bonus,
            penalised: rules.payment.is_penalised(),
            rule: rules.payment.name.to_string(),
            scheme: rules.scheme.name.into(),
            labels: rules.tasks.labels.names(),
            priors: priors.clone(),
            confusion_high: rows(&ability.p_high),
            confusion_low: rows(&ability.p_low),
        }
    }
}
