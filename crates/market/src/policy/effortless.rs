//! Policies that never pay for high effort, and so play every offer alike.

use toml::Value;

use super::{PolicyFactory, PolicySpec, analytic, find_label};
use crate::game::{Category, Cues, Reporting, Strategy};
use crate::key::{Factory, FieldType, NoKeys, keys};
use crate::theory::AnalyticPolicy;

fn effortless(reporting: Reporting) -> AnalyticPolicy {
    AnalyticPolicy::always(Strategy::effortless(reporting))
}

pub(super) fn shirk() -> PolicyFactory {
    analytic("shirk", "Never high effort", |_: NoKeys, _| Ok(effortless(Reporting::Truthful)))
}

keys! {
    struct Constant {
        /// The label that it reports; 1 is the second label, unless one has that name
        label: Value = FieldType::Label.or(1),
    }
}

pub(super) fn constant() -> PolicyFactory {
    analytic("constant", "No effort; always the same label", |Constant { label }, rules| {
        let second = (label.as_integer() == Some(1)).then(|| Category::new(1));
        let label = find_label(&label, rules).or_else(|cure| second.ok_or(cure))?;
        Ok(effortless(Reporting::Constant(label)))
    })
}

pub(super) fn random() -> PolicyFactory {
    analytic("random", "No effort; any label alike", |_: NoKeys, _| {
        Ok(effortless(Reporting::Random))
    })
}

pub(super) fn id_parity() -> PolicyFactory {
    let about = "No effort; the task id that it is shown, modulo the number of labels";
    analytic("id-parity", about, |_: NoKeys, rules| {
        let cues = Cues { shared_signal: None, task_id: true };
        Ok(AnalyticPolicy::always(Strategy::copying(cues, rules.labels())))
    })
}

keys! {
    struct SharedSignal {
        /// How often the shared signal is right
        accuracy: f64 = FieldType::SHARE.or(0.8),
    }
}

pub(super) fn shared_signal() -> PolicyFactory {
    let about = "No effort; a free signal that is the same for all who use it";
    analytic("shared-signal", about, |SharedSignal { accuracy }, rules| {
        let cues = Cues { shared_signal: Some(accuracy), task_id: false };
        Ok(AnalyticPolicy::always(Strategy::copying(cues, rules.labels())))
    })
}

keys! {
    struct StayOut {
        /// What it earns elsewhere, in place of each task
        pay: f64 = FieldType::MONEY.or(0.0),
    }
}

pub(super) fn stay_out() -> PolicyFactory {
    Factory::new(
        "stay-out",
        "Takes no tasks, and earns `pay` instead; for evolve",
        |StayOut { pay }, _| Ok(PolicySpec::StayOut { pay }),
    )
}
