//! A sweep whose points have all been checked, and its identity.

use std::path::PathBuf;

use experiments::{Grid, Options, PointPlan, Shard, Sweep};
use market::actor::Watch;

use crate::Result;
use crate::folder::{Command, Description, Fingerprint, Identity};

/// A sweep whose every point can be played.
pub(crate) struct CheckedSweep<'a> {
    pub grid: Grid<'a>,
    pub identity: Identity,
    /// How many replications of its largest point fit in memory at once.
    pub(super) room: usize,
    /// The files that any point reads.
    inputs: Vec<PathBuf>,
}

impl<'a> CheckedSweep<'a> {
    /// For a sweep that this machine plays.
    pub fn to_play(sweep: &'a Sweep, options: &Options) -> Result<Self> {
        Self::new(sweep, |point| permit(point, options).and_then(|()| room(point, options)))
    }

    /// For a sweep that other machines play, so that this one's memory does not matter.
    pub fn to_submit(sweep: &'a Sweep, options: &Options) -> Result<Self> {
        Self::new(sweep, |point| permit(point, options).map(|()| 1))
    }

    /// For a sweep whose runs are only read.
    pub fn to_read(sweep: &'a Sweep) -> Result<Self> {
        Self::new(sweep, |_| Ok(1))
    }

    pub fn describe(&self, shard: Shard) -> Description {
        let sweep = self.grid.sweep;
        Description {
            identity: self.identity.with_shard(shard),
            name: sweep.draft.name(),
            scenario: sweep.to_toml(),
            inputs: self.inputs.clone(),
        }
    }

    /// `admit` may refuse a point, and says how many of its replications fit in memory.
    fn new(sweep: &'a Sweep, admit: impl Fn(&PointPlan) -> Result<usize>) -> Result<Self> {
        let (mut fingerprint, mut room) = (Fingerprint::default(), usize::MAX);

        let grid = Grid::new(sweep, |point| {
            let (scenario, plan) = (point.scenario, point.stress.as_ref());
            fingerprint.add_scenario(scenario, plan);
            if let Some(evolution) = &point.evolution {
                fingerprint.add(evolution.describe());
            }
            room = room.min(admit(point)?);
            Ok(())
        })?;
        sweep.axes.iter().for_each(|axis| fingerprint.add(&axis.key));
        grid.skipped.keys().for_each(|&point| fingerprint.add(grid.describe(point)));
        let Description { identity, inputs, .. } = fingerprint.describe(Command::Sweep, "", "");
        Ok(Self { grid, identity, room, inputs })
    }
}

fn permit(PointPlan { scenario, stress, evolution }: &PointPlan, options: &Options) -> Result<()> {
    match (stress, evolution) {
        (Some(stress), _) => options.permit(scenario).and_then(|()| stress.permit(options)),
        // Only an evolution lets workers stay out.
        (None, Some(evolution)) => evolution.permit(options),
        (None, None) => options.permit(scenario),
    }
}

fn room(PointPlan { scenario, stress, evolution }: &PointPlan, options: &Options) -> Result<usize> {
    let to_evolve = evolution.as_ref().map_or(Ok(usize::MAX), |plan| plan.room(options))?;
    let to_run = match stress {
        Some(plan) => plan.room(options)?,
        None => options.room_for(scenario.world(), Watch::as_logging_asks())?,
    };
    Ok(to_evolve.min(to_run))
}
