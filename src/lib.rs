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
//! # How one round is played
//!
//! The source keeps apart what a requester does (`mechanism`), what she cannot see (`nature`), and
//! the tokio tasks that carry messages between them and the workers (`actor`).
//!
//! 1. The requester's actor asks her [`Learner`] for a [`Posting`], and sends it to the referee of
//!    each of the crowd's two groups.
//! 2. The referee has `mechanism` assign the tasks and `nature` draw their truths. It sends each
//!    worker its tasks, with the truths sealed.
//! 3. Each worker's actor draws its costs, and asks its [`Policy`] for an effort and then for a
//!    report. The members of a [`Ring`] ask their ring's actor instead.
//! 4. `mechanism` votes, scores the reports by the [`PaymentRule`], and pays by the scheme. `nature`
//!    marks the votes against the truths, which only the results show.
//! 5. The learner hears the [`RoundReports`], and a [`Screen`] may drop workers.
//!
//! `experiment` plays many such campaigns for each command, `theory` has the closed forms that they
//! are checked against, and `output` writes the results.
//!
//! # Features
//!
//! `cli`, which is on by default, gives the command and the [`cli`] module. A program that only
//! calls the library builds faster with `default-features = false`.
//!
//! # Logging
//!
//! Each actor has a [`tracing`] span. A subscriber that enables `peerprice::task` at level `TRACE`
//! gets an event for each task of each worker, and one that enables `peerprice::round` at `DEBUG`
//! gets one for each of the requester's rounds. Neither changes a result.

// Some private items serve the command alone. The default build finds what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
pub mod cli;
mod output;
mod runner;

pub use audit::{
    Audit, AuditSummary, BonusLevel, BonusResponse, BonusSheet, CrowdComparison, DuplicatePair,
    GoldCheck, LabelQuality, LabelsNeeded, MatrixRows, Pilot, Platform, PlatformSheet, Reading,
    RealAndSimulated, Signal, VotePoint, WorkerAudit,
};
pub use experiments::{
    Agent, BeliefSummary, BestResponse, ClosedForms, Coalition, CohortMetrics, CohortSolution,
    CohortSpread, CohortSummary, Collusion, CollusionKind, Comparison, ComparisonSummary, Coverage,
    Decision, Deviation, Earnings, EarningsPart, Evolution, EvolutionSummary, Expectation,
    Extremes, Finding, Found, Leaving, Metrics, ParameterSearch, PathPoint, Placement,
    PointSummary, PriceChange, Progress, Ranking, RuleSummary, RunSummary, ScreeningSummary, Shard,
    SkippedRule, Solution, SpendPoint, StablePoint, StageSummary, StressSummary, StressTest, Sweep,
    TaskPlay, Trace, TraceSummary, Verdict, WorkerAccount,
};
#[cfg(fuzzing)]
pub use market::actor::fuzz_answer;
pub use market::{
    Answer, Assignment, Ballot, Ballots, Belief, Briefing, Campaign, Category, Coins, Dismissal,
    Draft, Effort, Equilibrium, Error, Estimate, Extension, Holding, HostedReplication,
    Information, LabelSource, Learner, Mechanism, Needs, Offer, Optimum, PaymentRule,
    PeerStatistics, Phase, Policy, Posting, Reasoning, Registry, Result, Ring, RingRound, Round,
    RoundReports, Scenario, Screen, Settlement, Suspect, Task, TaskId, Vote, WorkerEstimate,
    WorkerMatches, fail,
};
pub use output::{Column, KeptResults};
pub use runner::Runner;
pub use tokio_util::sync::CancellationToken;

/// Compiles the Rust in the manual.
#[cfg(all(doctest, feature = "cli"))]
#[doc = include_str!("../docs/extending.md")]
struct Manual;
