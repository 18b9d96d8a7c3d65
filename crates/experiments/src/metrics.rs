//! The figures that sum up one replication. Each is declared once, here.

use market::actor::{Checkpoint, ReplicationResult, WorkerTotals};
use market::estimate::Estimate;
use market::scenario::{Stage, World};
use serde::{Deserialize, Serialize};

/// The values that a metric can take, which its interval must not leave.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub enum Domain {
    Real,
    NonNegative,
    Share,
    Bonus,
    Rounds,
}

impl Domain {
    pub fn confine(self, estimate: Estimate, world: &World) -> Estimate {
        match self {
            Self::Real => estimate,
            Self::NonNegative => estimate.within(0.0, f64::INFINITY),
            Self::Share => estimate.within(0.0, 1.0),
            Self::Bonus => estimate.within(0.0, world.campaign.max_bonus),
            Self::Rounds => estimate.within(0.0, world.campaign.rounds as f64),
        }
    }
}

/// A metric's field, which is optional or not.
trait FromCell<T> {
    fn from_cell(cell: Option<T>) -> Self;
}

impl<T: Default> FromCell<T> for T {
    fn from_cell(cell: Option<T>) -> Self {
        cell.unwrap_or_default()
    }
}

impl<T> FromCell<T> for Option<T> {
    fn from_cell(cell: Option<T>) -> Self {
        cell
    }
}

/// Declares a struct of metrics, their names and domains, and its conversions to and from a row.
macro_rules! metrics {
    (
        $(#[doc = $about:literal])* $name:ident, $names:ident, $domains:ident;
        $($(#[doc = $meaning:literal])* $field:ident: $type:ty = $domain:ident,)*
    ) => {
        $(#[doc = $about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub struct $name<T> {
            $($(#[doc = $meaning])* pub $field: $type,)*
        }

        #[doc(hidden)]
        pub const $names: [&str; [$(stringify!($field)),*].len()] = [$(stringify!($field)),*];
        pub(super) const $domains: [Domain; $names.len()] = [$(Domain::$domain),*];

        impl<T: Default> $name<T> {
            #[doc(hidden)]
            pub fn into_row(self) -> [Option<T>; $names.len()] {
                [$(Option::<T>::from(self.$field)),*]
            }

            pub(crate) fn from_row([$($field),*]: [Option<T>; $names.len()]) -> Self {
                Self { $($field: FromCell::<T>::from_cell($field)),* }
            }
        }
    };
}

metrics! {
    /// The figures of a whole market: numbers for one replication, [`Estimate`]s for many.
    Metrics, METRICS, METRIC_DOMAINS;
    /// The sum over rounds of `U(B*) - U(posted bonus)`; none if `U` has no closed form.
    regret: Option<T> = NonNegative,
    /// The vote's accuracy less the weighted bonuses and gold labels, per task bought.
    realised_utility: T = Real,
    /// What the learner would post next to exploit, averaged over the groups.
    final_bonus: T = Bonus,
    /// How many rounds explored.
    exploration_rounds: T = Rounds,
    /// How many labels were bought.
    labels: T = NonNegative,
    /// The share of them that were right.
    label_accuracy: T = Share,
    /// The share of tasks whose vote was right.
    vote_accuracy: T = Share,
    /// The mean score of a scored label.
    mean_score: T = Real,
    /// The share of labels whose pay, base included, was below 0.
    negative_pay_rate: T = Share,
    /// The regret with each round valued at the strategies really played in it, which in an
    /// exploration round need not be those that `U` assumes.
    regret_as_played: Option<T> = Real,
    /// The regret as played, but against the best bonus for the same crowd playing `bne` with no
    /// defences, a benchmark that cheating cannot lower. A `behavioral` worker keeps its accuracy
    /// there. With defences, each round counts at its realised utility.
    loss_against_honest: Option<T> = Real,
    /// What the requester pays for one task: its labels' base pay and bonuses, and any gold label.
    /// None if it comes from a sweep or an evolution that an earlier version saved.
    spend_per_task: Option<T> = Real,
}

metrics! {
    /// The figures of one cohort. Each is none if the cohort had no worker, or no task.
    CohortMetrics, COHORT_METRICS, COHORT_DOMAINS;
    /// One worker's pay less its costs, per round for which it is in the crowd.
    utility_per_round: Option<T> = Real,
    /// One worker's pay for one task, which is one label, base included.
    pay_per_task: Option<T> = Real,
    /// The share of tasks that got high effort.
    effort_rate: Option<T> = Share,
    /// The share of labels that were right.
    label_accuracy: Option<T> = Share,
}

impl Metrics<Estimate> {
    /// The figures of a market that was not played.
    pub(super) fn unknown() -> Self {
        let is_required = Self::default().into_row();
        let unknown = Estimate { mean: f64::NAN, ..Estimate::default() };
        Self::from_row(is_required.map(|required| required.and(Some(unknown))))
    }
}

impl Metrics<f64> {
    /// The figures up to a checkpoint, with the bonus of that round as the final one.
    #[doc(hidden)]
    pub fn at(checkpoint: &Checkpoint, world: &World) -> Self {
        let totals = &checkpoint.totals;
        Self {
            regret: world.optimum().map(|_| checkpoint.regret),
            realised_utility: world.rules().objective().realised(totals),
            final_bonus: checkpoint.bonuses[0].midpoint(checkpoint.bonuses[1]),
            exploration_rounds: checkpoint.exploration_rounds as f64,
            labels: totals.labels as f64,
            label_accuracy: totals.right_labels as f64 / totals.labels as f64,
            vote_accuracy: totals.right_votes as f64 / totals.tasks as f64,
            mean_score: totals.score / totals.scored_labels as f64,
            negative_pay_rate: totals.negative_payments as f64 / totals.labels as f64,
            regret_as_played: world.optimum().map(|_| checkpoint.regret_as_played),
            loss_against_honest: loss_against_honest(checkpoint, world),
            spend_per_task: Some(world.rules().spend_per_task(
                totals.labels as f64 / totals.tasks as f64,
                totals.bonus_paid / totals.labels as f64,
                totals.gold_labels as f64 / totals.tasks as f64,
            )),
        }
    }
}

fn loss_against_honest(checkpoint: &Checkpoint, world: &World) -> Option<f64> {
    let over_rounds = |utility: fn(&Stage) -> Option<f64>| -> Option<f64> {
        let stages = world.stages_within(checkpoint.round);
        stages.map(|(stage, rounds)| Some(rounds as f64 * utility(stage)?)).sum()
    };
    if world.defences.are_used() {
        let realised = checkpoint.utility?;
        return Some(over_rounds(|stage| Some(stage.market.honest_optimum()?.utility))? - realised);
    }
    let lead = over_rounds(|stage| {
        let best = stage.optimum?.utility;
        Some(stage.market.honest_optimum()?.utility - best)
    });
    Some(checkpoint.regret_as_played + lead?)
}

/// One replication in figures.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[doc(hidden)]
pub struct ReplicationMetrics {
    pub metrics: Metrics<f64>,
    pub cohorts: Vec<CohortMetrics<f64>>,
    /// By cohort, how many workers were dropped; empty without screening.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub dropped: Vec<u32>,
}

impl ReplicationMetrics {
    pub fn of(result: &ReplicationResult, world: &World) -> Self {
        let [first, second] = result.best_bonuses;
        let mut members = vec![Vec::new(); world.cohort_roles.len()];
        (0..result.workers.len() as u32)
            .for_each(|worker| members[world.cohort_of(worker)].push(worker));
        let cohort = |workers: &Vec<u32>| {
            let totals = workers.iter().map(|&worker| &result.workers[worker as usize]);
            let total = |part: fn(&WorkerTotals) -> f64| totals.clone().map(part).sum::<f64>();
            let per = |total: f64, units: f64| (units > 0.0).then(|| total / units);
            let tasks = total(|worker| worker.work.tasks as f64);
            let worker_rounds = workers.iter().map(|&worker| world.tenure(worker) as f64).sum();
            CohortMetrics {
                utility_per_round: per(total(WorkerTotals::utility), worker_rounds),
                pay_per_task: per(total(|worker| worker.payment), tasks),
                effort_rate: per(total(|worker| worker.work.high_effort as f64), tasks),
                label_accuracy: per(total(|worker| worker.work.correct as f64), tasks),
            }
        };
        let mut dropped = vec![0; if world.defences.screen.is_some() { members.len() } else { 0 }];
        result
            .screening
            .dismissals
            .iter()
            .for_each(|dismissal| dropped[world.cohort_of(dismissal.worker)] += 1);
        Self {
            dropped,
            metrics: Metrics {
                final_bonus: first.midpoint(second),
                ..Metrics::at(result.end(), world)
            },
            cohorts: members.iter().map(cohort).collect(),
        }
    }
}
