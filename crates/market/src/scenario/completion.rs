//! Fills in what a scenario leaves to be understood, before its keys are checked.

use toml::{Table, Value};

use super::individuals::gather_draws;
use super::keys::default_cost;
use super::validate::{extend, whole};
use crate::defence::USUAL_SCREEN;
use crate::key::MAX_LABELS;

/// Gives many labels an even prior, names the screen that `screening` stands for, and completes each
/// cohort's cost from the crowd's if it names no kind.
pub(super) fn completed(mut table: Table) -> Table {
    if let Some(Value::Table(tasks)) = table.get_mut("tasks") {
        let count = |labels: &Value| {
            labels.as_array().map(Vec::len).or_else(|| usize::try_from(whole(labels)?).ok())
        };
        if let Some(count @ 3..=MAX_LABELS) = tasks.get("labels").and_then(count) {
            tasks.entry("prior").or_insert(vec![1.0 / count as f64; count].into());
        }
    }
    table.retain(|key, value| {
        key != "changes" || value.as_array().is_none_or(|list| !list.is_empty())
    });
    if let Some(screening) = table.get_mut("requester").and_then(|keys| keys.get_mut("screening")) {
        *screening = match screening {
            Value::Boolean(true) => USUAL_SCREEN.into(),
            _ => extend(&USUAL_SCREEN.into(), screening),
        };
    }
    let crowd_cost = table.get("crowd").and_then(|crowd| crowd.get("cost"));
    let crowd_cost = crowd_cost.map_or_else(default_cost, |cost| extend(&default_cost(), cost));
    let cohorts = table.get_mut("workers").and_then(Value::as_array_mut).into_iter().flatten();
    for cohort in cohorts.filter_map(Value::as_table_mut) {
        if let Some(cost) = cohort.get_mut("cost") {
            *cost = extend(&crowd_cost, cost);
        }
        if let Some(Value::Table(draws)) = cohort.get_mut("draw") {
            gather_draws(&std::mem::take(draws), "", draws);
        }
    }
    table
}
