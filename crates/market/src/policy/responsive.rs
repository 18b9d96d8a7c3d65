//! Policies that respond to the crowd as it really is.

use std::sync::Arc;

use super::{PolicyFactory, PolicySpec, needing_theory};
use crate::game::{EffortRule, Reporting, Strategy};
use crate::key::{FieldType, keys};
use crate::theory::{AnalyticPolicy, Conduct, Situation};

keys! {
    struct BestResponse {}
}

pub(super) fn best_response() -> PolicyFactory {
    let about =
        "The best threshold, and the best report for each signal, against the crowd as it is";
    needing_theory::<BestResponse>("best-response", about)
}

/// The built-in policy, whatever a scenario means by its name. The rule must have a closed form.
pub fn best_responder() -> PolicySpec {
    PolicySpec::Analytic(Arc::new(BestResponse {}))
}

impl AnalyticPolicy for BestResponse {
    fn conduct(&self) -> Conduct {
        Conduct::BestResponse
    }

    fn strategy(&self, situation: &Situation) -> Strategy {
        situation.best_reply().strategy
    }

    fn watches_the_crowd(&self) -> bool {
        true
    }
}

keys! {
    struct Quantal {
        /// The log-odds of high effort for each unit of gain less cost
        rationality: f64 = FieldType::MONEY.or(50.0),
    }
}

pub(super) fn quantal() -> PolicyFactory {
    needing_theory::<Quantal>(
        "quantal",
        "High effort with logistic probability in the gain less the cost",
    )
}

impl AnalyticPolicy for Quantal {
    fn strategy(&self, situation: &Situation) -> Strategy {
        let gain = situation.stake() * situation.incentives().truthful_gain();
        Strategy::new(
            EffortRule::Logistic { gain, rationality: self.rationality },
            Reporting::Truthful,
        )
    }

    fn watches_the_crowd(&self) -> bool {
        true
    }
}
