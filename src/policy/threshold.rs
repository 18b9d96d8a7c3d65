//! Policies built on the equilibrium threshold `c*(B)`.

use serde::Deserialize;

use super::{Conduct, planned};
use crate::game::{Phase, Reporting, Strategy, Terms};
use crate::key::{Key, Kind, Maker, Shape};
use crate::theory::{Plan, Situation};

#[derive(Debug, Deserialize)]
pub(super) struct Bne {}

impl Bne {
    pub fn maker() -> Maker<Conduct> {
        planned::<Self>(Kind::new("bne", "The threshold c*(B), as if the whole crowd were like itself; truthful", []))
    }
}

impl Plan for Bne {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(situation.equilibrium_threshold())
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct ColludeLearn {
    shift: f64,
}

impl ColludeLearn {
    pub fn maker() -> Maker<Conduct> {
        let shift = Key::new("shift", Shape::MONEY, 0.4, "How much lower it pretends that the bonus is");
        planned::<Self>(Kind::new(
            "collude-learn",
            "The threshold c*(B - shift), and 0 below the shift; truthful",
            [shift],
        ))
    }
}

impl Plan for ColludeLearn {
    fn strategy(&self, situation: &Situation) -> Strategy {
        let terms = Terms { bonus: (situation.terms.bonus - self.shift).max(0.0), ..situation.terms };
        Strategy::truthful(Situation { terms, ..*situation }.equilibrium_threshold())
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct ScaledEffort {
    factor: f64,
}

impl ScaledEffort {
    pub fn maker() -> Maker<Conduct> {
        let factor = Key::new("factor", Shape::MONEY, 0.5, "What the threshold is multiplied by");
        planned::<Self>(Kind::new("scaled-effort", "The threshold factor * c*(B); truthful", [factor]))
    }
}

impl Plan for ScaledEffort {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(self.factor * situation.equilibrium_threshold())
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct AlwaysEffort {}

impl AlwaysEffort {
    pub fn maker() -> Maker<Conduct> {
        planned::<Self>(Kind::new("always-effort", "High effort on every task; truthful", []))
    }
}

impl Plan for AlwaysEffort {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy::truthful(situation.ability.cost.max())
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Flip {}

impl Flip {
    pub fn maker() -> Maker<Conduct> {
        planned::<Self>(Kind::new("flip", "The threshold c*(B); reports the opposite of its signal", []))
    }
}

impl Plan for Flip {
    fn strategy(&self, situation: &Situation) -> Strategy {
        Strategy { reporting: Reporting::Flipped, ..Bne {}.strategy(situation) }
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Manipulator {
    below: f64,
}

impl Manipulator {
    pub fn maker() -> Maker<Conduct> {
        let below = Key::new("below", Shape::MONEY, 0.7, "Bonuses under this one are made to look useless");
        let about = "No effort and a fair coin in exploration rounds with a low bonus; otherwise bne";
        planned::<Self>(Kind::new("manipulator", about, [below]))
    }
}

impl Plan for Manipulator {
    fn strategy(&self, situation: &Situation) -> Strategy {
        if situation.terms.phase == Phase::Explore && situation.terms.bonus < self.below {
            Strategy::effortless(Reporting::FairCoin)
        } else {
            Bne {}.strategy(situation)
        }
    }
}
