//! A scenario's name, which a saved copy must carry if it is to give the same report.

use toml::Value;

use super::{Draft, Scenario};
use crate::key::MAX_NAME_LENGTH;
use crate::text::shorten;

#[doc(hidden)]
impl Draft {
    /// Its `name`, or else its file's.
    pub fn title(&self) -> String {
        match self.written().get("name") {
            Some(Value::String(name)) => name.clone(),
            _ => as_key(&self.name()),
        }
    }
}

#[doc(hidden)]
impl Scenario {
    /// As [`to_toml`](Self::to_toml), with the name.
    pub fn to_named_toml(&self) -> String {
        self.name_line() + &self.to_toml()
    }

    pub fn name_line(&self) -> String {
        format!("name = {}\n", Value::from(as_key(&self.name)))
    }
}

/// A file's name, made fit for the key.
fn as_key(name: &str) -> String {
    let name = name.replace(char::is_control, " ");
    if name.trim().is_empty() { "scenario".into() } else { shorten(&name, MAX_NAME_LENGTH).into() }
}
