//! The questions that peerprice puts to a simulated market. Programs should depend on `peerprice`,
//! which adds result folders and reports.
//!
//! | Question | Ask with | Answer | Source |
//! |---|---|---|---|
//! | What do the closed forms say? | [`Solution::of`] | [`Solution`] | `solve.rs` |
//! | What happens in the market as written? | A scenario | [`RunSummary`] | `run.rs` |
//! | Does anyone gain by deviating? | [`StressTest`] | [`StressSummary`] | `stress/`, `cheat_search/` |
//! | Which payment rule serves best? | [`Comparison`] | [`ComparisonSummary`] | `compare/` |
//! | Which behaviour spreads? | [`Evolution`] | [`EvolutionSummary`] | `evolve/` |
//! | How does that vary over a grid? | [`Sweep`] | [`PointSummary`] | `sweep/` |
//! | Why did one agent act so? | [`Agent`] | [`Trace`], [`TraceSummary`] | `trace/` |
//!
//! Every experiment has three steps.
//!
//! 1. A *plan* checks the question against its scenario, before anything is played.
//! 2. The plan hands replications to the *engine* (`engine.rs`). That shares out among threads those
//!    that its *journal* (`journal.rs`) lacks, and saves each as it ends.
//! 3. The plan reads the journal back in a fixed order and sums it up. So results depend neither on
//!    the threads nor on any interruption.
//!
//! ```
//! use market::Draft;
//! use peerprice_experiments::{Engine, Journal, Options, Run};
//!
//! let scenario = Draft::example("agreement")?.set("rounds=100")?.resolve()?;
//! let (options, journal) = (Options::default(), Journal::temporary());
//! let run = Run::play(&scenario, &Engine::new(&options, &journal, 1))?;
//! assert!(run.summarise(|_, _| Ok(()))?.metrics.vote_accuracy.mean > 0.89);
//! # Ok::<(), market::Error>(())
//! ```
//!
//! A stress test plays each replication twice with the same draws, with and without a deviation
//! (`stress/trial.rs`), and judges the difference (`stress/verdict.rs`).

mod answers;
mod cheat_search;
mod collusion_menu;
mod compare;
mod coverage;
mod deviators;
mod engine;
mod evolve;
mod journal;
mod memory;
mod metrics;
mod replay;
mod rule_check;
mod run;
mod screening;
mod solve;
mod spread;
mod stage;
mod steps;
mod stress;
mod summary;
mod sweep;
mod trace;
mod true_accuracy;

pub use answers::for_each_answer;
pub use cheat_search::{Coverage, Found};
pub use compare::{
    Collusion, CollusionKind, Comparison, ComparisonPlan, ComparisonSummary, Ranking, RuleSummary,
    SkippedRule, SpendPoint,
};
pub use deviators::{Coalition, Placement};
pub use engine::{Engine, Listener, Options, Progress, with_this_subscriber};
pub use evolve::{
    ClosedForms, Evolution, EvolutionPlan, EvolutionResults, EvolutionSummary, FlowArrow,
    PathPoint, StablePoint,
};
pub use journal::{Entry, Journal};
pub use metrics::{COHORT_METRICS, CohortMetrics, Domain, METRICS, Metrics, ReplicationMetrics};
pub use run::{BeliefSummary, Run, RunRecord, RunSummary};
pub use screening::ScreeningSummary;
pub use solve::{BestResponse, CohortSolution, Expectation, Solution, TaskPlay, label_values};
pub use spread::{CohortSpread, Extremes, Individual, Individuals};
pub use stage::StageSummary;
pub use stress::{
    Deviation, Finding, Leaving, ParameterSearch, StressPlan, StressSummary, StressTest, Verdict,
};
pub use summary::CohortSummary;
pub use sweep::{Axis, Grid, PointPlan, PointSummary, Shard, Sweep};
pub use trace::{
    Agent, Condition, Decision, Earnings, EarningsPart, History, PriceChange, Trace, TracePlan,
    TraceSummary, WorkerAccount,
};
pub use true_accuracy::TrueAccuracies;
