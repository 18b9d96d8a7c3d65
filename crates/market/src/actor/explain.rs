//! Makes an event of each task that a watched worker did.

use super::Replication;
use super::crew::Crew;
use super::event::{Event, LearningFields, RingFields, TaskEvent};
use super::workload::RoundNote;
use crate::Result;
use crate::game::{Category, Effort, LabelName, RoundTerms, Submission};
use crate::mechanism::GroupMechanism;
use crate::nature::{Attempt, Deal};
use crate::policy::{Holding, PolicySpec};

/// A member, and one of its tasks whose pay is not yet known.
pub(super) type UnpaidEvent = (usize, TaskEvent);

/// The round that a referee has just settled, as the mechanism and nature saw it.
pub(super) struct SettledRound<'a> {
    pub replication: &'a Replication,
    pub group: usize,
    pub stage: usize,
    pub round: u64,
    pub terms: RoundTerms,
    pub submission: Submission<'a>,
    pub deal: &'a Deal,
    pub mechanism: &'a GroupMechanism,
}

impl SettledRound<'_> {
    /// Takes the round's notes out of the watched workers' messages. Their events wait in `unpaid`
    /// until the pay period ends, and then go to the log and to `events`.
    pub fn explain(
        &self,
        workers: &mut Crew,
        unpaid: &mut Vec<UnpaidEvent>,
        events: &mut Vec<Event>,
    ) -> Result<()> {
        for (seat, member) in self.submission.seating.seated() {
            if workers.members[member].span.is_none() {
                continue;
            }
            let note = workers.work(member).notes.pop().expect("a watched worker notes each round");
            if self.round >= self.replication.watch.first_round {
                let suspicion = self.mechanism.defender.suspicion(self.round, member)?;
                let event = |index| (member, self.event(seat, &note, index, suspicion));
                unpaid.extend((0..note.attempts.len()).map(event));
            }
        }
        if self.replication.world.rules().period_end(self.round).is_some_and(|end| end > self.round)
        {
            return Ok(());
        }
        let accounts = self.mechanism.payroll.closed_accounts();
        for (member, mut event) in unpaid.drain(..) {
            if let Ok(index) = accounts.binary_search_by_key(&member, |account| account.member) {
                event.add_period(&accounts[index], self.round);
            }
            workers.members[member].span.iter().for_each(|span| event.log(span));
            events.push(Event::Task(event));
        }
        Ok(())
    }

    fn event(
        &self,
        seat: usize,
        note: &RoundNote,
        index: usize,
        suspicion: Option<f64>,
    ) -> TaskEvent {
        let attempt = &note.attempts[index];
        let Self { terms, submission, mechanism, .. } = *self;
        let (world, layout) = (&self.replication.world, submission.layout);
        let rules = world.stage(self.stage).rules();
        let name = |label| rules.tasks.labels.name(label).clone();
        let worker_in =
            |seat: usize| mechanism.roster.worker(submission.seating.members()[seat] as usize);
        let cell = layout.cell(seat, attempt.position);
        let detail = mechanism.scorer.detail(submission, seat, attempt.position);
        let (truth, kind) = self.deal.reveal(cell);
        let (peer, payment) =
            (detail.peer_seat.map(worker_in), mechanism.payment(layout, seat, attempt.position));
        let agreement = detail.reference.map(|reference| f64::from(reference == attempt.report));
        let has_penalty = rules.payment.agreement.is_some() || peer.is_none();
        let [penalty_tasks, peer_penalty_tasks] = detail.penalty_tasks;
        // All of a worker's events have the same fields, whatever it plays at this stage.
        let role = self.replication.role_of(worker_in(seat));
        let specs = || world.stages().map(|stage| &stage.parts[role].spec);
        let learns = specs().any(|spec| matches!(spec, PolicySpec::Live(_)));
        let confers = specs().any(|spec| matches!(spec, PolicySpec::Ring(_)));
        let told = note.told.get(index).map_or(&[][..], Vec::as_slice);
        TaskEvent {
            round: self.round,
            worker: worker_in(seat),
            suspicion: world.defences.screen.is_some().then_some(suspicion),
            group: self.group,
            phase: terms.phase,
            bonus: terms.bonus,
            task: attempt.task.id,
            cost: attempt.task.cost,
            threshold: attempt.threshold,
            effort: attempt.effort,
            signal: name(attempt.signal),
            report: name(attempt.report),
            truth: name(truth),
            peer,
            spot_checked: agreement.is_some() && peer.is_none(),
            agreement,
            penalty: agreement.filter(|_| has_penalty).map(|agreement| agreement - detail.score),
            score: detail.score,
            payment,
            utility: payment - attempt.cost_paid(),
            stake: terms.stake(rules),
            task_number: layout.task_in(cell),
            kind: (!rules.tasks.kinds.is_empty()).then_some(kind + 1),
            peer_cohort: peer.map(|peer| world.stage(0).parts[world.role_of(peer)].cohort.clone()),
            penalty_tasks,
            peer_penalty_tasks,
            model_label: submission.model_labels.get(cell).copied().map(name),
            period: None,
            stage: world.stage_number(self.stage),
            learning: learns.then(|| {
                Box::new(note.reasoning.as_ref().map(LearningFields::from).unwrap_or_default())
            }),
            ring: confers.then(|| Box::new(ring_fields(attempt, told, name))),
        }
    }
}

fn ring_fields(
    attempt: &Attempt,
    told: &[Holding],
    name: impl Fn(Category) -> LabelName,
) -> RingFields {
    let sources = told
        .iter()
        .filter(|other| attempt.report != attempt.signal && other.signal == Some(attempt.report));
    // Of several who saw the same, the one who tried hard, and else the cheapest, is the likeliest source.
    let rank = |other: &Holding| (other.effort == Effort::Low, other.task.cost.to_bits());
    RingFields {
        told_by: told.iter().map(|other| other.worker).collect(),
        told_costs: told.iter().map(|other| other.task.cost).collect(),
        told_efforts: told.iter().map(|other| other.effort).collect(),
        told_signals: told.iter().filter_map(|other| other.signal).map(name).collect(),
        effort_alone: attempt.threshold.map(|most| Effort::high_if(attempt.task.cost <= most)),
        copied_from: sources.min_by_key(|other| rank(other)).map(|other| other.worker),
    }
}
