//! The learner that does not learn.

use super::{Bonuses, Declaration, Learner, LearnerSpec, Posting, factory};
use crate::game::Coins;
use crate::key::{Factory, FieldType, keys};

keys! {
    pub(super) struct Fixed {
        /// The bonus, at most `payment.max_bonus`
        bonus: f64 = FieldType::MONEY.or(0.5),
    }
}

impl Fixed {
    pub fn factory() -> Factory<LearnerSpec> {
        let declare = |fixed: &Self| Declaration {
            bonuses: Bonuses::Fixed(fixed.bonus),
            ..Declaration::default()
        };
        factory("fixed", "The same bonus in every round", |fixed: &Self, _| fixed.clone(), declare)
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
