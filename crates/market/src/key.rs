//! Declarations of scenario keys.
//!
//! Each key is declared once, with its meaning, range and default. The reader's checks, the
//! resolved scenario and the JSON Schema all follow from that declaration.

use std::fmt;
use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use crate::text::grouped;

/// The most that any sum of money may be, which keeps every total finite.
const MAX_MONEY: f64 = 1e9;
pub const MAX_NAME_LENGTH: usize = 200;
pub const MAX_LABELS: usize = 64;
pub(crate) const MAX_TABLES: usize = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub about: &'static str,
    pub field_type: FieldType,
    pub if_absent: IfAbsent,
}

#[derive(Clone, Debug)]
pub(crate) enum IfAbsent {
    Refuse,
    Omit,
    Use(Value),
}

#[derive(Clone, Debug)]
pub(crate) enum FieldType {
    /// A number in this range, with both ends.
    Real(f64, f64),
    Whole(u64, u64),
    /// A whole number in this range, or this one word.
    WholeOr(u64, u64, &'static str),
    Flag,
    Name,
    /// A label's name or number.
    Label,
    Labels,
    /// How many labels there are, or their names.
    LabelSet,
    /// A probability, or a list of them.
    Shares,
    /// An accuracy, or a square matrix of probabilities.
    Confusion,
    Word(&'static [&'static str]),
    /// `[bonus, accuracy]` pairs with rising bonuses.
    Points,
    /// A program and its arguments.
    Command,
    Table(Vec<Key>),
    Tables(Vec<Key>),
    /// A name, or a table with `kind` and that kind's keys.
    Choice(Vec<ChoiceKind>),
    /// Such a choice, or `true` for the usual one and `false` for none.
    FlagOr(Box<FieldType>),
    /// A table whose keys someone else checks, with values of one type.
    TableOf(Box<FieldType>),
    /// The name of a CSV file, or its columns as a table of lists.
    Columns,
    /// A table that someone else checks.
    AnyTable,
    /// A list that someone else checks.
    AnyList,
}

impl FieldType {
    pub const SHARE: Self = Self::Real(0.0, 1.0);
    pub const MONEY: Self = Self::Real(0.0, MAX_MONEY);
    pub const POSITIVE: Self = Self::Real(1.0 / MAX_MONEY, MAX_MONEY);
}

/// What a value must be, in words.
impl fmt::Display for FieldType {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let number = |bound: &f64| {
            if *bound >= 1e4 || *bound > 0.0 && *bound < 1e-4 {
                format!("{bound:e}")
            } else {
                bound.to_string()
            }
        };
        let words = match self {
            Self::Real(low, high) => {
                format!("a number from {} to {}", number(low), number(high))
            }

            Self::Whole(low, high) if low == high => low.to_string(),
            Self::Whole(low, high) => format!("a whole number from {low} to {}", grouped(*high)),
            Self::WholeOr(low, high, word) => {
                format!("{}, or \"{word}\"", Self::Whole(*low, *high))
            }
            Self::Flag => "true or false".into(),
            Self::Name => format!("a line of 1 to {MAX_NAME_LENGTH} characters"),
            Self::Label => "a label: its name, or of two labels 1 or -1".into(),
            Self::Labels => "a list of labels".into(),
            Self::LabelSet => {
                format!("a number of labels from 2 to {MAX_LABELS}, or a list of as many names")
            }
            Self::Shares => "a number from 0 to 1, or a list of shares that add up to 1".into(),
            Self::Confusion => "an accuracy from 0 to 1, or a list of rows of probabilities".into(),
            Self::Word(words) => format!("one of {}", words.join(", ")),
            Self::Points => "a list of [bonus, accuracy] pairs, with rising bonuses and \
                             accuracies from 0 to 1"
                .into(),
            Self::Command => r#"a list of words, such as ["python3", "worker.py"]"#.into(),
            Self::Table(_) | Self::TableOf(_) | Self::AnyTable => "a table".into(),
            Self::Columns => {
                "the name of a CSV file, or a table with a list for each column".into()
            }
            Self::Tables(_) => {
                format!(
                    "a list of 1 to {} tables, each under [[double brackets]]",
                    grouped(MAX_TABLES as u64)
                )
            }
            Self::Choice(kinds) => {
                format!("a name, or a table such as {{ kind = \"{}\", ... }}", kinds[0].name)
            }
            Self::FlagOr(_) => "true, false or a table of settings".into(),
            Self::AnyList => "a list".into(),
        };
        formatter.write_str(&words)
    }
}

impl FieldType {
    fn key(self, if_absent: IfAbsent) -> Key {
        Key { name: "", about: "", field_type: self, if_absent }
    }

    pub fn required(self) -> Key {
        self.key(IfAbsent::Refuse)
    }

    pub fn optional(self) -> Key {
        self.key(IfAbsent::Omit)
    }

    pub fn or(self, default: impl Into<Value>) -> Key {
        self.key(IfAbsent::Use(default.into()))
    }
}

/// Declares a key that no struct is read from.
pub(crate) fn key(name: &'static str, about: &'static str, key: Key) -> Key {
    Key { name, about, ..key }
}

/// A table of a scenario, as [`keys!`] declares it.
pub(crate) trait Keys: DeserializeOwned {
    fn keys() -> Vec<Key>;
}

/// Declares a struct and, field by field, the keys that it is read from. The doc comments are the
/// keys' descriptions. With a parameter, the keys come from a method that takes it.
macro_rules! keys {
    ($(#[$meta:meta])* $vis:vis struct $name:ident { $($fields:tt)* }) => {
        keys!(@struct $(#[$meta])* $vis $name { $($fields)* });

        impl $crate::key::Keys for $name {
            fn keys() -> Vec<$crate::key::Key> {
                keys!(@list $($fields)*)
            }
        }
    };
    ($(#[$meta:meta])* $vis:vis struct $name:ident($given:ident: $context:ty) { $($fields:tt)* }) => {
        keys!(@struct $(#[$meta])* $vis $name { $($fields)* });

        impl $name {
            pub fn keys($given: $context) -> Vec<$crate::key::Key> {
                keys!(@list $($fields)*)
            }
        }
    };
    (@struct $(#[$meta:meta])* $vis:vis $name:ident {
        $($(#[doc = $about:literal])* $field:ident: $type:ty = $key:expr,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, serde::Deserialize)]
        $vis struct $name {
            $($(#[doc = $about])* pub $field: $type,)*
        }
    };
    (@list $($(#[doc = $about:literal])* $field:ident: $type:ty = $key:expr,)*) => {
        vec![$($crate::key::Key { name: stringify!($field), about: concat!($($about),*).trim(), ..$key }),*]
    };
}
pub(crate) use keys;

/// One alternative of a [`FieldType::Choice`].
#[derive(Clone, Debug)]
pub(crate) struct ChoiceKind {
    pub name: Arc<str>,
    pub about: &'static str,
    /// None for a user's own kind, whose keys only its `Deserialize` knows.
    pub keys: Option<Vec<Key>>,
}

keys! {
    /// For a kind that takes no keys.
    pub(crate) struct NoKeys {}
}

/// Why a kind cannot be made, with the cure.
pub enum Refusal {
    Keys(String),
    Unsuitable(String),
}

type Make<T, C> = dyn Fn(Table, &C) -> Result<T, Refusal> + Send + Sync;

/// A kind, with the way to turn its keys into a `T` that suits a `C`.
#[derive(Clone)]
pub(crate) struct Factory<T, C = ()> {
    pub kind: ChoiceKind,
    pub make: Arc<Make<T, C>>,
}

impl<T, C> Factory<T, C> {
    pub fn new<K: Keys>(
        name: &str,
        about: &'static str,
        make: impl Fn(K, &C) -> Result<T, String> + Send + Sync + 'static,
    ) -> Self {
        let make =
            move |keys, context: &C| make(read_keys(keys)?, context).map_err(Refusal::Unsuitable);
        Self {
            kind: ChoiceKind { name: name.into(), about, keys: Some(K::keys()) },
            make: Arc::new(make),
        }
    }
}

pub(crate) fn read_keys<K: DeserializeOwned>(keys: Table) -> Result<K, Refusal> {
    keys.try_into().map_err(|error| Refusal::Keys(error.message().to_owned()))
}

impl<T, C> fmt::Debug for Factory<T, C> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.kind.name)
    }
}
