//! The compiled part of the Python package: it turns Python's values into calls of the public
//! API, and the results back. `peerprice/_native.pyi` gives its types.

mod commands;
mod defence;
mod errors;
mod factory;
mod learner;
mod options;
mod policy;
mod registry;
mod results;
mod ring;
mod rule;
mod session;
mod values;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use peerprice::{Draft, Registry};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::commands::execute;
    #[pymodule_export]
    use crate::defence::Ballots;
    #[pymodule_export]
    use crate::errors::{InputError, RunError, WrongAnswer};
    #[pymodule_export]
    use crate::learner::{Belief, Campaign, Posting, RoundReports};
    #[pymodule_export]
    use crate::policy::{Offer, Task};
    #[pymodule_export]
    use crate::ring::Holding;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and returns its exit status.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| peerprice::cli::run_with(Registry::default(), arguments))
    }

    /// The names of the bundled scenarios.
    #[pyfunction]
    fn examples() -> Vec<&'static str> {
        Draft::examples().collect()
    }

    /// The text of a bundled scenario.
    #[pyfunction]
    fn example(name: &str) -> PyResult<String> {
        Ok(Draft::example(name).map_err(crate::errors::to_python)?.source().to_owned())
    }
}
