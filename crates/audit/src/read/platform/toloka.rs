//! Toloka's assignments: `INPUT:`, `OUTPUT:`, `GOLDEN:` and `ASSIGNMENT:` columns.

use super::{PlatformColumns, RowRule, find_all, pair_with_gold};
use crate::read::names::after;
use crate::read::omissions::Omission;
use crate::read::table::InputTable;

pub(super) fn recognise(table: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    let starting = |prefix| table.columns_where(|name| after(prefix, name).is_some());
    let answers = starting("OUTPUT:");
    if answers.is_empty() {
        return Ok(None);
    }
    let gold_name = |name: &str| format!("GOLDEN:{}", after("OUTPUT:", name).unwrap_or(name));
    let in_progress =
        RowRule::on(table.find("ASSIGNMENT:status"), &["active"], Omission::NotHandedIn);
    Ok(Some(PlatformColumns {
        name: Some("Toloka assignments"),
        // The task's id is exported only on request. Without it, a task is its inputs.
        task: table.find("ASSIGNMENT:task_id").map_or_else(|| starting("INPUT:"), |id| vec![id]),
        worker: table.find("ASSIGNMENT:worker_id"),
        gold: pair_with_gold(table, &answers, gold_name),
        answers,
        has_only_answers: true,
        times: find_all(table, &["ASSIGNMENT:submitted", "ASSIGNMENT:started"]),
        rules: Vec::from_iter(in_progress),
        ..PlatformColumns::default()
    }))
}
