//! The kinds that one key can name, such as the payment rules.

use std::sync::Arc;

use toml::{Table, Value};

use super::diagnostic::{Diagnostic, KeyPath};
use super::validate::as_table;
use crate::key::{ChoiceKind, Factory, FieldType, Refusal};

/// Each kind makes a `T` that suits a `C`.
#[derive(Clone, Debug)]
pub(super) struct Catalog<T, C = ()>(Arc<Vec<Factory<T, C>>>);

impl<T: Clone, C: Clone> Catalog<T, C> {
    pub fn new(built_in: Vec<Factory<T, C>>) -> Self {
        Self(Arc::new(built_in))
    }

    /// Adds a user's kind, in place of any with that name.
    pub fn add(
        &mut self,
        name: &str,
        make: impl Fn(Table) -> Result<T, Refusal> + Send + Sync + 'static,
    ) {
        let kind =
            ChoiceKind { name: name.into(), about: "Registered by this program", keys: None };
        let factories = Arc::make_mut(&mut self.0);
        factories.retain(|held| held.kind.name != kind.name);
        factories.push(Factory { kind, make: Arc::new(move |keys, _| make(keys)) });
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|factory| &*factory.kind.name)
    }

    pub fn field_type(&self) -> FieldType {
        FieldType::Choice(self.0.iter().map(|factory| factory.kind.clone()).collect())
    }

    /// `choice` must have been validated, so that its kind is known.
    pub fn make(&self, choice: &Value, context: &C, path: &KeyPath) -> Result<T, Diagnostic> {
        let mut keys = as_table(choice);
        let kind = keys.remove("kind");
        let name = kind.as_ref().and_then(Value::as_str).unwrap_or_default();
        let factory = self.0.iter().find(|factory| *factory.kind.name == *name);
        let make = &factory.expect("a validated choice has a known kind").make;
        make(keys, context).map_err(|refusal| match refusal {
            Refusal::Keys(cure) => path.fault(format!("`{name}` cannot use these keys"), cure),
            Refusal::Unsuitable(cure) => {
                path.fault(format!("`{name}` does not suit this scenario"), cure)
            }
        })
    }
}
