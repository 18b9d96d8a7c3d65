//! One worker's conversation with its cohort's program.

use tokio::sync::{mpsc, oneshot};

use super::open_round::OpenRound;
use super::program::ProgramRequest;
use super::protocol::{AwaitedAnswer, ProtocolMessage, spoken_labels};
use super::worker_state::WorkerState;
use super::workload::{Workload, attended};
use crate::game::{Category, Effort, LabelSet, Offer, Task};
use crate::nature::WorkerContext;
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

    /// Asks the program, round by round.
    pub async fn play(
        &mut self,
        context: WorkerContext<'_>,
        state: &mut WorkerState,
        work: &mut Workload,
    ) -> Result<(), String> {
        let Workload { schedule, attends, buffer, notes, payments, .. } = work;
        let open = &mut OpenRound::default();
        if open.collect_payments(&state.shown, payments) {
            let (worker, round) = (self.worker, state.round);
            self.send(ProtocolMessage::Paid { worker, round, payments: &open.payments }, false)
                .await?;
        }
        for batch in Vec::from_iter(attended(schedule, attends)) {
            for round in batch.round_numbers() {
                let offer = state.show(&context, open, round, batch, buffer);
                open.efforts = self.efforts(&offer, &open.tasks).await?;
                open.observe(&state.shown, context.ability);
                open.labels = self.reports(round, &open.labels).await?;
                open.take_reports(&state.shown, context.rules.labels(), None)?;
                state.submit(&context, open, buffer, notes, || None);
            }
        }
        Ok(())
    }

    async fn efforts(&mut self, offer: &Offer, tasks: &[Task]) -> Result<Vec<Effort>, String> {
        if let Some(briefing) = self.briefing.take() {
            self.send(ProtocolMessage::Worker(&briefing), false).await?;
        }
        let answer =
            self.send(ProtocolMessage::Tasks { worker: self.worker, offer, tasks }, true).await?;
        AwaitedAnswer { worker: self.worker, round: offer.round, tasks: tasks.len() }
            .read_efforts(&answer)
    }

    async fn reports(&self, round: u64, signals: &[Category]) -> Result<Vec<Category>, String> {
        let question = AwaitedAnswer { worker: self.worker, round, tasks: signals.len() };
        let signals = signals.iter().map(|&signal| self.spoken.name(signal)).collect();
        let answer = self
            .send(ProtocolMessage::Signals { worker: self.worker, round, signals }, true)
            .await?;
        question
            .read_reports(&answer, &self.spoken)
            .or_else(|_| question.read_reports(&answer, &self.labels))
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
