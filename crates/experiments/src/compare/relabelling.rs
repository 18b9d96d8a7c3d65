//! A crowd that works as before and reports other labels, so that a gain comes from those alone.

use std::iter::zip;
use std::sync::Arc;

use market::game::{Category, RoundTerms, Strategy};
use market::policy::PolicySpec;
use market::theory::{AnalyticPolicy, Market};
use market::{Result, Scenario};
use toml::Value;

use crate::collusion_menu;

pub(super) struct Relabeller<'a> {
    scenario: &'a Scenario,
    /// Each cohort's at the bonus, if it has a closed form.
    strategies: Vec<Option<Strategy>>,
    /// That of the `relabel` policy; none for `c*(B)`.
    threshold: Option<f64>,
}

impl<'a> Relabeller<'a> {
    pub fn new(scenario: &'a Scenario, bonus: f64) -> Self {
        let market = scenario.world().market();
        let strategies = zip(market.strategies(RoundTerms::exploit(bonus)), market.roles());
        let strategies =
            strategies.map(|(strategy, role)| strategy.filter(|_| role.has_closed_form()));
        let strategies = Vec::from_iter(strategies);
        Self { scenario, threshold: common_threshold(market, &strategies, bonus), strategies }
    }

    /// The nearest policy that a user can name. It is the same for a truthful crowd of one cohort.
    pub fn policy(&self, new_labels: &[Category]) -> Value {
        collusion_menu::relabelling(self.scenario.world().rules(), new_labels, self.threshold)
    }

    /// A cohort with no closed form has no strategy to keep, and plays [`policy`](Self::policy).
    pub fn crowd(&self, new_labels: &[Category]) -> Result<Scenario> {
        let policy = |role: usize, _: &_| {
            let policy =
                AnalyticPolicy::always(self.strategies[role].as_ref()?.relabelled(new_labels));
            Some(PolicySpec::Analytic(Arc::new(policy)))
        };
        // Each role keeps its place, even if its workers differ only in their policy's keys.
        let (_, named) = self.scenario.built_in_policy(&self.policy(new_labels))?;
        Ok(self
            .scenario
            .clone()
            .with_roles_playing(|role, held| policy(role, held).or_else(|| Some(named.clone()))))
    }
}

/// The threshold that the crowd has now, unless that is `c*(B)`. A crowd with several gets `c*(B)`,
/// or full effort if the rule has no closed form.
fn common_threshold(market: &Market, strategies: &[Option<Strategy>], bonus: f64) -> Option<f64> {
    let present = (0..strategies.len()).filter(|&role| market.roles()[role].count > 0);
    let threshold = |role: usize| strategies[role].as_ref()?.threshold();
    let first = threshold(present.clone().next()?);
    let common = first.filter(|_| present.clone().all(|role| threshold(role) == first));
    if !market.rules.payment.has_closed_form {
        let costs = market.roles().iter().map(|role| role.ability.cost.max());
        return common.or(costs.reduce(f64::max));
    }
    common.filter(|&common| {
        present.clone().any(|role| market.equilibrium_threshold(role, bonus) != common)
    })
}
