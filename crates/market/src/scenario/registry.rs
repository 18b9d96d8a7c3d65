//! The names that a scenario can use for policies, learners and payment rules.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::Table;

use super::catalog::Catalog;
use super::validate::whole;
use crate::defence::{self, GroupSize, Screen, Vote};
use crate::game::{PaymentRule, RuleSpec, Rules, Scheme};
use crate::host::{Host, HostedReplication};
use crate::key::{Refusal, read_keys};
use crate::learner::{self, Learner, LearnerSpec};
use crate::maker::Maker;
use crate::policy::{self, Policy, PolicySpec, Ring, RingSpec};
use crate::{rule, scheme};

/// The policies, learners and payment rules that scenarios can name: the built-in ones, and any
/// of your own.
///
/// A scenario's `policy = { kind = "name", key = value }` is read into your type by `serde`, less
/// its `kind`, and each worker gets a clone. Add `#[serde(deny_unknown_fields)]` to have misspelt
/// keys refused. A name that is already taken is replaced.
#[derive(Clone, Debug)]
pub struct Registry {
    pub(super) policies: Catalog<PolicySpec, Rules>,
    pub(super) learners: Catalog<LearnerSpec>,
    pub(super) rules: Catalog<RuleSpec>,
    pub(super) schemes: Catalog<Scheme, Option<f64>>,
    pub(super) votes: Catalog<Option<Maker<dyn Vote>>, GroupSize>,
    pub(super) screens: Catalog<Maker<dyn Screen>, GroupSize>,
    pub(super) host: Option<Host>,
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            policies: Catalog::new(policy::built_in()),
            learners: Catalog::new(learner::built_in()),
            rules: Catalog::new(rule::built_in()),
            schemes: Catalog::new(scheme::built_in()),
            votes: Catalog::new(defence::votes()),
            screens: Catalog::new(defence::screens()),
            host: None,
        }
    }
}

impl Registry {
    /// Adds a worker policy.
    #[must_use]
    pub fn with_policy<P: Policy + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_clones::<dyn Policy, P>(name, |policy| Box::new(policy))
    }

    /// Adds a ring of workers who talk, which a scenario names as it does a policy.
    ///
    /// The key `size` is not passed on: it splits the cohort into rings of that many workers.
    #[must_use]
    pub fn with_ring<R: Ring + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_clones::<dyn Ring, R>(name, |ring| Box::new(ring))
    }

    /// Adds a learner for the requester.
    #[must_use]
    pub fn with_learner<L: Learner + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_clones::<dyn Learner, L>(name, |learner| Box::new(learner))
    }

    /// Adds a payment rule.
    #[must_use]
    pub fn with_rule<R: PaymentRule + DeserializeOwned + Clone>(self, name: &str) -> Self {
        self.with_clones::<dyn PaymentRule, R>(name, |rule| Box::new(rule))
    }

    /// Adds a way for the requester to vote, which `requester.vote` can name.
    #[must_use]
    pub fn with_vote<V: Vote + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_clones::<dyn Vote, V>(name, |vote| Box::new(vote))
    }

    /// Adds a screen, which `requester.screening` can name.
    #[must_use]
    pub fn with_screen<S: Screen + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_clones::<dyn Screen, S>(name, |screen| Box::new(screen))
    }

    /// Adds any of these six that needs more than its keys, or that cannot be cloned. `configure`
    /// gets the keys, and returns what makes each instance, or else why they will not do.
    ///
    /// ```
    /// # use peerprice_market::{Coins, Draft, Effort, Offer, Policy, Registry, Task};
    /// struct Thrifty(f64);
    ///
    /// impl Policy for Thrifty {
    ///     fn effort(&mut self, _: &Offer, task: &Task, _: &mut Coins) -> Effort {
    ///         Effort::high_if(task.cost < self.0)
    ///     }
    /// }
    ///
    /// let mut registry = Registry::default();
    /// for cents in 1..10 {
    ///     let limit = f64::from(cents) / 100.0;
    ///     let make = move || -> Box<dyn Policy> { Box::new(Thrifty(limit)) };
    ///     let configure = move |_: serde::de::IgnoredAny| Ok(make);
    ///     registry = registry.with_factory(&format!("thrifty-{cents}"), configure);
    /// }
    /// let draft = Draft::example("paper")?.with_registry(registry);
    /// assert!(draft.set("workers.rational.policy=thrifty-5")?.resolve().is_ok());
    /// # Ok::<(), peerprice_market::Error>(())
    /// ```
    #[must_use]
    pub fn with_factory<T, K, F>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        T: Extension + ?Sized,
        K: DeserializeOwned,
        F: Fn() -> Box<T> + Send + Sync + 'static,
    {
        let own_name = name.to_owned();
        T::add_to(&mut self, name, move |keys| {
            let make = configure(read_keys(keys)?).map_err(Refusal::Unsuitable)?;
            Ok(Maker::new(make).registered_as(&own_name))
        });
        self
    }

    /// Reads the keys as a `K`, and makes each instance a clone of that.
    fn with_clones<T, K>(self, name: &str, boxed: fn(K) -> Box<T>) -> Self
    where
        T: Extension + ?Sized,
        K: DeserializeOwned + Clone + Send + Sync + 'static,
    {
        self.with_factory(name, move |original: K| Ok(move || boxed(original.clone())))
    }

    /// Hands `host` each replication that runs any of the code added here, for code that is tied
    /// to one thread, as an interpreter's is. The host may [play](HostedReplication::play) it at
    /// any time and on any thread.
    #[must_use]
    pub fn with_host(self, host: impl Fn(HostedReplication) + Send + Sync + 'static) -> Self {
        Self { host: Some(Host(Arc::new(host))), ..self }
    }

    #[doc(hidden)]
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rules.names()
    }

    /// Without the user's policies, which may have taken the names of built-in ones.
    pub(super) fn with_built_in_policies(&self) -> Self {
        Self { policies: Catalog::new(policy::built_in()), ..self.clone() }
    }

    /// The same for learners.
    pub(super) fn with_built_in_learners(&self) -> Self {
        Self { learners: Catalog::new(learner::built_in()), ..self.clone() }
    }
}

/// The object of a trait that a [`Registry`] can name, such as `dyn Policy`.
pub trait Extension: 'static {
    /// Enters it among the kinds of its key.
    #[doc(hidden)]
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>);
}

/// Turns a scenario's keys into the maker of a `T`.
pub trait Configure<T: ?Sized>:
    Fn(Table) -> Result<Maker<T>, Refusal> + Send + Sync + 'static
{
}

impl<T: ?Sized, F> Configure<T> for F where
    F: Fn(Table) -> Result<Maker<T>, Refusal> + Send + Sync + 'static
{
}

impl Extension for dyn Policy {
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>) {
        registry.policies.add(name, move |keys| configure(keys).map(PolicySpec::Live));
    }
}

impl Extension for dyn Ring {
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>) {
        registry.policies.add(name, move |mut keys| {
            let size = keys.remove("size").map(|size| {
                let size = whole(&size)
                    .and_then(|size| usize::try_from(size).ok())
                    .filter(|&size| size > 0);
                size.ok_or(Refusal::Keys("`size` must be a whole number from 1".into()))
            });
            Ok(PolicySpec::Ring(RingSpec::new(configure(keys)?, size.transpose()?)))
        });
    }
}

impl Extension for dyn Learner {
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>) {
        registry.learners.add(name, move |keys| configure(keys).map(LearnerSpec::own));
    }
}

impl Extension for dyn PaymentRule {
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>) {
        let own_name = name.to_owned();
        registry.rules.add(name, move |keys| Ok(RuleSpec::new(&own_name, configure(keys)?, None)));
    }
}

impl Extension for dyn Vote {
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>) {
        registry.votes.add(name, move |keys| configure(keys).map(Some));
    }
}

impl Extension for dyn Screen {
    fn add_to(registry: &mut Registry, name: &str, configure: impl Configure<Self>) {
        registry.screens.add(name, configure);
    }
}
