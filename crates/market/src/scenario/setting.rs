//! Changes to a scenario from outside its file: `KEY=VALUE`.

use toml::{Table, Value};

use super::diagnostic::{Diagnostic, KeyPath, PathStep};
use super::validate::{as_table, whole};
use crate::text::{shorten, suggest};

/// One key that was set from outside the file.
#[derive(Clone, Debug)]
pub(super) struct Override {
    pub key: String,
    pub path: KeyPath,
    pub value: Value,
    /// How it was asked for, such as `--set rounds=5`.
    pub culprit: String,
}

impl Override {
    pub fn make(
        scenario: &mut Table,
        key: &str,
        value: Value,
        culprit: String,
    ) -> crate::Result<Self> {
        let path = apply(scenario, key, value.clone()).map_err(|fault| fault.blame(&culprit))?;
        Ok(Self { key: key.to_owned(), path, value, culprit })
    }

    /// Whether this replaces a part of `outer`'s value that `outer` spells out.
    pub fn contradicts(&self, outer: &Self) -> bool {
        let Some(steps @ [_, ..]) = self.path.0.strip_prefix(&outer.path.0[..]) else {
            return false;
        };
        let spelt_out = steps.iter().try_fold(&outer.value, |value, step| match step {
            // A bare name is short for a table with that `kind`.
            PathStep::Key(key) if key == "kind" && value.is_str() => Some(value),
            PathStep::Key(key) => value.get(key),
            PathStep::Index(index) => value.get(index),
        });
        spelt_out.is_some_and(|held| {
            *held != self.value && whole(held).is_none_or(|held| whole(&self.value) != Some(held))
        })
    }
}

/// Reads a TOML value. A bare word is a string.
pub fn parse_value(text: &str) -> Result<Value, String> {
    let text = text.trim();
    match text.parse::<Value>() {
        Ok(Value::Datetime(_)) => Ok(text.into()),
        Ok(value) => Ok(value),
        Err(error) if text.starts_with(['{', '[', '"', '\'']) => Err(format!(
            "{}; write a TOML value, such as '{{kind=\"fixed\", bonus=0.5}}'",
            error.message()
        )),
        // TOML has no `.5`, but people do.
        Err(_) => Ok(text.parse::<f64>().map_or_else(|_| text.into(), Value::Float)),
    }
}

/// Splits `KEY=VALUE` at the first `=` outside quotes.
pub fn split_setting(setting: &str) -> Option<(&str, &str)> {
    let mut quoted = false;
    let (key, value) = setting.split_once(|c| {
        quoted ^= c == '"';
        c == '=' && !quoted
    })?;
    Some((key.trim(), value)).filter(|(key, _)| !key.is_empty())
}

/// Sets a dotted key, in which a cohort goes by its name, and returns the place that changed.
pub(super) fn apply(scenario: &mut Table, key: &str, value: Value) -> Result<KeyPath, Diagnostic> {
    let (mut table, mut key_path, key) = match key.strip_prefix("workers.") {
        Some(rest) => cohort(scenario, rest)?,
        None => (scenario, KeyPath::default(), key),
    };
    let mut steps: Vec<&str> = key.split('.').map(str::trim).collect();
    let last = steps.pop().unwrap_or_default();
    if steps.len() > 8 {
        return Err(key_path.fault("no key lies that deep", "name a key such as `tasks.prior`"));
    }
    for step in steps {
        key_path = key_path.key(step);
        let inner = table.entry(step).or_insert_with(|| Table::new().into());
        if inner.is_str() {
            *inner = as_table(inner).into();
        } else if inner.is_bool() && step == "screening" {
            *inner = Table::new().into();
        }
        table = inner.as_table_mut().ok_or_else(|| {
            key_path.fault(format!("`{key_path}` has no keys"), "set it as a whole")
        })?;
    }
    table.insert(last.into(), value);
    Ok(key_path.key(last))
}

/// The cohort whose name begins `key`, its place, and the rest of the key. Names may hold dots.
fn cohort<'a, 'k>(
    scenario: &'a mut Table,
    key: &'k str,
) -> Result<(&'a mut Table, KeyPath, &'k str), Diagnostic> {
    let workers = KeyPath::of("workers");
    let cohorts = scenario
        .get_mut("workers")
        .and_then(Value::as_array_mut)
        .map_or(&mut [][..], Vec::as_mut_slice);
    let name =
        |cohort: &Value| cohort.get("name").and_then(Value::as_str).unwrap_or_default().to_owned();
    let names: Vec<String> = cohorts.iter().map(name).collect();
    let rest_after = |name: &String| {
        let quoted =
            key.strip_prefix('"').and_then(|key| key.strip_prefix(name)?.strip_prefix('"'));
        quoted.or(key.strip_prefix(name))?.strip_prefix('.')
    };
    let found =
        names.iter().enumerate().filter_map(|(index, name)| Some((index, rest_after(name)?)));
    match found.min_by_key(|(_, rest)| rest.len()) {
        Some((index, rest)) => match &mut cohorts[index] {
            Value::Table(cohort) => Ok((cohort, workers.index(index), rest)),
            _ => Err(workers.fault("a cohort is not a table", "write it under [[workers]]")),
        },
        None => Err(match key.split_once('.') {
            Some((name, _)) => workers.fault(
                format!("no cohort is named `{}`", shorten(name, 60)),
                suggest(name, names.iter().map(String::as_str)),
            ),
            None => workers.fault(
                "the key is incomplete",
                "write workers.COHORT.KEY, such as workers.cartel.count",
            ),
        }),
    }
}
