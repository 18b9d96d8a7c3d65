//! What `peerprice evolve` prints.

use experiments::EvolutionSummary;

use super::words::{basis, notes, settings, story, tables};
use crate::Scenario;
use crate::report::words::heading;

/// The result files have the rest.
const MAX_ROWS: usize = 40;

pub(super) fn printout(scenario: &Scenario, summary: &EvolutionSummary) -> String {
    let mut text =
        format!("{}\n{}\n\n{}\n", heading(scenario), settings(summary), story(summary).join("\n"));
    for (title, mut table) in tables(summary) {
        let more = table.rows.len().saturating_sub(MAX_ROWS);
        table.rows.truncate(MAX_ROWS);
        text += &format!("\n{title}\n{table}\n");
        if more > 0 {
            text += &format!("summary.json has {more} more.\n");
        }
    }
    let notes = Vec::from_iter(basis(summary).into_iter().chain(notes(summary)));
    if !notes.is_empty() {
        text += &format!("\n{}\n", notes.join("\n"));
    }
    text
}
