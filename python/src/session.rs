//! One call from Python.
//!
//! The experiment runs on a thread of its own. The caller's thread waits without the interpreter's
//! lock, and runs all of the user's Python code, since only there can Ctrl-C interrupt it.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, OnceLock};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use peerprice::{CancellationToken, HostedReplication, Runner};
use pyo3::prelude::*;

use crate::errors::{self, InputError, RunError};

/// How often a waiting caller looks for Ctrl-C and shows progress.
const POLL_INTERVAL: Duration = Duration::from_millis(50);
/// How long cancelled work gets to end. After that it is left to end by itself.
const GRACE: Duration = Duration::from_millis(400);
/// The same as a main thread's, on which the command does this work.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    static IS_PLAYING: Cell<bool> = const { Cell::new(false) };
}

/// What the experiment's threads ask of the caller's.
enum Request {
    Play(HostedReplication),
    Call(Box<dyn FnOnce(Python<'_>) + Send>),
    Notice(String),
    /// The experiment's thread has ended.
    Finish,
}

/// What the experiment's threads share with the caller's.
pub struct Session {
    caller: ThreadId,
    /// Closed once the caller has returned. A request is then dropped, which stops its sender.
    requests: Sender<Request>,
    cancel: CancellationToken,
    /// The first that was raised. It is what the caller gets.
    exception: OnceLock<PyErr>,
    rounds_done: AtomicU64,
    rounds_planned: AtomicU64,
}

/// The caller's end of a session.
pub struct Caller<'py> {
    pub session: Arc<Session>,
    requests: Receiver<Request>,
    /// A `peerprice._progress.Monitor`.
    monitor: Bound<'py, PyAny>,
}

impl Session {
    pub fn runner(self: &Arc<Self>) -> Runner {
        let (counter, messenger) = (self.clone(), self.clone());
        Runner::new()
            .cancel_on(self.cancel.clone())
            .on_notice(move |notice| messenger.notice(notice))
            .on_progress(move |progress| {
                counter.rounds_planned.fetch_max(progress.rounds_planned, Relaxed);
                counter.rounds_done.fetch_max(progress.rounds_done, Relaxed);
            })
    }

    pub fn notice(&self, text: &str) {
        self.ask(Request::Notice(text.into()));
    }

    pub fn host(&self, replication: HostedReplication) {
        self.ask(Request::Play(replication));
    }

    /// Runs Python code for an actor of the replication that the caller is playing.
    ///
    /// An exception ends the actor, and so the replication. From then on the other actors get
    /// none in place of failing too, so that the error names the one that raised it.
    pub fn act<T>(&self, code: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        (!self.has_failed()).then(|| self.call_here(code))
    }

    /// Runs Python code on the caller's thread, from any thread. An exception ends the experiment.
    pub fn call<T: Send + 'static>(
        &self,
        code: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> T {
        if thread::current().id() == self.caller {
            return self.call_here(code);
        }
        let (sender, answer) = mpsc::sync_channel(1);
        self.ask(Request::Call(Box::new(move |py| drop(sender.send(code(py))))));
        let answer = answer.recv().unwrap_or_else(|_| peerprice::fail("it was interrupted"));
        answer.unwrap_or_else(|exception| {
            self.stop(exception);
            peerprice::fail(errors::RAISED)
        })
    }

    pub fn has_failed(&self) -> bool {
        self.exception.get().is_some()
    }

    fn call_here<T>(&self, code: impl FnOnce(Python<'_>) -> PyResult<T>) -> T {
        Python::attach(code).unwrap_or_else(|exception| {
            let _ = self.exception.set(exception);
            peerprice::fail(errors::RAISED)
        })
    }

    fn stop(&self, exception: PyErr) {
        let _ = self.exception.set(exception);
        self.cancel.cancel();
    }

    fn ask(&self, request: Request) {
        let _ = self.requests.send(request);
    }
}

impl<'py> Caller<'py> {
    pub fn new(monitor: Bound<'py, PyAny>) -> Self {
        let (sender, requests) = mpsc::channel();
        let session = Session {
            caller: thread::current().id(),
            requests: sender,
            cancel: CancellationToken::new(),
            exception: OnceLock::new(),
            rounds_done: AtomicU64::new(0),
            rounds_planned: AtomicU64::new(0),
        };
        Self { session: Arc::new(session), requests, monitor }
    }

    /// Does `work` on another thread, and serves it until it ends or an exception stops it.
    pub fn wait_for<T: Send + 'static>(
        mut self,
        work: impl FnOnce() -> peerprice::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (py, session) = (self.monitor.py(), self.session.clone());
        let (sender, outcome) = mpsc::sync_channel(1);
        thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            // A panic leaves the channel empty.
            let _ = catch_unwind(AssertUnwindSafe(|| drop(sender.send(work()))));
            session.ask(Request::Finish);
        })?;
        self.serve();
        let outcome = outcome.try_recv().ok();
        match (self.session.exception.get(), outcome) {
            (Some(exception), outcome) => {
                Err(errors::locate(py, exception.clone_ref(py), outcome.and_then(Result::err)))
            }
            (None, Some(outcome)) => outcome.map_err(errors::to_python),
            (None, None) => Err(RunError::new_err("peerprice panicked; standard error says why")),
        }
    }

    fn serve(&mut self) {
        let py = self.monitor.py();
        let mut deadline = None;
        while deadline.is_none_or(|deadline| Instant::now() < deadline) {
            let requests = &mut self.requests;
            match py.detach(move || requests.recv_timeout(POLL_INTERVAL)) {
                Ok(Request::Finish) => return self.poll(),
                Ok(_) if self.session.has_failed() => {}
                Ok(Request::Play(replication)) => self.play(replication),
                Ok(Request::Call(code)) => code(py),
                Ok(Request::Notice(notice)) => {
                    self.check(self.monitor.call_method1("notice", (notice,)));
                }
                Err(_) => {}
            }
            self.poll();
            if self.session.has_failed() && deadline.is_none() {
                self.session.cancel.cancel();
                deadline = Some(Instant::now() + GRACE);
            }
        }
    }

    /// Plays with the lock held, and shares it as Python code does. Taking it anew for each call
    /// would cost 5 ms a call whenever another Python thread is busy.
    fn play(&self, replication: HostedReplication) {
        if IS_PLAYING.replace(true) {
            return self.session.stop(InputError::new_err(
                "a policy, learner or rule cannot itself start an experiment with Python classes; \
                 start it on another thread",
            ));
        }
        let pause = || {
            self.monitor.py().detach(|| {});
            self.poll();
        };
        // Only `fail` unwinds this far, and it has left its exception.
        let _ = catch_unwind(AssertUnwindSafe(|| replication.play(pause)));
        IS_PLAYING.set(false);
    }

    fn poll(&self) {
        if self.session.has_failed() {
            return;
        }
        let Session { rounds_done, rounds_planned, .. } = &*self.session;
        let progress = (rounds_done.load(Relaxed), rounds_planned.load(Relaxed));
        let signals = self.monitor.py().check_signals();
        self.check(signals.and_then(|()| self.monitor.call_method1("update", progress)));
    }

    fn check<T>(&self, outcome: PyResult<T>) {
        if let Err(exception) = outcome {
            self.session.stop(exception);
        }
    }
}
