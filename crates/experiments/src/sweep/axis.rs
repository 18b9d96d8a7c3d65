//! One varied key and its values.

use market::scenario::{brief, parse_value, whole};
use market::text::grouped;
use toml::Value;

use crate::Coalition;

/// The most points that a sweep may have.
pub(super) const MAX_POINTS: usize = 200_000;

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Axis {
    pub key: String,
    pub values: Vec<Value>,
}

impl Axis {
    /// The one key that sets the stress test, and not the scenario.
    pub const COALITION: &str = "stress.coalition";

    /// `values` is a list, or a string of values and ranges with commas between them.
    pub(super) fn new(key: &str, values: &Value) -> Result<Self, String> {
        let values = match values {
            Value::Array(values) => values.clone(),
            Value::String(text) => parse_list(text)?,
            single => vec![single.clone()],
        };
        if values.is_empty() {
            return Err("give at least one value, such as 1,2,3 or 0..1:0.25".into());
        }
        let mut seen = std::collections::BTreeSet::new();
        let text = |value: &Value| {
            whole(value).map_or_else(|| value.to_string(), |whole| whole.to_string())
        };
        match values.iter().find(|value| !seen.insert(text(value))) {
            Some(repeated) => Err(format!("{repeated} comes twice; list each value once")),
            None => Self { key: key.trim().to_owned(), values }.checked(),
        }
    }

    pub fn is_coalition(&self) -> bool {
        self.key == Self::COALITION
    }

    /// A scenario's keys are checked with the scenario, at each point.
    fn checked(self) -> Result<Self, String> {
        if self.is_coalition() {
            self.values.iter().try_for_each(|value| coalition(value).map(drop))?;
        } else if self.key.starts_with("stress.") {
            return Err(format!("of a stress test's options, only `{}` can vary", Self::COALITION));
        }
        Ok(self)
    }
}

pub(super) fn coalition(value: &Value) -> Result<Coalition, String> {
    let text = whole(value).map_or_else(|| brief(value), |size| size.to_string());
    text.parse().map_err(|cure| format!("{text} is no coalition; {cure}"))
}

fn parse_list(text: &str) -> Result<Vec<Value>, String> {
    let (mut depth, mut quote, mut values) = (0, None, Vec::new());
    let items = text.split(|c| {
        match (quote, c) {
            (None, '"' | '\'') => quote = Some(c),
            (Some(open), _) if c == open => quote = None,
            (None, '{' | '[') => depth += 1,
            (None, '}' | ']') => depth -= 1,
            _ => {}
        }
        c == ',' && depth == 0 && quote.is_none()
    });
    for item in items.map(str::trim).filter(|item| !item.is_empty()) {
        match item.split_once("..").and_then(|(first, rest)| number(first).and(Some((first, rest))))
        {
            Some((first, rest)) => values.extend(
                parse_range(first, rest).map_err(|cure| format!("in the range {item}, {cure}"))?,
            ),
            None => values.push(parse_value(item)?),
        }
        if values.len() > MAX_POINTS {
            return Err(too_many());
        }
    }
    Ok(values)
}

/// `FIRST..LAST`, then `:STEP` to add or `:xFACTOR` to multiply. Both ends are included.
fn parse_range(first: &str, rest: &str) -> Result<Vec<Value>, String> {
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    // Floats cannot tell large seeds apart.
    let exact = |text| whole(&parse_value(text).ok()?).map(i128::from);
    if let (Some(first), Some(last), Some(step)) = (exact(first), exact(last), exact(step))
        && step != 0
        && (last - first).signum() != -step.signum()
        && (last - first) / step < MAX_POINTS as i128
    {
        let value = |index| Value::Integer((first + index * step) as i64);
        return Ok((0..=(last - first) / step).map(value).collect());
    }
    let first = number(first).unwrap_or_default();
    if number(rest).is_some_and(|last| ((last - first).round() - (last - first)).abs() > 1e-9) {
        return Err("steps of 1 miss the end; add a step, as in 0.5..0.9:0.1".into());
    }
    let (multiplies, step) = step.strip_prefix('x').map_or((false, step), |factor| (true, factor));
    let (last, step) = number(last)
        .zip(number(step))
        .ok_or("write FIRST..LAST, FIRST..LAST:STEP or FIRST..LAST:xFACTOR")?;
    let steps =
        if multiplies { libm::log(last / first) / libm::log(step) } else { (last - first) / step };
    if !(steps.is_finite() && steps >= 0.0) || multiplies && step <= 0.0 {
        return Err(
            "the step never reaches the end; use one that is not zero and leads towards it".into(),
        );
    }
    if steps >= MAX_POINTS as f64 {
        return Err(too_many());
    }
    let value = |index: u32| {
        let exact = if multiplies {
            first * libm::pow(step, index.into())
        } else {
            first + step * f64::from(index)
        };
        // 0.1 + 0.2 is to read 0.3, and 0.3 - 3 * 0.1 is to read 0.
        let exact = if !multiplies && exact.abs() < 1e-9 * step.abs() { 0.0 } else { exact };
        let tidy = if exact.fract() == 0.0 {
            exact
        } else {
            format!("{exact:.12e}").parse().unwrap_or(exact)
        };
        market::scenario::whole(&tidy.into()).map_or(tidy.into(), Value::Integer)
    };
    Ok((0..=(steps + 1e-9) as u32).map(value).collect())
}

fn number(text: &str) -> Option<f64> {
    text.trim().replace('_', "").parse().ok().filter(|number: &f64| number.is_finite())
}

pub(super) fn too_many() -> String {
    format!(
        "there are more points than the limit of {}; take larger steps, or split the sweep",
        grouped(MAX_POINTS as u64)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> Result<String, String> {
        Axis::new("key", &text.into()).map(|axis| Value::Array(axis.values).to_string())
    }

    #[test]
    fn lists_and_ranges_include_both_ends_and_read_cleanly() {
        for (text, expected) in [
            ("0..0.3:0.1", "[0, 0.1, 0.2, 0.3]"),
            ("0.3..0:-0.1", "[0.3, 0.2, 0.1, 0]"),
            ("1e3..1e6:x10", "[1000, 10000, 100000, 1000000]"),
            ("4..6, 10", "[4, 5, 6, 10]"),
            ("ucb,{kind=\"fixed\", bonus=0.5}", "[\"ucb\", { kind = \"fixed\", bonus = 0.5 }]"),
        ] {
            assert_eq!(values(text).as_deref(), Ok(expected));
        }
    }

    #[test]
    fn lists_that_go_nowhere_are_refused() {
        for text in [
            "", ",", "0..1:0", "1..1:0", "5..1", "0..8:x2", "1..8:x1", "1..8:x0", "1..8:x-2",
            "0..1e18", "1,1.0", "1..z", "0.5..0.9",
        ] {
            assert!(values(text).is_err(), "{text}");
        }
    }
}
