//! What a command says of itself, so that one routine can claim, journal and finish its folder.

use std::collections::BTreeSet;
use std::path::Path;

use experiments::{Engine, Options};
use market::actor::Watch;

use crate::folder::{Description, Folder, SUMMARY};
use crate::{Result, Scenario};

/// A command with all its settings, ready for `Runner::conduct`.
pub(crate) trait Experiment {
    type Summary;
    /// What one entry of its journal is called.
    const SAVES: &str = "replication";
    /// Whether the journal is one of its results, as it is where shards are merged.
    const KEEPS_JOURNAL: bool = false;

    fn describe(&self) -> Description;

    /// Refuses an experiment that may not or cannot be played here.
    fn admit(&self, options: &Options) -> Result<Requirements>;

    /// Whether a folder of this command holds finished results.
    fn is_finished_in(&self, folder: &Path) -> bool {
        folder.join(SUMMARY).exists()
    }

    /// Plays what the engine's journal lacks, and writes the files if there is a folder.
    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<Self::Summary>;

    /// What the command prints for people.
    fn printout(&self, summary: &Self::Summary) -> String;
}

/// What must be known of an experiment before it is played.
pub(crate) struct Requirements {
    /// How many replications fit in memory at once.
    pub room: usize,
    /// The users' code that it runs.
    pub own_code: BTreeSet<String>,
}

impl Requirements {
    /// For an experiment that gives the engine no replications to share out.
    pub fn in_turn(own_code: BTreeSet<String>) -> Self {
        Self { room: 1, own_code }
    }

    /// For the replications of a scenario as it is written.
    pub fn of_scenario(scenario: &Scenario, options: &Options) -> Result<Self> {
        let room = options.admit(scenario, Watch::as_logging_asks())?;
        Ok(Self { room, own_code: scenario.world().own_code() })
    }
}
