//! The commands that write a results folder, and their files.

use serde::{Deserialize, Serialize};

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
    pub(super) fn own_files(self) -> &'static [&'static str] {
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
