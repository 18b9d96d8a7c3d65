//! What a command says of itself, so that one routine can claim, journal and finish its folder.

use std::collections::BTreeSet;
use std::path::Path;

use experiments::{Engine, Options};
use market::actor::Watch;
use market::text::counted;

use crate::folder::{Description, Folder, SUMMARY};
use crate::report::Report;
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

    /// Plays what the engine's journal lacks, and gives the folder its tables and its summary.
    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<Self::Summary>;

    /// What it tells people, once it has been played into a folder.
    fn report(&self, summary: &Self::Summary) -> Report;

    /// Whether that report is one of its files.
    fn has_page(&self) -> bool {
        true
    }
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

impl Report {
    /// A report on campaigns of a scenario, with nothing in it yet.
    pub(super) fn on(kind: &'static str, scenario: &Scenario) -> Self {
        let setting = format!(
            "{}: {}{}, {}, {}, learner {}",
            scenario.name(),
            counted(scenario.workers() as u64, "worker"),
            if scenario.world().turnover.has_movement() { " at first" } else { "" },
            counted(scenario.rounds(), "round"),
            counted(scenario.replications().into(), "replication"),
            scenario.learner_name()
        );
        Self {
            kind,
            subject: scenario.name().into(),
            setting,
            scenario: scenario.to_toml(),
            ..Self::default()
        }
    }
}
