//! A worker who merges or permutes labels.

use toml::Value;

use super::{PolicyFactory, analytic, check_closed_form, find_label};
use crate::game::{Category, EffortRule, Reporting, Rules, Strategy};
use crate::key::{FieldType, keys};
use crate::theory::{AnalyticPolicy, Situation};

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

#[derive(Debug)]
struct Relabel {
    threshold: Option<f64>,
    reporting: Reporting,
}

pub(super) fn factory() -> PolicyFactory {
    analytic(
        "relabel",
        "A report of one's choice for each effort and signal",
        |keys: RelabelKeys, rules| {
            if keys.threshold.is_none() {
                check_closed_form(rules).map_err(|cure| cure + ", or give `threshold`")?;
            }
            let reports = [reports("low", keys.low, rules)?, reports("high", keys.high, rules)?];
            Ok(Relabel { threshold: keys.threshold, reporting: Reporting::relabelled(reports) })
        },
    )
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

impl AnalyticPolicy for Relabel {
    fn plays_in_bulk(&self) -> bool {
        !matches!(self.reporting, Reporting::Relabelled(_))
    }

    fn strategy(&self, situation: &Situation) -> Strategy {
        let threshold = self.threshold.unwrap_or_else(|| situation.equilibrium_threshold());
        Strategy::new(EffortRule::Threshold(threshold), self.reporting.clone())
    }
}
