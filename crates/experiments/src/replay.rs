//! Plays one replication again, and yields the events of the actors that it watches.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread::{self, JoinHandle};

use market::actor::{Checkpoint, Event, Replication, ReplicationResult, Watch, play};
use market::defence::Dismissal;
use market::error::IoContext;
use market::{Result, Scenario};
use tokio_util::sync::CancellationToken;

use super::engine::threads_for;
use super::{Options, with_this_subscriber};

/// The events of a replay, as they happen. Dropping it stops the replay.
#[derive(Debug)]
pub(crate) struct Replay {
    /// From the actors, who wait for a slow reader. It closes when they have all ended.
    batches: Option<Receiver<Vec<Event>>>,
    batch: std::vec::IntoIter<Event>,
    player: Option<JoinHandle<Result<ReplicationResult>>>,
    stop: CancellationToken,
    /// Play goes on beyond this round to the end of its pay period, but shows no more.
    last_round: u64,
    /// These two are empty until the last event has been read.
    pub checkpoints: Vec<Checkpoint>,
    pub dismissals: Vec<Dismissal>,
}

impl Replay {
    pub fn start(
        scenario: &Scenario,
        options: &Options,
        number: u32,
        watch: Watch,
        last_round: u64,
    ) -> Result<Self> {
        options.admit(scenario, watch)?;
        let world = Arc::new(scenario.world().clone());
        Self::of(
            Replication { last_round, ..Replication::watched(&world, number.into(), watch) },
            options,
        )
    }

    /// For a replication that has been admitted.
    pub fn of(mut replication: Replication, options: &Options) -> Result<Self> {
        let (sender, batches) = sync_channel(1);
        replication.events = Some(sender);
        let last_round = replication.last_round;
        replication.last_round =
            replication.world.rules().period_end(last_round).unwrap_or(last_round);
        replication.block_rounds =
            replication.world.block_rounds(options.block_rounds, replication.watch);
        let stop = options.cancel.child_token();
        let cancel = stop.clone();
        // On several threads, the events of two groups would come in no fixed order.
        let watches_many = replication.watch.most_workers(replication.world.workers()) > 1;
        let threads =
            if watches_many { 1 } else { threads_for(&replication.world, options.threads()) };
        let replay = move || play(replication, threads, &cancel);
        let player = thread::Builder::new().spawn(with_this_subscriber(replay));
        let player = Some(player.cannot("start", "a thread")?);
        Ok(Self {
            batches: Some(batches),
            batch: Default::default(),
            player,
            stop,
            last_round,
            checkpoints: Vec::new(),
            dismissals: Vec::new(),
        })
    }
}

impl Iterator for Replay {
    type Item = Result<Event>;

    fn next(&mut self) -> Option<Result<Event>> {
        while self.batch.len() == 0 {
            let Ok(mut batch) = self.batches.as_ref()?.recv() else {
                self.batches = None;
                let outcome = self
                    .player
                    .take()?
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                let keep = |result: ReplicationResult| {
                    (self.checkpoints, self.dismissals) =
                        (result.checkpoints, result.screening.dismissals)
                };
                return outcome.map(keep).err().map(Err);
            };
            batch.retain(|event| event.round() <= self.last_round);
            self.batch = batch.into_iter();
        }
        self.batch.next().map(Ok)
    }
}

impl Drop for Replay {
    fn drop(&mut self) {
        self.stop.cancel();
        // Closing the channel frees an actor that waits to send.
        self.batches = None;
        let _ = self.player.take().map(JoinHandle::join);
    }
}
