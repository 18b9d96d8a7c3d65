//! Policies that respond to the crowd as it really is.

use std::sync::Arc;

use super::{PolicyFactory, PolicySpec, needing_theory};
use crate::game::{EffortRule, Reporting, Strategy};
use crate::key::{FieldType, NoKeys, keys};
use crate::theory::{AnalyticPolicy, Conduct};

fn best_reply() -> AnalyticPolicy {
    let policy =
        AnalyticPolicy::new(Conduct::BestResponse, |situation| situation.best_reply().strategy);
    AnalyticPolicy { watches_the_crowd: true, ..policy }
}

pub(super) fn best_response() -> PolicyFactory {
    let about =
        "The best threshold, and the best report for each signal, against the crowd as it is";
    needing_theory("best-response", about, |NoKeys {}| best_reply())
}

/// The built-in policy, whatever a scenario means by its name. The rule must have a closed form.
pub fn best_responder() -> PolicySpec {
    PolicySpec::Analytic(Arc::new(best_reply()))
}

keys! {
    struct Quantal {
        /// The log-odds of high effort for each unit of gain less cost
        rationality: f64 = FieldType::MONEY.or(50.0),
    }
}

pub(super) fn quantal() -> PolicyFactory {
    let about = "High effort with logistic probability in the gain less the cost";
    needing_theory("quantal", about, |Quantal { rationality }| {
        let policy = AnalyticPolicy::new(Conduct::Other, move |situation| {
            let gain = situation.stake() * situation.incentives().truthful_gain();
            Strategy::new(EffortRule::Logistic { gain, rationality }, Reporting::Truthful)
        });
        AnalyticPolicy { watches_the_crowd: true, ..policy }
    })
}
