//! The stages of a market that changes, in words and as a table.

use std::cmp::Reverse;
use std::ops::Range;

use experiments::{Extremes, StageSummary};
use market::text::counted;
use market::theory::Optimum;

use crate::report::Table;
use crate::report::words::{best_bonus, number, precise, span};

const MAX_LISTED: usize = 12;

/// None if the market never changes, or some stage has no best bonus.
pub(crate) fn changing_best_bonus(stages: &[StageSummary]) -> Option<String> {
    let bonuses = of_optima(stages, |optimum| optimum.bonus).filter(|_| !stages.is_empty())?;
    let stages = counted(stages.len() as u64, "stage");
    Some(format!(
        "The market changes: over its {stages} the best bonus is {}.",
        span(bonuses, best_bonus)
    ))
}

fn of_optima(stages: &[StageSummary], part: fn(Optimum) -> f64) -> Option<Extremes> {
    let values = stages.iter().map(|stage| stage.optimum.map(part));
    values.collect::<Option<Vec<_>>>().map(Extremes::of)
}

/// A row for each stage. In a long list, neighbouring short stages share a row, which gives the
/// lowest and the highest of each figure.
pub(crate) fn stage_table(stages: &[StageSummary]) -> Table<Range<usize>> {
    let lengths =
        Vec::from_iter(stages.iter().map(|stage| stage.last_round - stage.first_round + 1));
    let from_to = |ends: [u64; 2]| span(Extremes::of(ends.map(|end| end as f64)), number);
    let workers = |stage: &StageSummary| stage.counts.iter().sum::<usize>() as f64;
    let optima = |row: &Range<usize>, part| of_optima(&stages[row.clone()], part);
    Table::of("The stages", rows_of(&lengths))
        .column("stage", |row| from_to([row.start as u64 + 1, row.end as u64]))
        .column("rounds", |row| {
            from_to([stages[row.start].first_round, stages[row.end - 1].last_round])
        })
        .column("workers", |row| {
            span(Extremes::of(stages[row.clone()].iter().map(workers)), number)
        })
        .column("best bonus", |row| Some(span(optima(row, |best| best.bonus)?, best_bonus)))
        .column("its utility per task", |row| {
            Some(span(optima(row, |best| best.utility)?, precise))
        })
}

/// The stages of each row. The first, the last and the longest few have rows of their own.
fn rows_of(lengths: &[u64]) -> Vec<Range<usize>> {
    let mut alone = Vec::from_iter(0..lengths.len());
    if lengths.len() > MAX_LISTED {
        alone.sort_by_key(|&stage| Reverse(lengths[stage]));
        let median = lengths[alone[lengths.len() / 2]];
        alone.retain(|&stage| lengths[stage] > 2 * median);
        alone.truncate(MAX_LISTED / 2);
        alone.extend([0, lengths.len() - 1]);
    }
    let mut rows: Vec<Range<usize>> = Vec::new();
    for stage in 0..lengths.len() {
        match rows.last_mut() {
            Some(row) if !alone.contains(&stage) && !alone.contains(&row.start) => row.end += 1,
            _ => rows.push(stage..stage + 1),
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_short_stages_of_a_long_list_share_rows() {
        assert_eq!(rows_of(&[9, 1, 1, 9]), [0..1, 1..2, 2..3, 3..4]);
        assert_eq!(rows_of(&[5; 100]), [0..1, 1..99, 99..100]);
        let lengths = [&[1; 10][..], &[50], &[1; 10]].concat();
        assert_eq!(rows_of(&lengths), [0..1, 1..10, 10..11, 11..20, 20..21]);
    }
}
