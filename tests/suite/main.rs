//! The tests that use peerprice from outside. They share one binary, so that it is linked once.
//!
//! Those marked `ignore` need more than Rust, and `.ci/run` runs them.

mod audit;
mod causality;
mod changes;
mod compare;
mod compare_schemes;
mod cross_validation;
mod defences;
mod determinism;
#[cfg(unix)]
mod docs;
mod evolve;
mod exports;
#[cfg(unix)]
mod external;
mod figures;
mod findings;
mod folders;
mod hosts;
mod individuals;
#[cfg(unix)]
mod interruption;
mod kept_results;
mod label_files;
mod layering;
mod learners;
mod limits;
mod mechanism;
mod overrides;
mod own_strategies;
mod period_pay;
mod policies;
mod random_markets;
mod released;
mod report;
mod report_changes;
mod report_traces;
#[cfg(unix)]
mod reuse;
mod rings;
mod rules;
mod scenario_files;
mod schemes;
mod simulation;
#[cfg(unix)]
mod slurm;
mod stress;
mod support;
mod sweep;
mod theory;
mod trace;
mod worlds;
