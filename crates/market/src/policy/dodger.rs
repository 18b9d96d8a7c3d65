//! Workers who lower their penalty with a strategy that spans tasks.

use super::{PolicyFactory, analytic, check_closed_form, needing_theory};
use crate::game::{Dodge, EffortRule, Reporting, Strategy, penalty_overlap};
use crate::key::keys;
use crate::theory::{AnalyticPolicy, Situation};

keys! {
    struct PenaltyDodger {}
}

pub(super) fn penalty_dodger() -> PolicyFactory {
    let about = "Tries hard as bne does, and elsewhere reports against what those signals lean to";
    needing_theory::<PenaltyDodger>("penalty-dodger", about)
}

impl AnalyticPolicy for PenaltyDodger {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy {
            dodge: Some(Dodge::AgainstLean),
            ..Strategy::truthful(situation.equilibrium_threshold())
        }
    }

    fn spans_tasks(&self) -> bool {
        true
    }
}

#[derive(Debug)]
struct BayesianDodger {
    overlap: f64,
}

pub(super) fn bayesian_dodger() -> PolicyFactory {
    let about =
        "The best threshold; then the reports that pay best given all of the round's signals";
    analytic("bayesian-dodger", about, |_: PenaltyDodger, rules| {
        check_closed_form(rules)?;
        // A spot check has no penalty set.
        let penalised_share =
            f64::from(rules.payment.needs.penalty_sets) * (1.0 - rules.spot_check);
        Ok(BayesianDodger { overlap: penalised_share * penalty_overlap(rules) })
    })
}

impl AnalyticPolicy for BayesianDodger {
    fn strategy(&self, situation: &Situation) -> Strategy {
        let incentives = situation.incentives();
        let reply = incentives.best_reply(situation.stake(), situation.ability().cost).strategy;
        let dodge = Dodge::Weighed { worths: incentives.worths().collect(), overlap: self.overlap };
        let effort = EffortRule::Threshold(reply.threshold().unwrap_or_default());
        Strategy { dodge: Some(dodge), ..Strategy::new(effort, Reporting::Truthful) }
    }

    fn watches_the_crowd(&self) -> bool {
        true
    }

    fn spans_tasks(&self) -> bool {
        true
    }
}
