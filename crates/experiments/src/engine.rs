//! Shares replications out among threads.

use std::num::NonZeroUsize;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};
use std::{fmt, thread};

use market::actor::{Replication, ReplicationResult, Watch, play};
use market::error::IoContext;
use market::policy::PolicySpec;
use market::scenario::World;
use market::{Error, Result, Scenario};
use serde::Serialize;
use tokio_util::sync::CancellationToken;
use tracing::{Dispatch, Span, dispatcher};

use super::memory::room_for;
use super::{Entry, Journal};

/// In a smaller crowd, waking a second thread costs more than the work that it takes over.
const MIN_WORKERS_TO_SHARE: usize = 1_000;

/// How far an experiment has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The rounds played so far, over all replications.
    pub rounds_done: u64,
    /// The rounds planned so far. A stress test plans more as it goes.
    pub rounds_planned: u64,
}

/// A user's function that hears of progress, or of anything else that is no result.
#[doc(hidden)]
pub struct Listener<T>(pub Arc<dyn Fn(T) + Send + Sync>);

impl<T> Clone for Listener<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> fmt::Debug for Listener<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Listener")
    }
}

/// How to play. None of it changes a result.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Options {
    pub threads: Option<NonZeroUsize>,
    pub block_rounds: Option<usize>,
    pub allow_external: bool,
    pub cancel: CancellationToken,
    pub listener: Option<Listener<Progress>>,
    pub notices: Option<Listener<String>>,
}

impl Options {
    pub fn notify(&self, notice: String) {
        if let Some(Listener(listener)) = &self.notices {
            listener(notice);
        }
    }

    /// Refuses a scenario that may not or cannot be played here, or says how many fit at once.
    pub fn admit(&self, scenario: &Scenario, watch: Watch) -> Result<usize> {
        self.permit(scenario)?;
        self.room_for(scenario.world(), watch)
    }

    pub fn room_for(&self, world: &World, watch: Watch) -> Result<usize> {
        room_for(world, self.block_rounds, watch)
    }

    pub fn permit(&self, scenario: &Scenario) -> Result<()> {
        scenario
            .world()
            .all_roles()
            .try_for_each(|(_, part)| self.permit_policy(&part.spec, &part.cohort))
    }

    pub fn permit_policy(&self, spec: &PolicySpec, cohort: &str) -> Result<()> {
        match spec {
            PolicySpec::External(external) if !self.allow_external => Err(Error::input(format!(
                "cohort \"{cohort}\" would start the program {:?}; if you trust it, add \
                 --allow-external",
                external.command
            ))),
            PolicySpec::StayOut { .. } => Err(Error::input(format!(
                "cohort \"{cohort}\" would play `stay-out`, which is for `peerprice evolve`; use \
                 that command, or another policy"
            ))),
            _ => Ok(()),
        }
    }

    pub(super) fn threads(&self) -> usize {
        self.threads.map_or_else(market::machine::available_threads, NonZeroUsize::get)
    }
}

#[derive(Default)]
struct ProgressCounter {
    done: AtomicU64,
    planned: AtomicU64,
}

/// What a job plays its campaigns with.
pub(super) struct Player<'a> {
    pub play: &'a dyn Fn(Replication) -> Result<ReplicationResult>,
    /// Counts as done some planned rounds that need not be played.
    pub skip: &'a dyn Fn(u64),
}

/// Plays what a journal lacks.
#[doc(hidden)]
pub struct Engine<'a> {
    pub options: &'a Options,
    pub journal: &'a Journal,
    /// How many replications fit in memory at once.
    room: usize,
    counter: Arc<ProgressCounter>,
}

impl<'a> Engine<'a> {
    pub fn new(options: &'a Options, journal: &'a Journal, room: usize) -> Self {
        Self { options, journal, room, counter: Arc::default() }
    }

    /// Announces rounds that are about to be asked for, whether or not the journal has them.
    pub fn plan(&self, replications: u64, rounds: u64) {
        self.counter.planned.fetch_add(replications.saturating_mul(rounds), Relaxed);
    }

    /// Plays and saves each job that is not yet saved. A job is its entry, its rounds, and
    /// whatever `prepare` needs to set it up and to boil its playthrough down to a record.
    pub fn complete<J: Send, R: Serialize, F: FnOnce(ReplicationResult) -> R>(
        &self,
        jobs: impl Iterator<Item = (Entry, u64, J)> + Clone + Send,
        prepare: impl Fn(Entry, J) -> Result<(Replication, F)> + Sync,
    ) -> Result<()> {
        self.complete_series(jobs, |entry, job| {
            let (replication, digest) = prepare(entry, job)?;
            Ok(move |player: Player| (player.play)(replication).map(digest))
        })
    }

    /// The same for jobs that play any number of campaigns in turn. `prepare` gives the function
    /// that plays one.
    pub(super) fn complete_series<J: Send, R: Serialize, F: FnOnce(Player) -> Result<R>>(
        &self,
        jobs: impl Iterator<Item = (Entry, u64, J)> + Clone + Send,
        prepare: impl Fn(Entry, J) -> Result<F> + Sync,
    ) -> Result<()> {
        let threads = self.options.threads();
        let play_to_record = |series: F, threads, stop: &_| {
            let reporter = Arc::new(self.reporter());
            let play = &|mut replication: Replication| {
                replication.on_rounds = Some(reporter.clone());
                replication.block_rounds =
                    replication.world.block_rounds(self.options.block_rounds, replication.watch);
                let threads = threads_for(&replication.world, threads);
                play(replication, threads, stop)
            };
            series(Player { play, skip: &*reporter })
        };
        let missing = jobs.clone().filter(|job| !self.journal.contains(job.0));
        let lanes = missing.take(threads.min(self.room)).count().max(1);
        let (jobs, stop) = (Mutex::new(jobs), self.options.cancel.child_token());

        let next_job = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
        let play_job = |(entry, rounds, job)| {
            if self.journal.contains(entry) {
                self.reporter()(rounds);
                return Ok(());
            }
            let series = prepare(entry, job)?;
            self.journal
                .put(entry, &play_to_record(series, (threads / lanes).min(self.room), &stop)?)
        };
        let lane = || {
            let mut jobs = std::iter::from_fn(next_job);
            jobs.try_for_each(|job| {
                if stop.is_cancelled() { Err(Error::Interrupted) } else { play_job(job) }
            })
            .inspect_err(|_| stop.cancel())
        };
        // The lanes that a failure stopped only know that they were interrupted.
        let failures = in_threads(lanes, &lane).into_iter().filter_map(Result::err);
        failures.min_by_key(|error| matches!(error, Error::Interrupted)).map_or(Ok(()), Err)
    }

    fn reporter(&self) -> impl Fn(u64) + Send + Sync + use<> {
        let (counter, listener) = (self.counter.clone(), self.options.listener.clone());
        move |rounds| {
            if let Some(Listener(listener)) = &listener {
                let rounds_done = counter.done.fetch_add(rounds, Relaxed).saturating_add(rounds);
                listener(Progress { rounds_done, rounds_planned: counter.planned.load(Relaxed) });
            }
        }
    }
}

/// How many of the `spare` threads one replication gets.
pub(super) fn threads_for(world: &World, spare: usize) -> usize {
    if world.workers() >= MIN_WORKERS_TO_SHARE { spare } else { 1 }
}

/// Runs `work` on fresh threads, which may block even if the caller is a tokio task.
fn in_threads(threads: usize, work: &(impl Fn() -> Result<()> + Sync)) -> Vec<Result<()>> {
    thread::scope(|scope| {
        let spawn = |_| {
            thread::Builder::new()
                .spawn_scoped(scope, with_this_subscriber(work))
                .cannot("start", "a thread")
        };
        let lanes: Vec<_> = (0..threads).map(spawn).collect();
        lanes
            .into_iter()
            .map(|lane| lane?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    })
}

/// Carries the caller's `tracing` subscriber and span over to another thread.
#[doc(hidden)]
pub fn with_this_subscriber<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let (subscriber, span) = (dispatcher::get_default(Dispatch::clone), Span::current());
    move || dispatcher::with_default(&subscriber, || span.in_scope(work))
}
