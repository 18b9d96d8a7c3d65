//! Fills in what a scenario leaves to be understood, before its keys are checked.

use toml::{Table, Value};

use super::brief;
use super::individuals::gather_draws;
use super::keys::default_cost;
use super::validate::{extend, whole};
use crate::defence::{MAJORITY, USUAL_SCREEN};
use crate::game::Scheme;
use crate::key::MAX_LABELS;

/// Gives many labels an even prior, completes each cohort's cost from the crowd's if it names no
/// kind, and drops the later keys that are at their defaults, so that they change no hash.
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
    if let Some(Value::Table(payment)) = table.get_mut("payment") {
        payment.retain(|key, choice| key != "scheme" || brief(choice) != Scheme::LINEAR.name);
    }
    if let Some(Value::Table(requester)) = table.get_mut("requester") {
        requester.retain(|key, choice| match key {
            "vote" => brief(choice) != MAJORITY,
            "screening" => choice.as_bool() != Some(false),
            _ => true,
        });
        if let Some(screening) = requester.get_mut("screening") {
            *screening = if screening.is_bool() {
                USUAL_SCREEN.into()
            } else {
                extend(&USUAL_SCREEN.into(), screening)
            };
        }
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
        cohort.retain(|key, value| {
            key != "draw" || value.as_table().is_none_or(|draws| !draws.is_empty())
        });
    }
    table
}
