//! Policies that respond to the crowd as it really is.

use serde::Deserialize;

use super::{Conduct, planned};
use crate::game::{EffortRule, Reporting, Strategy};
use crate::key::{Key, Kind, Maker, Shape};
use crate::theory::{Plan, Situation};

#[derive(Debug, Deserialize)]
pub(super) struct BestResponse {}

impl BestResponse {
    pub fn maker() -> Maker<Conduct> {
        let about = "The best threshold against the crowd as it really is; flips if that pays";
        planned::<Self>(Kind::new("best-response", about, []))
    }
}

impl Plan for BestResponse {
    fn strategy(&self, situation: &Situation) -> Strategy {
        let gain = situation.gain_from_effort;
        Strategy {
            effort: EffortRule::Threshold(gain.abs().min(situation.ability.cost.max())),
            reporting: if gain < 0.0 { Reporting::Flipped } else { Reporting::Truthful },
        }
    }

    fn watches_the_crowd(&self) -> bool {
        true
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Quantal {
    rationality: f64,
}

impl Quantal {
    pub fn maker() -> Maker<Conduct> {
        let rationality =
            Key::new("rationality", Shape::MONEY, 50.0, "The log-odds of high effort for each unit of gain less cost");
        let about = "High effort with logistic probability in the gain less the cost; truthful";
        planned::<Self>(Kind::new("quantal", about, [rationality]))
    }
}

impl Plan for Quantal {
    fn strategy(&self, situation: &Situation) -> Strategy {
        let effort = EffortRule::Logistic { gain: situation.gain_from_effort, rationality: self.rationality };
        Strategy { effort, reporting: Reporting::Truthful }
    }

    fn watches_the_crowd(&self) -> bool {
        true
    }
}
