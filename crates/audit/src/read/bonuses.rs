//! The bonus that each answer was promised.

use indexmap::IndexSet;
use market::text::{counted, shorten};

use super::amounts;
use super::labels::is_spreadsheet_error;
use super::table::InputTable;
use crate::answers::{Judgment, LevelIndex};

/// With more, the column holds what was paid, not levels that were offered.
const MAX_LEVELS: usize = 500;
const MAX_CELLS_NAMED: usize = 5;

#[derive(Default)]
pub(super) struct BonusLevels {
    /// The bits of each level, in their order of appearance.
    levels: IndexSet<u64>,
    /// Whether any table has a filled column of bonuses.
    is_promised: bool,
    /// The first places at which an answer has no bonus, and what stands there.
    gaps: IndexSet<String>,
}

impl BonusLevels {
    /// The level of each different cell of a column. A note says how one with two readings was read.
    pub fn read(
        &mut self,
        table: &InputTable,
        column: usize,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Option<LevelIndex>>, String> {
        let column = &table.columns[column];
        let amounts = amounts::read(&Vec::from_iter(column.values()), table.has_semicolons, notes);
        let amounts = amounts.map_err(|(code, cause)| {
            let row = table.rows().find(|&row| column.code(row) == code);
            format!("{}: {cause}", table.place(row.map(|row| table.line(row))))
        })?;
        self.is_promised |=
            amounts.iter().any(Option::is_some) || column.values().any(is_spreadsheet_error);
        let mut level = |bonus: f64| {
            (self.levels.len() <= MAX_LEVELS)
                .then(|| LevelIndex::new(self.levels.insert_full(bonus.to_bits()).0))
        };
        Ok(amounts.into_iter().map(|bonus| level(bonus?)).collect())
    }

    /// Notes that a row's answers have no bonus.
    pub fn add_gap(&mut self, table: &InputTable, column: Option<usize>, row: usize) {
        if self.gaps.len() == MAX_CELLS_NAMED {
            return;
        }
        let place = table.place(column.map(|_| table.line(row)));
        self.gaps.insert(match column.map(|column| table.cell(column, row)) {
            None => format!("{place} has no such column"),
            Some("") => format!("{place} is empty"),
            Some(cell) => format!("{place} has `{}`", shorten(cell, 40)),
        });
    }

    /// The amounts of the levels. If the column `sets_pay`, every answer must have one.
    pub fn settle(
        self,
        answers: &mut [Judgment],
        sets_pay: bool,
        notes: &mut Vec<String>,
    ) -> Result<Vec<f64>, String> {
        const OTHERWISE: &str = "or set the pay with --bonus or --budget";
        if self.levels.len() > MAX_LEVELS {
            let fault = format!("it has over {MAX_LEVELS} amounts; round them to a few levels");
            if sets_pay {
                return Err(format!("the bonus column cannot be used: {fault}, {OTHERWISE}"));
            }
            notes.push(format!("The bonus column was not used: {fault}."));
            answers.iter_mut().for_each(|answer| answer.level = None);
            return Ok(Vec::new());
        }
        let unpriced = answers.iter().filter(|answer| answer.level.is_none()).count();
        if sets_pay && self.is_promised && unpriced > 0 {
            return Err(format!(
                "the bonus column has no amount for {}; fill it in, {OTHERWISE}. For example:\n  {}",
                counted(unpriced as u64, "answer"),
                Vec::from_iter(self.gaps).join("\n  ")
            ));
        }
        Ok(self.levels.into_iter().map(f64::from_bits).collect())
    }
}
