//! A run's bonus and regret from round to round.

use experiments::{Domain, RunRecord, RunSummary};
use market::estimate::{Estimate, RunningStats};
use market::game::Phase;

use crate::Scenario;
use crate::commands::over_rounds::{over_rounds, with_best_bonuses};
use crate::report::Figure;
use crate::report::figure::chart::{Stroke, exact};
use crate::report::words::means;

/// The replications at one checkpoint.
#[derive(Clone, Default)]
struct CheckpointStats {
    round: u64,
    /// The mean bonus since the checkpoint before.
    posted: RunningStats,
    exploited: RunningStats,
    regret: RunningStats,
}

pub(super) struct OverTime<'a> {
    scenario: &'a Scenario,
    moments: Vec<CheckpointStats>,
}

impl<'a> OverTime<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, moments: Vec::new() }
    }

    pub fn add(&mut self, record: &RunRecord) {
        // The first few checkpoints double, and would crowd the origin.
        let step = record
            .checkpoints
            .windows(2)
            .map(|pair| pair[1].round - pair[0].round)
            .max()
            .unwrap_or(1);
        let evenly_spaced = record.checkpoints.iter().filter(|checkpoint| checkpoint.round >= step);
        self.moments.resize(evenly_spaced.clone().count(), CheckpointStats::default());
        let (mut round, mut offered) = (0, 0.0);
        for (moment, now) in self.moments.iter_mut().zip(evenly_spaced) {
            let offered_by_now = now.offered[0].midpoint(now.offered[1]);
            moment.round = now.round;
            moment.posted.add((offered_by_now - offered) / (now.round - round) as f64);
            moment.exploited.extend(
                (now.phase == Phase::Exploit).then(|| now.bonuses[0].midpoint(now.bonuses[1])),
            );
            moment.regret.add(now.regret);
            (round, offered) = (now.round, offered_by_now);
        }
    }

    fn series(
        &self,
        part: fn(&CheckpointStats) -> &RunningStats,
        domain: Domain,
    ) -> impl Iterator<Item = (f64, Estimate)> {
        self.moments.iter().filter_map(move |moment| {
            Some((
                moment.round as f64,
                domain.confine(part(moment).estimate()?, self.scenario.world()),
            ))
        })
    }

    pub fn bonus(&self, summary: &RunSummary) -> Option<Figure> {
        let explores = summary.metrics.exploration_rounds.mean > 0.0;
        let exploited = self
            .series(|moment| &moment.exploited, Domain::Bonus)
            .filter(|_| explores)
            .map(|(round, bonus)| (round, bonus.mean));
        let chart = over_rounds(self.scenario, summary.rounds, "bonus per unit of score")
            .with(
                "mean of all rounds",
                Stroke::Line,
                self.series(|moment| &moment.posted, Domain::Bonus),
            )
            .with("rounds that exploit", Stroke::Dots, exact(exploited));
        let chart = if summary.stages.is_empty() {
            chart.with_level("best bonus", summary.optimum.map(|optimum| optimum.bonus))
        } else {
            with_best_bonuses(chart, &summary.stages, summary.rounds)
        };
        let caption = format!(
            "The line averages each stretch of rounds; any dots are single rounds. {}",
            means(summary.replications)
        );
        Figure::new("bonus", "The posted bonus", caption, chart.draw())
    }

    pub fn regret(&self, summary: &RunSummary) -> Option<Figure> {
        summary.metrics.regret?;
        let points =
            exact([(0.0, 0.0)]).chain(self.series(|moment| &moment.regret, Domain::NonNegative));
        let chart =
            over_rounds(self.scenario, summary.rounds, "regret (utility, summed over rounds)")
                .with("", Stroke::Line, points);
        let against =
            if summary.stages.is_empty() { "" } else { " It is against each round's best bonus." };
        Figure::new(
            "regret",
            "Cumulative regret",
            means(summary.replications) + against,
            chart.draw(),
        )
    }
}
