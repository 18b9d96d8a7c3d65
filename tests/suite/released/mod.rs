//! What users stored and wrote with each release goes on working.

/// Fails to compile unless the type has these fields.
macro_rules! fields {
    ($($kind:ty { $($field:ident: $type:ty),* $(,)? })*) => {
        $(const _: fn(&$kind) = |value| { $(let _: &$type = &value.$field;)* };)*
    };
}

mod first_api;
mod first_results;
mod second_api;
mod second_results;

use std::path::Path;

use serde_json::Value;

use crate::support::{ROOT, Workspace, files_under};

/// Fields that a later release may reword.
const PROSE: [&str; 4] = ["version", "assumptions", "left_out", "about"];

/// A workspace with one release's fixtures in its folder `released`.
fn with_fixtures(commit: &str) -> Workspace {
    let (workspace, fixtures) =
        (Workspace::new(), Path::new(ROOT).join("tests/released").join(commit));
    for file in files_under(&fixtures) {
        let name = Path::new("released").join(file.strip_prefix(&fixtures).unwrap());
        workspace.write(name.to_str().unwrap(), std::fs::read(&file).unwrap());
    }
    workspace
}

/// Simulated figures stay to the last digit. One from the closed forms or an estimator may be
/// rounded differently, and that moves the flat peak of `U` by the square root.
fn tolerance(path: &str) -> f64 {
    let mentions = |words: &[&str]| words.iter().any(|word| path.contains(word));
    if mentions(&["optimum.bonus", "optimal_bonus", "recommended_bonus"])
        // All of a comparison is at each rule's best bonus.
        || mentions(&["compare", "solve"])
    {
        1e-6
    } else if mentions(&["optim", "regret", "beliefs", "estimates.csv", "audit", "closed_forms"])
        || mentions(&["exact_exploitability", "invasions.csv", "replicator.csv"])
    {
        1e-10
    } else {
        0.0
    }
}

/// The first place at which `now` lacks or changes something of `released`.
fn difference(released: &Value, now: &Value, path: &str) -> Option<String> {
    let same = match (released, now) {
        (Value::Object(fields), Value::Object(_)) => {
            let mut fields = fields.iter().filter(|(name, _)| !PROSE.contains(&name.as_str()));
            return fields.find_map(|(name, field)| {
                // Dawid-Skene's figure is no calibrated probability, and was renamed.
                let name = if name == "yes_probability" { "yes_support" } else { name };
                difference(field, &now[name], &format!("{path}.{name}"))
            });
        }
        // A later release may try more kinds of collusion, which follow the released ones.
        (Value::Array(old), Value::Array(new))
            if old.len() == new.len() || path.ends_with(".collusions") && old.len() < new.len() =>
        {
            return old.iter().zip(new).find_map(|(old, new)| difference(old, new, path));
        }
        (Value::Number(old), Value::Number(new)) => {
            let (old, new) = (old.as_f64().unwrap(), new.as_f64().unwrap());
            // An interval that left its metric's range now ends with it, at a whole number.
            let is_cut = new.fract() == 0.0
                && (path.ends_with("ci_low") && old < new
                    || path.ends_with("ci_high") && old > new);
            // Staying put is an option, so a negative exploitability is now 0.
            let is_floored = path.contains(".exploitability.") && old < 0.0 && new == 0.0;
            // An audit's intervals by bonus level left out the workers' differences.
            let is_widened = path.contains(".bonus_response.")
                && (path.ends_with("ci_low") && new < old
                    || path.ends_with("ci_high") && new > old);
            is_cut
                || is_widened
                || is_floored
                || (old - new).abs() <= tolerance(path) * old.abs().max(1.0)
        }
        _ => released == now,
    };
    (!same).then(|| format!("{path} was {released}, and is {now}"))
}

fn read(workspace: &Workspace, file: &str) -> Value {
    if file.ends_with(".json") {
        return serde_json::from_str(&workspace.read(file)).unwrap();
    }
    let cell = |text: String| text.parse::<f64>().map_or(Value::String(text), Value::from);
    let rows = workspace.rows(file).into_iter();
    rows.map(|row| row.into_iter().map(|(column, text)| (column, cell(text))).collect::<Value>())
        .collect()
}

#[track_caller]
fn assert_keeps(workspace: &Workspace, released: &str, now: &str) {
    assert_eq!(difference(&read(workspace, released), &read(workspace, now), released), None);
}

/// Compares every table and document of a released folder with its namesake.
#[track_caller]
fn assert_keeps_folder(originals: &Workspace, workspace: &Workspace, released: &str, now: &str) {
    let names = files_under(originals.path(released)).into_iter();
    // A figure's data goes by the words on its axes.
    let names = names.filter(|file| !file.parent().unwrap().ends_with("figures"));
    let names: Vec<_> =
        names.map(|file| file.file_name().unwrap().to_str().unwrap().to_owned()).collect();
    assert!(names.contains(&"summary.json".to_owned()));
    for name in names.iter().filter(|name| name.ends_with(".csv") || name.ends_with(".json")) {
        let (released, now) = (format!("{released}/{name}"), format!("{now}/{name}"));
        assert_eq!(
            difference(&read(originals, &released), &read(workspace, &now), &released),
            None
        );
    }
}
