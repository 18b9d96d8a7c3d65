//! A host plays the replications that run its code, and changes no result.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::thread::{self, ThreadId};

use peerprice::{
    CancellationToken, Coins, Effort, Error, Offer, Policy, Registry, Runner, Scenario, Task, fail,
};
use serde::de::IgnoredAny;

use crate::support::{draft, run};

/// Always tries hard, but only on one thread.
struct TiedTo(ThreadId);

impl Policy for TiedTo {
    fn effort(&mut self, _: &Offer, _: &Task, _: &mut Coins) -> Effort {
        if thread::current().id() != self.0 {
            fail("wrong thread");
        }
        Effort::High
    }
}

fn tied_to_this_thread() -> Registry {
    let thread = thread::current().id();
    Registry::default().with_factory("tied", move |_: IgnoredAny| {
        Ok(move || Box::new(TiedTo(thread)) as Box<dyn Policy>)
    })
}

fn scenario(registry: Registry, rounds: &str) -> Scenario {
    let settings = [rounds, "replications=3", "workers.rational.policy=tied"];
    draft("agreement", &settings).with_registry(registry).resolve().unwrap()
}

/// Plays on this thread, and returns the outcome and how many replications were handed over.
fn host(
    runner: Runner,
    rounds: &str,
    mut pause: impl FnMut(),
) -> (peerprice::Result<peerprice::run::RunSummary>, usize) {
    let (sender, replications) = mpsc::channel();
    let registry = tied_to_this_thread().with_host(move |job| sender.send(job).unwrap());
    let scenario = scenario(registry, rounds);
    let experiment = thread::spawn(move || runner.run(&scenario));
    let played = replications.into_iter().map(|job| job.play(&mut pause)).count();
    (experiment.join().unwrap(), played)
}

#[test]
fn hosted_replications_equal_the_built_in_ones() {
    let (summary, played) = host(Runner::new().threads(2), "rounds=50", || {});
    let settings = ["rounds=50", "replications=3", "workers.rational.policy=always-effort"];
    assert_eq!((summary.unwrap().cohorts, played), (run("agreement", &settings).cohorts, 3));
}

#[test]
fn without_a_host_the_same_policy_fails_in_its_own_words() {
    let outcome = Runner::new().run(&scenario(tied_to_this_thread(), "rounds=50"));
    assert!(
        matches!(outcome, Err(Error::Actor { cause, round: 1, .. }) if cause == "wrong thread")
    );
}

#[test]
fn a_host_can_cancel_during_a_pause() {
    let token = CancellationToken::new();
    let (outcome, _) =
        host(Runner::new().cancel_on(token.clone()), "rounds=1e9", || token.cancel());
    assert!(matches!(outcome, Err(Error::Interrupted)));
}

#[test]
fn a_host_gets_only_registered_code_and_may_refuse_it() {
    let offered = Arc::new(AtomicUsize::new(0));
    let count = offered.clone();
    let registry = tied_to_this_thread().with_host(move |_| _ = count.fetch_add(1, Relaxed));
    let built_in = draft("agreement", &["rounds=10"]).with_registry(registry.clone());
    Runner::new().run(&built_in.resolve().unwrap()).unwrap();
    assert_eq!(offered.load(Relaxed), 0);
    let outcome = Runner::new().run(&scenario(registry, "rounds=10"));
    assert!(matches!(outcome, Err(Error::Interrupted)));
}
