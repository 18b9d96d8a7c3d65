//! The tables of an evolution, of which a sweep has two as well.

use std::iter::zip;

use experiments::{EvolutionResults, EvolutionSummary};
use serde::Serialize;

use crate::Result;
use crate::folder::Folder;
use crate::folder::sheet::{estimate_cells, estimate_columns};

pub(crate) const INVASION_COLUMNS: [&str; 6] =
    ["invader", "resident", "payoff", "tipping_share", "grows_until", "fixation"];

pub(super) fn write_sheets(folder: &Folder, results: &EvolutionResults) -> Result<()> {
    let (summary, names) = (&results.summary, &results.summary.strategies);
    let generations = results.shares_over_time.iter();
    folder.write_sheet(
        "generations.csv",
        ("generation", "strategy", estimate_columns("share")),
        generations.flat_map(|(generation, shares)| {
            zip(names, shares).map(move |share| (generation, share))
        }),
    )?;
    let path = summary.closed_forms.replicator_path.iter();
    folder.write_sheet(
        "replicator.csv",
        ["time", "strategy", "share"],
        path.flat_map(|point| zip(names, &point.shares).map(|share| (point.time, share))),
    )?;
    folder.write_sheet("invasions.csv", INVASION_COLUMNS, invasion_rows(summary))
}

/// A row for each pair of strategies.
pub(crate) fn invasion_rows(summary: &EvolutionSummary) -> impl Iterator<Item = impl Serialize> {
    let (names, forms) = (&summary.strategies, &summary.closed_forms);
    let figures = [&forms.payoffs, &forms.tipping_share, &forms.grows_until, &forms.fixation];
    let pairs = (0..names.len())
        .flat_map(|invader| (0..names.len()).map(move |resident| (invader, resident)));
    pairs.map(move |(invader, resident)| {
        (&names[invader], &names[resident], figures.map(|figure| figure[invader][resident]))
    })
}

pub(crate) fn strategy_columns() -> impl Serialize {
    let estimates = ["final_share", "takeovers", "collapsed", "vote_accuracy", "realised_utility"];
    (["strategy", "initial_share", "basin"], estimates.map(estimate_columns))
}

pub(crate) fn strategy_rows(summary: &EvolutionSummary) -> impl Iterator<Item = impl Serialize> {
    let last = summary.last_generation;
    let last = [last.map(|last| last.vote_accuracy), last.map(|last| last.realised_utility)];
    summary.strategies.iter().enumerate().map(move |(at, name)| {
        let basin = summary.closed_forms.basins.as_ref().map(|basins| basins[at]);
        let outcomes = [summary.final_shares[at], summary.takeovers[at], summary.collapsed];
        (name, summary.initial_shares[at], basin, outcomes, last.map(estimate_cells))
    })
}
