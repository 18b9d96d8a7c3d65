//! A test of one field of a decision, such as `payment<0`.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::str::FromStr;

use market::text::{shorten, suggest};
use market::{Error, Result};
use serde_json::Value;

use super::Decision;

/// Each sign, with the orderings that satisfy it. The longer signs come first.
const SIGNS: [(&str, &[Ordering]); 7] = [
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("!=", &[Less, Greater]),
    ("==", &[Equal]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Condition {
    field: String,
    orderings: &'static [Ordering],
    /// Another field's name, a number or a word. In quotes, it is a word.
    operand: String,
}

impl FromStr for Condition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str = "write a field, a sign and a value, such as 'payment<0' or effort=low";
        let (field, rest) = text.split_at(text.find(['<', '>', '=', '!']).ok_or(FORM)?);
        let (sign, orderings) = SIGNS.iter().find(|sign| rest.starts_with(sign.0)).ok_or(FORM)?;
        let operand = rest[sign.len()..].trim();
        if operand.is_empty() {
            return Err(FORM);
        }
        Ok(Self { field: field.trim().into(), orderings, operand: operand.into() })
    }
}

impl Condition {
    pub fn all_hold(conditions: &[Self], decision: &Decision) -> Result<bool> {
        conditions.iter().try_fold(true, |all, condition| Ok(condition.holds(decision)? && all))
    }

    /// A field that does not apply to a decision satisfies nothing.
    fn holds(&self, decision: &Decision) -> Result<bool> {
        let fields = decision.fields();
        let Some(value) = fields.get(&self.field) else {
            let names = fields.as_object().into_iter().flatten().map(|(name, _)| name.as_str());
            return Err(Error::input(format!(
                "--where: this trace has no field `{}`; {}",
                shorten(&self.field, 60),
                suggest(&self.field, names)
            )));
        };
        let literal = self.operand.trim_matches(['"', '\'']);
        let ordering = match (value, fields.get(&self.operand)) {
            (Value::Null, _) | (_, Some(Value::Null)) => None,
            (Value::Number(number), Some(Value::Number(other))) => {
                number.as_f64().partial_cmp(&other.as_f64())
            }
            (Value::Number(number), None) => {
                number.as_f64().partial_cmp(&Some(self.operand_as_number()?))
            }
            (value, Some(other)) => Some(text(value).cmp(&text(other))),
            (value, None) => Some(text(value).as_str().cmp(literal)),
        };
        Ok(ordering.is_some_and(|ordering| self.orderings.contains(&ordering)))
    }

    fn operand_as_number(&self) -> Result<f64> {
        self.operand.parse().map_err(|_| {
            Error::input(format!(
                "--where: `{}` is a number, and `{}` is not; give a number or another field",
                self.field,
                shorten(&self.operand, 60)
            ))
        })
    }
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}
