//! The deviations that are tried when none is named.

use market::Scenario;
use market::game::{Category, Rules};
use market::scenario::real;
use market::theory::Conduct;
use toml::{Table, Value};

use crate::collusion_menu;

const EFFORT_FACTORS: [f64; 6] = [0.25, 0.5, 0.75, 1.25, 1.5, 2.0];
const MAX_EFFORT_FACTOR: f64 = 4.0;
/// As shares of the top bonus.
const COLLUSION_SHIFTS: [f64; 5] = [0.025, 0.05, 0.1, 0.2, 0.4];
/// As shares of the top bonus.
const CUT_OFFS: [f64; 6] = [0.15, 0.25, 0.35, 0.5, 0.65, 0.85];

/// Policies of which only the best is reported.
pub(super) struct Family {
    pub policies: Vec<Value>,
    /// The number that they differ in, if they do.
    pub parameter: Option<Parameter>,
}

/// A policy's number, which the search may refine.
#[derive(Clone, Copy)]
pub(super) struct Parameter {
    kind: &'static str,
    pub key: &'static str,
    /// The value at which the policy is `bne`.
    neutral: f64,
    max: f64,
}

impl Family {
    pub fn of(policy: impl Into<Value>) -> Self {
        Self { policies: vec![policy.into()], parameter: None }
    }
}

impl Parameter {
    fn family(self, values: &[f64], scale: f64) -> Family {
        let policies = values.iter().map(|value| self.policy(value * scale)).collect();
        Family { policies, parameter: Some(self) }
    }

    fn policy(self, value: f64) -> Value {
        let rounded = format!("{value:.3e}").parse().unwrap_or(value);
        let keys = [("kind", Value::from(self.kind)), (self.key, rounded.into())];
        Value::Table(Table::from_iter(keys.map(|(key, value)| (key.to_owned(), value))))
    }

    pub fn value_in(self, policy: &Value) -> f64 {
        real(&policy[self.key]).unwrap_or_default()
    }

    /// The policies halfway from `best` to the nearest value tried on each side.
    pub fn around(self, best: f64, tried: &[f64]) -> [Value; 2] {
        let known = || tried.iter().copied().chain([self.neutral]);
        let below = known().filter(|&value| value < best).fold(0.0, f64::max);
        let above = known().filter(|&value| value > best).fold(self.max, f64::min);
        [below, above].map(|neighbour| self.policy(best.midpoint(neighbour)))
    }
}

/// What `size` workers of a cohort might try.
pub(super) fn menu(scenario: &Scenario, cohort: usize, size: usize) -> Vec<Family> {
    let market = scenario.world().market();
    let (rules, own) = (&market.rules, scenario.world().first_role(cohort));
    let effort =
        Parameter { kind: "scaled-effort", key: "factor", neutral: 1.0, max: MAX_EFFORT_FACTOR };

    let mut menu = match flipped(scenario, cohort) {
        Some(flipped) => vec![Family::of(flipped)],
        None => vec![
            Family::of("bne"),
            Family::of("best-response"),
            Family::of("shirk"),
            Family::of("always-effort"),
            effort.family(&EFFORT_FACTORS, 1.0),
            shifts(rules),
            manipulators(rules),
            Family::of("flip"),
        ],
    };
    menu.extend(collusion_menu::one_label(rules).rev().map(|(_, policy)| Family::of(policy)));
    menu.push(Family::of("random"));
    menu.extend(collusion_menu::task_id(rules).map(Family::of));

    let roles = (0..scenario.cohorts().len()).map(|cohort| scenario.world().first_role(cohort));
    // A measured worker has no effort to choose, and nobody else can choose its accuracy.
    let played = scenario.cohorts().iter().zip(roles).filter(|(_, role)| {
        if own.is_measured() {
            role.conduct() == Conduct::IgnoresSignal
        } else {
            !role.is_measured()
        }
    });
    menu.extend(played.map(|(cohort, _)| Family::of(cohort.policy.clone())));
    if size > 1 && market.signals().is_empty() {
        let signals = collusion_menu::signals(market).iter().copied();
        menu.extend(signals.map(collusion_menu::shared_signal).map(Family::of));
    }
    if own.is_measured() {
        return menu;
    }
    menu.push(Family::of("penalty-dodger"));
    if rules.payment.needs.penalty_sets {
        menu.push(Family::of("bayesian-dodger"));
    }
    // Two labels merged are a constant.
    if size > 1 && rules.labels() > 2 {
        let threshold = (own.conduct() == Conduct::FullEffort).then(|| own.ability.cost.max());
        menu.push(merges(rules, threshold));
    }
    menu.extend((size > 1).then(|| Family::of(collusion_menu::copy_ring())));
    menu
}

/// The family to search, if `--to` names a policy that aims at the price, and no parameter.
pub(super) fn search_for(scenario: &Scenario, named: &Value) -> Option<Family> {
    let (rules, has_keys) =
        (scenario.world().rules(), named.as_table().is_some_and(|table| table.len() > 1));
    match conduct(scenario, named) {
        Conduct::Manipulative if !has_keys => Some(manipulators(rules)),
        Conduct::HoldsBackEffort if !has_keys => Some(shifts(rules)),
        _ => None,
    }
}

pub(super) fn is_searched(scenario: &Scenario, named: &Value) -> bool {
    search_for(scenario, named).is_some()
}

/// What the policy that the scenario knows by this name declares.
pub(super) fn conduct(scenario: &Scenario, named: &Value) -> Conduct {
    scenario.policy(named, "the menu").map_or(Conduct::Other, |(_, spec)| spec.conduct())
}

/// What a member of a coalition might leave for, having come from this cohort.
pub(super) fn exits(scenario: &Scenario, cohort: usize) -> Vec<Value> {
    let is_measured = scenario.world().first_role(cohort).is_measured();
    let best_response = (!is_measured).then(|| "best-response".into());
    best_response.into_iter().chain([scenario.cohorts()[cohort].policy.clone()]).collect()
}

fn shifts(rules: &Rules) -> Family {
    let top = rules.max_bonus;
    Parameter { kind: "collude-learn", key: "shift", neutral: 0.0, max: top }
        .family(&COLLUSION_SHIFTS, top)
}

fn manipulators(rules: &Rules) -> Family {
    let top = rules.max_bonus;
    Parameter { kind: "manipulator", key: "below", neutral: 0.0, max: top }.family(&CUT_OFFS, top)
}

/// The ways to report one label in place of another.
fn merges(rules: &Rules, threshold: Option<f64>) -> Family {
    let truthful = Vec::from_iter(Category::all(rules.labels()));
    let merge = |pair| {
        collusion_menu::relabelling(rules, &collusion_menu::merged(&truthful, pair), threshold)
    };
    let policies = collusion_menu::nearby_merges(rules.labels()).map(merge).collect();
    Family { policies, parameter: None }
}

/// A measured cohort's policy with its reports turned round; none for any other.
fn flipped(scenario: &Scenario, cohort: usize) -> Option<Value> {
    let Conduct::Measured { is_truthful } = scenario.world().first_role(cohort).conduct() else {
        return None;
    };
    let mut policy = scenario.cohorts()[cohort].policy.clone();
    *policy.get_mut("flip")? = is_truthful.into();
    Some(policy)
}

/// Whether `--to` asks for the search, and not for a user's policy of that name.
pub(super) fn is_search(scenario: &Scenario, named: &Value) -> bool {
    named.as_str() == Some("search") && !scenario.knows_policy("search")
}
