//! A scenario's theory, with nothing simulated.

use std::ops::Range;

use market::game::{Category, Effort, Reporting, RoundTerms, Rules, Strategy};
use market::scenario::{Stage, World};
use market::theory::{Equilibrium, LoneGain, Market, Optimum, effort_rate, first_best};
use market::{Error, Result, Scenario};
use serde::Serialize;

use super::rule_check::check_own_rule;
use super::{Extremes, Listener, Options, Progress, StageSummary, coverage};

/// What the closed forms say of a scenario.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Solution {
    /// The best bonus; none if `U` has no closed form. In a market that changes, this and the
    /// figures of `at` and `cohorts` are those of the first stage.
    pub optimum: Option<Optimum>,
    /// Each stage's best bonus; empty if nothing changes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<StageSummary>,
    /// Why there is no optimum, if there is none.
    pub no_closed_form: Option<String>,
    /// What the figures rest on, beyond the scenario.
    pub assumptions: Vec<String>,
    /// The labels in their order, as a scenario file writes them.
    pub labels: Vec<serde_json::Value>,
    /// The market at the bonus asked for, or else at the optimum.
    pub at: Option<Expectation>,
    /// Each cohort at that bonus, in the scenario's order.
    pub cohorts: Vec<CohortSolution>,
    /// Which strategies their best responses and exploitabilities cover, if they have any.
    pub coverage: Option<String>,
}

/// What one bonus comes to on average, in a round in which everyone works.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Expectation {
    /// The bonus.
    pub bonus: f64,
    /// The probability that a label is right.
    pub label_accuracy: f64,
    /// The probability that a task's majority label is right.
    pub vote_accuracy: f64,
    /// The mean score of a label.
    pub expected_score: f64,
    /// What a label is paid above the base. Under linear pay it is the bonus times the score.
    pub bonus_per_label: f64,
    /// The requester's utility per task, `U(B)`.
    pub utility: f64,
}

/// One cohort at one bonus. What has no closed form is none.
///
/// If its workers differ, the figures are means over them. The exploitability and the best response
/// are then those of the worker who can gain most.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CohortSolution {
    /// Its name in the scenario.
    pub name: String,
    /// How many workers it has.
    pub count: usize,
    /// The highest cost that its workers pay; none if they weigh no costs.
    pub threshold: Option<f64>,
    /// The lowest and the highest threshold, if its workers differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threshold_range: Option<Extremes>,
    /// The share of tasks that get high effort.
    pub effort_rate: Option<f64>,
    /// The probability that a label is right.
    pub label_accuracy: Option<f64>,
    /// What a worker nets per task above the base pay.
    pub surplus_per_task: Option<f64>,
    /// Every threshold equilibrium of a truthful crowd with this cohort's accuracies and costs.
    /// Empty if its workers differ.
    pub equilibria: Vec<Equilibrium>,
    /// The most that one of its workers can gain per task, by any strategy that treats each task
    /// by itself and remembers nothing.
    pub exploitability_per_task: Option<f64>,
    /// The strategy that gains it.
    pub best_response: Option<BestResponse>,
}

/// The best way for one worker to play each task by itself, with no memory, while all the others
/// keep their strategies.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BestResponse {
    /// How it plays a task; if it looks at a cue, one whose cues have their first values.
    #[serde(flatten)]
    pub play: TaskPlay,
    /// The accuracy of the shared signal that it asks for, if that helps.
    pub shared_signal: Option<f64>,
    /// Whether it helps to look at the task's id, modulo the number of labels.
    pub task_id: bool,
    /// If it looks at either: how it plays for each shared signal, and within that each id.
    pub by_cue: Vec<TaskPlay>,
}

/// When to try hard, and what to report.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TaskPlay {
    /// The highest cost worth paying.
    pub threshold: f64,
    /// The report for each signal under high effort, as a scenario file writes labels.
    pub high: Vec<serde_json::Value>,
    /// The same under low effort.
    pub low: Vec<serde_json::Value>,
}

/// The labels in their order, as a scenario file writes them.
#[doc(hidden)]
pub fn label_values(rules: &Rules) -> Vec<serde_json::Value> {
    let labels = Category::all(rules.labels());
    labels.map(|label| serde_json::json!(rules.tasks.labels.name(label))).collect()
}

impl BestResponse {
    /// None unless the bonus is fixed and the market has an exact best response.
    #[doc(hidden)]
    pub fn at_fixed_bonus(scenario: &Scenario, cohort: &str) -> Option<Self> {
        let market = scenario.world().market();
        let bonus = scenario
            .fixed_bonus()
            .filter(|_| market.has_closed_form() && market.has_exact_best_response())?;
        let cohort = scenario.cohorts().iter().position(|held| held.name == cohort)?;
        let roles = &scenario.world().cohort_roles[cohort];
        // Individuals, and the stages of a market that changes, each have their own.
        let role = Some(roles.start).filter(|_| roles.len() == 1 && !scenario.changes())?;
        Some(Self::of(&market.lone_gains(bonus)[role].strategy, &market.rules))
    }

    fn of(strategy: &Strategy, rules: &Rules) -> Self {
        let reports = |reporting: &Reporting, effort| {
            let report = |signal| reporting.report(effort, signal).unwrap_or(signal);
            Category::all(rules.labels())
                .map(|signal| serde_json::json!(rules.tasks.labels.name(report(signal))))
                .collect()
        };
        let plays = Vec::from_iter(strategy.plays.iter().map(|play| TaskPlay {
            threshold: play.effort.threshold().unwrap_or_default(),
            high: reports(&play.reporting, Effort::High),
            low: reports(&play.reporting, Effort::Low),
        }));
        Self {
            play: plays[0].clone(),
            shared_signal: strategy.cues.shared_signal,
            task_id: strategy.cues.task_id,
            by_cue: if plays.len() > 1 { plays } else { Vec::new() },
        }
    }
}

impl Solution {
    /// Solves the scenario at `bonus`, or at the optimum if there is none.
    ///
    /// ```
    /// # use {market::Draft, peerprice_experiments::Solution};
    /// let solution = Solution::of(&Draft::example("paper")?.resolve()?, Some(0.5))?;
    /// assert!((solution.cohorts[0].threshold.unwrap() - 0.094092).abs() < 1e-6);
    /// # Ok::<(), market::Error>(())
    /// ```
    pub fn of(scenario: &Scenario, bonus: Option<f64>) -> Result<Self> {
        Self::with_options(scenario, bonus, &Options::default())
    }

    /// The same, with progress, notices and a way to stop.
    #[doc(hidden)]
    pub fn with_options(
        scenario: &Scenario,
        bonus: Option<f64>,
        options: &Options,
    ) -> Result<Self> {
        let top = scenario.world().rules().max_bonus;
        if let Some(bonus) = bonus.filter(|bonus| !(0.0..=top).contains(bonus)) {
            return Err(Error::input(format!(
                "the bonus {bonus} is out of range; choose one from 0 to {top}, or raise \
                 `payment.max_bonus`"
            )));
        }
        check_own_rule(scenario, options)?;
        find_optimum(scenario, options)?;
        let World { cohort_roles, defences, .. } = &**scenario.solved_world();
        let Stage { market, optimum, .. } = scenario.solved_world().stage(0);
        // A vote changes nobody's pay.
        let knows_pay = optimum.is_some()
            || defences.vote.is_some() && defences.screen.is_none() && market.optimum().is_some();
        let named = scenario.cohorts().iter().map(|cohort| CohortSolution {
            name: cohort.name.clone(),
            count: cohort.count,
            ..CohortSolution::default()
        });
        let mut solution = Self {
            optimum: *optimum,
            stages: StageSummary::all(scenario),
            no_closed_form: scenario.obstacle_to_theory(),
            assumptions: scenario.assumptions(bonus),
            labels: label_values(&market.rules),
            at: None,
            cohorts: named.collect(),
            coverage: knows_pay.then(|| coverage::lone_worker(market)),
        };
        let Some(bonus) = bonus.or(optimum.map(|optimum| optimum.bonus)) else {
            return Ok(solution);
        };

        let outcome = optimum.map(|_| market.outcome(bonus));
        let gains = knows_pay.then(|| market.lone_gains(bonus));
        let strategies = market.strategies(RoundTerms::exploit(bonus));
        for (cohort, roles) in solution.cohorts.iter_mut().zip(cohort_roles) {
            // Those who are present hold the first roles, and an empty cohort stands for a newcomer.
            let roles = roles.start..roles.start + roles.len().min(cohort.count.max(1));
            cohort.add_efforts(market, roles.clone(), &strategies, bonus);
            if let Some(gains) =
                gains.as_ref().filter(|_| market.roles()[roles.start].has_closed_form())
            {
                cohort.add_outcomes(&gains[roles], &market.rules, bonus);
            }
        }
        solution.at = outcome.map(|outcome| Expectation {
            bonus,
            label_accuracy: outcome.label_accuracy,
            vote_accuracy: outcome.vote_accuracy,
            expected_score: outcome.expected_score,
            bonus_per_label: bonus * outcome.pay_per_label,
            utility: outcome.utility,
        });
        Ok(solution)
    }
}

impl CohortSolution {
    fn add_efforts(
        &mut self,
        market: &Market,
        roles: Range<usize>,
        strategies: &[Option<Strategy>],
        bonus: f64,
    ) {
        let strategy = |role: usize| strategies[role].as_ref();
        let rate = |role| {
            Some(effort_rate(strategy(role)?.plays[0].effort, market.roles()[role].ability.cost))
        };
        self.effort_rate =
            roles.clone().map(rate).sum::<Option<f64>>().map(|sum| sum / roles.len() as f64);
        let thresholds = roles.clone().map(|role| strategy(role)?.threshold());
        let Some(thresholds) = thresholds.collect::<Option<Vec<f64>>>() else { return };
        self.threshold = Some(thresholds.iter().sum::<f64>() / roles.len() as f64);
        if roles.len() > 1 {
            self.threshold_range = Some(Extremes::of(thresholds));
        } else if market.rules.payment.has_closed_form {
            self.equilibria = market.equilibria(roles.start, bonus);
        }
    }

    fn add_outcomes(&mut self, gains: &[LoneGain], rules: &Rules, bonus: f64) {
        let mean = |part: &dyn Fn(&LoneGain) -> f64| {
            Some(gains.iter().map(part).sum::<f64>() / gains.len() as f64)
        };
        self.effort_rate = mean(&|gain| gain.present.effort_rate);
        self.label_accuracy = mean(&|gain| gain.present.label_accuracy);
        self.surplus_per_task = mean(&|gain| gain.present.surplus(bonus));
        let exploitabilities =
            gains.iter().map(|gain| gain.exploitability).collect::<Option<Vec<f64>>>();
        if let Some(most) = exploitabilities.map(|all| &gains[first_best(all.into_iter())]) {
            self.exploitability_per_task = most.exploitability;
            self.best_response = Some(BestResponse::of(&most.strategy, rules));
        }
    }
}

/// Reports each bonus that it tries as one round of progress.
fn find_optimum(scenario: &Scenario, options: &Options) -> Result<()> {
    let stages = scenario.world().stages().count() as u64;
    for (stage, index) in scenario.world().stages().zip(0..) {
        stage.market.prepare_optimum(&|tried, most| {
            if let Some(Listener(listener)) = &options.listener {
                listener(Progress {
                    rounds_done: index * most + tried,
                    rounds_planned: stages * most,
                });
            }
            !options.cancel.is_cancelled()
        });
    }
    if options.cancel.is_cancelled() { Err(Error::Interrupted) } else { Ok(()) }
}
