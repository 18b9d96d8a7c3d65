//! The result files of an evolution.

use std::iter::zip;

use experiments::{Engine, EvolutionPlan, EvolutionResults, EvolutionSummary, METRICS};
use toml::Value;

use super::report::evolve_page;
use crate::Result;
use crate::folder::csv_writer::{CsvWriter, estimate_cells, estimate_columns};
use crate::folder::{Folder, SUMMARY};

/// Plays the evolution, and writes its files.
pub(super) fn write_files(
    folder: &Folder,
    plan: &EvolutionPlan,
    engine: &Engine,
) -> Result<EvolutionSummary> {
    let workers = plan.scenario.workers() as f64;
    let shares = plan.scenario.cohorts().iter().map(|cohort| format!("share.{}", cohort.name));
    let header = ["replication", "takeover_generation", "collapsed"].map(String::from);
    let header = header.into_iter().chain(shares).chain(METRICS.map(String::from));
    let mut table = CsvWriter::new(folder.create("replications.csv")?, header)?;
    let results = plan.play(engine, |replication, lineage| {
        table.cell(replication).cell(lineage.takeover_generation).cell(lineage.last.is_none());
        table.cells(lineage.final_counts().iter().map(|&count| count as f64 / workers));
        table.cells(lineage.last.map(|metrics| metrics.into_row()).unwrap_or_default()).end_row()
    })?;
    table.finish()?;

    generations(folder, &results)?;
    invasions(folder, &results.summary)?;
    replicator(folder, &results.summary)?;
    evolve_page(plan.scenario, &results).save(folder)?;
    folder.write_json(SUMMARY, &results.summary)?;
    Ok(results.summary)
}

fn generations(folder: &Folder, results: &EvolutionResults) -> Result<()> {
    let header = ["generation", "strategy"].map(String::from).into_iter();
    let header = header.chain(estimate_columns("share"));
    let mut table = CsvWriter::new(folder.create("generations.csv")?, header)?;
    for (generation, shares) in &results.shares_over_time {
        for (strategy, &share) in zip(&results.summary.strategies, shares) {
            table.cell(*generation).cell(strategy.as_str());
            table.cells(estimate_cells(Some(share))).end_row()?;
        }
    }
    table.finish()
}

pub(crate) const INVASION_COLUMNS: [&str; 6] =
    ["invader", "resident", "payoff", "tipping_share", "grows_until", "fixation"];

fn invasions(folder: &Folder, summary: &EvolutionSummary) -> Result<()> {
    let mut table = CsvWriter::new(folder.create("invasions.csv")?, INVASION_COLUMNS)?;
    add_invasions(&mut table, &[], summary)?;
    table.finish()
}

/// A row for each pair of strategies, after the `values` of a sweep's point.
pub(crate) fn add_invasions(
    table: &mut CsvWriter,
    values: &[&Value],
    summary: &EvolutionSummary,
) -> Result<()> {
    let (names, forms) = (&summary.strategies, &summary.closed_forms);
    let figures = [&forms.payoffs, &forms.tipping_share, &forms.grows_until, &forms.fixation];
    for invader in 0..names.len() {
        for resident in 0..names.len() {
            table.cells(values.iter().copied());
            table.cells([invader, resident].map(|strategy| names[strategy].as_str()));
            table.cells(figures.map(|figure| figure[invader][resident])).end_row()?;
        }
    }
    Ok(())
}

/// The columns of a sweep's `evolve.csv`, after the varied keys.
pub(crate) fn strategy_columns() -> Vec<String> {
    let estimates = ["final_share", "takeovers", "collapsed", "vote_accuracy", "realised_utility"];
    let exact = ["strategy", "initial_share", "basin"].map(String::from);
    exact.into_iter().chain(estimates.into_iter().flat_map(estimate_columns)).collect()
}

/// A row for each strategy, after the `values` of a sweep's point.
pub(crate) fn add_strategies(
    table: &mut CsvWriter,
    values: &[&Value],
    summary: &EvolutionSummary,
) -> Result<()> {
    for (index, name) in summary.strategies.iter().enumerate() {
        let basin = summary.closed_forms.basins.as_ref().map(|basins| basins[index]);
        let estimates = [
            Some(summary.final_shares[index]),
            Some(summary.takeovers[index]),
            Some(summary.collapsed),
            summary.last_generation.map(|last| last.vote_accuracy),
            summary.last_generation.map(|last| last.realised_utility),
        ];
        table.cells(values.iter().copied()).cell(name.as_str());
        table.cell(summary.initial_shares[index]).cell(basin);
        table.cells(estimates.into_iter().flat_map(estimate_cells)).end_row()?;
    }
    Ok(())
}

fn replicator(folder: &Folder, summary: &EvolutionSummary) -> Result<()> {
    let mut table =
        CsvWriter::new(folder.create("replicator.csv")?, ["time", "strategy", "share"])?;
    for point in &summary.closed_forms.replicator_path {
        for (strategy, &share) in zip(&summary.strategies, &point.shares) {
            table.cell(point.time).cell(strategy.as_str()).cell(share).end_row()?;
        }
    }
    table.finish()
}
