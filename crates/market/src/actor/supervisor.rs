//! Starts one replication's actors, and stops them all if one fails.

use std::sync::Arc;
use std::time::Duration;

use tokio::runtime::{Builder, Runtime};
use tokio::sync::mpsc;
use tokio_util::sync::CancellationToken;
use tracing::{Dispatch, Instrument, dispatcher, info_span};

use super::referee::Referee;
use super::requester::{RefereeChannels, Requester};
use super::rings::RingDirectory;
use super::{Replication, ReplicationResult};
use crate::error::{IoContext, join};
use crate::host::Pause;
use crate::{Error, Result};

const PAUSE_INTERVAL: Duration = Duration::from_millis(5);

/// Plays one replication on a runtime of its own, so it must not be called from a tokio task.
pub fn play(
    replication: Replication,
    threads: usize,
    cancel: &CancellationToken,
) -> Result<ReplicationResult> {
    match replication.world.host.clone() {
        Some(host) if replication.world.runs_registered_code() => {
            let cancel = cancel.clone();
            host.run(move |pause| play_here(replication, 1, &cancel, Some(pause)))
        }
        _ => play_here(replication, threads, cancel, None),
    }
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

/// Awaits `work`, and meanwhile calls `pause`, if there is one, at short intervals.
async fn with_pauses<T>(work: impl Future<Output = T>, pause: Option<Pause<'_>>) -> T {
    let Some(pause) = pause else { return work.await };
    let pauses = async {
        loop {
            tokio::time::sleep(PAUSE_INTERVAL).await;
            pause();
        }
    };
    tokio::select! {
        biased;
        outcome = work => outcome,
        never = pauses => never,
    }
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
            Some(referee) => join(referee).await?.map(Some),
            None => Ok(None),
        }
    });
    let requester = Requester::new(&replication)?.run(channels);
    let requester = tokio::spawn(requester.instrument(info_span!("requester")));

    // A referee's failure reaches the requester as a closed channel, so the referees speak first.
    let (first, second, conclusions) = tokio::try_join!(biased; first, second, async {
        match join(requester).await? {
            Err(Error::Interrupted) => std::future::pending().await,
            outcome => outcome,
        }
    })?;

    drop(rings);
    for ring in ring_actors {
        join(ring).await??;
    }

    let groups = [first, second].into_iter().flatten();
    Ok(ReplicationResult::new(replication.world.turnover.everyone(), groups, conclusions))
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
            world.stages[0].market.rules.kernel = kernel;
            let replication = Replication::new(&Arc::new(world), 0);
            format!("{:?}", play(replication, 1, &CancellationToken::new()).unwrap())
        });
        assert!(narrow == wide);
    }
}
