//! The report of a sweep.

use experiments::{EvolutionSummary, Grid, PointSummary};
use market::estimate::Estimate;
use market::text::counted;

use super::figures::SweepFigures;
use super::{coalitions, turns};
use crate::commands::keys::{setting_in_words, value_in_words};
use crate::commands::stress::words::{
    Standing, best_deviation, deviation_verdict, harm, short_name,
};
use crate::report::words::{name, number, percent};
use crate::report::{MAX_ROWS, Report, Table};

const MAX_SKIPS_EXPLAINED: usize = 3;
const MAX_STRATEGIES: usize = 3;

/// A table with a row for each of the first points.
type Points<'a> = Table<(&'a PointSummary, u32)>;

/// What the report needs, gathered one point at a time.
pub(super) struct Gathered<'a> {
    grid: &'a Grid<'a>,
    figures: SweepFigures<'a>,
    first_points: Vec<PointSummary>,
    /// That of the best deviation at each point.
    standings: Vec<Option<Standing>>,
    coalitions: coalitions::Coalitions,
    /// The highest utility, and its point.
    best: Option<(f64, u32)>,
    runs: u64,
    has_changes: bool,
}

impl<'a> Gathered<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let (figures, (first_points, standings, coalitions)) =
            (SweepFigures::new(grid), Default::default());
        Self {
            grid,
            figures,
            first_points,
            standings,
            coalitions,
            best: None,
            runs: 0,
            has_changes: false,
        }
    }

    pub fn add(&mut self, point: u32, summary: &PointSummary) {
        self.figures.add(point, summary);
        self.first_points.extend((self.first_points.len() < MAX_ROWS).then(|| summary.clone()));
        let deviation = summary.stress.as_ref().and_then(best_deviation);
        self.standings.push(deviation.map(Standing::of));
        if let Some(deviation) = deviation.filter(|_| self.grid.sweep.varies_coalition()) {
            self.coalitions.add(self.grid, point, deviation);
        }
        let metrics =
            summary.evolve.as_ref().map_or(Some(summary.metrics), |of| of.last_generation);
        let utility =
            metrics.map(|metrics| metrics.realised_utility.mean).filter(|mean| !mean.is_nan());
        if utility > self.best.map(|best| best.0) {
            self.best = utility.zip(Some(point));
        }
        self.runs += u64::from(summary.replications);
        self.has_changes |=
            summary.assumptions.iter().any(|one| one == PointSummary::FIRST_STAGE_ONLY);
    }

    pub fn report(&self) -> Report {
        let (grid, subject) = (self.grid, self.grid.sweep.draft.title());
        let findings =
            self.coalitions.sentences().into_iter().chain(turns::sentences(grid, &self.standings));
        let mut findings = findings.chain(self.highest_utility());
        let skipped = grid.skipped.iter().take(MAX_SKIPS_EXPLAINED);
        let changes = self.has_changes.then(|| PointSummary::FIRST_STAGE_ONLY.into());
        Report {
            kind: "A sweep",
            headline: findings.next().unwrap_or("The market collapses at every point.".into()),
            setting: format!(
                "{subject}: {} and {}, with common random numbers",
                counted(grid.points().into(), "point"),
                counted(self.runs, "run")
            ),
            subject,
            tables: vec![self.table()],
            warnings: skipped
                .map(|(&point, reason)| format!("Skipped {}: {reason}.", grid.describe(point)))
                .collect(),
            findings: findings.collect(),
            notes: changes.into_iter().chain(self.figures.notes()).collect(),
            to_copy: Vec::new(),
            figures: self.figures.figures(),
            scenario: grid.sweep.to_toml(),
        }
    }

    fn highest_utility(&self) -> Option<String> {
        let (utility, point) = self.best?;
        let setting = setting_in_words(coalitions::other_values(self.grid, point));
        let kind = if self.grid.sweep.evolution.is_some() { "final" } else { "realised" };
        (!setting.is_empty()).then(|| {
            format!(
                "The requester's {kind} utility is highest at {} per task ({setting}).",
                number(utility)
            )
        })
    }

    fn table(&self) -> Table {
        let sweep = self.grid.sweep;
        let mut table = Table::of("The points", self.first_points.iter().zip(0..))
            .out_of(self.grid.points() as usize);
        for (index, axis) in sweep.axes.iter().enumerate() {
            let value = |point| value_in_words(&axis.values[self.grid.coordinates(point)[index]]);
            table = table.column(&axis.key, |&(_, point)| value(point));
        }
        let table = match (&sweep.stress, sweep.evolution) {
            (Some(_), Some(_)) => self.with_evolution(self.with_stress_test(table).printed()),
            (Some(_), None) => Self::with_runs(self.with_stress_test(table).printed()),
            (None, Some(_)) => self.with_evolution(table).printed(),
            (None, None) => Self::with_runs(table).printed(),
        };
        table.finish()
    }

    fn with_runs(mut table: Points) -> Points {
        let mut add = |heading, figure: fn(&PointSummary) -> Option<Estimate>| {
            let mean = |at: &PointSummary| figure(at).filter(|_| at.replications > 0);
            table.add_column(heading, |(at, _)| Some(number(mean(at)?.mean)));
        };
        add("utility", |at| Some(at.metrics.realised_utility));
        add("bonus", |at| Some(at.metrics.final_bonus));
        add("vote accuracy", |at| Some(at.metrics.vote_accuracy));
        add("regret", |at| at.metrics.regret);
        add("loss against honest", |at| at.metrics.loss_against_honest);
        table
    }

    fn with_stress_test<'t>(&self, table: Points<'t>) -> Points<'t> {
        let best = |at: &'t PointSummary| best_deviation(at.stress.as_ref()?);
        let cohort = |of: &str| {
            if self.grid.cohort_names.len() > 1 { name(of) + ": " } else { String::new() }
        };
        table
            .column("best gain", |&(at, _)| Some(number(best(at)?.finding.gain.mean)))
            .column("verdict", |&(at, _)| best(at).map(deviation_verdict))
            .column("harm", |&(at, _)| Some(number(harm(best(at)?).mean)))
            .column("by", |&(at, _)| best(at).map(|best| cohort(&best.cohort) + &short_name(best)))
            .captioned(
                "The best gain is per round, and belongs to the best profitable deviation, or else to the best \
                 undecided one, or else to the best of all. Its harm is the requester's loss per task. The \
                 later columns are for the market without it. Each point is tested by itself, at 95%.",
            )
    }

    fn with_evolution<'t>(&self, mut table: Points<'t>) -> Points<'t> {
        let strategies = &self.grid.cohort_names;
        let place = |at: &'t PointSummary, strategy: &String| {
            let evolution = at.evolve.as_ref()?;
            Some((evolution, evolution.strategies.iter().position(|held| held == strategy)?))
        };
        for strategy in strategies.iter().take(MAX_STRATEGIES) {
            table.add_column(name(strategy), |&(at, _)| {
                place(at, strategy).map(|(of, own)| percent(of.final_shares[own].mean))
            });
        }
        table
            .column("vote accuracy", |(at, _)| Some(number(at.evolve.as_ref()?.last_generation?.vote_accuracy.mean)))
            .column("basin", |&(at, _)| place(at, &strategies[0]).and_then(|(of, own)| Some(percent(of.closed_forms.basins.as_ref()?[own]))))
            .column("tips at", |&(at, _)| place(at, &strategies[0]).and_then(tipping_share))
            .captioned(format!(
                "The shares and the vote are those of the last generation. The basin is that of \"{}\", \
                 which tips at the least share from which another strategy grows against it.",
                name(&strategies[0])
            ))
    }
}

fn tipping_share((evolution, resident): (&EvolutionSummary, usize)) -> Option<String> {
    let forms = &evolution.closed_forms;
    let least = forms.tipping_share.iter().filter_map(|row| row[resident]).reduce(f64::min);
    forms
        .grows_until
        .iter()
        .all(|row| row[resident].is_some())
        .then(|| least.map_or("never".into(), percent))
}
