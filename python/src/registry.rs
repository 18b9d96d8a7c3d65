//! Registers a call's Python classes under their names.

use std::sync::Arc;

use peerprice::{Extension, Learner, PaymentRule, Policy, Registry, Ring, Screen, Vote};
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
    let registry = Registry::default().with_host(move |replication| host.host(replication));
    let mut classes = Classes { options, session, registry };
    classes.add::<dyn Policy>("policies", |class| Box::new(PythonPolicy::new(class)))?;
    classes.add::<dyn Ring>("rings", |class| Box::new(PythonRing::new(class)))?;
    classes.add::<dyn Learner>("learners", |class| Box::new(PythonLearner::new(class)))?;
    classes.add::<dyn Vote>("votes", |class| Box::new(PythonDefence::new(class)))?;
    classes.add::<dyn Screen>("screens", |class| Box::new(PythonDefence::new(class)))?;
    classes.add::<dyn PaymentRule>("rules", |class| Box::new(PythonRule::new(class)))?;
    Ok(classes.registry)
}

struct Classes<'a, 'py> {
    options: &'a Options<'py>,
    session: &'a Arc<Session>,
    registry: Registry,
}

impl Classes<'_, '_> {
    /// Registers each class that an option names.
    fn add<T: Extension + ?Sized>(
        &mut self,
        option: &str,
        new: fn(Factory) -> Box<T>,
    ) -> PyResult<()> {
        for (name, class) in self.options.entries(option)? {
            let (session, class) = (self.session.clone(), Arc::new(class.unbind()));
            self.registry = self.registry.clone().with_factory(&name, move |keys: Table| {
                let class = class.clone();
                let make = session.call(move |py| {
                    let answer = class.call_method1(py, "configure", (keys.to_string(),))?;
                    Ok(answer.extract::<String>(py).map_or(Ok(answer), Err))
                })?;
                let factory = Factory { session: session.clone(), make: Arc::new(make) };
                Ok(move || new(factory.clone()))
            });
        }
        Ok(())
    }
}
