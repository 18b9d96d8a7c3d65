//! Plays the replications that run users' code on a thread of the program's choosing.

use std::fmt;
use std::sync::{Arc, mpsc};

use crate::{Error, Result};

/// What a host does between the actors' turns.
pub(crate) type Pause<'a> = &'a mut dyn FnMut();

/// One replication, ready to be played by a [host](crate::Registry::with_host). Dropping it
/// unplayed interrupts the experiment.
pub struct HostedReplication(Box<dyn FnOnce(Pause<'_>) + Send>);

impl HostedReplication {
    /// Runs all of its actors on this thread, which must be outside any tokio runtime. Every few
    /// milliseconds it calls `pause` between their turns, for the host's own work.
    pub fn play(self, mut pause: impl FnMut()) {
        self.0(&mut pause);
    }
}

#[derive(Clone)]
pub(crate) struct Host(pub Arc<dyn Fn(HostedReplication) + Send + Sync>);

impl Host {
    /// Hands `play` over, and waits until it has been called or dropped.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        play: impl FnOnce(Pause<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let (sender, outcome) = mpsc::sync_channel(1);
        self.0(HostedReplication(Box::new(move |pause| drop(sender.send(play(pause))))));
        outcome.recv().unwrap_or(Err(Error::Interrupted))
    }
}

impl fmt::Debug for HostedReplication {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("HostedReplication")
    }
}

impl fmt::Debug for Host {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Host")
    }
}
