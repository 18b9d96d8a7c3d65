//! The requester's estimate of each worker's accuracy, against the truth.

use experiments::{RunRecord, TrueAccuracies};

use crate::Scenario;
use crate::report::Figure;
use crate::report::figure::chart::{Chart, Stroke, exact};

const MAX_WORKERS_DRAWN: usize = 1_500;

pub(super) fn estimates(accuracies: &[(f64, f64)]) -> Option<Figure> {
    let chart = Chart::new("true accuracy (share of labels right)", "estimated accuracy")
        .with("one worker", Stroke::Dots, exact(accuracies.to_vec()))
        .with_diagonal("a perfect estimate");
    let caption = "The first replication, averaged over the bonuses tried by their samples. A large \
                   crowd is thinned evenly. The estimates are not clipped, so noise can put one above 1.";
    Figure::new("estimates", "Estimated against true accuracy", caption, chart.draw())
}

pub(super) fn worker_accuracies(scenario: &Scenario, record: &RunRecord) -> Vec<(f64, f64)> {
    let mut truth = TrueAccuracies::new(scenario.world());
    let workers = record.worker_estimates.chunk_by(|one, other| one.worker == other.worker);
    let stride = workers.clone().count().div_ceil(MAX_WORKERS_DRAWN).max(1);
    let weighted = workers.step_by(stride).filter_map(|arms| {
        let samples = arms.iter().map(|arm| arm.samples as f64).sum::<f64>();
        arms.iter().try_fold((0.0, 0.0), |(true_mean, estimated_mean), arm| {
            let weight = arm.samples as f64 / samples;
            Some((
                true_mean + weight * truth.of(arm.worker, arm.bonus)?,
                estimated_mean + weight * arm.unclipped_estimate,
            ))
        })
    });
    weighted.collect()
}
