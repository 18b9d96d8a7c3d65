//! Finds a key that was given from outside or by a change, but that reaches no worker.

use toml::{Table, Value};

use super::diagnostic::{Diagnostic, KeyPath};
use super::individuals::gather_draws;
use super::validate::whole;
use crate::text::shorten;

/// The fault of setting `path` to `value`, if every worker of `scenario` has its own value of some
/// part of it. `may_grow` says whether a cohort that is empty may yet get workers.
pub(super) fn find(
    scenario: &Table,
    (path, value): (&KeyPath, &Value),
    may_grow: impl Fn(usize) -> bool,
) -> Option<Diagnostic> {
    let cohorts = scenario.get("workers")?.as_array()?;
    let (cohort, key) = match path.within_cohort() {
        Some((cohort, key)) => (Some(&cohorts[cohort]), key),
        None if path.is_within(&KeyPath::of("crowd")) => (None, path.to_string()),
        None => return None,
    };
    let overridden = |leaf: String| {
        let inner = leaf.trim_start_matches("crowd.");
        let (cohort, source) = match cohort {
            Some(cohort) => (cohort, individual_source(cohort, inner)?),
            None => {
                let is_staffed = |(index, cohort): &(usize, &Value)| {
                    cohort.get("count").and_then(whole) != Some(0) || may_grow(*index)
                };
                let sources = cohorts.iter().enumerate().filter(is_staffed).map(|(_, cohort)| {
                    Some((
                        cohort,
                        individual_source(cohort, inner).or(cohort_source(cohort, inner))?,
                    ))
                });
                sources.collect::<Option<Vec<_>>>()?.into_iter().next()?
            }
        };
        let name = shorten(cohort.get("name")?.as_str()?, 60);
        Some(path.fault(
            format!("this would change nothing, since every worker has its own `{inner}`"),
            format!("`workers.{name}.{source}` overrides it, so change that instead"),
        ))
    };
    leaves(key, value).into_iter().find_map(overridden)
}

/// The dotted keys that a value spells out.
fn leaves(key: String, value: &Value) -> Vec<String> {
    match value {
        Value::Table(keys) => {
            keys.iter().flat_map(|(name, value)| leaves(format!("{key}.{name}"), value)).collect()
        }
        _ => vec![key],
    }
}

/// Where a cohort's workers each get a value of `key`, if they do.
fn individual_source(cohort: &Value, key: &str) -> Option<String> {
    let mut draws = Table::new();
    if let Some(Value::Table(written)) = cohort.get("draw") {
        gather_draws(written, "", &mut draws);
    }
    if draws.contains_key(key) {
        return Some(format!("draw.{key}"));
    }
    cohort.get("table")?.get(key).map(|_| "table".into())
}

/// The cohort's own key that takes the place of the crowd's `key`, if it has one.
fn cohort_source(cohort: &Value, key: &str) -> Option<String> {
    let (outer, inner) = key.split_once('.').unwrap_or((key, "kind"));
    match cohort.get(outer)? {
        // A cost that names no kind takes the rest from the crowd's.
        Value::Table(own) if !own.contains_key("kind") => own.get(inner).map(|_| key.into()),
        _ => Some(outer.into()),
    }
}
