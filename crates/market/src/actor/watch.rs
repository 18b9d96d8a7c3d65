//! Whose decisions become events, and where those go.

use std::sync::mpsc::SyncSender;

use tracing::Level;

use super::event::{Event, ROUND_EVENTS, TASK_EVENTS};

/// To a replay's reader, some events at a time. It closes if the reader leaves.
pub(crate) type EventSender = SyncSender<Vec<Event>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Watched {
    Nobody,
    One(u32),
    Group(usize),
    Everyone,
}

/// Decided once a replication, so that actors nobody watches pay nothing.
#[derive(Clone, Copy, Debug)]
pub struct Watch {
    pub workers: Watched,
    pub requester: bool,
    pub first_round: u64,
}

impl Watch {
    /// Watches whoever the current subscriber wants to hear of.
    pub fn as_logging_asks() -> Self {
        let all_workers = tracing::event_enabled!(target: TASK_EVENTS, Level::TRACE);
        Self {
            workers: if all_workers { Watched::Everyone } else { Watched::Nobody },
            requester: tracing::event_enabled!(target: ROUND_EVENTS, Level::DEBUG),
            first_round: 1,
        }
    }

    /// How many workers of a crowd of this size may be watched.
    pub fn most_workers(&self, crowd: usize) -> usize {
        match self.workers {
            Watched::Nobody => 0,
            Watched::One(_) => 1,
            Watched::Group(_) | Watched::Everyone => crowd,
        }
    }

    pub(super) fn covers(&self, worker: u32, group: usize) -> bool {
        [Watched::One(worker), Watched::Group(group), Watched::Everyone].contains(&self.workers)
    }
}
