//! The accuracy that each worker really has, against which its estimates are drawn.

use std::collections::BTreeMap;

use market::game::{RoundTerms, Strategy};
use market::scenario::World;
use market::theory::WorkerClass;

/// The accuracy that each worker really has when a bonus is posted to exploit.
#[doc(hidden)]
pub struct TrueAccuracies<'a> {
    world: &'a World,
    strategies: BTreeMap<u64, Vec<Option<Strategy>>>,
}

impl<'a> TrueAccuracies<'a> {
    pub fn new(world: &'a World) -> Self {
        Self { world, strategies: BTreeMap::new() }
    }

    /// None for a policy with no closed form, and in a market that changes, where it has many.
    pub fn of(&mut self, worker: u32, bonus: f64) -> Option<f64> {
        let (market, index) = (self.world.market(), self.world.role_of(worker));
        let role = market
            .roles()
            .get(index)
            .filter(|role| role.has_closed_form() && self.world.stages().count() == 1)?;
        let strategies = self
            .strategies
            .entry(bonus.to_bits())
            .or_insert_with(|| market.strategies(RoundTerms::exploit(bonus)));
        let class = WorkerClass::at_rank(
            1,
            strategies[index].as_ref()?,
            &role.ability,
            self.world.rank_of(worker, 0),
        );
        Some(class.label_accuracy(&market.types))
    }
}
