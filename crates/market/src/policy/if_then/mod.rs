//! A strategy written as a list of if-then rules. It is what the search for a cheat finds.
//!
//! For each task, the first rule that applies and names an effort decides the effort, and the first
//! that applies and names a report decides the report. Where none does, the worker is `bne`. Workers
//! who play one list form a ring, so that a rule can refer to the others on a task.

mod play;
mod rule;
mod text;
mod words;

use std::sync::Arc;

use self::play::RulePlayer;
pub use self::rule::{
    Condition, EffortChoice, IfThenRule, Information, Quantity, ReportChoice, Source,
};
use super::{PolicyFactory, PolicySpec, Ring, RingSpec};
use crate::game::Rules;
use crate::key::{Factory, FieldType, keys};
use crate::maker::Maker;

const NAME: &str = "if-then";
const MAX_RULES: usize = 100;

keys! {
    struct IfThenKeys {
        /// The rules, in order; with none the worker is `bne`
        rules: Option<Vec<RuleKeys>> = FieldType::Tables(RuleKeys::keys()).optional(),
        /// The accuracy of the shared signal, if a rule reads it; 0.8 by default
        shared_signal: Option<f64> = FieldType::SHARE.optional(),
    }
}

keys! {
    struct RuleKeys {
        /// Conditions that must all hold, such as "cost < 0.1" or "round mod 2 = 0"
        when: Option<Vec<toml::Value>> = FieldType::AnyList.optional(),
        /// "low", "high", or a multiple of the usual threshold, such as "threshold * 0.5"
        effort: Option<String> = FieldType::Name.optional(),
        /// Such as "signal + 1", "label fail" or "round"
        report: Option<String> = FieldType::Name.optional(),
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct RuleList {
    pub rules: Vec<IfThenRule>,
    /// The accuracy at which it asks for the shared signal, if some rule reads that.
    pub shared_signal: f64,
}

pub(super) fn factory() -> PolicyFactory {
    let about = "Follows a list of if-then rules, as the search of `stress` prints them";
    Factory::new(NAME, about, |keys: IfThenKeys, rules: &Rules| {
        Ok(RuleList::read(&keys, rules)?.spec(rules))
    })
}

impl RuleList {
    pub const USUAL_SIGNAL: f64 = 0.8;

    pub fn uses(&self, information: Information) -> bool {
        self.rules.iter().any(|rule| rule.information().any(|used| used == information))
    }

    pub fn spec(&self, rules: &Rules) -> PolicySpec {
        let (list, labels) = (Arc::new(self.clone()), rules.labels());
        let maker = Maker::<dyn Ring>::new(move || Box::new(RulePlayer::new(list.clone(), labels)));
        PolicySpec::Ring(RingSpec::new(maker, None))
    }
}
