//! Workers who differ within a cohort: their own values of some keys, drawn or from a table.

use std::ops::Range;

use indexmap::IndexMap;
use toml::{Table, Value};

use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::CohortKeys;
use super::law::Law;
use super::validate::{as_table, real};
use crate::game::{Purpose, StreamOwner, StreamSeed, Turnover};
use crate::text::{counted, grouped, shorten, suggest};

/// The theory works out each individual by itself.
pub(super) const MAX_INDIVIDUALS: usize = 100_000;

/// For each key in which a cohort's workers differ, its value at each place. Empty for clones.
pub(crate) type OwnValues = IndexMap<String, Vec<f64>>;

impl CohortKeys {
    /// How many rows its table has.
    pub fn rows(&self) -> Option<usize> {
        self.table.as_ref().map(|columns| columns.values().next().map_or(0, Vec::len))
    }

    /// The values of every place that the cohort ever fills. `written` is the cohort's own table,
    /// with the crowd's keys filled in.
    pub fn own_values(
        &self,
        written: &Table,
        turnover: &Turnover,
        cohort: usize,
        path: &KeyPath,
    ) -> Result<OwnValues, Diagnostic> {
        let places = turnover.places(cohort);
        let has_fixed_count = turnover.stayers(cohort).len() == places;
        let mut values = self.table_values(written, places, has_fixed_count, path)?;
        for (index, (key, law)) in self.draw.iter().flatten().enumerate() {
            let path = path.key("draw").key(key);
            check_key(written, key, &path)?;
            if values.contains_key(key) {
                return Err(path
                    .fault(format!("`{key}` is both drawn and in the table"), "keep one of them"));
            }
            check_size(places, &path)?;
            check_law(*law, &path)?;
            let mut column = quantiles(*law, index, turnover.intakes(cohort));
            column.iter_mut().for_each(|value| *value = rounded_for(written, key, *value));
            values.insert(key.clone(), column);
        }
        Ok(values)
    }

    fn table_values(
        &self,
        written: &Table,
        places: usize,
        has_fixed_count: bool,
        path: &KeyPath,
    ) -> Result<OwnValues, Diagnostic> {
        let Some((columns, rows)) = self.table.as_ref().zip(self.rows()) else {
            return Ok(OwnValues::new());
        };
        let path = path.key("table");
        check_size(rows, &path)?;
        if rows == 0 || columns.values().any(|column| column.len() != rows) {
            return Err(path.fault(
                "the table has no rows, or columns of different lengths",
                "give each column a number for each worker",
            ));
        }
        if places > rows || has_fixed_count && places != rows {
            let cause = format!(
                "cohort `{}` has {}, and its table has {}",
                self.name,
                counted(places as u64, "worker"),
                counted(rows as u64, "row")
            );
            return Err(
                path.fault(cause, "leave `count` out, or give the table a row for each worker")
            );
        }
        for key in columns.keys() {
            check_key(written, key, &path)?;
        }
        Ok(columns
            .iter()
            .map(|(key, column)| (key.clone(), column[..places.max(1)].to_vec()))
            .collect())
    }
}

/// How many rows a cohort's checked table has, if it has one.
pub(super) fn rows_of(cohort: &Value) -> Option<Value> {
    let column = cohort.get("table")?.as_table()?.values().next()?;
    Some(Value::Integer(column.as_array()?.len() as i64))
}

fn check_size(individuals: usize, path: &KeyPath) -> Result<(), Diagnostic> {
    if individuals <= MAX_INDIVIDUALS {
        return Ok(());
    }
    let cure =
        format!("the limit is {}; use several cohorts of clones", grouped(MAX_INDIVIDUALS as u64));
    Err(path.fault(
        format!("the cohort has {} who differ", counted(individuals as u64, "worker")),
        cure,
    ))
}

fn check_law(law: Law, path: &KeyPath) -> Result<(), Diagnostic> {
    let [low, high] = law.ends();
    if low > high {
        return Err(path.fault("the law's `min` is above its `max`", "swap them"));
    }
    if law.quantile(0.5).is_nan() {
        return Err(path.fault(
            "nothing of the law lies between its `min` and `max`",
            "widen them, or move its centre",
        ));
    }
    Ok(())
}

/// The values of a cohort's `key`th drawn key. Each intake of workers spans the law by itself, so
/// that it changes nobody else's values.
fn quantiles(law: Law, key: usize, intakes: impl Iterator<Item = Range<usize>>) -> Vec<f64> {
    const PRIMES: [f64; 8] = [2.0, 3.0, 5.0, 7.0, 11.0, 13.0, 17.0, 19.0];
    let stream_seed = StreamSeed { seed: 0, replication: key as u64 };
    let mut coins = stream_seed.stream(StreamOwner::Requester, Purpose::DrawnKeys);
    let (mut values, mut later_intakes) = (Vec::new(), 0.0);
    for places in intakes {
        // Workers who arrive one by one would all be medians, so after the first to arrive the
        // quantiles move by an irrational step, which is another for each key.
        let offset = (0.5 + later_intakes * PRIMES[key % PRIMES.len()].sqrt()).fract();
        later_intakes += f64::from(places.start > 0);
        let count = places.len();
        values.extend((0..count).map(|rank| law.quantile((rank as f64 + offset) / count as f64)));
        // Workers leave by their places, so these must say nothing of their values.
        coins.shuffle(&mut values[places]);
    }
    if values.is_empty() {
        // Even a cohort that is empty has a role, which stands for a newcomer.
        values.push(law.quantile(0.5));
    }
    values
}

/// Refuses a key that cannot differ between workers.
fn check_key(written: &Table, key: &str, path: &KeyPath) -> Result<(), Diagnostic> {
    let mut known = vec!["p_high".to_owned(), "p_low".to_owned()];
    for section in ["cost", "policy"] {
        let numbers =
            as_table(&written[section]).into_iter().filter(|(_, value)| real(value).is_some());
        known.extend(numbers.map(|(name, _)| format!("{section}.{name}")));
    }
    // A policy may have keys with no default, so it is left to refuse the others itself.
    if known.iter().any(|name| name == key) || key.starts_with("policy.") && key != "policy.kind" {
        return Ok(());
    }
    let cause = format!("`{}` is no number of a cohort or its policy", shorten(key, 60));
    Err(path.fault(cause, suggest(key, known.iter().map(String::as_str))))
}

/// Rounds a drawn number if its key is a whole number.
pub(super) fn rounded_for(written: &Table, key: &str, number: f64) -> f64 {
    let held = key.strip_prefix("policy.").and_then(|key| written["policy"].get(key));
    if held.is_some_and(Value::is_integer) { number.round() } else { number }
}

/// Gives one worker's table its own value of a key that has been checked.
pub(super) fn set(worker: &mut Table, key: &str, number: f64) {
    let (table, key) = match key.split_once('.') {
        Some((section, key)) => {
            (worker[section].as_table_mut().expect("a checked choice is a table"), key)
        }
        None => (worker, key),
    };
    // A user's policy may read the key as a whole number, and one that is not reads both kinds.
    let value = if number.fract() == 0.0 && number.abs() < 1e15 {
        Value::Integer(number as i64)
    } else {
        number.into()
    };
    table.insert(key.into(), value);
}

/// Gathers `cost.rate.sigma = 1`, however it is nested or quoted, under the key `"cost.rate"`.
pub(super) fn gather_draws(written: &Table, prefix: &str, draws: &mut Table) {
    for (name, value) in written {
        let key = format!("{prefix}{}", name.trim_matches('"'));
        match (value, key.rsplit_once('.')) {
            (Value::Table(inner), _) if !inner.contains_key("kind") => {
                gather_draws(inner, &format!("{key}."), draws)
            }
            (Value::Float(_) | Value::Integer(_), Some((drawn, parameter)))
                if !prefix.is_empty() =>
            {
                if let Value::Table(law) = draws.entry(drawn).or_insert_with(|| Table::new().into())
                {
                    law.insert(parameter.into(), value.clone());
                }
            }
            _ => _ = draws.insert(key, value.clone()),
        }
    }
}
