//! A mixed crowd under some rules, and the strategies that it settles on.

mod copying;
mod exploitability;
mod honest;
mod outcome;
mod settle;

use std::iter::zip;
use std::sync::{Arc, Mutex, OnceLock};

pub use self::exploitability::LoneGain;
pub use self::outcome::{Outcome, RoleOutcome};
use self::settle::SettledRoles;
pub use self::settle::{AnalyticPolicy, Conduct, Situation};
use super::population::Population;
use super::threshold::{GainCurve, UniformCrowd};
use super::{Equilibrium, Optimum, VoteSolver, WorkerClass};
use crate::game::{Ability, RoundTerms, Rules, Strategy, TaskType};

/// A best response tries at most this many of a market's shared signals, one at a time.
const MAX_SIGNALS: usize = 8;

/// Workers who share an ability and a policy.
#[derive(Clone, Debug)]
pub struct WorkerRole {
    pub count: usize,
    pub ability: Ability,
    /// None for a policy that decides task by task.
    pub policy: Option<Arc<AnalyticPolicy>>,
    gain_curve: Arc<OnceLock<GainCurve>>,
}

impl WorkerRole {
    pub fn new(count: usize, ability: Ability, policy: Option<Arc<AnalyticPolicy>>) -> Self {
        Self { count, ability, policy, gain_curve: Arc::default() }
    }

    pub fn has_closed_form(&self) -> bool {
        self.policy.as_ref().is_some_and(|policy| !policy.spans_tasks)
    }

    pub fn conduct(&self) -> Conduct {
        self.policy.as_ref().map_or(Conduct::Other, |policy| policy.conduct)
    }

    pub fn is_measured(&self) -> bool {
        matches!(self.conduct(), Conduct::Measured { .. })
    }
}

/// The rules and the crowd.
#[derive(Debug)]
pub struct Market {
    pub rules: Rules,
    pub types: Arc<[TaskType]>,
    roles: Vec<WorkerRole>,
    /// For each switch, and each of the last roles that it added: the role that its workers left.
    switched_from: Vec<Vec<usize>>,
    signals: OnceLock<Vec<f64>>,
    vote_solver: OnceLock<VoteSolver>,
    optimum: OnceLock<Option<Optimum>>,
    honest_optimum: OnceLock<Option<Optimum>>,
    /// Often the strategies are the same at the next bonus.
    last_outcome: Mutex<(Vec<Option<Strategy>>, Outcome)>,
}

/// A copy may be changed, so it remembers nothing.
impl Clone for Market {
    fn clone(&self) -> Self {
        Self {
            switched_from: self.switched_from.clone(),
            ..Self::new(self.rules.clone(), self.roles.clone())
        }
    }
}

impl Market {
    pub fn new(rules: Rules, roles: Vec<WorkerRole>) -> Self {
        Self {
            types: rules.tasks.types().into(),
            rules,
            roles,
            switched_from: Vec::new(),
            signals: OnceLock::new(),
            vote_solver: OnceLock::new(),
            optimum: OnceLock::new(),
            honest_optimum: OnceLock::new(),
            last_outcome: Mutex::default(),
        }
    }

    pub fn roles(&self) -> &[WorkerRole] {
        &self.roles
    }

    /// The mean over the workers of a figure for each role, given with its index.
    pub fn mean_over_workers(&self, figure: impl Fn(usize, &WorkerRole) -> f64) -> f64 {
        let present = self.roles.iter().enumerate().filter(|(_, role)| role.count > 0);
        let workers: usize = self.roles.iter().map(|role| role.count).sum();
        let total: f64 = present.map(|(index, role)| role.count as f64 * figure(index, role)).sum();
        total / workers as f64
    }

    /// The market with other numbers of workers in its roles.
    pub fn with_counts(&self, counts: &[usize]) -> Self {
        let mut market = self.clone();
        zip(&mut market.roles, counts).for_each(|(role, &count)| role.count = count);
        market
    }

    /// The market with other policies in its roles.
    pub fn with_policies(
        &self,
        policies: impl Iterator<Item = Option<Arc<AnalyticPolicy>>>,
    ) -> Self {
        let mut market = self.clone();
        zip(&mut market.roles, policies).for_each(|(role, policy)| role.policy = policy);
        market
    }

    /// The market with each `(role, count)` of workers moved to a new last role. They see the crowd
    /// as it then is, and everyone else keeps their strategy.
    pub fn with_switch(
        &self,
        movers: &[(usize, usize)],
        policy: Option<Arc<AnalyticPolicy>>,
    ) -> Self {
        let mut market = self.clone();
        let role = |&(from, count): &(usize, usize)| WorkerRole {
            count,
            policy: policy.clone(),
            ..self.roles[from].clone()
        };
        market.roles.extend(movers.iter().map(role));
        market.switched_from.push(movers.iter().map(|&(from, _)| from).collect());
        market
    }

    /// How many roles there were before any switch.
    fn original_roles(&self) -> usize {
        self.roles.len() - self.switched_from.iter().map(Vec::len).sum::<usize>()
    }

    pub fn has_closed_form(&self) -> bool {
        self.rules.payment.has_closed_form
            && self.roles.iter().all(|role| role.has_closed_form() || role.count == 0)
            && self.obstacle_for_rings().is_none()
    }

    /// The accuracies of all the shared signals in the market, the best first.
    pub fn all_signals(&self) -> Vec<f64> {
        let mut signals = Vec::from_iter(
            self.roles.iter().filter_map(|role| role.policy.as_ref()?.shared_signal),
        );
        signals.sort_by(|one, other| other.total_cmp(one));
        signals.dedup();
        signals
    }

    /// Those that a best response tries, evenly spread.
    pub fn signals(&self) -> &[f64] {
        self.signals.get_or_init(|| {
            let all = self.all_signals();
            all.iter().copied().step_by(all.len().div_ceil(MAX_SIGNALS).max(1)).collect()
        })
    }

    /// Those that a role can ask for. A signal that later switchers bring is unknown to it, or it
    /// would not keep its strategy.
    pub(super) fn signals_known_to(&self, role: usize) -> Vec<f64> {
        if self.signals().is_empty() {
            return Vec::new();
        }
        let known = &self.roles[..self.original_roles().max(role + 1)];
        let is_known = |&signal: &f64| {
            let mut policies = known.iter().filter_map(|role| role.policy.as_ref());
            policies.any(|policy| policy.shared_signal == Some(signal))
        };
        self.signals().iter().copied().filter(is_known).collect()
    }

    fn uniform_crowd(&self, role: usize) -> (UniformCrowd<'_>, &GainCurve) {
        let crowd = UniformCrowd {
            rules: &self.rules,
            types: &self.types,
            ability: &self.roles[role].ability,
        };
        (crowd, self.roles[role].gain_curve.get_or_init(|| crowd.gain_curve()))
    }

    /// `c*(B)` for a crowd of workers like this role's.
    pub fn equilibrium_threshold(&self, role: usize, stake: f64) -> f64 {
        let (crowd, curve) = self.uniform_crowd(role);
        crowd.threshold(curve, stake)
    }

    pub fn equilibria(&self, role: usize, stake: f64) -> Vec<Equilibrium> {
        let (crowd, curve) = self.uniform_crowd(role);
        crowd.equilibria(curve, stake)
    }

    fn settle(&self, terms: RoundTerms) -> (Vec<usize>, Vec<Option<Strategy>>) {
        let mut settled = SettledRoles::new(self, terms);
        settled.admit(self.original_roles());
        for origins in &self.switched_from {
            for (&from, role) in zip(origins, &self.roles[settled.counts.len()..]) {
                settled.counts[from] -= role.count;
            }
            settled.admit(origins.len());
        }
        (std::mem::take(&mut settled.counts), settled.into_strategies())
    }

    /// The strategy of each role under these terms; none for a policy that decides task by task.
    pub fn strategies(&self, terms: RoundTerms) -> Vec<Option<Strategy>> {
        self.settle(terms).1
    }

    /// Shows `work` the crowd in which so many workers of each role play a strategy.
    fn with_population<'a, T>(
        &self,
        roles: impl Iterator<Item = (usize, Option<&'a Strategy>)>,
        work: impl FnOnce(&Population) -> T,
    ) -> T {
        // Only an empty role can lack a strategy here.
        let (idle, mut classes, mut by_role) = (Strategy::truthful(0.0), Vec::new(), Vec::new());
        for ((count, strategy), role) in zip(roles, &self.roles) {
            let first = classes.len();
            classes.extend(WorkerClass::split(count, strategy.unwrap_or(&idle), &role.ability));
            by_role.push(first..classes.len());
        }
        let mut population = Population::new(&self.rules, &self.types, &classes, self.signals());
        population.by_role = &by_role;
        work(&population)
    }

    /// The same for the crowd that an ordinary round at this bonus settles on.
    fn at_bonus<T>(&self, bonus: f64, work: impl FnOnce(&Population) -> T) -> T {
        let (counts, strategies) = self.settle(RoundTerms::exploit(bonus));
        self.with_population(zip(counts, strategies.iter().map(Option::as_ref)), work)
    }
}
