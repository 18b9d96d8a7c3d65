//! JSON inside a cell.

use serde_json::Value;

/// The JSON array or object that a cell holds.
pub(super) fn nested(cell: &str) -> Option<Value> {
    cell.starts_with(['[', '{']).then(|| serde_json::from_str(cell).ok())?
}

/// A value as a cell. The choices in a list are sorted and joined, so each set is one label.
pub(super) fn as_cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(choices) => {
            let mut choices: Vec<String> = choices.iter().map(as_cell).collect();
            choices.sort();
            choices.join("|")
        }
        other => other.to_string(),
    }
}
