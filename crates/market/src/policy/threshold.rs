//! Policies built on the equilibrium threshold `c*(B)`.

use super::{PolicyFactory, analytic, needing_theory, two_labels_only};
use crate::game::{EffortRule, Phase, Reporting, Strategy};
use crate::key::{FieldType, keys};
use crate::theory::{AnalyticPolicy, Conduct, Situation};

keys! {
    struct Bne {}
}

pub(super) fn bne() -> PolicyFactory {
    needing_theory::<Bne>("bne", "The threshold c*(B), as if the whole crowd were like itself")
}

impl AnalyticPolicy for Bne {
    fn conduct(&self) -> Conduct {
        Conduct::Honest
    }

    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(situation.equilibrium_threshold())
    }
}

keys! {
    struct ColludeLearn {
        /// How much lower it pretends that the bonus is
        shift: f64 = FieldType::MONEY.or(0.4),
    }
}

pub(super) fn collude_learn() -> PolicyFactory {
    needing_theory::<ColludeLearn>(
        "collude-learn",
        "The threshold c*(B - shift), and 0 below the shift",
    )
}

impl AnalyticPolicy for ColludeLearn {
    fn conduct(&self) -> Conduct {
        Conduct::HoldsBackEffort
    }

    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(situation.threshold_below(self.shift))
    }
}

keys! {
    struct ScaledEffort {
        /// What the threshold is multiplied by
        factor: f64 = FieldType::MONEY.or(0.5),
    }
}

pub(super) fn scaled_effort() -> PolicyFactory {
    needing_theory::<ScaledEffort>("scaled-effort", "The threshold factor * c*(B)")
}

impl AnalyticPolicy for ScaledEffort {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(self.factor * situation.equilibrium_threshold())
    }
}

keys! {
    struct AlwaysEffort {}
}

pub(super) fn always_effort() -> PolicyFactory {
    analytic("always-effort", "High effort on every task", |policy: AlwaysEffort, _| Ok(policy))
}

impl AnalyticPolicy for AlwaysEffort {
    fn conduct(&self) -> Conduct {
        Conduct::FullEffort
    }

    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(situation.ability().cost.max())
    }
}

keys! {
    struct Flip {}
}

pub(super) fn flip() -> PolicyFactory {
    analytic(
        "flip",
        "The threshold c*(B); reports the opposite of its signal",
        |policy: Flip, rules| {
            two_labels_only(rules).and(super::check_closed_form(rules)).map(|()| policy)
        },
    )
}

impl AnalyticPolicy for Flip {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::new(
            EffortRule::Threshold(situation.equilibrium_threshold()),
            Reporting::flipped(),
        )
    }
}

keys! {
    struct Manipulator {
        /// Bonuses under this one are made to look useless
        below: f64 = FieldType::MONEY.or(0.7),
    }
}

pub(super) fn manipulator() -> PolicyFactory {
    let about = "No effort and a random label in exploration rounds with a low bonus; else bne";
    needing_theory::<Manipulator>("manipulator", about)
}

impl AnalyticPolicy for Manipulator {
    fn conduct(&self) -> Conduct {
        Conduct::Manipulative
    }

    fn plays_in_bulk(&self) -> bool {
        false
    }

    fn strategy(&self, situation: &Situation) -> Strategy {
        if situation.terms.phase == Phase::Explore && situation.terms.bonus < self.below {
            Strategy::effortless(Reporting::Random)
        } else {
            Bne {}.strategy(situation)
        }
    }
}
