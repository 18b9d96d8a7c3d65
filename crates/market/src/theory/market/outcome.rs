//! What an offer comes to in a market: for the requester and for each role.

use std::cell::Cell;
use std::iter::zip;
use std::sync::PoisonError;

use super::{Market, WorkerRole};
use crate::game::{Category, RoundTerms, Strategy};
use crate::theory::class::MAX_CLASSES;
use crate::theory::population::Population;
use crate::theory::{Optimum, Scan, VoteSolver, effort_rate, maximise, outlay};

/// About how many multiplications an exact vote may take at one bonus.
const MAX_VOTE_WORK: f64 = 5e6;

/// What some strategies come to, on average, in a round in which everyone works.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub label_accuracy: f64,
    pub vote_accuracy: f64,
    pub expected_score: f64,
    /// What a label is paid at a bonus of 1. Under linear pay it is the expected score.
    pub pay_per_label: f64,
    pub utility: f64,
}

/// The means over one role's workers, for each task.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoleOutcome {
    pub label_accuracy: f64,
    pub expected_score: f64,
    /// At a bonus of 1.
    pub pay_per_label: f64,
    pub effort_rate: f64,
    pub cost: f64,
}

impl RoleOutcome {
    /// What a worker nets above the base pay.
    pub fn surplus(&self, stake: f64) -> f64 {
        stake * self.pay_per_label - self.cost
    }
}

impl Market {
    /// Whether the vote is worked out as if its workers were drawn with replacement.
    pub fn approximates_vote(&self) -> bool {
        let mut present = self.roles.iter().filter(|role| role.count > 0);
        let has_spread = |role: &WorkerRole| {
            role.policy.as_ref().is_some_and(|policy| !policy.landmarks.is_empty())
        };
        !self.vote_solver().is_exact() && (present.clone().count() > 1 || present.any(has_spread))
    }

    pub(super) fn vote_solver(&self) -> &VoteSolver {
        self.vote_solver.get_or_init(|| {
            let (labels, voters) = (self.rules.labels(), self.rules.labels_per_task);
            let pools = self.at_bonus(self.rules.max_bonus, |population| {
                population.classes.len() * population.backgrounds.len()
            });
            let depth = self
                .roles
                .iter()
                .map(|role| role.count.min(MAX_CLASSES))
                .max()
                .unwrap_or(1)
                .min(voters);
            let work =
                VoteSolver::tally_count(labels, voters) * (pools * labels * depth) as f64 / 2.0;
            let solver = if labels == 2 || work <= MAX_VOTE_WORK {
                VoteSolver::exact
            } else {
                VoteSolver::with_replacement
            };
            solver(labels, voters, self.rules.ties)
        })
    }

    /// A 95% bound on the error of the vote's accuracy at a bonus, if it is approximate.
    pub fn vote_error(&self, bonus: f64) -> Option<f64> {
        let error = |population: &Population| {
            population.vote_error(self.vote_solver(), population.vote_accuracy(self.vote_solver()))
        };
        self.approximates_vote().then(|| self.at_bonus(bonus, error))
    }

    /// What `bonus` comes to in an ordinary round. Meaningful only if the market has a closed form.
    pub fn outcome(&self, bonus: f64) -> Outcome {
        self.outcome_under(RoundTerms::exploit(bonus))
    }

    /// The same for the strategies, and the stake, that any terms bring about.
    pub fn outcome_under(&self, terms: RoundTerms) -> Outcome {
        let (counts, strategies) = self.settle(terms);
        let last = || self.last_outcome.lock().unwrap_or_else(PoisonError::into_inner);
        let known = Some(last()).filter(|last| last.0 == strategies).map(|last| last.1);
        let outcome = known.unwrap_or_else(|| {
            let crowd = zip(counts.iter().copied(), strategies.iter().map(Option::as_ref));
            let outcome =
                self.with_population(crowd, |population| self.crowd_outcome(population, &counts));
            *last() = (strategies, outcome);
            outcome
        });
        let utility = self.rules.objective().utility(
            terms.stake(&self.rules),
            outcome.vote_accuracy,
            outcome.pay_per_label,
        );
        Outcome { utility, ..outcome }
    }

    /// The outcome of a crowd with so many workers in each role, but for the utility.
    fn crowd_outcome(&self, population: &Population, counts: &[usize]) -> Outcome {
        let periods = self.rules.scheme.periods.as_ref();
        let fixed_pay = periods.and_then(|periods| periods.fixed_pay_per_label());
        let by_role = if fixed_pay.is_some() {
            self.work_by_role(population)
        } else {
            self.role_outcomes(population)
        };
        let mean = |part: fn(&RoleOutcome) -> f64| {
            let present = zip(counts, &by_role).filter(|(count, _)| **count > 0);
            present.map(|(&count, role)| count as f64 * part(role)).sum::<f64>()
                / population.workers
        };
        Outcome {
            label_accuracy: mean(|role| role.label_accuracy),
            vote_accuracy: if self.has_rings() {
                self.vote_accuracy_with_rings(population)
            } else {
                population.vote_accuracy(self.vote_solver())
            },
            expected_score: mean(|role| role.expected_score),
            pay_per_label: fixed_pay.unwrap_or_else(|| mean(|role| role.pay_per_label)),
            utility: 0.0,
        }
    }

    /// What the bonus comes to for each role, without the cost of working out the vote.
    pub fn outcome_by_role(&self, bonus: f64) -> Vec<RoleOutcome> {
        self.at_bonus(bonus, |population| self.role_outcomes(population))
    }

    pub(super) fn role_outcomes(&self, population: &Population) -> Vec<RoleOutcome> {
        let (scheme, mut outcomes) = (&self.rules.scheme, self.work_by_role(population));
        let by_class = scheme.periods.as_ref().map(|periods| population.pay_per_label(&**periods));
        for (role, outcome) in outcomes.iter_mut().enumerate() {
            outcome.pay_per_label = match &by_class {
                Some(pay) => population.mean_in(role, |class| pay[class]),
                None => outcome.expected_score + scheme.shift,
            };
        }
        outcomes
    }

    /// Each role's outcome, but for its pay.
    fn work_by_role(&self, population: &Population) -> Vec<RoleOutcome> {
        let role_outcome = |(index, role): (usize, &WorkerRole)| {
            let strategy = &population.classes[population.by_role[index].start].strategy;
            let (mut rate, mut cost) = (0.0, 0.0);
            for (play, chance) in zip(&*strategy.plays, self.cue_chances(strategy)) {
                rate += chance * effort_rate(play.effort, role.ability.cost);
                cost += chance * outlay(play.effort, role.ability.cost);
            }
            RoleOutcome {
                label_accuracy: population
                    .mean_in(index, |class| population.classes[class].label_accuracy(&self.types)),
                expected_score: population.mean_in(index, |class| population.expected_score(class)),
                pay_per_label: 0.0,
                effort_rate: rate,
                cost,
            }
        };
        let mut outcomes = Vec::from_iter(self.roles.iter().enumerate().map(role_outcome));
        if self.has_rings() {
            self.add_copying(population, &mut outcomes);
        }
        outcomes
    }

    /// The probability of each value of a strategy's cues.
    fn cue_chances(&self, strategy: &Strategy) -> impl Iterator<Item = f64> {
        let labels = self.rules.labels();
        let ids = if strategy.cues.task_id { labels } else { 1 };
        let signal = strategy.cues.shared_signal;
        (0..strategy.plays.len()).map(move |cue| {
            let prior = self.rules.tasks.prior[Category::new(cue / ids).index()];
            let heard = |accuracy: f64| {
                accuracy * prior + (1.0 - accuracy) * (1.0 - prior) / (labels - 1) as f64
            };
            signal.map_or(1.0, heard) / ids as f64
        })
    }

    /// Bonuses far below `max_bonus`, but not below the costs, which the search would step over.
    pub fn small_bonuses(&self) -> Vec<f64> {
        let least_cost =
            self.roles.iter().map(|role| role.ability.cost.quantile(0.5)).fold(f64::MAX, f64::min);
        let shrinking =
            std::iter::successors(Some(8e-6 * self.rules.max_bonus), |bonus| Some(bonus * 0.93));
        shrinking.take_while(|&bonus| bonus > 1e-3 * least_cost.max(1e-12)).collect()
    }

    /// None if there is no closed form, or some score has no finite limit.
    pub fn optimum(&self) -> Option<Optimum> {
        *self.optimum.get_or_init(|| self.search_for_optimum(&|_, _| true))
    }

    /// Finds the [`optimum`](Self::optimum) ahead of its use. Before each bonus it tells
    /// `carry_on` how many it has tried and how many it may try, and gives up if told to.
    pub fn prepare_optimum(&self, carry_on: &dyn Fn(u64, u64) -> bool) {
        if self.optimum.get().is_some() {
            return;
        }
        let is_wanted = Cell::new(true);
        let optimum = self.search_for_optimum(&|tried, most| {
            is_wanted.set(is_wanted.get() && carry_on(tried, most));
            is_wanted.get()
        });
        if is_wanted.get() {
            self.optimum.get_or_init(|| optimum);
        }
    }

    fn search_for_optimum(&self, carry_on: &dyn Fn(u64, u64) -> bool) -> Option<Optimum> {
        let mut landmarks = self.has_closed_form().then(|| self.small_bonuses())?;
        landmarks.extend(
            self.roles
                .iter()
                .filter_map(|role| role.policy.as_ref())
                .flat_map(|policy| &policy.landmarks),
        );
        let (is_finite, tried) = (Cell::new(true), Cell::new(0));
        let scan = if self.rules.is_scanned_coarsely { Scan::COARSE } else { Scan::FINE };
        let optimum = maximise(scan, self.rules.max_bonus, &landmarks, |bonus| {
            let is_wanted =
                carry_on(tried.replace(tried.get() + 1), scan.most_evaluations(&landmarks));
            let utility = if is_wanted { self.outcome(bonus).utility } else { f64::NAN };
            is_finite.set(is_finite.get() && utility.is_finite());
            utility
        });
        is_finite.get().then_some(optimum)
    }
}
