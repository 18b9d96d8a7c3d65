//! The names that a scenario can use for policies, learners and payment rules.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::RequesterKeys;
use super::validate::{as_table, whole};
use crate::actor::{Host, HostedReplication};
use crate::defence::{self, Defences, GroupSize, Maker, Screen, ScreenFactory, Vote, VoteFactory};
use crate::game::{PaymentRule, RuleSpec, Rules};
use crate::key::{ChoiceKind, Factory, FieldType, Refusal};
use crate::learner::{self, Learner, LearnerSpec};
use crate::policy::{self, Policy, PolicyFactory, PolicySpec, Ring, RingSpec};
use crate::rule;

/// The policies, learners and payment rules that scenarios can name: the built-in ones, and any
/// of your own.
///
/// A scenario's `policy = { kind = "name", key = value }` is read into your type by `serde`, less
/// its `kind`, and each worker gets a clone. Add `#[serde(deny_unknown_fields)]` to have misspelt
/// keys refused. A name that is already taken is replaced.
#[derive(Clone, Debug)]
pub struct Registry {
    policies: Arc<Vec<PolicyFactory>>,
    learners: Arc<Vec<Factory<LearnerSpec>>>,
    rules: Arc<Vec<Factory<RuleSpec>>>,
    votes: Arc<Vec<VoteFactory>>,
    screens: Arc<Vec<ScreenFactory>>,
    pub(super) host: Option<Host>,
}

impl Default for Registry {
    fn default() -> Self {
        Self {
            policies: policy::built_in().into(),
            learners: learner::built_in().into(),
            rules: rule::built_in().into(),
            votes: defence::votes().into(),
            screens: defence::screens().into(),
            host: None,
        }
    }
}

impl Registry {
    /// Adds a worker policy.
    #[must_use]
    pub fn with_policy<P: Policy + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_policy_factory(name, |policy: P| Ok(move || policy.clone()))
    }

    /// Adds a ring of workers who talk, which a scenario names as it does a policy.
    ///
    /// The key `size` is not passed on: it splits the cohort into rings of that many workers.
    #[must_use]
    pub fn with_ring<R: Ring + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_ring_factory(name, |ring: R| Ok(move || ring.clone()))
    }

    /// Adds a learner for the requester.
    #[must_use]
    pub fn with_learner<L: Learner + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_learner_factory(name, |learner: L| Ok(move || learner.clone()))
    }

    /// Adds a payment rule.
    #[must_use]
    pub fn with_rule<R: PaymentRule + DeserializeOwned + Clone>(self, name: &str) -> Self {
        self.with_rule_factory(name, |rule: R| Ok(move || rule.clone()))
    }

    /// Adds a way for the requester to vote, which `requester.vote` can name.
    #[must_use]
    pub fn with_vote<V: Vote + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_vote_factory(name, |vote: V| Ok(move || vote.clone()))
    }

    /// Adds a screen, which `requester.screening` can name.
    #[must_use]
    pub fn with_screen<S: Screen + DeserializeOwned + Clone + Sync>(self, name: &str) -> Self {
        self.with_screen_factory(name, |screen: S| Ok(move || screen.clone()))
    }

    /// Adds a worker policy that needs more than its keys, or that cannot be cloned. `configure`
    /// gets the keys, and returns what makes each worker's policy, or else why they will not do.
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
    ///     let configure = move |_: serde::de::IgnoredAny| Ok(move || Thrifty(limit));
    ///     registry = registry.with_policy_factory(&format!("thrifty-{cents}"), configure);
    /// }
    /// let draft = Draft::example("paper")?.with_registry(registry);
    /// assert!(draft.set("workers.rational.policy=thrifty-5")?.resolve().is_ok());
    /// # Ok::<(), peerprice_market::Error>(())
    /// ```
    #[must_use]
    pub fn with_policy_factory<K, F, P>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        K: DeserializeOwned,
        F: Fn() -> P + Send + Sync + 'static,
        P: Policy,
    {
        let own_name = name.to_owned();
        let make = move |keys: K, _: &Rules| {
            let make = configure(keys)?;
            let own_name = Some(own_name.clone());
            Ok(PolicySpec::Live { make: Arc::new(move || Box::new(make())), own_name })
        };
        add(&mut self.policies, own_kind(name).makes(make));
        self
    }

    /// As [`with_policy_factory`](Self::with_policy_factory), for a ring.
    #[must_use]
    pub fn with_ring_factory<K, F, R>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        K: DeserializeOwned,
        F: Fn() -> R + Send + Sync + 'static,
        R: Ring,
    {
        let own_name = name.to_owned();
        let make = move |mut keys: Table, _: &Rules| {
            let size = |size: Value| {
                whole(&size).and_then(|size| usize::try_from(size).ok()).filter(|&size| size > 0)
            };
            let size = keys
                .remove("size")
                .map(|written| size(written).ok_or("`size` must be a whole number from 1"));
            let keys =
                keys.try_into().map_err(|error: toml::de::Error| error.message().to_owned())?;
            let ring = RingSpec::new(configure(keys)?, size.transpose()?);
            Ok(PolicySpec::Ring(RingSpec { own_name: Some(own_name.clone()), ..ring }))
        };
        add(&mut self.policies, own_kind(name).makes(make));
        self
    }

    /// As [`with_policy_factory`](Self::with_policy_factory), for a learner.
    #[must_use]
    pub fn with_learner_factory<K, F, L>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        K: DeserializeOwned,
        F: Fn() -> L + Send + Sync + 'static,
        L: Learner,
    {
        let own_name = name.to_owned();
        let make = move |keys: K, _: &()| {
            let make = configure(keys)?;
            Ok(LearnerSpec::new(move |_| make(), Some(&own_name)))
        };
        add(&mut self.learners, own_kind(name).makes(make));
        self
    }

    /// As [`with_policy_factory`](Self::with_policy_factory), for a payment rule.
    #[must_use]
    pub fn with_rule_factory<K, F, R>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        K: DeserializeOwned,
        F: Fn() -> R + Send + Sync + 'static,
        R: PaymentRule,
    {
        let own_name = name.to_owned();
        let make = move |keys: K, _: &()| {
            let mut spec = RuleSpec::new(&own_name, configure(keys)?);
            spec.is_own = true;
            Ok(spec)
        };
        add(&mut self.rules, own_kind(name).makes(make));
        self
    }

    /// As [`with_policy_factory`](Self::with_policy_factory), for a vote.
    #[must_use]
    pub fn with_vote_factory<K, F, T>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        K: DeserializeOwned,
        F: Fn() -> T + Send + Sync + 'static,
        T: Vote,
    {
        let own_name = name.to_owned();
        let make = move |keys: K, _: &GroupSize| {
            let make = configure(keys)?;
            Ok(Some(Maker::<dyn Vote>::new(Some(&own_name), move || Box::new(make()))))
        };
        add(&mut self.votes, own_kind(name).makes(make));
        self
    }

    /// As [`with_policy_factory`](Self::with_policy_factory), for a screen.
    #[must_use]
    pub fn with_screen_factory<K, F, T>(
        mut self,
        name: &str,
        configure: impl Fn(K) -> Result<F, String> + Send + Sync + 'static,
    ) -> Self
    where
        K: DeserializeOwned,
        F: Fn() -> T + Send + Sync + 'static,
        T: Screen,
    {
        let own_name = name.to_owned();
        let make = move |keys: K, _: &GroupSize| {
            let make = configure(keys)?;
            Ok(Maker::<dyn Screen>::new(Some(&own_name), move || Box::new(make())))
        };
        add(&mut self.screens, own_kind(name).makes(make));
        self
    }

    /// Hands `host` each replication that runs any of the code added here, for code that is tied
    /// to one thread, as an interpreter's is. The host may [play](HostedReplication::play) it at
    /// any time and on any thread.
    #[must_use]
    pub fn with_host(self, host: impl Fn(HostedReplication) + Send + Sync + 'static) -> Self {
        Self { host: Some(Host(Arc::new(host))), ..self }
    }

    /// Without the user's policies, which may have taken the names of built-in ones.
    pub(super) fn with_built_in_policies(&self) -> Self {
        Self { policies: policy::built_in().into(), ..self.clone() }
    }

    /// The same for learners.
    pub(super) fn with_built_in_learners(&self) -> Self {
        Self { learners: learner::built_in().into(), ..self.clone() }
    }

    pub(super) fn policy_names(&self) -> impl Iterator<Item = &str> {
        self.policies.iter().map(|factory| &*factory.kind.name)
    }

    #[doc(hidden)]
    pub fn rule_names(&self) -> impl Iterator<Item = &str> {
        self.rules.iter().map(|factory| &*factory.kind.name)
    }

    pub(super) fn policy_type(&self) -> FieldType {
        field_type(&self.policies)
    }

    pub(super) fn learner_type(&self) -> FieldType {
        field_type(&self.learners)
    }

    pub(super) fn vote_type(&self) -> FieldType {
        field_type(&self.votes)
    }

    pub(super) fn screen_type(&self) -> FieldType {
        field_type(&self.screens)
    }

    pub(super) fn defences(
        &self,
        keys: &RequesterKeys,
        size: GroupSize,
    ) -> Result<Defences, Diagnostic> {
        let vote = keys
            .vote
            .as_ref()
            .map(|choice| make(&self.votes, choice, &size, &KeyPath::of("requester.vote")));
        let screen = keys
            .screening
            .as_ref()
            .map(|choice| make(&self.screens, choice, &size, &KeyPath::of("requester.screening")));
        Ok(Defences { vote: vote.transpose()?.flatten(), screen: screen.transpose()? })
    }

    pub(super) fn rule_type(&self) -> FieldType {
        field_type(&self.rules)
    }

    pub(super) fn policy(
        &self,
        choice: &Value,
        rules: &Rules,
        path: &KeyPath,
    ) -> Result<PolicySpec, Diagnostic> {
        make(&self.policies, choice, rules, path)
    }

    pub(super) fn learner(
        &self,
        choice: &Value,
        path: &KeyPath,
    ) -> Result<LearnerSpec, Diagnostic> {
        make(&self.learners, choice, &(), path)
    }

    pub(super) fn rule(&self, choice: &Value, path: &KeyPath) -> Result<RuleSpec, Diagnostic> {
        make(&self.rules, choice, &(), path)
    }
}

fn own_kind(name: &str) -> ChoiceKind {
    ChoiceKind { name: name.into(), about: "Registered by this program", keys: None }
}

fn add<T: Clone, C: Clone>(factories: &mut Arc<Vec<Factory<T, C>>>, factory: Factory<T, C>) {
    let factories = Arc::make_mut(factories);
    factories.retain(|held| held.kind.name != factory.kind.name);
    factories.push(factory);
}

pub(super) fn field_type<T, C>(factories: &[Factory<T, C>]) -> FieldType {
    FieldType::Choice(factories.iter().map(|factory| factory.kind.clone()).collect())
}

/// `choice` must have been validated, so that its kind is known.
pub(super) fn make<T, C>(
    factories: &[Factory<T, C>],
    choice: &Value,
    context: &C,
    path: &KeyPath,
) -> Result<T, Diagnostic> {
    let mut keys = as_table(choice);
    let kind = keys.remove("kind");
    let factory = factories
        .iter()
        .find(|factory| Some(&*factory.kind.name) == kind.as_ref().and_then(Value::as_str));
    let Factory { kind: ChoiceKind { name, .. }, make } =
        factory.expect("a validated choice has a known kind");
    make(keys, context).map_err(|refusal| match refusal {
        Refusal::Keys(cure) => path.fault(format!("`{name}` cannot use these keys"), cure),
        Refusal::Unsuitable(cure) => {
            path.fault(format!("`{name}` does not suit this scenario"), cure)
        }
    })
}
