//! Starts one replication's actors, and stops them all if one fails.

use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::mpsc;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tracing::{Dispatch, Instrument, dispatcher, info_span};

use super::host::{Pause, with_pauses};
use super::ledger::Ledger;
use super::pay_tally::PayTally;
use super::referee::Referee;
use super::requester::{RefereeChannels, Requester};
use super::rings::RingDirectory;
use super::{Checkpoint, Replication, World};
use crate::defence::ScreeningRecord;
use crate::error::{IoContext, describe_panic};
use crate::game::Totals;
use crate::learner::{Belief, WorkerEstimate};
use crate::nature::{VoteCounts, WorkRecord};
use crate::policy::{PolicySpec, RingSpec};
use crate::{Error, Result};

/// Everything that one replication leaves behind.
#[derive(Debug)]
pub struct ReplicationResult {
    /// By worker number.
    pub workers: Vec<WorkerTotals>,
    /// At a bounded number of rounds, the last one among them.
    pub checkpoints: Vec<Checkpoint>,
    pub votes: VoteCounts,
    pub screening: ScreeningRecord,
    /// Each group's part of the last checkpoint's totals.
    pub group_totals: [Totals; 2],
    /// By group.
    pub pay_tallies: [PayTally; 2],
    pub best_bonuses: [f64; 2],
    pub beliefs: [Vec<Belief>; 2],
    pub worker_estimates: Vec<WorkerEstimate>,
}

impl ReplicationResult {
    /// The state of play after the last round.
    pub fn end(&self) -> &Checkpoint {
        self.checkpoints.last().expect("the last round is always kept")
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct WorkerTotals {
    pub group: usize,
    pub work: WorkRecord,
    /// Base pay included.
    pub payment: f64,
}

/// A list in the order of the fields, whose names would take most of a large crowd's journal.
impl Serialize for WorkerTotals {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { group, work: WorkRecord { tasks, high_effort, correct, cost }, payment } = self;
        (group, (tasks, high_effort, correct, cost), payment).serialize(serializer)
    }
}

impl WorkerTotals {
    pub fn utility(&self) -> f64 {
        self.payment - self.work.cost
    }
}

/// Plays one replication on a runtime of its own, so it must not be called from a tokio task.
pub fn play(
    replication: Replication,
    threads: usize,
    cancel: &CancellationToken,
) -> Result<ReplicationResult> {
    match replication.world.host.clone() {
        Some(host) if runs_registered_code(&replication.world) => {
            let cancel = cancel.clone();
            host.run(move |pause| play_here(replication, 1, &cancel, Some(pause)))
        }
        _ => play_here(replication, threads, cancel, None),
    }
}

fn runs_registered_code(world: &World) -> bool {
    let is_registered = |spec: &_| {
        matches!(
            spec,
            PolicySpec::Live { own_name: Some(_), .. }
                | PolicySpec::Ring(RingSpec { own_name: Some(_), .. })
        )
    };
    world.rules().payment.is_own
        || world.learner_spec.own_name.is_some()
        || world.defences.own_code().next().is_some()
        || world.policies().any(is_registered)
}

/// Dropping the runtime drops every actor and kills every program, however play ends.
fn play_here(
    replication: Replication,
    threads: usize,
    cancel: &CancellationToken,
    pause: Option<Pause<'_>>,
) -> Result<ReplicationResult> {
    let runtime = runtime(threads, replication.world.runs_programs(), pause.is_some())
        .cannot("start", "the tokio runtime")?;
    let span = info_span!("replication", number = replication.number);
    let actors = with_pauses(supervise(Arc::new(replication)).instrument(span), pause);
    runtime.block_on(cancel.run_until_cancelled(actors)).unwrap_or(Err(Error::Interrupted))
}

fn runtime(threads: usize, with_io: bool, with_time: bool) -> std::io::Result<Runtime> {
    let mut builder =
        if threads > 1 { Builder::new_multi_thread() } else { Builder::new_current_thread() };
    if with_io {
        builder.enable_all();
    } else if with_time {
        builder.enable_time();
    }
    if threads > 1 {
        // The guard would only restore the subscriber of a thread that is about to end.
        let subscriber = dispatcher::get_default(Dispatch::clone);
        builder
            .worker_threads(threads)
            .on_thread_start(move || std::mem::forget(dispatcher::set_default(&subscriber)));
    }
    builder.build()
}

async fn supervise(replication: Arc<Replication>) -> Result<ReplicationResult> {
    let world = &replication.world;
    let groups = Arc::new(replication.groups());
    let (rings, ring_actors) = RingDirectory::start(&replication, &groups);
    let rings = Arc::new(rings);
    let (mut referees, mut channels) = ([None, None], Vec::new());
    for group in replication.played_groups() {
        // One block waits while another is played, so a referee never idles.
        let ((blocks, from_requester), (to_requester, reports)) =
            (mpsc::channel(1), mpsc::channel(1));
        // Each group's workers count references to a copy of their own, so threads do not contend.
        let replication = Arc::new(Replication::clone(&replication));
        let (groups, rings) = (groups.clone(), rings.clone());
        // A referee starts its own workers, so that both groups can start at once.
        let referee = async move {
            let referee = Referee::new(&replication, &groups, rings, group).await?;
            referee.run(from_requester, to_requester).instrument(info_span!("referee", group)).await
        };
        referees[group] = Some(tokio::spawn(referee.in_current_span()));
        channels.push(RefereeChannels { blocks, reports });
    }
    let [first, second] = referees.map(|referee| async {
        match referee {
            Some(referee) => join(referee).await.map(Some),
            None => Ok(None),
        }
    });
    let requester = Requester::new(&replication)?.run(channels);
    let requester = tokio::spawn(requester.instrument(info_span!("requester")));

    // A referee's failure reaches the requester as a closed channel, so the referees speak first.
    let (first, second, conclusions) = tokio::try_join!(biased; first, second, async {
        match join(requester).await {
            Err(Error::Interrupted) => std::future::pending().await,
            outcome => outcome,
        }
    })?;

    drop(rings);
    for ring in ring_actors {
        join(ring).await?;
    }

    let mut workers = vec![WorkerTotals::default(); world.turnover.everyone()];
    let (mut ledgers, mut votes, mut group_totals) =
        (Vec::new(), Vec::new(), [Totals::default(); 2]);
    let mut screening = ScreeningRecord::default();
    let mut pay_tallies = [PayTally::default(); 2];
    for (group, played) in [first, second].into_iter().enumerate() {
        let Some(played) = played else { continue };
        played.workers.into_iter().for_each(|(worker, totals)| workers[worker as usize] = totals);
        group_totals[group] = played.ledger.totals();
        pay_tallies[group] = played.pay_tally;
        ledgers.push(played.ledger);
        votes.push(played.votes);
        screening = screening.join(played.screening);
    }
    Ok(ReplicationResult {
        workers,
        checkpoints: ledgers
            .into_iter()
            .reduce(Ledger::join)
            .expect("a group is played")
            .checkpoints,
        votes: votes.into_iter().reduce(|one, other| one.join(&other)).unwrap_or_default(),
        screening,
        group_totals,
        pay_tallies,
        best_bonuses: conclusions.best_bonuses,
        beliefs: conclusions.beliefs,
        worker_estimates: conclusions.worker_estimates,
    })
}

/// A panic that gets this far is a fault in this crate, since users' code is guarded.
pub(super) async fn join<T>(task: JoinHandle<Result<T>>) -> Result<T> {
    task.await.unwrap_or_else(|error| Err(crashed(error)))
}

pub(super) fn crashed(error: tokio::task::JoinError) -> Error {
    let source = std::io::Error::other(
        error.try_into_panic().map_or_else(|error| error.to_string(), describe_panic),
    );
    Error::Io { action: "keep running", path: "an actor".into(), source }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Draft;
    use crate::game::Kernel;

    #[test]
    fn a_task_in_one_byte_or_in_two_is_played_alike() {
        let cohorts =
            r#"workers=[{name="solved", count=450}, {name="guessing", count=3, policy="random"}]"#;
        let draft = ["rounds=60", "requester.learner=whole-crowd", cohorts]
            .iter()
            .fold(Draft::example("hard-tasks").unwrap(), |draft, key| draft.set(key).unwrap());
        let scenario = draft.resolve().unwrap();
        assert_eq!(scenario.world().rules().kernel, Kernel::Nibbles);
        let [narrow, wide] = [Kernel::Nibbles, Kernel::Bytes].map(|kernel| {
            let mut world = scenario.world().clone();
            world.market.rules.kernel = kernel;
            let replication = Replication::new(&Arc::new(world), 0);
            format!("{:?}", play(replication, 1, &CancellationToken::new()).unwrap())
        });
        assert!(narrow == wide);
    }
}
