//! Scenarios as text, laid out as people write them.

use toml::{Table, Value};

/// A file with one level of sections, and everything deeper inline.
pub fn to_toml(scenario: &Table) -> String {
    let mut top = Table::new();
    let mut sections = Vec::new();
    for (name, value) in scenario {
        match value {
            Value::Table(keys) => sections.push(format!("\n[{name}]\n{}", lines(keys))),
            Value::Array(tables) => {
                sections.extend(
                    tables
                        .iter()
                        .filter_map(Value::as_table)
                        .map(|keys| format!("\n[[{name}]]\n{}", lines(keys))),
                );
            }
            _ => top.extend([(name.clone(), value.clone())]),
        }
    }
    lines(&top) + &sections.concat()
}

fn lines(keys: &Table) -> String {
    keys.iter()
        .map(|(name, value)| format!("{name} = {}\n", bare_kind(value).unwrap_or(value)))
        .collect()
}

/// A value as one would type it after `--set` or `--to`.
pub fn brief(value: &Value) -> String {
    let value = bare_kind(value).unwrap_or(value);
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn bare_kind(value: &Value) -> Option<&Value> {
    value.as_table().filter(|keys| keys.len() == 1)?.get("kind")
}
