//! What `peerprice sweep` prints.

use std::fmt;

use experiments::{Deviation, EvolutionSummary, Grid, PointSummary};
use market::scenario::{brief, whole};
use market::text::{counted, grouped, shorten};

use super::coalitions::{Coalitions, harm};
use super::turns::Turns;
use crate::commands::keys::key_in_words;
use crate::commands::stress::words::{Standing, best_deviation, deviation_verdict};
use crate::report::table::Table;
use crate::report::words::{maybe, number, percent, policy};

const MAX_ROWS_PRINTED: usize = 40;
/// For the report.
const MAX_ROWS: usize = 300;
const STRESS_COLUMNS: [&str; 4] = ["exploitability", "best gain", "verdict", "by"];
const MAX_SKIPS_EXPLAINED: usize = 3;
const MAX_STRATEGIES: usize = 4;

/// The means at a sweep's first points.
pub(crate) struct SweepText {
    table: Table,
    points: u64,
    /// The strategies whose shares are shown, if the sweep has an evolution.
    strategies: Option<Vec<String>>,
    turns: Turns,
    /// If the sweep varies their size.
    coalitions: Option<Coalitions>,
    /// Why the first points that cannot be played are skipped.
    skipped: Vec<String>,
    has_changes: bool,
}

impl SweepText {
    pub fn new(grid: &Grid) -> Self {
        let mut header = Vec::from_iter(grid.sweep.axes.iter().map(|axis| axis.key.clone()));
        let strategies = grid
            .sweep
            .evolution
            .map(|_| Vec::from_iter(grid.cohort_names.iter().take(MAX_STRATEGIES).cloned()));
        match &strategies {
            Some(names) => {
                header.extend(names.iter().map(|name| shorten(name, 20).into()));
                header.extend(["vote accuracy", "basin", "tips at"].map(String::from));
            }
            None => header.extend(
                ["regret", "loss against honest", "utility", "bonus", "vote accuracy"]
                    .map(String::from),
            ),
        }
        let coalitions = grid.sweep.varies_coalition().then(Coalitions::default);
        header.extend(coalitions.as_ref().map(|_| "harm".into()));
        if grid.sweep.stress.is_some() {
            header.extend(STRESS_COLUMNS.map(String::from));
        }
        let table = Table::new(header, Vec::<Vec<String>>::new());
        Self {
            table,
            points: 0,
            strategies,
            turns: Turns::new(grid),
            coalitions,
            skipped: (grid.skipped.iter().take(MAX_SKIPS_EXPLAINED))
                .map(|(&point, reason)| format!("Skipped {}: {reason}.", grid.describe(point)))
                .collect(),
            has_changes: false,
        }
    }

    pub fn add(&mut self, grid: &Grid, summary: &PointSummary) {
        let best = summary.stress.as_ref().and_then(best_deviation);
        self.turns.add(best);
        if let Some((coalitions, best)) = self.coalitions.as_mut().zip(best) {
            coalitions.add(grid, self.points as u32, best);
        }
        self.has_changes |=
            summary.assumptions.iter().any(|one| one == PointSummary::FIRST_STAGE_ONLY);
        if self.table.rows.len() < MAX_ROWS {
            let values = grid.values(self.points as u32).map(|(_, value)| match whole(value) {
                Some(whole @ 0..) => grouped(whole as u64),
                _ => policy(&brief(value)),
            });
            let mut row = Vec::from_iter(values);
            if summary.skipped.is_some() {
                row.push("skipped".into());
                row.resize(self.table.header.len(), "-".into());
                self.table.rows.push(row);
                self.points += 1;
                return;
            }
            if let Some((evolution, names)) = summary.evolve.as_ref().zip(self.strategies.as_ref())
            {
                row.extend(evolution_cells(evolution, names));
            } else {
                let metrics = &summary.metrics;
                let means = [metrics.realised_utility, metrics.final_bonus, metrics.vote_accuracy];
                let losses = [metrics.regret, metrics.loss_against_honest];
                row.extend(losses.map(|loss| maybe(loss.map(|loss| loss.mean))));
                row.extend(means.map(|estimate| number(estimate.mean)));
            }
            row.extend(self.coalitions.as_ref().map(|_| maybe(best.map(|best| harm(best).mean))));
            if let Some(stress) = &summary.stress {
                row.push(number(stress.exploitability.mean));
                row.extend(best.map(|best| deviation_cells(grid, best)).unwrap_or_default());
            }
            self.table.rows.push(row);
        }
        self.points += 1;
    }

    /// The smallest coalition that profits, and where the verdict turns, if the sweep tests that.
    pub(super) fn findings(&self) -> Vec<String> {
        self.coalitions
            .iter()
            .flat_map(Coalitions::sentences)
            .chain(self.turns.sentences())
            .collect()
    }

    pub(super) fn points_that_are(&self, standing: Standing) -> u64 {
        self.turns.count(standing)
    }

    /// What the columns mean.
    pub(super) fn notes(&self) -> Vec<String> {
        let stress = self.table.header.ends_with(&STRESS_COLUMNS.map(String::from)).then(|| {
            "The best gain is per round. It belongs to the best profitable deviation, or if there is none to the \
             best undecided one, or else to the best of all. Each point is tested by itself, at 95%.".to_owned()
        });
        let harm = self.coalitions.as_ref().map(|_| {
            "The harm is the utility per task that this deviation costs the requester. The regret, \
             utility, bonus and vote are those of the market without it."
                .to_owned()
        });
        let changes = self.has_changes.then(|| PointSummary::FIRST_STAGE_ONLY.into());
        let notes = [self.evolution_note(), stress, harm, changes].into_iter().flatten();
        self.skipped.iter().cloned().chain(notes).collect()
    }

    fn evolution_note(&self) -> Option<String> {
        let first = shorten(&self.strategies.as_ref()?[0], 40);
        Some(format!(
            "The shares and the vote are those of the last generation. The basin is that of \
             \"{first}\", which tips at the least share from which another strategy grows \
             against it."
        ))
    }

    /// The table for the report: its keys are in words, and any gain and verdict come first.
    pub(super) fn into_table(mut self, grid: &Grid) -> Table {
        let keys = Vec::from_iter(0..grid.sweep.axes.len());
        for heading in &mut self.table.header[..keys.len()] {
            *heading = key_in_words(heading);
        }
        match grid.sweep.stress {
            Some(_) => self.table.led_by(&keys, &STRESS_COLUMNS[1..]),
            None => self.table,
        }
    }
}

fn deviation_cells(grid: &Grid, best: &Deviation) -> [String; 3] {
    let mut name = policy(&best.to);
    if grid.cohort_names.len() > 1 {
        name = format!("{}: {name}", shorten(&best.cohort, 24));
    }
    [number(best.finding.gain.mean), deviation_verdict(best), name]
}

fn evolution_cells(summary: &EvolutionSummary, names: &[String]) -> Vec<String> {
    let share = |share: Option<f64>| share.map_or("-".into(), percent);
    let place = |name: &String| summary.strategies.iter().position(|held| held == name);
    let (forms, first) = (&summary.closed_forms, place(&names[0]));
    let mut cells = Vec::from_iter(
        names.iter().map(|name| share(place(name).map(|at| summary.final_shares[at].mean))),
    );
    cells.push(maybe(summary.last_generation.map(|last| last.vote_accuracy.mean)));
    cells.push(share(first.zip(forms.basins.as_ref()).map(|(first, basins)| basins[first])));
    let is_known = |&first: &usize| forms.grows_until.iter().all(|row| row[first].is_some());
    cells.push(first.filter(is_known).map_or("-".into(), |first| {
        let tipping_shares = forms.tipping_share.iter().filter_map(|row| row[first]);
        tipping_shares.reduce(f64::min).map_or("never".into(), percent)
    }));
    cells
}

impl fmt::Display for SweepText {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let rows = self.table.rows.iter().take(MAX_ROWS_PRINTED).cloned();
        let table = Table::new(&self.table.header, rows);
        writeln!(formatter, "{table}\n")?;
        self.findings().iter().try_for_each(|finding| writeln!(formatter, "{finding}"))?;
        let file = if self.strategies.is_some() { "evolve.csv" } else { "points.csv" };
        write!(formatter, "These are means; {file} has their intervals")?;
        match self.points - table.rows.len() as u64 {
            0 => writeln!(formatter, ".")?,
            more => writeln!(formatter, ", and {} more.", counted(more, "point"))?,
        }
        self.notes().iter().try_for_each(|note| writeln!(formatter, "{note}"))
    }
}
