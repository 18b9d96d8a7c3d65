//! Turns a cohort's keys into roles: one for clones, or one for each individual.

use std::sync::Arc;

use toml::{Table, Value};

use super::context::ReadingContext;
use super::diagnostic::{Diagnostic, KeyPath};
use super::individuals::{OwnValues, rounded_for, set};
use super::keys::{CohortKeys, cost_type};
use super::probabilities::{check_above_chance, confusion};
use super::validate::Validator;
use crate::game::{Ability, Rules};
use crate::key::FieldType;
use crate::policy::PolicySpec;

/// What one role's workers can do, and how they decide.
pub(super) struct Profile {
    pub ability: Ability,
    pub spec: PolicySpec,
    /// The policy as it was written.
    pub text: Arc<str>,
}

/// One cohort of a checked scenario.
pub(super) struct CohortReader<'a> {
    keys: &'a CohortKeys,
    /// Its accuracies, cost and policy, with the crowd's where it has none.
    pub written: Table,
    pub path: KeyPath,
    rules: &'a Rules,
    context: &'a ReadingContext,
}

impl<'a> CohortReader<'a> {
    pub fn new(
        scenario: &Table,
        index: usize,
        keys: &'a CohortKeys,
        rules: &'a Rules,
        context: &'a ReadingContext,
    ) -> Self {
        let value = |key: &str| {
            scenario["workers"][index].get(key).unwrap_or_else(|| &scenario["crowd"][key]).clone()
        };
        let written = ["p_high", "p_low", "cost", "policy"].map(|key| (key.to_owned(), value(key)));
        Self {
            keys,
            written: Table::from_iter(written),
            path: KeyPath::of("workers").index(index),
            rules,
            context,
        }
    }

    pub fn profiles(&self, values: &OwnValues) -> Result<Vec<Profile>, Diagnostic> {
        let Some(places) = values.values().next().map(Vec::len) else {
            return Ok(vec![self.profile(&self.written)?]);
        };
        let (mut worker, types) = (self.written.clone(), self.types_of(values));
        let mut individual = |own: &mut dyn Iterator<Item = (&String, f64)>| {
            own.for_each(|(key, number)| set(&mut worker, key, number));
            for (key, field_type) in &types {
                worker[*key] =
                    Validator(&[]).value(&worker[*key], field_type, &KeyPath::of(key))?;
            }
            self.profile(&worker)
        };
        let at = |place: usize| values.iter().map(move |(key, column)| (key, column[place]));

        // Whether a law is allowed must not depend on how many workers are drawn from it.
        let laws = self.keys.draw.iter().flatten();
        for (key, law) in laws.clone() {
            let [low, high] = law.ends();
            let medians = laws.clone().map(|(key, law)| (key, law.quantile(0.5)));
            // No worker is ever at the very end.
            for end in [(low + 1e-9).min(high), (high - 1e-9).max(low)] {
                let drawn = medians
                    .clone()
                    .chain([(key, end)])
                    .map(|(key, number)| (key, rounded_for(&self.written, key, number)));
                if let Err(fault) = individual(&mut at(0).chain(drawn)) {
                    let cause = if low.abs().max(high.abs()) >= 1e9 {
                        format!("the law of `{key}` is not bounded")
                    } else {
                        format!("the law of `{key}` reaches from {low} to {high}")
                    };
                    return Err(fault
                        .moved(self.path.key("draw").key(key), &cause)
                        .with_tip("narrow the law with `min` and `max`"));
                }
            }
        }
        let profile =
            |place| individual(&mut at(place)).map_err(|fault| self.blame_individual(fault, place));
        (0..places).map(profile).collect()
    }

    /// The declarations of the keys that individuals change.
    fn types_of(&self, values: &OwnValues) -> Vec<(&'static str, FieldType)> {
        let types = [
            ("p_high", FieldType::Confusion),
            ("p_low", FieldType::Confusion),
            ("cost", cost_type()),
            ("policy", self.context.registry.policies.field_type()),
        ];
        let is_changed = |name: &str| values.keys().any(|key| key.split('.').next() == Some(name));
        types.into_iter().filter(|(name, _)| is_changed(name)).collect()
    }

    fn blame_individual(&self, fault: Diagnostic, place: usize) -> Diagnostic {
        match (self.context.table_files.get(&self.keys.name), &self.keys.table) {
            (Some((_, file)), Some(_)) if place < file.lines.len() => fault.moved(
                self.path.key("table"),
                &format!("{}, line {}", file.name, file.lines[place]),
            ),
            (_, Some(_)) => fault.moved(self.path.key("table"), &format!("row {}", place + 1)),
            (_, None) => fault.moved(self.path.key("draw"), "for one of the workers drawn"),
        }
    }

    fn profile(&self, worker: &Table) -> Result<Profile, Diagnostic> {
        let policy = &worker["policy"];
        let spec =
            self.context.registry.policies.make(policy, self.rules, &self.path.key("policy"))?;
        Ok(Profile { ability: self.ability(worker)?, spec, text: policy.to_string().into() })
    }

    fn ability(&self, worker: &Table) -> Result<Ability, Diagnostic> {
        let (cohort, labels) = (self.keys, &self.rules.tasks.labels);
        let path_of = |key: &str, own: &Option<Value>| {
            if own.is_some() { self.path.key(key) } else { KeyPath::of("crowd").key(key) }
        };
        let (high_path, low_path) =
            (path_of("p_high", &cohort.p_high), path_of("p_low", &cohort.p_low));
        let p_high = confusion(&worker["p_high"], labels, &high_path)?;
        let p_low = confusion(&worker["p_low"], labels, &low_path)?;
        if let Some(low) = p_low.even_accuracy() {
            check_above_chance(
                low,
                self.rules,
                &low_path,
                "; a worker who does worse takes a matrix",
            )?;
        }
        if let Some((high, low)) =
            p_high.even_accuracy().zip(p_low.even_accuracy()).filter(|(high, low)| high <= low)
        {
            let path = match (&cohort.p_high, &cohort.p_low) {
                (Some(_), _) => high_path,
                (_, Some(_)) => low_path,
                (None, None) => KeyPath::of("crowd"),
            };
            let cause = format!("cohort `{}` has p_high = {high} and p_low = {low}", cohort.name);
            return Err(path.fault(cause, "p_high must be above p_low"));
        }
        let cost = worker["cost"].clone().try_into().expect("the cost has been checked");
        Ok(Ability { p_high, p_low, cost })
    }
}
