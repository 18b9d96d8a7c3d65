//! A strategy that each actor gets a fresh instance of.

use std::fmt;
use std::sync::Arc;

/// Makes instances of a policy, a ring, a rule, a vote or a screen. `T` is that trait's object.
pub struct Maker<T: ?Sized> {
    make: Arc<dyn Fn() -> Box<T> + Send + Sync>,
    /// Its name, if a user registered it.
    pub own_name: Option<String>,
}

impl<T: ?Sized> Maker<T> {
    pub(crate) fn new(make: impl Fn() -> Box<T> + Send + Sync + 'static) -> Self {
        Self { make: Arc::new(make), own_name: None }
    }

    pub(crate) fn registered_as(self, name: &str) -> Self {
        Self { own_name: Some(name.into()), ..self }
    }

    pub(crate) fn make(&self) -> Box<T> {
        (self.make)()
    }
}

impl<T: ?Sized> Clone for Maker<T> {
    fn clone(&self) -> Self {
        Self { make: self.make.clone(), own_name: self.own_name.clone() }
    }
}

impl<T: ?Sized> fmt::Debug for Maker<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.own_name.as_deref().unwrap_or("built in"))
    }
}
