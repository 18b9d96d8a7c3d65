//! What each strategy expects to earn in any mix of the crowd, per task and less the base pay.

use std::iter::zip;

use market::Scenario;
use market::scenario::{Cohort, World, real};
use market::theory::{Conduct, Market};

use super::simplex::spread_over_simplex;

/// A crowd this large stands for an infinite one: no worker moves another's payoff by 1e-12.
const LARGE_CROWD: f64 = 1e12;
/// The least share at which a strategy that is present is valued. Rules that divide by a label's
/// share have another limit as it vanishes than at 0, and rounding hides shares much smaller.
pub(super) const RARE: f64 = 1e-5;
/// Payoffs that differ by less than this share of their scale are equal but for rounding.
const TIE: f64 = 1e-10;

pub(super) struct Fitness {
    /// It has one role for each strategy.
    market: Market,
    bonus: f64,
    /// For each strategy that stays out, its payoff.
    outside_payoffs: Vec<Option<f64>>,
    pub workers: usize,
    /// Fewer workers than this cannot be assigned, and earn nothing.
    smallest_crowd: usize,
    /// The largest sum of money at stake on a task.
    pub scale: f64,
    /// About how many nanoseconds the theory takes for one mix.
    theory_work: f64,
    /// By peer's and own strategy, if the payoffs are linear in the peers' shares.
    matrix: Option<Vec<Vec<f64>>>,
    /// Whether a small crowd's payoffs may leave the matrix: a worker's peers then depend on its rank
    /// in a spread of accuracies, or on its ring.
    is_irregular: bool,
}

impl Fitness {
    pub fn new(scenario: &Scenario, bonus: f64) -> Self {
        let market = strategies_of(scenario.world());
        let outside_payoffs = Vec::from_iter(
            (0..market.roles().len())
                .map(|strategy| Some(scenario.outside_pay(strategy)? - market.rules.base)),
        );
        let costs = market.roles().iter().map(|role| role.ability.cost.max());
        let sums = costs.chain(outside_payoffs.iter().flatten().map(|payoff| payoff.abs()));
        let copies =
            market.roles().iter().any(|role| matches!(role.conduct(), Conduct::Copying { .. }));
        let scale = sums.fold(bonus, f64::max);
        let mut fitness = Self {
            market,
            bonus,
            scale,
            outside_payoffs,
            workers: scenario.workers(),
            smallest_crowd: scenario.smallest_crowd(),
            theory_work: theory_work(scenario),
            matrix: None,
            is_irregular: scenario.cohorts().iter().any(has_spread) || copies,
        };
        fitness.matrix = fitness.as_matrix_game();
        fitness
    }

    pub fn strategies(&self) -> usize {
        self.outside_payoffs.len()
    }

    pub fn has_closed_form(&self, strategy: usize) -> bool {
        self.outside_payoffs[strategy].is_some() || self.market.roles()[strategy].has_closed_form()
    }

    /// The least difference in payoff that counts as one.
    pub fn tolerance(&self) -> f64 {
        TIE * self.scale
    }

    /// About how many nanoseconds the payoffs of one mix take. It is no measurement, so what is
    /// left out as too costly is the same on every machine.
    pub fn work(&self) -> f64 {
        if self.matrix.is_some() {
            100.0 + self.strategies().pow(2) as f64
        } else {
            self.theory_work
        }
    }

    /// The same for [`among`](Self::among).
    pub fn work_among(&self) -> f64 {
        if self.is_irregular { self.theory_work } else { self.work() }
    }

    /// In the scenario's own crowd, where nobody is its own peer.
    pub fn among(&self, counts: &[usize]) -> Vec<f64> {
        let counts = self.taking_part(counts);
        let workers: usize = counts.iter().sum();
        self.with_outsiders((workers >= self.smallest_crowd).then(|| {
            let Some(matrix) = self.matrix.as_ref().filter(|_| !self.is_irregular) else {
                return self.by_theory(&counts);
            };
            let payoff = |own: usize| {
                let peers = zip(matrix, &counts).map(|(peer, &count)| count as f64 * peer[own]);
                let itself = f64::from(counts[own] > 0);
                (peers.sum::<f64>() - itself * matrix[own][own]) / (workers as f64 - itself)
            };
            (0..counts.len()).map(payoff).collect()
        }))
    }

    /// In a large crowd, which collapses at the same share as the scenario's own.
    pub fn at(&self, shares: &[f64]) -> Vec<f64> {
        let mut shares = self.taking_part(shares);
        let total: f64 = shares.iter().sum();
        let is_assignable = total * self.workers as f64 > self.smallest_crowd as f64 - 1e-9;
        self.with_outsiders(is_assignable.then(|| {
            shares.iter_mut().for_each(|share| *share /= total);
            match &self.matrix {
                Some(matrix) => mean_of_rows(matrix, &shares),
                None => self.in_large_crowd(&shares),
            }
        }))
    }

    fn taking_part<T: Copy + Default>(&self, amounts: &[T]) -> Vec<T> {
        zip(amounts, &self.outside_payoffs)
            .map(|(&amount, outside)| if outside.is_some() { T::default() } else { amount })
            .collect()
    }

    /// Completes the payoffs inside the market, which are none if it has collapsed.
    fn with_outsiders(&self, inside: Option<Vec<f64>>) -> Vec<f64> {
        let mut payoffs =
            inside.unwrap_or_else(|| vec![-self.market.rules.base; self.strategies()]);
        for (payoff, outside) in zip(&mut payoffs, &self.outside_payoffs) {
            *payoff = outside.unwrap_or(*payoff);
        }
        payoffs
    }

    fn in_large_crowd(&self, shares: &[f64]) -> Vec<f64> {
        let count = |&share: &f64| {
            if share > 0.0 { (LARGE_CROWD * share.max(RARE)).round() as usize } else { 0 }
        };
        self.by_theory(&Vec::from_iter(shares.iter().map(count)))
    }

    fn by_theory(&self, counts: &[usize]) -> Vec<f64> {
        let outcomes = self.market.with_counts(counts).outcome_by_role(self.bonus);
        outcomes.iter().map(|outcome| outcome.surplus(self.bonus)).collect()
    }

    /// None if the rule learns statistics or a policy responds to the crowd.
    fn as_matrix_game(&self) -> Option<Vec<Vec<f64>>> {
        const MIXES_TRIED: usize = 4;
        if self.market.rules.payment.needs.label_shares || has_watchers(&self.market) {
            return None;
        }
        let strategies = self.strategies();
        let matrix = Vec::from_iter(
            (0..strategies).map(|peer| self.in_large_crowd(&only(peer, strategies))),
        );
        // A user's rule may read statistics that it did not ask the referee for.
        let is_linear = spread_over_simplex(strategies).take(MIXES_TRIED).all(|mix| {
            let mix =
                Vec::from_iter(mix.iter().map(|share| (share + 1.0 / strategies as f64) / 2.0));
            zip(mean_of_rows(&matrix, &mix), self.in_large_crowd(&mix))
                .all(|(linear, exact)| (linear - exact).abs() < self.tolerance())
        });
        is_linear.then_some(matrix)
    }
}

/// The first stage's market. A cohort whose workers differ has no one payoff, and so no closed form.
fn strategies_of(world: &World) -> Market {
    let role = |(cohort, roles): (usize, &std::ops::Range<usize>)| {
        let mut role = world.first_role(cohort).clone();
        role.policy = role.policy.filter(|_| roles.len() == 1);
        role
    };
    Market::new(world.rules().clone(), world.cohort_roles.iter().enumerate().map(role).collect())
}

/// The shares of a crowd in which all play one strategy.
pub(super) fn only(strategy: usize, strategies: usize) -> Vec<f64> {
    (0..strategies).map(|other| f64::from(other == strategy)).collect()
}

fn mean_of_rows(rows: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let mean = |column| zip(rows, weights).map(|(row, weight)| weight * row[column]).sum();
    (0..rows.len()).map(mean).collect()
}

fn has_spread(cohort: &Cohort) -> bool {
    cohort.policy.get("spread").and_then(real).is_some_and(|spread| spread > 0.0)
}

fn has_watchers(market: &Market) -> bool {
    market.roles().iter().flat_map(|role| &role.policy).any(|policy| policy.watches_the_crowd)
}

fn theory_work(scenario: &Scenario) -> f64 {
    const CLASSES_IN_A_SPREAD: f64 = 256.0;
    const REPLIES_TO_SETTLE: f64 = 20.0;
    const PERIOD_WORK: usize = 100_000;
    let market = scenario.world().market();
    let (labels, needs) = (market.rules.labels(), market.rules.payment.needs);
    let has_signal = !market.signals().is_empty() || needs.model.is_some();
    let states = market.types.len()
        * if has_signal { 2 * (labels - 1) } else { 1 }
        * if market.rules.shuffle_ids { 1 } else { labels };
    let cohorts = scenario.cohorts().iter();
    let classes = cohorts.map(|cohort| if has_spread(cohort) { CLASSES_IN_A_SPREAD } else { 1.0 });
    let per_class = 1_000 + states * (200 + 6 * labels * labels * needs.contexts(labels));
    let per_class = per_class + if market.rules.scheme.periods.is_some() { PERIOD_WORK } else { 0 };
    let passes = if has_watchers(market) { REPLIES_TO_SETTLE } else { 1.0 };
    passes * classes.sum::<f64>() * per_class as f64
}
