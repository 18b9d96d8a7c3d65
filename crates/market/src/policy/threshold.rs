//! Policies built on the equilibrium threshold `c*(B)`.

use super::{PolicyFactory, analytic, check_closed_form, needing_theory, two_labels_only};
use crate::game::{EffortRule, Phase, Reporting, Strategy};
use crate::key::{FieldType, NoKeys, keys};
use crate::theory::{AnalyticPolicy, Conduct};

pub(super) fn bne() -> PolicyFactory {
    let about = "The threshold c*(B), as if the whole crowd were like itself";
    needing_theory("bne", about, |NoKeys {}| {
        AnalyticPolicy::new(Conduct::Honest, |situation| situation.honest_strategy())
    })
}

keys! {
    struct ColludeLearn {
        /// How much lower it pretends that the bonus is
        shift: f64 = FieldType::MONEY.or(0.4),
    }
}

pub(super) fn collude_learn() -> PolicyFactory {
    let about = "The threshold c*(B - shift), and 0 below the shift";
    needing_theory("collude-learn", about, |ColludeLearn { shift }| {
        AnalyticPolicy::new(Conduct::HoldsBackEffort, move |situation| {
            Strategy::truthful(situation.threshold_below(shift))
        })
    })
}

keys! {
    struct ScaledEffort {
        /// What the threshold is multiplied by
        factor: f64 = FieldType::MONEY.or(0.5),
    }
}

pub(super) fn scaled_effort() -> PolicyFactory {
    needing_theory("scaled-effort", "The threshold factor * c*(B)", |ScaledEffort { factor }| {
        AnalyticPolicy::new(Conduct::Other, move |situation| {
            Strategy::truthful(factor * situation.equilibrium_threshold())
        })
    })
}

pub(super) fn always_effort() -> PolicyFactory {
    analytic("always-effort", "High effort on every task", |NoKeys {}, _| {
        Ok(AnalyticPolicy::new(Conduct::FullEffort, |situation| {
            Strategy::truthful(situation.ability().cost.max())
        }))
    })
}

pub(super) fn flip() -> PolicyFactory {
    let about = "The threshold c*(B); reports the opposite of its signal";
    analytic("flip", about, |NoKeys {}, rules| {
        two_labels_only(rules).and(check_closed_form(rules))?;
        Ok(AnalyticPolicy::new(Conduct::Other, |situation| {
            let effort = EffortRule::Threshold(situation.equilibrium_threshold());
            Strategy::new(effort, Reporting::flipped())
        }))
    })
}

keys! {
    struct Manipulator {
        /// Bonuses under this one are made to look useless
        below: f64 = FieldType::MONEY.or(0.7),
    }
}

pub(super) fn manipulator() -> PolicyFactory {
    let about = "No effort and a random label in exploration rounds with a low bonus; else bne";
    needing_theory("manipulator", about, |Manipulator { below }| {
        AnalyticPolicy::new(Conduct::Manipulative, move |situation| {
            if situation.terms.phase == Phase::Explore && situation.terms.bonus < below {
                Strategy::effortless(Reporting::Random)
            } else {
                situation.honest_strategy()
            }
        })
    })
}
