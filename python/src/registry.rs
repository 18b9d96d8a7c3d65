//! Registers a call's Python classes under their names.

use std::sync::Arc;

use peerprice::Registry;
use pyo3::prelude::*;
use toml::Table;

use crate::defence::PythonDefence;
use crate::factory::Factory;
use crate::learner::PythonLearner;
use crate::options::Options;
use crate::policy::PythonPolicy;
use crate::ring::PythonRing;
use crate::rule::PythonRule;
use crate::session::Session;

/// Takes `policies`, `rings`, `learners`, `votes`, `screens` and `rules`, whose values are
/// `peerprice._adapters.Registered`.
pub fn registry(options: &Options<'_>, session: &Arc<Session>) -> PyResult<Registry> {
    let host = session.clone();
    let mut registry = Registry::default().with_host(move |replication| host.host(replication));
    for (name, class) in options.entries("policies")? {
        registry =
            registry.with_policy_factory(&name, configure(session, class, PythonPolicy::new));
    }
    for (name, class) in options.entries("rings")? {
        registry = registry.with_ring_factory(&name, configure(session, class, PythonRing::new));
    }
    for (name, class) in options.entries("learners")? {
        registry =
            registry.with_learner_factory(&name, configure(session, class, PythonLearner::new));
    }
    for (name, class) in options.entries("votes")? {
        registry = registry.with_vote_factory(&name, configure(session, class, PythonDefence::new));
    }
    for (name, class) in options.entries("screens")? {
        registry =
            registry.with_screen_factory(&name, configure(session, class, PythonDefence::new));
    }
    for (name, class) in options.entries("rules")? {
        registry = registry.with_rule_factory(&name, configure(session, class, PythonRule::new));
    }
    Ok(registry)
}

type Make<T> = Box<dyn Fn() -> T + Send + Sync>;

fn configure<T: 'static>(
    session: &Arc<Session>,
    class: Bound<'_, PyAny>,
    new: fn(Factory) -> T,
) -> impl Fn(Table) -> Result<Make<T>, String> + Send + Sync + use<T> {
    let (session, class) = (session.clone(), Arc::new(class.unbind()));
    move |keys| {
        let class = class.clone();
        let make = session.call(move |py| {
            let answer = class.call_method1(py, "configure", (keys.to_string(),))?;
            Ok(answer.extract::<String>(py).map_or(Ok(answer), Err))
        })?;
        let factory = Factory { session: session.clone(), make: Arc::new(make) };
        Ok(Box::new(move || new(factory.clone())))
    }
}
