//! What `peerprice sweep` prints, writes and draws.

mod checked;
mod coalitions;
mod files;
mod measures;
mod printout;
mod report;
mod turns;

use std::path::Path;

use experiments::{Engine, Options, PointSummary, Shard};
use market::text::counted;

pub(crate) use self::checked::CheckedSweep;
pub(crate) use self::printout::SweepText;
use crate::Result;
use crate::commands::{Experiment, Requirements};
use crate::folder::{Description, Folder, JOURNAL, SUMMARY};

/// A sweep, or one shard of it. Its summary is its printout, since the points go to `visit`.
pub(crate) struct SweepExperiment<'a> {
    pub sweep: &'a CheckedSweep<'a>,
    pub shard: Shard,
    /// Is shown each point of a whole sweep, in order.
    pub visit: &'a mut dyn FnMut(&PointSummary),
}

impl SweepExperiment<'_> {
    /// Sums up a whole sweep whose runs are all in the engine's journal.
    pub fn summarise(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<SweepText> {
        let grid = &self.sweep.grid;
        let mut text = SweepText::new(grid);
        let mut visit = |point: &PointSummary| {
            text.add(grid, point);
            (self.visit)(point);
        };
        match folder {
            Some(folder) => files::write_files(folder, grid, engine.journal, visit)?,
            None => {
                for point in 0..grid.points() {
                    visit(&grid.summarise(point, engine.journal, |_, _, _| Ok(()))?);
                }
            }
        }
        Ok(text)
    }
}

impl Experiment for SweepExperiment<'_> {
    type Summary = SweepText;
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

    fn play(&mut self, engine: &Engine, folder: Option<&Folder>) -> Result<SweepText> {
        self.sweep.grid.play(self.shard, engine)?;
        if self.shard == Shard::WHOLE {
            self.summarise(engine, folder)
        } else {
            Ok(SweepText::new(&self.sweep.grid))
        }
    }

    fn printout(&self, text: &SweepText) -> String {
        if self.shard == Shard::WHOLE {
            return text.to_string();
        }
        let runs = self.sweep.grid.entries(self.shard).count() as u64;
        format!("Shard {} is finished: {}", self.shard, counted(runs, "run"))
    }
}
