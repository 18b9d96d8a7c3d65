//! Questions put to a scenario: runs, stress tests, sweeps and traces, and their statistics.
//!
//! Each experiment hands its replications to the [`Engine`], which plays those that its
//! [`Journal`] lacks. Results are then read back in a fixed order, so they depend neither on the
//! threads nor on any interruption.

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
