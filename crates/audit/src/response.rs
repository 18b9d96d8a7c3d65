//! Accuracy against the bonus, for answers that were given under several.

use market::estimate::Estimate;
use market::game::{Category, Confusion, Purpose, StreamOwner, StreamSeed, Ties};
use market::key::MAX_LABELS;
use market::learner::{accuracy_from_match_rate, smooth};
use market::policy::interpolate;
use market::theory::{Scan, VoteSolver, maximise};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use super::agreement::{MatchRate, SampledMatchRate, paper_accuracy};
use super::answers::Answers;
use super::pay::{CrowdPay, ScoreTotal};

/// A level with fewer tasks that two workers answered is too noisy to use.
pub(super) const MIN_TASKS: u64 = 20;
/// Smoothing may move a level's match rate by at most this many standard errors.
const MAX_SMOOTHING: f64 = 1.5;
const RESAMPLES: usize = 200;
const VOTE_STEPS: usize = 200;
/// Nearer to chance than this, a crowd has no edge to scale.
const LEAST_EDGE: f64 = 0.01;

/// How the crowd responded to the bonus, and what to offer next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BonusResponse {
    /// The bonus with the best estimated utility among and between the levels. Its interval holds
    /// the best bonus in 95% of resamples, and reaches out to the next levels, since nothing was
    /// measured between them.
    pub recommended_bonus: Estimate,
    /// The number of labels per task, `K`, that the utility assumes.
    pub labels_per_task: usize,
    /// The weight of money, `eta`, that the utility assumes.
    pub payment_weight: f64,
    /// The levels, by rising bonus.
    pub levels: Vec<BonusLevel>,
}

/// The answers given under one bonus.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BonusLevel {
    /// The bonus.
    pub bonus: f64,
    /// How many tasks had two or more answers under it.
    pub tasks: u64,
    /// The paper's estimate from this level alone. Its interval takes tasks and workers as
    /// samples, and is absent with fewer than about five busy workers.
    pub accuracy: Estimate,
    /// The accuracy on the smooth curve through all levels.
    pub fitted_accuracy: f64,
    /// The requester's utility per task at that accuracy, less all that the sheet would pay.
    pub utility: f64,
}

pub(super) struct LevelTally {
    bonus: f64,
    matches: MatchRate,
    /// Half the width of its match rate's interval, which takes the workers as a sample.
    margin: Option<f64>,
    /// What the sheet pays for the mean answer, per unit of bonus.
    pay: f64,
}

/// What a task's labels are worth to the requester, and what she pays for them.
#[derive(Clone, Copy)]
pub(super) struct TaskUtility {
    pub labels: usize,
    pub labels_per_task: usize,
    pub payment_weight: f64,
    /// The platform's fee, as a share of the pay.
    pub fee_rate: f64,
}

impl TaskUtility {
    /// The utility that one task's bonuses cost, where the mean answer gets `pay` times the bonus.
    pub fn cost(&self, bonus: f64, pay: f64) -> f64 {
        self.payment_weight * self.labels_per_task as f64 * bonus * pay * (1.0 + self.fee_rate)
    }

    /// The vote's accuracy among workers with this match rate and even, independent errors.
    fn vote_accuracy(&self, match_rate: f64) -> f64 {
        let accuracy = accuracy_from_match_rate(match_rate.min(1.0), self.labels);
        let labels = self.labels.min(MAX_LABELS);
        let reports = Confusion::even(accuracy, labels).row(0);
        VoteSolver::with_replacement(labels, self.labels_per_task, Ties::Coin)
            .win_chance([(1, &reports[..])].into_iter(), Category::new(0))
    }
}

/// The levels with enough tasks, by rising bonus. Answers match only within a level.
pub(super) fn levels(answers: &Answers, payroll: &CrowdPay) -> Vec<LevelTally> {
    let (mut rates, mut sorted) =
        (vec![SampledMatchRate::default(); answers.bonus_levels.len()], Vec::new());
    for task in answers.tasks().filter(|_| !answers.bonus_levels.is_empty()) {
        task.clone_into(&mut sorted);
        sorted.sort_unstable_by_key(|answer| answer.level);
        for part in sorted.chunk_by(|one, other| one.level == other.level) {
            if let Some(level) = part[0].level {
                rates[level.get()].add(part);
            }
        }
    }
    let level = |((&bonus, rate), scores): ((&f64, SampledMatchRate), &ScoreTotal)| {
        // An answer with no peer earns nothing, but each of a vote's answers will have one.
        let pay = payroll.pay_per_unit(scores) / scores.answers.max(1) as f64;
        LevelTally { bonus, matches: rate.rate, margin: rate.margin(), pay }
    };
    let levels = answers.bonus_levels.iter().zip(rates).zip(&payroll.by_level);
    let mut levels = Vec::from_iter(levels.map(level));
    levels.retain(|level| level.matches.tasks >= MIN_TASKS);
    levels.sort_by(|one, other| one.bonus.total_cmp(&other.bonus));
    levels
}

impl BonusResponse {
    /// None with fewer than two levels.
    pub(super) fn fit(levels: &[LevelTally], objective: TaskUtility) -> Option<Self> {
        let [lowest, .., highest] = levels else { return None };
        let against_bonus = |values: Vec<f64>| {
            levels.iter().map(|level| level.bonus).zip(values).collect::<Vec<_>>()
        };
        let fit = |rates: Vec<f64>| {
            let fitted =
                levels.iter().zip(smooth(&rates)).zip(rates).map(|((level, smoothed), rate)| {
                    let leeway = MAX_SMOOTHING * level.matches.standard_error();
                    smoothed.clamp(rate - leeway, rate + leeway).min(1.0)
                });
            against_bonus(fitted.collect())
        };
        let pays = against_bonus(levels.iter().map(|level| level.pay).collect());
        let cost = |bonus| objective.cost(bonus, interpolate(&pays, bonus));
        // A large vote is costly to work out, so the search reads it from a table. The steps are
        // even in the accuracy, which is the square root of the match rate's excess over chance.
        let chance = 1.0 / objective.labels as f64;
        let votes = Vec::from_iter((0..=VOTE_STEPS).map(|step| {
            let rate = chance + (1.0 - chance) * (step as f64 / VOTE_STEPS as f64).powi(2);
            (rate, objective.vote_accuracy(rate))
        }));
        let best = |rates: &[(f64, f64)]| {
            let utility = |bonus| interpolate(&votes, interpolate(rates, bonus)) - cost(bonus);
            let landmarks = Vec::from_iter(levels.iter().map(|level| level.bonus - lowest.bonus));
            let range = highest.bonus - lowest.bonus;
            lowest.bonus
                + maximise(Scan::FINE, range, &landmarks, |above| utility(lowest.bonus + above))
                    .bonus
        };

        let rates = fit(levels.iter().map(|level| level.matches.mean()).collect());
        let mut coins = StreamSeed { seed: 0, replication: 0 }
            .stream(StreamOwner::Requester, Purpose::OwnCoins);
        let mut resample = |level: &LevelTally| {
            // Where the workers are too few to give a margin, the rate could be anything.
            let error = level.margin.unwrap_or(1.0) / Normal::standard().inverse_cdf(0.975);
            level.matches.mean() + Normal::standard().inverse_cdf(coins.uniform()) * error
        };
        let mut choices: Vec<f64> = (0..RESAMPLES)
            .map(|_| best(&fit(levels.iter().map(&mut resample).collect())))
            .collect();
        choices.sort_by(f64::total_cmp);
        let (mean, tail) = (best(&rates), RESAMPLES / 40);
        let (low, high) = (choices[tail].min(mean), choices[RESAMPLES - 1 - tail].max(mean));
        let hair = 1e-9 * highest.bonus;
        let below = levels.iter().rfind(|level| level.bonus < low - hair).unwrap_or(lowest);
        let above = levels.iter().find(|level| level.bonus > high + hair).unwrap_or(highest);

        let describe = |(level, &(bonus, rate)): (&LevelTally, &(f64, f64))| BonusLevel {
            bonus,
            tasks: level.matches.tasks,
            accuracy: paper_accuracy(level.matches.within(level.margin), objective.labels),
            fitted_accuracy: accuracy_from_match_rate(rate, objective.labels),
            utility: objective.vote_accuracy(rate) - cost(bonus),
        };
        Some(Self {
            recommended_bonus: Estimate {
                mean,
                ci_low: Some(below.bonus),
                ci_high: Some(above.bonus.max(mean)),
            },
            labels_per_task: objective.labels_per_task,
            payment_weight: objective.payment_weight,
            levels: levels.iter().zip(&rates).map(describe).collect(),
        })
    }

    /// The crowd's edge over chance at a bonus, as a share of its edge at the best level.
    pub(super) fn effort(&self, bonus: f64, labels: usize) -> f64 {
        let edge =
            |level: &BonusLevel| (level.fitted_accuracy - 1.0 / labels as f64).max(LEAST_EDGE);
        let edges = Vec::from_iter(self.levels.iter().map(|level| (level.bonus, edge(level))));
        interpolate(&edges, bonus) / edges.iter().map(|point| point.1).fold(0.0, f64::max)
    }
}
