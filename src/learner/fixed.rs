use serde::Deserialize;

use super::{Learner, Posting, Pricing, maker};
use crate::game::Coins;
use crate::key::{Key, Kind, Maker, Shape};

#[derive(Clone, Copy, Deserialize)]
pub(super) struct Fixed {
    bonus: f64,
}

impl Fixed {
    pub fn maker() -> Maker<Pricing> {
        let bonus = Key::new("bonus", Shape::MONEY, 0.5, "The bonus, at most payment.max_bonus");
        maker(Kind::new("fixed", "The same bonus in every round", [bonus]), |fixed: &Self, _| *fixed)
    }
}

impl Learner for Fixed {
    fn post(&mut self, _: u64, _: &mut Coins) -> Posting {
        Posting::exploit(self.best_bonuses()).because("the bonus is fixed")
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        [self.bonus; 2]
    }
}
