//! Why there is no result.

use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use tokio::task::{JoinError, JoinHandle};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be used. The message names the place, the cause and the cure.
    #[error("{0}")]
    Input(String),

    /// A policy, a learner or an external program broke down during a run.
    #[error("{actor} failed in round {round} of replication {replication}: {cause}")]
    #[non_exhaustive]
    Actor {
        /// Who failed, such as `worker 17 of cohort "cartel"`.
        actor: String,
        /// The round, counted from 1.
        round: u64,
        /// The replication, counted from 0.
        replication: u64,
        /// What went wrong.
        cause: String,
    },

    /// The operating system refused something, such as a write to a full disk.
    #[error("cannot {action} {}: {source}", path.display())]
    Io {
        /// What was being done, such as `write`.
        action: &'static str,
        /// The file, folder or program concerned.
        path: PathBuf,
        /// The system's own error.
        source: io::Error,
    },

    /// The run was cancelled.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    #[doc(hidden)]
    pub fn input(message: impl Into<String>) -> Self {
        Self::Input(message.into())
    }
}

/// Ends the run from inside a policy, a learner or a payment rule, with an [`Error::Actor`] that
/// has this cause. It unwinds as a panic does, but prints nothing.
pub fn fail(cause: impl Into<String>) -> ! {
    std::panic::resume_unwind(Box::new(Error::input(cause)))
}

/// Turns a panic in a user's code into the cause of a failure.
#[inline]
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(describe_panic)
}

/// Waits for an actor. A panic that gets this far is a fault in this crate, since users' code is
/// guarded.
pub(crate) async fn join<T>(actor: JoinHandle<T>) -> Result<T> {
    let describe = |error: JoinError| {
        error.try_into_panic().map_or_else(|error| error.to_string(), describe_panic)
    };
    actor
        .await
        .map_err(|error| io::Error::other(describe(error)))
        .cannot("keep running", "an actor")
}

fn describe_panic(payload: Box<dyn Any + Send>) -> String {
    if let Some(failure) = payload.downcast_ref::<Error>() {
        return failure.to_string();
    }
    let message = payload
        .downcast_ref::<String>()
        .map(String::as_str)
        .or_else(|| payload.downcast_ref::<&str>().copied());
    format!("it panicked: {}", message.unwrap_or("no message"))
}

/// Adds the action and the path to a system error.
pub trait IoContext<T> {
    fn cannot(self, action: &'static str, path: impl AsRef<Path>) -> Result<T>;
}

impl<T, E: Into<io::Error>> IoContext<T> for Result<T, E> {
    fn cannot(self, action: &'static str, path: impl AsRef<Path>) -> Result<T> {
        self.map_err(|source| Error::Io {
            action,
            path: path.as_ref().to_owned(),
            source: source.into(),
        })
    }
}
