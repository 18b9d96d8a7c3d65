//! What a sweep's report has figures of.

use experiments::{EvolutionSummary, Grid, PointSummary};
use indexmap::IndexSet;
use market::estimate::Estimate;
use market::text::shorten;

use crate::commands::stress::words::{best_deviation, harm};
use crate::report::figure::canvas::COLOURS;

type Read = dyn Fn(&PointSummary) -> Option<Estimate>;

pub(super) struct Measure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    pub unit: &'static str,
    /// Whether it comes from the closed forms, and so has no interval.
    pub is_exact: bool,
    pub read: Box<Read>,
}

const UTILITY: &str = "utility per task";
const VOTES: &str = "share of votes right";

impl Measure {
    fn new(
        [name, title]: [&str; 2],
        unit: &'static str,
        read: impl Fn(&PointSummary) -> Option<Estimate> + 'static,
    ) -> Self {
        Self { name: name.into(), title: title.into(), unit, is_exact: false, read: Box::new(read) }
    }

    pub fn all(grid: &Grid) -> Vec<Self> {
        let mut measures = match grid.sweep.evolution {
            Some(_) => Self::of_evolution(&grid.cohort_names),
            None => Self::of_runs(),
        };
        if grid.has_outsiders {
            measures.push(Self::new(
                ["collapsed", "Collapsed markets"],
                "share of replications",
                |at| Some(at.evolve.as_ref()?.collapsed),
            ));
        }
        let stress = [
            Self::new(["best-gain", "The best deviation's gain"], "gain per round", |at| {
                Some(best_deviation(at.stress.as_ref()?)?.finding.interval())
            }),
            Self::new(["harm", "The best deviation's harm"], "requester's loss per task", |at| {
                Some(harm(best_deviation(at.stress.as_ref()?)?))
            }),
            Self::new(["exploitability", "Exploitability"], "best gain per round, or 0", |at| {
                Some(at.stress.as_ref()?.exploitability)
            }),
        ];
        stress.into_iter().chain(measures).collect()
    }

    fn of_runs() -> Vec<Self> {
        vec![
            Self::new(["regret", "Regret"], "utility lost, summed over rounds", |at| {
                at.metrics.regret
            }),
            Self::new(
                ["loss-against-honest", "The loss against an honest crowd"],
                "utility lost, summed over rounds",
                |at| at.metrics.loss_against_honest,
            ),
            Self::new(["realised-utility", "The requester's realised utility"], UTILITY, |at| {
                Some(at.metrics.realised_utility)
            }),
            Self::new(["final-bonus", "The learned bonus"], "bonus per unit of score", |at| {
                Some(at.metrics.final_bonus)
            }),
            Self::new(["vote-accuracy", "The accuracy of the vote"], VOTES, |at| {
                Some(at.metrics.vote_accuracy)
            }),
            Self::new(["labels", "The labels bought"], "labels", |at| Some(at.metrics.labels)),
        ]
    }

    fn of_evolution(strategies: &IndexSet<String>) -> Vec<Self> {
        let mut measures = Vec::new();
        for (number, strategy) in (1..).zip(strategies.iter().take(COLOURS.len())) {
            let (name, quoted) = (strategy.clone(), format!("\"{}\"", shorten(strategy, 40)));
            let place =
                move |of: &EvolutionSummary| of.strategies.iter().position(|is| *is == name);
            let place_in_basins = place.clone();
            measures.push(Self::new(
                [&format!("final-share-of-{number}"), &format!("The final share of {quoted}")],
                "share of the crowd",
                move |at| at.evolve.as_ref().and_then(|of| Some(of.final_shares[place(of)?])),
            ));
            let basin = Self::new(
                [&format!("basin-of-{number}"), &format!("The basin of {quoted}")],
                "share of starting mixes",
                move |at| {
                    let evolution = at.evolve.as_ref()?;
                    let mean = evolution.closed_forms.basins.as_ref()?[place_in_basins(evolution)?];
                    Some(mean.into())
                },
            );
            measures.push(Self { is_exact: true, ..basin });
        }
        measures.extend([
            Self::new(["final-vote-accuracy", "The last generation's vote"], VOTES, |at| {
                Some(at.evolve.as_ref()?.last_generation?.vote_accuracy)
            }),
            Self::new(["final-utility", "The requester's final utility"], UTILITY, |at| {
                Some(at.evolve.as_ref()?.last_generation?.realised_utility)
            }),
        ]);
        measures
    }
}
