//! A referee's ends of the channels to its workers, and the messages that are not on their way.

use tokio::runtime::{Handle, RuntimeFlavor};
use tokio::sync::mpsc;
use tokio::task::yield_now;

use super::message::{Inbox, WorkerMessage};
use super::workload::Workload;
use crate::{Error, Result};

const MAX_SPARE_MESSAGES: usize = 1_600;

/// The first two lists go by member.
#[expect(clippy::vec_box, reason = "the boxes are what the channels carry")]
pub(super) struct Mailroom {
    /// None while a member has a message, and once it has left.
    pub inboxes: Vec<Option<Inbox>>,
    /// Each member's next message, if it is begun. Most get a spare one just before it is sent.
    drafts: Vec<Option<Box<WorkerMessage>>>,
    spare: Vec<Box<WorkerMessage>>,
    /// From all the group's workers. It stays open for as long as the referee lives.
    replies: mpsc::Receiver<Box<WorkerMessage>>,
    arrivals: Vec<Box<WorkerMessage>>,
    is_multi_threaded: bool,
}

impl Mailroom {
    pub fn new(members: usize, replies: mpsc::Receiver<Box<WorkerMessage>>) -> Self {
        Self {
            inboxes: Vec::with_capacity(members),
            drafts: Vec::with_capacity(members),
            spare: Vec::new(),
            replies,
            arrivals: Vec::new(),
            is_multi_threaded: Handle::current().runtime_flavor() == RuntimeFlavor::MultiThread,
        }
    }

    pub fn add_member(&mut self, inbox: Inbox) {
        self.inboxes.push(Some(inbox));
        self.drafts.push(None);
    }

    /// Ends a member's actor.
    pub fn close(&mut self, member: usize) {
        (self.inboxes[member], self.drafts[member]) = (None, None);
    }

    /// A member's next message, or its last one if that was kept.
    #[inline]
    pub fn draft(&mut self, member: usize) -> &mut WorkerMessage {
        self.drafts[member].get_or_insert_with(|| self.spare.pop().unwrap_or_default())
    }

    /// Sends a member its next message, once `pack` has added to it.
    #[inline]
    pub fn send(&mut self, member: usize, pack: impl FnOnce(&mut Workload)) -> Result<()> {
        let mut message =
            self.drafts[member].take().or_else(|| self.spare.pop()).unwrap_or_default();
        message.member = member;
        pack(&mut message.work);
        // A worker's inbox closes early only when the whole runtime is shutting down.
        let inbox = self.inboxes[member].take().expect("a member is enlisted once");
        inbox.send(message).map_err(|_| Error::Interrupted)
    }

    /// Waits for the messages that are `away`. `unpack` reads each member's, and says whether the
    /// member is to keep it.
    pub async fn collect(
        &mut self,
        mut away: usize,
        mut unpack: impl FnMut(usize, &mut Workload) -> bool,
    ) -> Result<()> {
        let mut failure: Option<(usize, Box<Error>)> = None;
        while away > 0 {
            // On several threads tokio runs a woken task next, so a referee that was already
            // waiting would run once for each reply.
            if self.is_multi_threaded {
                yield_now().await;
            }
            match self.replies.recv_many(&mut self.arrivals, away).await {
                0 => return Err(Error::Interrupted),
                arrived => away -= arrived,
            }
            for mut message in self.arrivals.drain(..) {
                let member = message.member;
                // The lowest member is blamed, whatever the order of arrival.
                if let Some(error) = message.failure.take()
                    && failure.as_ref().is_none_or(|first| member < first.0)
                {
                    failure = Some((member, error));
                }
                self.inboxes[member] = message.inbox.take();
                if unpack(member, &mut message.work) {
                    self.drafts[member] = Some(message);
                } else if self.spare.len() < MAX_SPARE_MESSAGES {
                    self.spare.push(message);
                }
            }
        }
        failure.map_or(Ok(()), |(_, error)| Err(*error))
    }
}
