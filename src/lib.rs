//! Simulates a market in which a requester buys labels that she cannot check, pays a bonus
//! for informative agreement, and learns how large it should be (Liu and Chen, AAAI 2017).
//! Every worker and the requester is its own tokio actor, so any policies can be mixed.
//!
//! ```
//! use peerprice::{Draft, Runner, StressTest, Verdict};
//!
//! let scenario = Draft::example("paper")?
//!     .set("rounds=2000")?
//!     .set(r#"requester.learner={kind="fixed", bonus=0.5}"#)?
//!     .resolve()?;
//!
//! let run = Runner::new().run(&scenario)?;
//! assert!((run.metrics.vote_accuracy.mean - 0.9088).abs() < 0.002);
//!
//! let stress = Runner::new().stress(&scenario, &StressTest::default().to("shirk")?)?;
//! assert_eq!(stress.deviations[0].finding.verdict, Verdict::Unprofitable);
//! # Ok::<(), peerprice::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Read and change a scenario | [`Draft`], [`Scenario`] |
//! | Work out its theory | [`Solution`] |
//! | Run, stress-test, trace or sweep it | [`Runner`], [`StressTest`], [`Agent`], [`Sweep`] |
//! | Compare payment rules, or let behaviour spread | [`Comparison`], [`Evolution`] |
//! | Audit a real crowd's answers | [`Audit`] |
//! | Add a worker's strategy, or a ring's | [`Policy`], [`Ring`], [`Registry`] |
//! | Add a rule, or a move for the requester | [`PaymentRule`], [`Learner`], [`Vote`], [`Screen`] |
//! | Price and pay real reports, with no simulation | [`Mechanism`] |
//! | Give it every command | [`cli::main_with`] |
//!
//! Each command's results are in the module of its name, such as [`run::RunSummary`].
//!
//! This is the only crate to depend on. It saves and reports the work of three others:
//! `peerprice-market`, `peerprice-experiments` and `peerprice-audit`.
//!
//! # Features
//!
//! `cli`, which is on by default, gives the command and the [`cli`] module. A program that only
//! calls the library builds faster with `default-features = false`.
//!
//! # Logging
//!
//! Each actor has a `tracing` span. A subscriber that enables `peerprice::task` at level `TRACE`
//! gets an event for each task of each worker, and one that enables `peerprice::round` at `DEBUG`
//! gets one for each of the requester's rounds. Neither changes a result.

// Some private items serve the command alone. The default build finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
pub mod cli;
mod commands;
mod folder;
mod report;
mod runner;

pub use ::audit::{Audit, MatrixRows, Platform};
pub use commands::{audit, compare, evolve, run, solve, stress, sweep, trace};
pub use experiments::{
    Agent, Coalition, Comparison, Evolution, Placement, Progress, Shard, Solution, StressTest,
    Sweep, Verdict,
};
#[doc(hidden)]
pub use folder::{Column, KeptResults};
#[cfg(fuzzing)]
pub use market::actor::fuzz_answer;
pub use market::{
    Answer, Assignment, Ballot, Ballots, Belief, Briefing, Campaign, Category, Coins, Dismissal,
    Draft, Effort, Error, Estimate, Holding, Information, LabelSource, Learner, Mechanism, Needs,
    Offer, PaymentRule, PeerStatistics, Phase, Policy, Posting, Reasoning, Registry, Result, Ring,
    RingRound, Round, RoundReports, Scenario, Screen, Settlement, Suspect, Task, TaskId, Vote,
    WorkerEstimate, WorkerMatches, fail,
};
#[doc(hidden)]
pub use market::{Extension, HostedReplication};
pub use runner::Runner;
pub use tokio_util::sync::CancellationToken;

/// Compiles the Rust in the manual.
#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/extending.md")]
struct Manual;
