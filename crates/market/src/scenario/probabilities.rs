//! Reads the labels, and the priors, kinds and confusions that must fit them.

use toml::Value;

use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::{KindKeys, TaskKeys};
use super::validate::real;
use crate::game::{Confusion, LabelSet, Rules, TaskKind, TaskModel};

const MAX_KINDS: usize = 16;
/// Each of some rounded probabilities may be off by this much, as 0.33 is.
const ROUNDING: f64 = 0.005 + 1e-12;
const MAX_TOTAL_ROUNDING: f64 = 0.05;

pub(super) fn task_model(keys: &TaskKeys) -> Result<TaskModel, Diagnostic> {
    let labels = label_set(&keys.labels)?;
    let (count, path) = (labels.count(), KeyPath::of("tasks.prior"));
    let prior = match real(&keys.prior) {
        Some(second) if count == 2 => vec![1.0 - second, second],
        Some(_) => {
            return Err(path.fault(
                format!("one number cannot be the prior of {count} labels"),
                "give a list, or leave it out for an even one",
            ));
        }
        None => scaled(list(&keys.prior, &labels, &path)?, "the prior", &path)?,
    };
    if prior.contains(&0.0) && real(&keys.prior).is_none_or(|second| second == 0.0 || second == 1.0)
    {
        return Err(
            path.fault("the prior rules a label out", "each share must be above 0 and below 1")
        );
    }
    let kinds = kinds(keys.kinds.as_deref().unwrap_or_default(), &labels)?;
    Ok(TaskModel { labels, prior, kinds })
}

fn label_set(labels: &Value) -> Result<LabelSet, Diagnostic> {
    let Some(items) = labels.as_array() else {
        return Ok(LabelSet::unnamed(labels.as_integer().unwrap_or(2) as usize));
    };
    let names = Vec::from_iter(items.iter().map(super::brief));
    match (0..names.len()).find(|&index| names[..index].contains(&names[index])) {
        Some(index) => Err(KeyPath::of("tasks.labels")
            .index(index)
            .fault(format!("the label `{}` comes twice", names[index]), "name each label once")),
        None => Ok(LabelSet::named(names)),
    }
}

fn kinds(keys: &[KindKeys], labels: &LabelSet) -> Result<Vec<TaskKind>, Diagnostic> {
    let path = KeyPath::of("tasks.kinds");
    if keys.len() > MAX_KINDS {
        return Err(path.fault(
            format!("there are {} kinds of task", keys.len()),
            format!("the limit is {MAX_KINDS}; join some"),
        ));
    }
    let mut kinds = Vec::new();
    for (index, KindKeys { share, looks }) in keys.iter().enumerate() {
        let shares = match real(share) {
            Some(share) => vec![share; labels.count()],
            None => list(share, labels, &path.index(index).key("share"))?,
        };
        kinds.push(TaskKind {
            shares,
            looks: confusion(looks, labels, &path.index(index).key("looks"))?,
        });
    }
    for (truth, name) in labels.names().iter().enumerate().filter(|_| !keys.is_empty()) {
        let shares = kinds.iter().map(|kind| kind.shares[truth]).collect();
        let shares =
            scaled(shares, &format!("the kinds' `share` of tasks that are `{name}`"), &path)?;
        kinds.iter_mut().zip(shares).for_each(|(kind, share)| kind.shares[truth] = share);
    }
    Ok(kinds)
}

pub(super) fn confusion(
    value: &Value,
    labels: &LabelSet,
    path: &KeyPath,
) -> Result<Confusion, Diagnostic> {
    let Some(rows) = value.as_array() else {
        return Ok(Confusion::even(real(value).unwrap_or_default(), labels.count()));
    };
    if rows.len() != labels.count() {
        let cure = format!(
            "give a row for each of {}, or change `tasks.labels`",
            labels.names().join(", ")
        );
        return Err(path.fault(format!("`{path}` has {} rows", rows.len()), cure));
    }
    let row = |(index, (row, name)): (usize, (&Value, String))| {
        scaled(
            list(row, labels, &path.index(index))?,
            &format!("the row of `{name}`"),
            &path.index(index),
        )
    };
    rows.iter()
        .zip(labels.names())
        .enumerate()
        .map(row)
        .collect::<Result<_, _>>()
        .map(Confusion::matrix)
}

/// One number for each label.
fn list(value: &Value, labels: &LabelSet, path: &KeyPath) -> Result<Vec<f64>, Diagnostic> {
    let numbers = Vec::from_iter(value.as_array().into_iter().flatten().filter_map(real));
    if numbers.len() == labels.count() {
        return Ok(numbers);
    }
    let cure =
        format!("give one for each of {}, or change `tasks.labels`", labels.names().join(", "));
    Err(path.fault(format!("this list of `{path}` has {} numbers", numbers.len()), cure))
}

/// Makes rounded probabilities add up to 1, and refuses any that are further off.
fn scaled(shares: Vec<f64>, what: &str, path: &KeyPath) -> Result<Vec<f64>, Diagnostic> {
    let total: f64 = shares.iter().sum();
    if (total - 1.0).abs() > (ROUNDING * shares.len() as f64).min(MAX_TOTAL_ROUNDING) {
        return Err(path.fault(
            format!("{what} adds up to {}", (total * 1e6).round() / 1e6),
            "make it add up to 1",
        ));
    }
    Ok(shares.into_iter().map(|share| share / total).collect())
}

pub(super) fn check_above_chance(
    accuracy: f64,
    rules: &Rules,
    path: &KeyPath,
    tip: &str,
) -> Result<(), Diagnostic> {
    // Rounded down, so that 0.33 will do for three labels.
    let chance = (100.0 / rules.labels() as f64).floor() / 100.0;
    if accuracy >= chance {
        return Ok(());
    }
    Err(path.fault(
        format!("`{path}` cannot be {accuracy}, which is below chance"),
        format!("it must be a number from {chance} to 1{tip}"),
    ))
}
