//! One worker's conversation with its cohort's program.

use tokio::sync::{mpsc, oneshot};

use super::message::ProgramRequest;
use super::protocol::{AwaitedAnswer, ProtocolMessage, spoken_labels};
use crate::game::{Category, Effort, LabelSet, Offer, Task};
use crate::policy::Briefing;

pub(super) struct Remote {
    /// To the program's actor. It closes early only if the program has failed.
    program: mpsc::Sender<ProgramRequest>,
    worker: u32,
    /// Until it has been sent.
    briefing: Option<Briefing>,
    labels: LabelSet,
    spoken: LabelSet,
}

impl Remote {
    pub fn new(
        program: mpsc::Sender<ProgramRequest>,
        briefing: Briefing,
        labels: &LabelSet,
    ) -> Self {
        Self {
            program,
            worker: briefing.worker,
            briefing: Some(briefing),
            labels: labels.clone(),
            spoken: spoken_labels(labels),
        }
    }

    /// Sends the program a new briefing ahead of the worker's next tasks.
    pub fn brief(&mut self, briefing: Briefing) {
        self.briefing = Some(briefing);
    }

    pub async fn efforts(&mut self, offer: &Offer, tasks: &[Task]) -> Result<Vec<Effort>, String> {
        if let Some(briefing) = self.briefing.take() {
            self.send(ProtocolMessage::Worker(&briefing), false).await?;
        }
        let answer =
            self.send(ProtocolMessage::Tasks { worker: self.worker, offer, tasks }, true).await?;
        AwaitedAnswer { worker: self.worker, round: offer.round, tasks: tasks.len() }
            .read_efforts(&answer)
    }

    pub async fn reports(&self, round: u64, signals: &[Category]) -> Result<Vec<Category>, String> {
        let question = AwaitedAnswer { worker: self.worker, round, tasks: signals.len() };
        let signals = signals.iter().map(|&signal| self.spoken.name(signal)).collect();
        let answer = self
            .send(ProtocolMessage::Signals { worker: self.worker, round, signals }, true)
            .await?;
        question
            .read_reports(&answer, &self.spoken)
            .or_else(|_| question.read_reports(&answer, &self.labels))
    }

    pub async fn paid(&self, round: u64, payments: &[f64]) -> Result<(), String> {
        self.send(ProtocolMessage::Paid { worker: self.worker, round, payments }, false)
            .await
            .map(drop)
    }

    async fn send(
        &self,
        message: ProtocolMessage<'_>,
        wants_answer: bool,
    ) -> Result<String, String> {
        const GONE: &str = "its program has already failed";
        let (reply, answer) = oneshot::channel();
        self.program
            .send(ProgramRequest { line: message.to_line(), wants_answer, reply })
            .await
            .map_err(|_| GONE)?;
        answer.await.map_err(|_| GONE)?
    }
}
