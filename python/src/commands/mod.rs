//! Each of the package's functions, as a call of the library.
//!
//! A command reads its options at once, and returns the work to be done on another thread.

mod audit;
mod scenario;
mod simulate;
mod trace;

use std::sync::Arc;

use peerprice::{KeptResults, Runner};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::errors::InputError;
use crate::options::Options;
use crate::results;
use crate::session::{Caller, Session};

type Work = Box<dyn FnOnce() -> peerprice::Result<KeptResults> + Send>;

/// One call's arguments, and the session in which its Python classes run.
struct Call<'py> {
    options: Options<'py>,
    session: Arc<Session>,
    has_rules: bool,
}

/// Runs a command, and returns all that it would print and write.
#[pyfunction]
pub fn execute<'py>(
    command: &str,
    options: Bound<'py, PyDict>,
    monitor: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyTuple>> {
    let (py, caller) = (options.py(), Caller::new(monitor));
    let has_rules = options.get_item("rules")?.map_or(Ok(false), |rules| rules.is_truthy())?;
    let call = Call { options: Options(options), session: caller.session.clone(), has_rules };
    let work = match command {
        "run" => simulate::run(&call),
        "solve" => simulate::solve(&call),
        "sweep" => simulate::sweep(&call),
        "compare" => simulate::compare(&call),
        "stress" => simulate::stress(&call),
        "evolve" => simulate::evolve(&call),
        "trace" => trace::trace(&call),
        "audit" => audit::audit(&call),
        _ => Err(InputError::new_err(format!("there is no command `{command}`"))),
    }?;
    call.options.finish(command)?;
    results::to_python(py, caller.wait_for(work)?)
}

fn keeping<T>(
    runner: Runner,
    work: impl FnOnce(&Runner) -> peerprice::Result<T> + Send + 'static,
) -> PyResult<Work> {
    Ok(Box::new(move || Ok(runner.keeping(work)?.1)))
}

impl Call<'_> {
    /// Takes the option that every command has.
    fn runner(&self) -> PyResult<Runner> {
        let threads = self.options.whole("threads", 1..=1024)?.unwrap_or(0);
        // While the caller plays one replication it cannot work out a closed form for another
        // thread, and that thread might hold a lock that the replication needs.
        Ok(self.session.runner().threads(if self.has_rules { 1 } else { threads as usize }))
    }

    /// Takes the options of a command that writes result files.
    fn writer(&self) -> PyResult<Runner> {
        let runner = self.runner()?.force(self.options.flag("force")?);
        Ok(self.options.path("out")?.into_iter().fold(runner, Runner::out))
    }

    /// Takes the options of a command that plays replications.
    fn player(&self) -> PyResult<Runner> {
        let options = &self.options;
        Ok(self
            .writer()?
            .block_rounds(options.whole("block_rounds", 1..=1_000_000)?.unwrap_or(0) as usize)
            .fresh(options.flag("fresh")?)
            .resume(options.flag("resume")?)
            .allow_external(options.flag("allow_external")?))
    }
}
