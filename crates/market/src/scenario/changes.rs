//! Turns a scenario's `changes` into stages, each with the keys that hold during it.

use std::collections::BTreeMap;

use toml::{Table, Value};

use super::context::ReadingContext;
use super::diagnostic::{Diagnostic, KeyPath};
use super::individuals::rows_of;
use super::keys::{ChangeKeys, MAX_STAGES};
use super::overrides;
use super::setting::{Override, apply};
use super::validate::{as_table, real};
use crate::text::{grouped, shorten};

const DEFAULT_STEPS: u64 = 20;
/// The other keys are the requester's own choices, or give the labels their meaning.
const CHANGEABLE: [&str; 5] =
    ["crowd", "workers", "tasks.prior", "tasks.kinds", "tasks.shuffle_ids"];

/// A stretch of rounds in which nothing changes.
pub(super) struct StageKeys {
    pub first_round: u64,
    /// The whole scenario as it is then, checked key by key.
    pub table: Table,
    /// The last change that led to it.
    change: Option<usize>,
}

impl StageKeys {
    /// Points a fault of this stage at the change that led to it.
    pub fn blame(&self, fault: Diagnostic) -> Diagnostic {
        match self.change {
            Some(change) => {
                fault.moved(set_of(change), &format!("from round {}", grouped(self.first_round)))
            }
            None => fault,
        }
    }
}

/// One key of one change.
pub(super) struct ChangedKey<'a> {
    change: usize,
    keys: &'a ChangeKeys,
    key: String,
    target: &'a Value,
    path: KeyPath,
}

/// The faults of the keys that were set from outside the file, but that reach no worker.
pub(super) fn overridden_from_outside(
    written: &Table,
    settings: &[ChangedKey],
    outside: &[Override],
) -> Vec<Diagnostic> {
    let fault = |Override { path, value, .. }: &Override| {
        let replaces = |setting: &&ChangedKey| {
            setting.keys.at == 1 && setting.keys.step_count() == 1 && path.is_within(&setting.path)
        };
        match settings.iter().find(replaces) {
            Some(setting) => Some(path.fault(
                format!(
                    "this would change nothing, since change {} sets `{}` in round 1",
                    setting.change + 1,
                    setting.key
                ),
                "give the value there instead",
            )),
            None => overrides::find(written, (path, value), |cohort| may_grow(cohort, settings)),
        }
    };
    outside.iter().filter_map(fault).collect()
}

fn may_grow(cohort: usize, settings: &[ChangedKey]) -> bool {
    let count = KeyPath::of("workers").index(cohort).key("count");
    settings.iter().any(|setting| setting.path == count)
}

/// The stages that begin within `rounds`. A step that alters no key begins none. The fault of any
/// setting that reaches no worker goes to `overridden`.
pub(super) fn stages(
    mut written: Table,
    settings: &[ChangedKey],
    rounds: u64,
    context: &ReadingContext,
    overridden: &mut Vec<Diagnostic>,
) -> Result<Vec<StageKeys>, Diagnostic> {
    written.remove("changes");
    let mut steps_by_round: BTreeMap<u64, Vec<(usize, u64)>> = BTreeMap::new();
    for (index, setting) in settings.iter().enumerate() {
        for (step, round) in setting.keys.step_rounds().filter(|(_, round)| *round <= rounds) {
            steps_by_round.entry(round).or_default().push((index, step));
        }
    }
    if steps_by_round.range(2..).count() >= MAX_STAGES {
        let cause = format!("the changes make more than {} stages", grouped(MAX_STAGES as u64));
        return Err(
            KeyPath::of("changes").fault(cause, "use fewer changes, or lower their `steps`")
        );
    }

    let mut stages =
        vec![StageKeys { first_round: 1, table: context.checked(&written)?, change: None }];
    let mut origins = vec![None; settings.len()];
    for (first_round, steps) in steps_by_round {
        let before = &stages[stages.len() - 1].table;
        let mut stage = StageKeys { first_round, table: Table::new(), change: None };
        for &(index, step) in &steps {
            let setting = &settings[index];
            let origin = origins[index].get_or_insert_with(|| setting.value_in(before));
            apply(&mut written, &setting.key, setting.value_at(step, origin.as_ref())?)
                .map_err(|fault| setting.blame(fault))?;
            stage.change = Some(setting.change);
        }
        stage.table = context.checked(&written).map_err(|fault| stage.blame(fault))?;
        for setting in steps.iter().filter(|step| step.1 == 1).map(|step| &settings[step.0]) {
            let given = (&setting.path, setting.target);
            let fault = overrides::find(&written, given, |cohort| may_grow(cohort, settings));
            overridden.extend(fault.map(|fault| setting.blame(fault)));
        }
        if stage.table != *before {
            stages.pop_if(|last| last.first_round == first_round);
            stages.push(stage);
        }
    }
    Ok(stages)
}

fn set_of(change: usize) -> KeyPath {
    KeyPath::of("changes").index(change).key("set")
}

pub(super) fn settings<'a>(
    written: &Table,
    changes: &'a [ChangeKeys],
) -> Result<Vec<ChangedKey<'a>>, Diagnostic> {
    let mut settings: Vec<ChangedKey> = Vec::new();
    for (change, keys) in changes.iter().enumerate() {
        if keys.steps.is_some() && keys.over.is_none() {
            return Err(KeyPath::of("changes").index(change).key("steps").fault(
                "the change has `steps` and no `over`",
                "say over how many rounds it goes, or remove `steps`",
            ));
        }
        for (key, target) in dotted(&keys.set) {
            let mut setting = ChangedKey { change, keys, key, target, path: KeyPath::default() };
            setting.path = apply(&mut written.clone(), &setting.key, true.into())
                .map_err(|fault| setting.blame(fault))?;
            setting.check(&settings)?;
            settings.push(setting);
        }
    }
    Ok(settings)
}

/// TOML reads an unquoted `crowd.cost.rate = 4` as nested tables. One with a `kind` is a value.
pub(super) fn dotted(table: &Table) -> Vec<(String, &Value)> {
    let leaves = table.iter().flat_map(|(key, value)| match value {
        Value::Table(inner) if !inner.contains_key("kind") => {
            dotted(inner).into_iter().map(|(rest, leaf)| (format!("{key}.{rest}"), leaf)).collect()
        }
        leaf => vec![(key.clone(), leaf)],
    });
    leaves.collect()
}

impl ChangeKeys {
    fn step_count(&self) -> u64 {
        if self.over.is_some_and(|over| over > 0) { self.steps.unwrap_or(DEFAULT_STEPS) } else { 1 }
    }

    /// Each step, counted from 1, with its first round.
    fn step_rounds(&self) -> impl Iterator<Item = (u64, u64)> {
        let (over, steps) = (self.over.unwrap_or(0), self.step_count());
        (1..=steps).map(move |step| (step, self.at + (step - 1) * over / steps))
    }

    /// Whether a campaign of so many rounds ends before the change's last step.
    pub fn ends_after(&self, rounds: u64) -> bool {
        self.step_rounds().any(|(_, round)| round > rounds)
    }

    fn last_round(&self) -> u64 {
        self.at + self.over.unwrap_or(0).saturating_sub(1)
    }
}

impl ChangedKey<'_> {
    fn fault(&self, cause: String, cure: impl Into<String>) -> Diagnostic {
        set_of(self.change).key(&self.key).fault(cause, cure)
    }

    fn blame(&self, fault: Diagnostic) -> Diagnostic {
        fault.moved(
            set_of(self.change).key(&self.key),
            &format!("`{}` cannot be set", shorten(&self.key, 60)),
        )
    }

    fn check(&self, earlier: &[Self]) -> Result<(), Diagnostic> {
        let key = shorten(&self.key, 60);
        let is_fixed = self
            .path
            .within_cohort()
            .is_some_and(|(_, inner)| inner == "name" || inner.starts_with("table"));
        if is_fixed
            || self.key == "workers"
            || !CHANGEABLE.iter().any(|outer| self.path.is_within(&KeyPath::of(outer)))
        {
            let cure = "a change may set tasks.prior, tasks.kinds, tasks.shuffle_ids, the keys of [crowd], and a cohort's count, policy, accuracies, cost and laws";
            return Err(self.fault(format!("`{key}` cannot change during a campaign"), cure));
        }
        let overlaps = |other: &&Self| {
            (self.path.is_within(&other.path) || other.path.is_within(&self.path))
                && other.change != self.change
                && self.keys.at <= other.keys.last_round()
                && other.keys.at <= self.keys.last_round()
        };
        earlier.iter().find(overlaps).map_or(Ok(()), |other| {
            let (first, last) = (grouped(other.keys.at), grouped(other.keys.last_round()));
            let cause = format!("this change of `{key}` overlaps change {}, which sets `{}` in rounds {first} to {last}", other.change + 1, other.key);
            Err(self.fault(cause, "let one end before the other begins"))
        })
    }

    /// The key's value in a checked scenario, where a cohort may take it from the crowd.
    fn value_in(&self, scenario: &Table) -> Option<Value> {
        let found = match self.path.within_cohort() {
            Some((cohort, inner)) => find(&scenario["workers"][cohort], &inner)
                .or_else(|| find(&scenario["crowd"], &inner)),
            None => self
                .key
                .split_once('.')
                .and_then(|(section, inner)| find(scenario.get(section)?, inner)),
        };
        let rows = || {
            let (cohort, _) = self.path.within_cohort().filter(|(_, inner)| inner == "count")?;
            rows_of(&scenario["workers"][cohort])
        };
        found.cloned().or_else(rows)
    }

    fn value_at(&self, step: u64, origin: Option<&Value>) -> Result<Value, Diagnostic> {
        let steps = self.keys.step_count();
        if step == steps {
            return Ok(self.target.clone());
        }
        between(origin, self.target, step as f64 / steps as f64).ok_or_else(|| {
            let cause = format!(
                "`{}` has no earlier value of the same shape to move from",
                shorten(&self.key, 60)
            );
            self.fault(
                cause,
                "check its name, give it such a value from the start, or remove `over`",
            )
        })
    }
}

/// Follows a dotted key, some of whose parts may themselves hold dots.
fn find<'a>(value: &'a Value, key: &str) -> Option<&'a Value> {
    let key = key.replace('"', "");
    let mut splits = key.match_indices('.').map(|(at, _)| (&key[..at], &key[at + 1..]));
    value.get(&key).or_else(|| splits.find_map(|(first, rest)| find(value.get(first)?, rest)))
}

/// The value `share` of the way to `target`. What is no number is there at once.
fn between(origin: Option<&Value>, target: &Value, share: f64) -> Option<Value> {
    match target {
        Value::Integer(_) | Value::Float(_) => {
            let (from, to) = (real(origin?)?, real(target)?);
            let number = from + share * (to - from);
            // Checking has made every key that may have a fraction a float.
            Some(if origin?.is_integer() && target.is_integer() {
                Value::Integer(number.round() as i64)
            } else {
                number.into()
            })
        }
        Value::Array(items) => {
            let origins = origin?.as_array().filter(|origins| origins.len() == items.len())?;
            origins
                .iter()
                .zip(items)
                .map(|(origin, item)| between(Some(origin), item, share))
                .collect::<Option<_>>()
                .map(Value::Array)
        }
        Value::Table(keys) => {
            let origins = as_table(origin?);
            if origins.get("kind") != keys.get("kind") {
                return Some(target.clone());
            }
            let key = |(name, value): (&String, &Value)| {
                Some((name.clone(), between(origins.get(name), value, share)?))
            };
            keys.iter().map(key).collect::<Option<_>>().map(Value::Table)
        }
        _ => Some(target.clone()),
    }
}
