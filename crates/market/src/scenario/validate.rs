//! Checks values against their declarations, and writes each in its one canonical form.

use toml::{Table, Value};

use super::diagnostic::{Diagnostic, KeyPath};
use crate::key::{ChoiceKind, FieldType, IfAbsent, Key, MAX_LABELS, MAX_NAME_LENGTH, MAX_TABLES};
use crate::text::{shorten, suggest};

/// Knows all of a scenario's keys, so that it can say where a misplaced one belongs.
pub(super) struct Validator<'a>(pub &'a [Key]);

impl Validator<'_> {
    /// The table with its keys in their declared order and its defaults filled in.
    pub fn table(
        &self,
        table: &Table,
        keys: &[Key],
        key_path: &KeyPath,
    ) -> Result<Table, Diagnostic> {
        if let Some(unknown) = table.keys().find(|name| keys.iter().all(|key| key.name != *name)) {
            let key_path = key_path.key(unknown);
            return Err(key_path
                .fault(format!("unknown key `{key_path}`"), self.cure_for_unknown(unknown, keys)));
        }
        let mut validated = Table::new();
        for key in keys {
            let key_path = key_path.key(key.name);
            let value = match (table.get(key.name), &key.if_absent) {
                (Some(value), IfAbsent::Use(default))
                    if matches!(key.field_type, FieldType::Choice(_)) =>
                {
                    &extend(default, value)
                }
                (Some(value), _) | (None, IfAbsent::Use(value)) => value,
                (None, IfAbsent::Omit) => continue,
                (None, IfAbsent::Refuse) => {
                    return Err(key_path.fault(
                        format!("`{key_path}` is missing"),
                        format!("add it, as {}", key.field_type),
                    ));
                }
            };
            validated.insert(key.name.into(), self.value(value, &key.field_type, &key_path)?);
        }
        Ok(validated)
    }

    pub fn value(
        &self,
        value: &Value,
        field_type: &FieldType,
        key_path: &KeyPath,
    ) -> Result<Value, Diagnostic> {
        let validated = match (field_type, value) {
            (FieldType::Real(low, high), _) => {
                real(value).filter(|real| (*low..=*high).contains(real)).map(Value::Float)
            }
            (FieldType::WholeOr(.., word), Value::String(text)) => {
                (text == word).then(|| value.clone())
            }
            (FieldType::Whole(low, high) | FieldType::WholeOr(low, high, _), _) => whole(value)
                .filter(|whole| (*low as i64..=*high as i64).contains(whole))
                .map(Value::Integer),
            (FieldType::Label, _) => label(value),
            (FieldType::Labels, Value::Array(items)) => list_of(items, label),
            (FieldType::LabelSet, Value::Array(items)) => {
                list_of(items, label).filter(|_| (2..=MAX_LABELS).contains(&items.len()))
            }
            (FieldType::LabelSet, _) => whole(value)
                .filter(|count| (2..=MAX_LABELS as i64).contains(count))
                .map(Value::Integer),
            (FieldType::Shares, Value::Array(items)) => list_of(items, share),
            (FieldType::Confusion, Value::Array(rows)) => {
                list_of(rows, |row| list_of(row.as_array()?, share))
            }
            (FieldType::Shares | FieldType::Confusion, _) => share(value),
            (FieldType::Name, Value::String(name)) => is_name(name).then(|| value.clone()),
            (FieldType::Word(words), Value::String(word)) if !words.contains(&word.as_str()) => {
                return Err(unknown_word(key_path, word, words.iter().copied()));
            }
            (FieldType::Points, Value::Array(pairs)) => points(pairs),
            (FieldType::Command, Value::Array(words)) => is_command(words).then(|| value.clone()),
            (FieldType::Table(keys), Value::Table(table)) => {
                Some(self.table(table, keys, key_path)?.into())
            }
            (FieldType::Tables(keys), Value::Array(items))
                if (1..=MAX_TABLES).contains(&items.len()) =>
            {
                let item = |(index, item): (usize, &Value)| match item {
                    Value::Table(table) => {
                        self.table(table, keys, &key_path.index(index)).map(Value::Table)
                    }
                    _ => Err(misfit(&key_path.index(index), item, field_type)),
                };
                Some(Value::Array(items.iter().enumerate().map(item).collect::<Result<_, _>>()?))
            }
            (FieldType::TableOf(values), Value::Table(table)) => {
                let entry = |(key, value): (&String, _)| {
                    Ok((key.clone(), self.value(value, values, &key_path.key(key))?))
                };
                Some(Value::Table(table.iter().map(entry).collect::<Result<_, _>>()?))
            }
            (FieldType::Columns, Value::Table(columns)) => {
                let number = |cell: &Value| real(cell).map(Value::Float);
                let column = |(key, cells): (&String, &Value)| {
                    Some((key.clone(), list_of(cells.as_array()?, number)?))
                };
                columns.iter().map(column).collect::<Option<_>>().map(Value::Table)
            }
            (FieldType::Choice(kinds), Value::String(_) | Value::Table(_)) => {
                Some(self.choice(as_table(value), kinds, key_path)?)
            }
            (FieldType::FlagOr(choice), Value::String(_) | Value::Table(_)) => {
                Some(self.value(value, choice, key_path)?)
            }
            (FieldType::Word(_), Value::String(_))
            | (FieldType::Flag | FieldType::FlagOr(_), Value::Boolean(_))
            | (FieldType::AnyTable, Value::Table(_))
            | (FieldType::AnyList, Value::Array(_)) => Some(value.clone()),
            _ => None,
        };
        validated.ok_or_else(|| misfit(key_path, value, field_type))
    }

    fn choice(
        &self,
        mut table: Table,
        kinds: &[ChoiceKind],
        key_path: &KeyPath,
    ) -> Result<Value, Diagnostic> {
        let names = || kinds.iter().map(|kind| &*kind.name);
        let Some(Value::String(name)) = table.remove("kind") else {
            return Err(
                key_path.fault(format!("`{key_path}` needs a `kind`"), suggest("", names()))
            );
        };
        let kind = kinds
            .iter()
            .find(|kind| *kind.name == name)
            .ok_or_else(|| unknown_word(key_path, &name, names()))?;
        let keys = match &kind.keys {
            Some(keys) => self.table(&table, keys, key_path)?,
            None => table,
        };
        Ok(Value::Table([("kind".to_owned(), name.into())].into_iter().chain(keys).collect()))
    }

    fn cure_for_unknown(&self, name: &str, siblings: &[Key]) -> String {
        let holds = |keys: &[Key]| keys.iter().any(|key| key.name == name);
        let home = self.0.iter().find_map(|key| match &key.field_type {
            FieldType::Table(keys) if holds(keys) => {
                Some(format!("it belongs under [{}]", key.name))
            }
            FieldType::Tables(keys) if holds(keys) => {
                Some(format!("it belongs under [[{}]]", key.name))
            }
            _ => (key.name == name).then(|| "it belongs at the top, before any [table]".to_owned()),
        });
        let choice_among = |keys: &[Key], prefix: &str| {
            keys.iter().find_map(|key| {
                let FieldType::Choice(kinds) = &key.field_type else { return None };
                let kind = kinds.iter().find(|kind| kind.keys.as_deref().is_some_and(holds))?;
                Some(format!(
                    "it belongs inside a choice, as in {prefix}{} = {{ kind = \"{}\", {name} = \
                     ... }}",
                    key.name, kind.name
                ))
            })
        };
        let choice_elsewhere = self.0.iter().find_map(|key| match &key.field_type {
            FieldType::Table(keys) => choice_among(keys, &format!("{}.", key.name)),
            _ => None,
        });
        home.or(choice_among(siblings, "")).or(choice_elsewhere).unwrap_or_else(|| match siblings {
            [] => "remove it: this kind takes no keys".to_owned(),
            _ => suggest(name, siblings.iter().map(|key| key.name)),
        })
    }
}

/// A choice as a table, whichever way it was written.
pub(super) fn as_table(choice: &Value) -> Table {
    choice
        .as_table()
        .cloned()
        .unwrap_or_else(|| Table::from_iter([("kind".to_owned(), choice.clone())]))
}

/// A choice that names no `kind` only adjusts the choice that it would otherwise be.
pub(super) fn extend(otherwise: &Value, choice: &Value) -> Value {
    match choice {
        Value::Table(keys) if !keys.contains_key("kind") => {
            Value::Table(as_table(otherwise).into_iter().chain(keys.clone()).collect())
        }
        _ => choice.clone(),
    }
}

fn misfit(key_path: &KeyPath, value: &Value, field_type: &FieldType) -> Diagnostic {
    key_path.fault(
        format!("`{key_path}` cannot be {}", shorten(&value.to_string(), 60)),
        format!("it must be {field_type}"),
    )
}

fn unknown_word<'a>(
    key_path: &KeyPath,
    word: &str,
    words: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    key_path.fault(format!("`{key_path}` cannot be `{}`", shorten(word, 60)), suggest(word, words))
}

pub fn real(value: &Value) -> Option<f64> {
    // Adding 0 turns -0 into 0, so that equal scenarios are written alike.
    value.as_float().map(|real| real + 0.0).or(value.as_integer().map(|whole| whole as f64))
}

pub fn whole(value: &Value) -> Option<i64> {
    // A float's shortest form is what was written, if that had no more digits than a float holds.
    let as_written = |real: f64| {
        let digits = real.to_string();
        let is_exact = real.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64
            || digits.trim_matches(['-', '0']).len() <= f64::DIGITS as usize;
        if real == 0.0 { Some(0) } else { digits.parse().ok().filter(|_| is_exact) }
    };
    value.as_integer().or_else(|| as_written(value.as_float()?))
}

fn list_of(items: &[Value], item: impl Fn(&Value) -> Option<Value>) -> Option<Value> {
    items.iter().map(item).collect::<Option<_>>().map(Value::Array)
}

fn share(value: &Value) -> Option<Value> {
    real(value).filter(|share| (0.0..=1.0).contains(share)).map(Value::Float)
}

fn label(value: &Value) -> Option<Value> {
    match value {
        Value::String(name) => is_name(name).then(|| value.clone()),
        _ => whole(value).map(Value::Integer),
    }
}

fn is_name(name: &str) -> bool {
    !name.trim().is_empty()
        && name.chars().count() <= MAX_NAME_LENGTH
        && !name.contains(char::is_control)
}

fn is_command(words: &[Value]) -> bool {
    words.iter().all(Value::is_str)
        && words.first().is_some_and(|program| program.as_str() != Some(""))
}

fn points(pairs: &[Value]) -> Option<Value> {
    let point = |pair: &Value| match pair.as_array()?.as_slice() {
        [bonus, accuracy] => Some([real(bonus)?, real(accuracy)?]),
        _ => None,
    };
    let points: Vec<[f64; 2]> = pairs.iter().map(point).collect::<Option<_>>()?;
    let in_range = |[bonus, accuracy]: &[f64; 2]| {
        (0.0..f64::INFINITY).contains(bonus) && (0.0..=1.0).contains(accuracy)
    };
    let sound = !points.is_empty()
        && points.iter().all(in_range)
        && points.is_sorted_by(|one, next| one[0] < next[0]);
    sound.then(|| points.into_iter().map(Vec::from).collect::<Vec<_>>().into())
}
