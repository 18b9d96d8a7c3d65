//! A checked scenario with one thing changed, as an experiment that compares several needs it.

use toml::{Table, Value, toml};

use super::changes::dotted;
use super::context::ReadingContext;
use super::individuals::rows_of;
use super::setting::apply;
use super::{Registry, Scenario, assemble, to_toml};
use crate::Result;
use crate::learner::Bonuses;
use crate::policy::PolicySpec;
use crate::theory::WorkerRole;

#[doc(hidden)]
impl Scenario {
    /// Every rule that it could name. Its own rule keeps its keys.
    pub fn known_rules(&self) -> Vec<Value> {
        let choice = |name: &str| match self.rule() {
            own if own["kind"].as_str() == Some(name) => own.clone(),
            _ => name.into(),
        };
        self.registry.rule_names().map(choice).collect()
    }

    pub fn knows_policy(&self, name: &str) -> bool {
        self.registry.policies.names().any(|known| known == name)
    }

    /// The rule, with its defaults.
    pub fn rule(&self) -> &Value {
        &self.table["payment"]["rule"]
    }

    pub fn fixed_bonus(&self) -> Option<f64> {
        match self.world.learner_spec.declaration.bonuses {
            Bonuses::Fixed(bonus) => Some(bonus),
            _ => None,
        }
    }

    /// Under another rule, and with a `bonus` under a requester who always posts it.
    pub fn with_payment(&self, rule: &Value, bonus: Option<f64>, culprit: &str) -> Result<Self> {
        let registry = match bonus {
            Some(_) => self.registry.with_built_in_learners(),
            None => self.registry.clone(),
        };
        self.edited(registry, culprit, |table| {
            table["payment"]["rule"] = rule.clone();
            if let Some(bonus) = bonus {
                table["requester"]["learner"] = toml! { kind = "fixed" bonus = bonus }.into();
            }
        })
    }

    /// The pay scheme, with its defaults.
    pub fn scheme(&self) -> Value {
        self.table["payment"]["scheme"].clone()
    }

    pub fn with_scheme(&self, scheme: &Value, culprit: &str) -> Result<Self> {
        self.edited(self.registry.clone(), culprit, |table| {
            table["payment"]["scheme"] = scheme.clone();
        })
    }

    pub fn with_replications(&self, replications: u32) -> Result<Self> {
        self.edited(self.registry.clone(), "a trial's replications", |table| {
            table["replications"] = replications.into();
        })
    }

    /// `policy` is a built-in one, even if a user's has taken its name.
    pub fn with_everyone_playing(&self, policy: &Value) -> Result<Self> {
        self.edited(self.registry.with_built_in_policies(), &policy.to_string(), |table| {
            for cohort in table["workers"].as_array_mut().into_iter().flatten() {
                cohort["policy"] = policy.clone();
                forget_own_values(cohort, |key| key.starts_with("policy."));
            }
            forget_changes(table, |key| {
                key.starts_with("policy") || key.starts_with("draw.policy")
            });
        })
    }

    /// The same tasks and rule, for a crowd with `count` workers of each built-in policy, who are
    /// paid just their scores. They have the abilities of the first cohort.
    pub fn with_trial_crowd(&self, policies: &[&str], count: usize) -> Result<Self> {
        let registry = self.registry.with_built_in_policies().with_built_in_learners();
        self.edited(registry, "the check of the rule's closed form", |table| {
            let cohort = |&policy: &&str| {
                let mut cohort = table["workers"][0].clone();
                (cohort["name"], cohort["policy"]) = (policy.into(), policy.into());
                forget_own_values(&mut cohort, |_| true);
                cohort["count"] = (count as i64).into();
                cohort
            };
            table["workers"] = Value::Array(policies.iter().map(cohort).collect());
            table.remove("changes");
            table["crowd"].as_table_mut().and_then(|crowd| crowd.remove("size"));
            table["payment"]["scheme"] = "linear".into();
            (table["payment"]["base"], table["payment"]["max_bonus"]) = (0.0.into(), 1.0.into());
            table["requester"]["learner"] = toml! { kind = "fixed" bonus = 1.0 }.into();
        })
    }

    /// Checks a built-in policy, even if a user's has taken its name.
    pub fn built_in_policy(&self, choice: &Value) -> Result<(Value, PolicySpec)> {
        self.policy_from(&self.registry.with_built_in_policies(), choice, &choice.to_string())
    }

    /// A campaign of another length, in which each change comes at the same share of the way.
    pub fn with_rounds(&self, rounds: u64) -> Result<Self> {
        let scaled = |round: &Value| {
            (round.as_integer().unwrap_or(0) as u128 * u128::from(rounds)
                / u128::from(self.rounds())) as i64
        };
        self.edited(self.registry.clone(), "a shorter campaign", |table| {
            table["rounds"] = (rounds as i64).into();
            for change in
                table.get_mut("changes").and_then(Value::as_array_mut).into_iter().flatten()
            {
                let (first, over) =
                    (change["at"].as_integer().unwrap_or(1), change.get("over").map(scaled));
                change["at"] = (scaled(&(first - 1).into()) + 1).into();
                over.into_iter().for_each(|over| change["over"] = over.into());
            }
        })
    }

    /// The market as it is in the first round, and for the whole campaign.
    pub fn without_changes(&self) -> Result<Self> {
        self.edited(self.registry.clone(), "the first stage", |table| {
            *table = self.first_stage.as_ref().clone();
            // A cohort that grows later has more rows than workers now.
            for (keys, cohort) in
                table["workers"].as_array_mut().into_iter().flatten().zip(&self.cohorts)
            {
                resize_table(keys, cohort.count, |row, _| row);
            }
        })
    }

    /// Gives each role of each stage the policy that `policy_of` returns for it, if any. No file
    /// could say as much, so the result must not be saved.
    pub fn with_roles_playing(
        mut self,
        policy_of: impl Fn(usize, &WorkerRole) -> Option<PolicySpec>,
    ) -> Self {
        for stage in &mut self.world.stages {
            let roles = stage.parts.iter_mut().zip(stage.market.roles()).enumerate();
            let policies = roles.map(|(index, (part, role))| {
                let Some(policy) = policy_of(index, role) else { return role.policy.clone() };
                part.spec = policy;
                part.spec.analytic()
            });
            stage.market = stage.market.with_policies(policies);
            stage.offers = Default::default();
        }
        Self { solved: Default::default(), ..self }
    }

    /// As [`to_toml`](Self::to_toml), but each rule may still choose the tasks per worker.
    pub fn to_toml_for_any_rule(&self) -> String {
        to_toml(&self.table)
    }

    /// A fault is blamed on `culprit`, since the scenario was sound before the edit.
    pub(super) fn edited(
        &self,
        registry: Registry,
        culprit: &str,
        edit: impl FnOnce(&mut Table),
    ) -> Result<Self> {
        let mut table = self.table.clone();
        edit(&mut table);

        let context = ReadingContext::new(registry, self.world.folder.clone());
        let assembled =
            assemble::scenario(&table, &[], &context, self.name.clone(), self.inputs.clone());
        Ok(assembled.map_err(|fault| fault.blame(culprit))?.0)
    }
}

/// Makes a cohort's workers alike in some keys. It keeps the count that its table gave.
pub(super) fn forget_own_values(cohort: &mut Value, is_forgotten: impl Fn(&str) -> bool) {
    let rows = rows_of(cohort);
    let Value::Table(cohort) = cohort else { return };
    if let Some(rows) = rows {
        cohort.entry("count").or_insert(rows);
    }
    cohort.retain(|section, keys| match keys {
        Value::Table(keys) if ["draw", "table"].contains(&section) => {
            keys.retain(|key, _| !is_forgotten(key));
            !keys.is_empty()
        }
        _ => true,
    });
}

/// Takes some of the cohorts' keys out of every change.
fn forget_changes(table: &mut Table, is_forgotten: impl Fn(&str) -> bool) {
    let Some(mut changes) = table.remove("changes") else { return };
    for change in changes.as_array_mut().into_iter().flatten() {
        let is_kept = |key: &str| {
            let inner = apply(&mut table.clone(), key, true.into())
                .ok()
                .and_then(|path| path.within_cohort());
            inner.is_none_or(|(_, inner)| !is_forgotten(&inner))
        };
        let settings = change["set"].as_table().map(dotted).unwrap_or_default().into_iter();
        let kept: Table = settings
            .filter(|(key, _)| is_kept(key))
            .map(|(key, value)| (key, value.clone()))
            .collect();
        change["set"] = kept.into();
    }
    table.insert("changes".into(), changes);
}

/// Gives a cohort `count` workers. If it has a table, `pick` chooses each one's row, out of so many.
pub(super) fn resize_table(cohort: &mut Value, count: usize, pick: impl Fn(usize, usize) -> usize) {
    if count == 0 {
        forget_own_values(cohort, |_| true);
    }
    let Value::Table(cohort) = cohort else { return };
    cohort.insert("count".into(), (count as i64).into());
    for (_, column) in cohort.get_mut("table").and_then(Value::as_table_mut).into_iter().flatten() {
        if let Value::Array(rows) = column {
            *rows = (0..count).map(|worker| rows[pick(worker, rows.len())].clone()).collect();
        }
    }
}
