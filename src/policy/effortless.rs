//! Policies that never pay for high effort.

use serde::Deserialize;

use super::{Conduct, planned};
use crate::game::{Label, Reporting, Strategy};
use crate::key::{Key, Kind, Maker, Shape};
use crate::theory::{Plan, Situation};

#[derive(Debug, Deserialize)]
pub(super) struct Shirk {}

impl Shirk {
    pub fn maker() -> Maker<Conduct> {
        planned::<Self>(Kind::new("shirk", "Never high effort; truthful", []))
    }
}

impl Plan for Shirk {
    fn strategy(&self, _: &Situation) -> Strategy {
        Strategy::effortless(Reporting::Truthful)
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Constant {
    label: Label,
}

impl Constant {
    pub fn maker() -> Maker<Conduct> {
        let label = Key::new("label", Shape::Label, 1, "The label that it reports");
        planned::<Self>(Kind::new("constant", "No effort; always the same label", [label]))
    }
}

impl Plan for Constant {
    fn strategy(&self, _: &Situation) -> Strategy {
        Strategy::effortless(Reporting::Constant(self.label))
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Random {}

impl Random {
    pub fn maker() -> Maker<Conduct> {
        planned::<Self>(Kind::new("random", "No effort; a fair coin", []))
    }
}

impl Plan for Random {
    fn strategy(&self, _: &Situation) -> Strategy {
        Strategy::effortless(Reporting::FairCoin)
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct IdParity {}

impl IdParity {
    pub fn maker() -> Maker<Conduct> {
        planned::<Self>(Kind::new("id-parity", "No effort; +1 if the task id that it is shown is odd", []))
    }
}

impl Plan for IdParity {
    fn strategy(&self, _: &Situation) -> Strategy {
        Strategy::effortless(Reporting::IdParity)
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct SharedSignal {
    accuracy: f64,
}

impl SharedSignal {
    pub fn maker() -> Maker<Conduct> {
        let accuracy = Key::new("accuracy", Shape::SHARE, 0.8, "How often the shared signal is right");
        let about = "No effort; a free signal that is the same for all who use it";
        planned::<Self>(Kind::new("shared-signal", about, [accuracy]))
    }
}

impl Plan for SharedSignal {
    fn strategy(&self, _: &Situation) -> Strategy {
        Strategy::effortless(Reporting::SharedSignal { accuracy: self.accuracy })
    }

    fn reads_shared_signal(&self) -> bool {
        true
    }
}
