//! The library's front door: plays experiments, and saves their results if asked to.

mod commands;
mod conduct;
mod merge;

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use experiments::{Listener, Options, Progress, with_this_subscriber};
use market::error::IoContext;
use tokio_util::sync::CancellationToken;

use crate::folder::{Keeper, KeptResults};
use crate::{Error, Result};

/// Plays experiments. None of its settings changes a result.
///
/// Its methods block, and work inside or outside a tokio runtime, since the actors get threads
/// and runtimes of their own. From async code, [`in_background`](Self::in_background) spares
/// the caller's thread.
///
/// ```
/// # use peerprice::{Draft, Runner};
/// let scenario = Draft::example("paper")?.set("rounds=1000")?.resolve()?;
/// let summary = Runner::new().threads(2).run(&scenario)?;
/// assert_eq!(summary.metrics.exploration_rounds.mean, 1000.0);
/// # Ok::<(), peerprice::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Runner {
    pub(crate) options: Options,
    out: Option<PathBuf>,
    force: bool,
    fresh: bool,
    resume: bool,
    keeper: Option<Keeper>,
}

impl Runner {
    /// A runner that uses every core, starts no external program and writes no file.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads; 0 means one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = NonZeroUsize::new(threads);
        self
    }

    /// Puts at most this many rounds in one message; 0 chooses by the size of the crowd.
    pub fn block_rounds(mut self, rounds: usize) -> Self {
        self.options.block_rounds = NonZeroUsize::new(rounds).map(NonZeroUsize::get);
        self
    }

    /// Lets `external` policies start their programs.
    pub fn allow_external(mut self, allow: bool) -> Self {
        self.options.allow_external = allow;
        self
    }

    /// Writes the result files in this folder, and carries on from what it already holds.
    pub fn out(self, folder: impl Into<PathBuf>) -> Self {
        Self { out: Some(folder.into()), ..self }
    }

    /// Replaces the results of another experiment in the folder, and results that were edited.
    /// Other files stay.
    pub fn force(self, force: bool) -> Self {
        Self { force, ..self }
    }

    /// Plays every replication again, and reuses none that the folder has saved.
    pub fn fresh(self, fresh: bool) -> Self {
        Self { fresh, ..self }
    }

    /// Reuses saved replications even if your own code played them, which vouches that it has not
    /// changed. Without this they are played again.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Tells `listener` what the command says on standard error, such as how many saved
    /// replications were reused.
    pub fn on_notice(mut self, listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.options.notices = Some(Listener(Arc::new(move |notice: String| listener(&notice))));
        self
    }

    /// Stops with [`Error::Interrupted`] when this token is cancelled.
    pub fn cancel_on(mut self, token: CancellationToken) -> Self {
        self.options.cancel = token;
        self
    }

    /// Calls `listener`, from any thread, as rounds are played.
    pub fn on_progress(mut self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.options.listener = Some(Listener(Arc::new(listener)));
        self
    }

    /// Calls one of the commands, and also returns all that it would write and print. The
    /// disk is left alone unless there is an [`out`](Self::out) folder.
    #[doc(hidden)]
    pub fn keeping<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<(T, KeptResults)> {
        let keeper = Keeper::default();
        let outcome = work(&Self { keeper: Some(keeper.clone()), ..self.clone() })?;
        let results = std::mem::take(&mut *keeper.results());
        Ok((outcome, results))
    }

    /// Calls any of the commands on another thread. Dropping the future cancels the work.
    ///
    /// ```
    /// # use peerprice::{Draft, Runner};
    /// # tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
    /// let scenario = Draft::example("paper")?.set("rounds=1000")?.resolve()?;
    /// let summary = Runner::new().in_background(move |runner| runner.run(&scenario)).await?;
    /// assert_eq!(summary.replications, 10);
    /// # Ok::<(), peerprice::Error>(()) }).unwrap();
    /// ```
    pub async fn in_background<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let token = self.options.cancel.child_token();
        let (runner, _cancel_when_dropped) =
            (self.clone().cancel_on(token.clone()), token.drop_guard());
        let (sender, outcome) = tokio::sync::oneshot::channel();
        let work = with_this_subscriber(move || drop(sender.send(work(&runner))));
        let thread = std::thread::Builder::new().spawn(work).cannot("start", "a thread")?;
        outcome.await.unwrap_or_else(|_| {
            thread
                .join()
                .map_or_else(|panic| std::panic::resume_unwind(panic), |()| Err(Error::Interrupted))
        })
    }
}
