//! What is wrong with a scenario, and where.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use toml::de::{DeTable, DeValue};

use crate::Error;
use crate::text::shorten;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum PathStep {
    Key(String),
    Index(usize),
}

/// The way from the top of a scenario to one value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct KeyPath(pub Vec<PathStep>);

impl KeyPath {
    /// From the fixed, dotted name of a key.
    pub fn of(dotted: &str) -> Self {
        Self(dotted.split('.').map(|key| PathStep::Key(key.into())).collect())
    }

    pub fn key(&self, key: &str) -> Self {
        self.then(PathStep::Key(key.into()))
    }

    pub fn index(&self, index: usize) -> Self {
        self.then(PathStep::Index(index))
    }

    fn then(&self, step: PathStep) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }

    /// For a key of a cohort: the cohort's index, and the dotted rest of the key.
    pub fn within_cohort(&self) -> Option<(usize, String)> {
        match &self.0[..] {
            [PathStep::Key(first), PathStep::Index(cohort), rest @ ..] if first == "workers" => {
                Some((*cohort, Self(rest.to_vec()).to_string()))
            }
            _ => None,
        }
    }

    pub fn is_within(&self, outer: &Self) -> bool {
        self.0.starts_with(&outer.0)
    }

    pub fn fault(&self, cause: impl Into<String>, cure: impl Into<String>) -> Diagnostic {
        Diagnostic { key_path: self.clone(), cause: cause.into(), cure: cure.into() }
    }

    /// The span of as much of this place as the text spells out.
    fn span_in(&self, text: &str) -> Option<Range<usize>> {
        let root = DeValue::Table(DeTable::parse(text).ok()?.into_inner());
        let (mut value, mut span) = (&root, None);
        for step in &self.0 {
            let next = match (step, value) {
                (PathStep::Key(name), DeValue::Table(table)) => table
                    .iter()
                    .find(|(key, _)| key.get_ref() == name)
                    .map(|(key, value)| (key.span(), value)),
                (PathStep::Index(index), DeValue::Array(items)) => {
                    items.get(*index).map(|item| (item.span(), item))
                }
                _ => None,
            };
            let Some((found, inner)) = next else { break };
            (value, span) = (inner.get_ref(), Some(found));
        }
        span
    }
}

impl fmt::Display for KeyPath {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let keys = self.0.iter().filter_map(|step| {
            if let PathStep::Key(key) = step { Some(shorten(key, 60)) } else { None }
        });
        formatter.write_str(&keys.collect::<Vec<_>>().join("."))
    }
}

#[derive(Debug)]
pub(super) struct Diagnostic {
    pub key_path: KeyPath,
    cause: String,
    cure: String,
}

impl Diagnostic {
    /// The cause and the cure, on one line.
    pub fn reason(&self) -> String {
        format!("{}; {}", self.cause, self.cure)
    }

    /// Points at another key, which led to the fault in the way that `context` says.
    pub fn moved(self, key_path: KeyPath, context: &str) -> Self {
        Self { key_path, cause: format!("{context}: {}", self.cause), ..self }
    }

    pub fn with_tip(self, tip: &str) -> Self {
        Self { cure: format!("{}; {tip}", self.cure), ..self }
    }

    /// Blames something that is not in a file, such as an option.
    pub fn blame(&self, culprit: &str) -> Error {
        Error::input(format!("{}: {}; {}", shorten(culprit, 200), self.cause, self.cure))
    }
}

/// A scenario's text, and what to call it.
#[derive(Debug)]
pub(super) struct ScenarioText {
    pub name: String,
    pub text: String,
}

impl ScenarioText {
    pub fn blame(&self, fault: &Diagnostic) -> Error {
        match fault.key_path.span_in(&self.text) {
            Some(span) => self.point_at(span, &fault.cause, &fault.cure),
            None => fault.blame(&self.name),
        }
    }

    pub fn point_at(&self, span: Range<usize>, cause: &str, cure: &str) -> Error {
        let start = self.text.floor_char_boundary(span.start);
        let first_line =
            self.text[start..].find(['\r', '\n']).map_or(self.text.len(), |length| start + length);
        let span = start..self.text.floor_char_boundary(span.end.clamp(start, first_line));
        let snippet = Snippet::source(&self.text)
            .path(&self.name)
            .annotation(AnnotationKind::Primary.span(span).label(cure));
        let report =
            Renderer::plain().render(&[Level::ERROR.primary_title(cause).element(snippet)]);
        Error::input(report.trim_start_matches("error: "))
    }
}
