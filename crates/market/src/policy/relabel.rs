//! A worker who merges or permutes labels.

use toml::Value;

use super::{PolicyFactory, analytic, check_closed_form, find_label};
use crate::game::{Category, EffortRule, Reporting, Rules, Strategy};
use crate::key::{FieldType, keys};
use crate::theory::{AnalyticPolicy, Conduct};

keys! {
    struct RelabelKeys {
        /// The report for each signal under high effort; truthful by default
        high: Option<Vec<Value>> = FieldType::Labels.optional(),
        /// The same under low effort
        low: Option<Vec<Value>> = FieldType::Labels.optional(),
        /// The highest cost that it pays; c*(B) by default
        threshold: Option<f64> = FieldType::MONEY.optional(),
    }
}

pub(super) fn factory() -> PolicyFactory {
    let about = "A report of one's choice for each effort and signal";
    analytic("relabel", about, |RelabelKeys { high, low, threshold }, rules| {
        if threshold.is_none() {
            check_closed_form(rules).map_err(|cure| cure + ", or give `threshold`")?;
        }
        let reporting =
            Reporting::relabelled([reports("low", low, rules)?, reports("high", high, rules)?]);
        Ok(AnalyticPolicy::new(Conduct::Other, move |situation| {
            let threshold = threshold.unwrap_or_else(|| situation.equilibrium_threshold());
            Strategy::new(EffortRule::Threshold(threshold), reporting.clone())
        }))
    })
}

fn reports(key: &str, labels: Option<Vec<Value>>, rules: &Rules) -> Result<Vec<Category>, String> {
    match labels {
        None => Ok(Category::all(rules.labels()).collect()),
        Some(labels) if labels.len() == rules.labels() => {
            labels.iter().map(|label| find_label(label, rules)).collect()
        }
        Some(_) => Err(format!(
            "`{key}` must list a report for each of {}",
            rules.tasks.labels.names().join(", ")
        )),
    }
}
