//! The values of a command's options, read as a scenario's are. An error is the cure.

use crate::scenario::{parse_value, whole};

pub fn number(text: &str) -> Result<f64, &'static str> {
    text.parse().map_err(|_| "write a plain number with no unit or % sign, such as 0.05")
}

/// A count may be written as 1e3 or 1_000.
pub fn count<T: TryFrom<i64>>(text: &str) -> Result<T, &'static str> {
    let count = parse_value(text).ok().and_then(|value| whole(&value)?.try_into().ok());
    count.ok_or("write a whole number that is not negative, such as 200 or 1e3")
}
