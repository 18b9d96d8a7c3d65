//! Results for people and for programs: terminal tables, CSV, JSON and the HTML report.
//!
//! Each command has a module, such as [`run`], with what it prints, its files and its report. They
//! share a kit: `words` for numbers in sentences, `table` and `csv_writer` for tables, `figure` and
//! `page` for reports, and `folder` for where it all goes.

pub(crate) mod audit;
mod checksums;
mod claim;
mod column;
pub(crate) mod compare;
mod csv_writer;
pub(crate) mod earlier;
pub(crate) mod evolve;
pub(crate) mod example;
mod experiment;
mod figure;
mod folder;
mod identity;
mod json;
mod kept;
mod page;
mod partial_file;
mod paths;
mod result_file;
pub(crate) mod run;
pub(crate) mod solve;
pub(crate) mod stress;
pub(crate) mod sweep;
mod table;
pub(crate) mod trace;
mod whole_file;
mod words;

use serde::{Deserialize, Serialize};

pub(crate) use self::claim::{Claim, Licence};
pub use self::column::Column;
pub(crate) use self::experiment::{Experiment, Requirements};
pub(crate) use self::folder::Folder;
pub(crate) use self::identity::{Description, Fingerprint, Identity};
pub(crate) use self::json::write_json;
pub(crate) use self::kept::Keeper;
pub use self::kept::KeptResults;
pub(crate) use self::paths::{JOURNAL, REPORT, SCENARIO, SUMMARY, is_same_file};
pub(crate) use self::whole_file::write_whole;

/// A command that writes a results folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Command {
    Run,
    Stress,
    Sweep,
    Audit,
    Compare,
    Evolve,
    Trace,
}

impl Command {
    /// The files that it writes besides those that all commands do.
    fn own_files(self) -> &'static [&'static str] {
        match self {
            Self::Run => &[
                "replications.csv",
                "workers.csv",
                "rounds.csv",
                "votes.csv",
                "estimates.csv",
                "dropped.csv",
            ],
            Self::Stress => &["replications.csv"],
            Self::Sweep => {
                &["sweep.csv", "points.csv", "stress.csv", "evolve.csv", "invasions.csv"]
            }
            Self::Audit => &[
                "workers.csv",
                "bonuses.csv",
                "tasks.csv",
                "bonuses-prolific.csv",
                "bonuses-toloka.json",
            ],
            Self::Compare => &["rules.csv"],
            Self::Trace => &["trace.csv"],
            Self::Evolve => {
                &["replications.csv", "generations.csv", "invasions.csv", "replicator.csv"]
            }
        }
    }
}
