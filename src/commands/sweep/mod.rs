//! What [`Runner::sweep`](crate::Runner::sweep) shows of each point.

mod checked;
mod coalitions;
mod figures;
mod files;
mod measures;
mod report;
mod turns;

use std::path::Path;

pub use experiments::PointSummary;
use experiments::{Engine, Options, Shard};
use market::text::counted;

pub(crate) use self::checked::CheckedSweep;
use self::report::Gathered;
use super::{Experiment, Requirements};
use crate::Result;
use crate::folder::{Description, Folder, JOURNAL, SUMMARY};
use crate::report::Report;

/// A sweep, or one shard of it. It has no summary in memory, since the points go to `visit`.
pub(crate) struct SweepExperiment<'a> {
    sweep: &'a CheckedSweep<'a>,
    shard: Shard,
    /// Is shown each point of a whole sweep, in order.
    visit: &'a mut dyn FnMut(&PointSummary),
    gathered: Gathered<'a>,
}

impl<'a> SweepExperiment<'a> {
    pub fn new(
        sweep: &'a CheckedSweep<'a>,
        shard: Shard,
        visit: &'a mut dyn FnMut(&PointSummary),
    ) -> Self {
        Self { sweep, shard, visit, gathered: Gathered::new(&sweep.grid) }
    }

    /// Sums up a whole sweep whose runs are all in the engine's journal.
    pub fn summarise(&mut self, engine: &Engine, folder: &mut Folder) -> Result<()> {
        files::write_files(folder, &self.sweep.grid, engine.journal, |point, summary| {
            self.gathered.add(point, summary);
            (self.visit)(summary);
        })
    }
}

impl Experiment for SweepExperiment<'_> {
    type Summary = ();
    const KEEPS_JOURNAL: bool = true;

    fn describe(&self) -> Description {
        self.sweep.describe(self.shard)
    }

    fn admit(&self, _: &Options) -> Result<Requirements> {
        Ok(Requirements { room: self.sweep.room, own_code: self.sweep.grid.own_code.clone() })
    }

    /// A shard has no summary: its journal is its result.
    fn is_finished_in(&self, folder: &Path) -> bool {
        folder.join(SUMMARY).exists()
            || self.shard != Shard::WHOLE
                && self.sweep.grid.unfinished(self.shard, &folder.join(JOURNAL)) == 0
    }

    fn play(&mut self, engine: &Engine, folder: &mut Folder) -> Result<()> {
        self.sweep.grid.play(self.shard, engine)?;
        if self.has_page() { self.summarise(engine, folder) } else { Ok(()) }
    }

    fn report(&self, (): &()) -> Report {
        if self.has_page() {
            return self.gathered.report();
        }
        let runs = counted(self.sweep.grid.entries(self.shard).count() as u64, "run");
        Report {
            headline: format!("Shard {} is finished: {runs}.", self.shard),
            ..Report::default()
        }
    }

    fn has_page(&self) -> bool {
        self.shard == Shard::WHOLE
    }
}
