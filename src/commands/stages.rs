//! The stages of a market that changes, in words and as a table.

use std::cmp::Reverse;
use std::ops::Range;

use experiments::{Extremes, StageSummary};
use market::theory::Optimum;

use crate::report::table::Table;
use crate::report::words::{best_bonus, number, span};

const MAX_LISTED: usize = 12;

/// From the lowest best bonus to the highest; none if some stage has none.
pub(crate) fn best_bonuses(stages: &[StageSummary]) -> Option<String> {
    Some(span(of_optima(stages, |optimum| optimum.bonus)?, best_bonus))
}

fn of_optima(stages: &[StageSummary], part: fn(Optimum) -> f64) -> Option<Extremes> {
    let values = stages.iter().map(|stage| stage.optimum.map(part));
    values.collect::<Option<Vec<_>>>().map(Extremes::of)
}

/// A row for each stage. In a long list, neighbouring short stages share a row, which gives the
/// lowest and the highest of each figure.
pub(crate) fn stage_table(stages: &[StageSummary]) -> Table {
    let row = |Range { start, end }: Range<usize>| {
        let stages = &stages[start..end];
        let rounds = [stages[0].first_round, stages[stages.len() - 1].last_round];
        let workers = stages.iter().map(|stage| stage.counts.iter().sum::<usize>() as f64);
        let utilities = of_optima(stages, |optimum| optimum.utility);
        [
            span(Extremes::of([(start + 1) as f64, end as f64]), number),
            span(Extremes::of(rounds.map(|round| round as f64)), number),
            span(Extremes::of(workers), number),
            best_bonuses(stages).unwrap_or("-".into()),
            utilities.map_or("-".into(), |all| span(all, |utility| format!("{utility:.6}"))),
        ]
    };
    let lengths = stages.iter().map(|stage| stage.last_round - stage.first_round + 1);
    let header = ["stage", "rounds", "workers", "best bonus", "its utility per task"];
    Table::new(header, rows_of(&Vec::from_iter(lengths)).into_iter().map(row))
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
