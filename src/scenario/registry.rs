use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::Value;

use super::conform::as_table;
use super::fault::{Fault, Place};
use crate::key::{Kind, Maker, Shape};
use crate::learner::{self, Learner, Pricing};
use crate::policy::{self, Conduct, Policy};

/// The policies and learners that scenarios can name: the built-in ones, and any of your own.
///
/// A scenario's `policy = { kind = "name", key = value }` is read into your type by `serde`, less
/// its `kind`, and each worker gets a clone. Add `#[serde(deny_unknown_fields)]` to have misspelt
/// keys refused. A name that is already taken is replaced.
#[derive(Clone, Debug)]
pub struct Registry {
    policies: Arc<Vec<Maker<Conduct>>>,
    learners: Arc<Vec<Maker<Pricing>>>,
}

impl Default for Registry {
    fn default() -> Self {
        Self { policies: policy::built_in().into(), learners: learner::built_in().into() }
    }
}

impl Registry {
    /// Adds a worker policy.
    #[must_use]
    pub fn with_policy<P: Policy + DeserializeOwned + Clone + Sync>(mut self, name: &'static str) -> Self {
        add(&mut self.policies, own_kind(name).makes(|policy: P| Conduct::live(policy)));
        self
    }

    /// Adds a learner for the requester.
    #[must_use]
    pub fn with_learner<L: Learner + DeserializeOwned + Clone + Sync>(mut self, name: &'static str) -> Self {
        add(&mut self.learners, own_kind(name).makes(|learner: L| Pricing::new(move |_| learner.clone())));
        self
    }

    pub(super) fn policy_shape(&self) -> Shape {
        shape(&self.policies)
    }

    pub(super) fn learner_shape(&self) -> Shape {
        shape(&self.learners)
    }

    pub(super) fn policy(&self, choice: &Value, place: &Place) -> Result<Conduct, Fault> {
        make(&self.policies, choice, place)
    }

    pub(super) fn learner(&self, choice: &Value, place: &Place) -> Result<Pricing, Fault> {
        make(&self.learners, choice, place)
    }
}

fn own_kind(name: &'static str) -> Kind {
    Kind { name, about: "Registered by this program", keys: None }
}

fn add<T: Clone>(makers: &mut Arc<Vec<Maker<T>>>, maker: Maker<T>) {
    let makers = Arc::make_mut(makers);
    makers.retain(|held| held.kind.name != maker.kind.name);
    makers.push(maker);
}

fn shape<T>(makers: &[Maker<T>]) -> Shape {
    Shape::Choice(makers.iter().map(|maker| maker.kind.clone()).collect())
}

/// `choice` must have been conformed, so that its kind is known.
fn make<T>(makers: &[Maker<T>], choice: &Value, place: &Place) -> Result<T, Fault> {
    let mut keys = as_table(choice);
    let kind = keys.remove("kind");
    let maker = makers.iter().find(|maker| Some(maker.kind.name) == kind.as_ref().and_then(Value::as_str));
    let maker = maker.expect("a conformed choice has a known kind");
    (maker.make)(keys).map_err(|cure| place.fault(format!("`{}` cannot use these keys", maker.kind.name), cure))
}
