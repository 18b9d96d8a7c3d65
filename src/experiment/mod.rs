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

pub(crate) use answers::for_each_answer;
pub use cheat_search::{Coverage, Found};
pub(crate) use compare::ComparisonPlan;
pub use compare::{
    Collusion, CollusionKind, Comparison, ComparisonSummary, Ranking, RuleSummary, SkippedRule,
    SpendPoint,
};
pub use deviators::{Coalition, Placement};
pub use engine::Progress;
pub(crate) use engine::{Engine, Listener, Options, with_this_subscriber};
pub use evolve::{ClosedForms, Evolution, EvolutionSummary, PathPoint, StablePoint};
pub(crate) use evolve::{EvolutionPlan, EvolutionResults, FlowArrow};
pub(crate) use journal::{Entry, Journal};
pub(crate) use metrics::{COHORT_METRICS, Domain, METRICS, ReplicationMetrics};
pub use metrics::{CohortMetrics, Metrics};
pub use run::{BeliefSummary, RunSummary};
pub(crate) use run::{Run, RunRecord};
pub use screening::ScreeningSummary;
pub(crate) use solve::label_values;
pub use solve::{BestResponse, CohortSolution, Expectation, Solution, TaskPlay};
pub use spread::{CohortSpread, Extremes};
pub(crate) use spread::{Individual, Individuals};
pub use stage::StageSummary;
pub(crate) use stress::StressPlan;
pub use stress::{
    Deviation, Finding, Leaving, ParameterSearch, StressSummary, StressTest, Verdict,
};
pub use summary::CohortSummary;
pub(crate) use sweep::{Axis, Grid, PointPlan};
pub use sweep::{PointSummary, Shard, Sweep};
pub use trace::{
    Agent, Decision, Earnings, EarningsPart, PriceChange, Trace, TraceSummary, WorkerAccount,
};
pub(crate) use trace::{Condition, History, TracePlan};
pub(crate) use true_accuracy::TrueAccuracies;
