//! The labels of a scenario, and what files and users call them.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use crate::game::Category;
use crate::text::{shorten, suggest};

/// A label as a file shows it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum LabelName {
    Number(i8),
    Text(Arc<str>),
}

impl fmt::Display for LabelName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

#[derive(Clone, Debug)]
pub struct LabelSet(Arc<[LabelName]>);

impl LabelSet {
    /// Two labels are -1 and +1, and more are numbered from 0.
    pub fn unnamed(count: usize) -> Self {
        let number = |index: usize| if count == 2 && index == 0 { -1 } else { index as i8 };
        Self((0..count).map(number).map(LabelName::Number).collect())
    }

    pub fn named(names: impl IntoIterator<Item = String>) -> Self {
        Self(names.into_iter().map(|name| LabelName::Text(name.into())).collect())
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn name(&self, label: Category) -> &LabelName {
        &self.0[label.index()]
    }

    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(LabelName::to_string).collect()
    }

    /// The label as a scenario file writes it.
    pub fn to_toml(&self, label: Category) -> toml::Value {
        match self.name(label) {
            LabelName::Number(number) => i64::from(*number).into(),
            LabelName::Text(text) => text.as_ref().into(),
        }
    }

    /// The label with this name. Any two labels also answer to -1 and 1.
    pub fn position(&self, name: &str) -> Option<Category> {
        let by_name = self.0.iter().position(|label| match label {
            LabelName::Number(number) => name.parse() == Ok(*number),
            LabelName::Text(text) => **text == *name,
        });
        let by_sign =
            || ["-1", "1"].iter().position(|sign| *sign == name).filter(|_| self.count() == 2);
        by_name.or_else(by_sign).map(Category::new)
    }

    pub fn find(&self, name: &str) -> Result<Category, String> {
        self.position(name).ok_or_else(|| {
            let cure = suggest(name, self.names().iter().map(String::as_str));
            format!("there is no label `{}`; {cure}", shorten(name, 60))
        })
    }
}
