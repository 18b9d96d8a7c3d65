//! What makes the instances of a registered class.

use std::sync::Arc;

use pyo3::prelude::*;

use crate::session::Session;

/// A class and the keys that a scenario gives it.
#[derive(Clone)]
pub struct Factory {
    pub session: Arc<Session>,
    /// A function that returns a new instance, inside an adapter of `peerprice._adapters`.
    pub make: Arc<Py<PyAny>>,
}
