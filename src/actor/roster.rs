//! A referee's side of the channels to its workers.

use std::sync::Arc;

use tokio::sync::mpsc;
use tracing::Span;

use super::message::{Envelope, Sitting};
use crate::{Error, Result};

/// What a referee knows of one of its workers.
pub(super) struct Member {
    pub worker: u32,
    pub wants_payments: bool,
    /// Workers who share a program take turns, so that it hears them in a fixed order.
    pub takes_turns: bool,
    /// The worker's span, if its tasks are to be traced.
    pub watched: Option<Box<Span>>,
    /// To the worker. Dropping it ends the worker's task.
    pub inbox: mpsc::Sender<Box<Envelope>>,
}

pub(super) struct Roster {
    pub members: Vec<Member>,
    /// Each member's envelope, while it is not with the worker.
    envelopes: Vec<Option<Box<Envelope>>>,
    /// The members who have something to do in the coming exchange.
    called: Vec<usize>,
    /// From all the group's workers, who keep it open for as long as the referee lives.
    replies: mpsc::Receiver<Box<Envelope>>,
    #[expect(clippy::vec_box, reason = "the boxes are what the channel carries")]
    arrivals: Vec<Box<Envelope>>,
}

impl Roster {
    pub fn new(members: Vec<Member>, replies: mpsc::Receiver<Box<Envelope>>) -> Self {
        let envelopes = (0..members.len()).map(|member| Some(Box::new(Envelope { member, ..Envelope::default() })));
        Self { envelopes: envelopes.collect(), members, called: Vec::new(), replies, arrivals: Vec::new() }
    }

    #[inline]
    pub fn envelope(&mut self, member: usize) -> &mut Envelope {
        self.envelopes[member].as_mut().expect("envelopes are away only during an exchange")
    }

    /// Books a member for a sitting of the next agenda.
    #[inline]
    pub fn call(&mut self, member: usize, sitting: usize) -> &mut Envelope {
        if self.envelope(member).attends.is_empty() {
            self.envelope(member).hands.clear();
            self.called.push(member);
        }
        let envelope = self.envelope(member);
        envelope.attends.push(sitting as u32);
        envelope
    }

    /// Books the members who have not yet heard of their last payments.
    pub fn call_the_unpaid(&mut self) {
        self.called = (0..self.members.len()).filter(|&member| !self.envelope(member).payments.is_empty()).collect();
    }

    /// Sends the booked members their envelopes, and waits until all are back.
    pub async fn exchange(&mut self, agenda: &Arc<[Sitting]>) -> Result<()> {
        let mut away = 0;
        for index in 0..self.called.len() {
            let member = self.called[index];
            let mut envelope = self.envelopes[member].take().expect("a member is called once");
            envelope.agenda = Some(agenda.clone());
            // A worker's inbox closes early only when the whole runtime is shutting down.
            self.members[member].inbox.try_send(envelope).map_err(|_| Error::Interrupted)?;
            away += 1;
            if self.members[member].takes_turns {
                self.collect(std::mem::take(&mut away)).await?;
            }
        }
        self.called.clear();
        self.collect(away).await
    }

    async fn collect(&mut self, mut away: usize) -> Result<()> {
        let mut failure: Option<(usize, Box<Error>)> = None;
        while away > 0 {
            match self.replies.recv_many(&mut self.arrivals, away).await {
                0 => return Err(Error::Interrupted),
                arrived => away -= arrived,
            }
            for mut envelope in self.arrivals.drain(..) {
                let member = envelope.member;
                // The lowest member is blamed, whatever the order of arrival.
                if let Some(error) =
                    envelope.failure.take().filter(|_| failure.as_ref().is_none_or(|first| member < first.0))
                {
                    failure = Some((member, error));
                }
                envelope.agenda = None;
                envelope.attends.clear();
                envelope.hands.rewind();
                envelope.attempts.reverse();
                self.envelopes[member] = Some(envelope);
            }
        }
        failure.map_or(Ok(()), |(_, error)| Err(*error))
    }
}
