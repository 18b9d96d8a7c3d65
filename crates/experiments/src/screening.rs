//! What screening did, over all replications of a run.

use market::actor::WorkerTotals;
use market::defence::{Dismissal, ScreeningRecord};
use market::estimate::{Estimate, RunningStats};
use market::scenario::World;
use market::theory::Conduct;
use serde::{Deserialize, Serialize};

/// Whom screening dropped, and what its mistakes cost. The figures are per campaign.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScreeningSummary {
    /// How many workers were dropped.
    pub dropped: Estimate,
    /// How many of them were honest: they were reporting their signals, with the effort of `bne`, full
    /// effort or a measured accuracy. A worker whose policy has no closed form is never counted here.
    pub honest_dropped: Estimate,
    /// The labels that those would have given in the rest of their stay, at their rate until then.
    pub honest_labels_lost: Estimate,
    /// The same for their utility.
    pub honest_utility_lost: Estimate,
    /// In how many replications she kept a suspect, because too few workers would have been left.
    pub stopped: u32,
    /// Who was dropped in replication 0, when and why.
    pub first_replication: Vec<Dismissal>,
}

#[derive(Default)]
pub(super) struct ScreeningStats {
    figures: [RunningStats; 4],
    stopped: u32,
    first_replication: Option<Vec<Dismissal>>,
}

impl ScreeningStats {
    pub fn add(&mut self, record: &ScreeningRecord, workers: &[WorkerTotals], world: &World) {
        let [mut honest, mut labels, mut utility] = [0.0; 3];
        for dismissal in record.dismissals.iter().filter(|dismissal| was_honest(dismissal, world)) {
            let stay = world
                .turnover
                .rounds_of(world.turnover.stages_of(dismissal.worker), world.campaign.rounds);
            let lost_per_round_worked =
                (stay.end - 1 - dismissal.round) as f64 / (dismissal.round + 1 - stay.start) as f64;
            let totals = &workers[dismissal.worker as usize];
            honest += 1.0;
            labels += lost_per_round_worked * totals.work.tasks as f64;
            utility += lost_per_round_worked * totals.utility();
        }
        let figures = [record.dismissals.len() as f64, honest, labels, utility];
        self.figures.iter_mut().zip(figures).for_each(|(stats, figure)| stats.add(figure));
        self.stopped += u32::from(record.stopped_in.is_some());
        self.first_replication.get_or_insert_with(|| record.dismissals.clone());
    }

    /// None if there was no screening.
    pub fn summary(self) -> Option<ScreeningSummary> {
        let count = |index: usize| Some(self.figures[index].estimate()?.within(0.0, f64::INFINITY));
        Some(ScreeningSummary {
            dropped: count(0)?,
            honest_dropped: count(1)?,
            honest_labels_lost: count(2)?,
            honest_utility_lost: self.figures[3].estimate()?,
            stopped: self.stopped,
            first_replication: self.first_replication?,
        })
    }
}

fn was_honest(dismissal: &Dismissal, world: &World) -> bool {
    let stage =
        world.turnover.stages.partition_point(|stage| stage.first_round <= dismissal.round) - 1;
    let conduct = world.stage(stage).market.roles()[world.role_of(dismissal.worker)].conduct();
    matches!(
        conduct,
        Conduct::Honest | Conduct::FullEffort | Conduct::Measured { is_truthful: true }
    )
}
