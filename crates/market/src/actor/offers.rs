//! What follows from an offer, solved once for all who meet it in any replication.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::World;
use crate::game::{CompiledStrategy, Phase, RoundTerms};

/// A learner that posts ever new bonuses must not fill the memory with them.
pub(super) const MAX_CACHED_OFFERS: usize = 4096;

#[derive(Debug)]
pub(super) struct SolvedOffer {
    /// By role; none for a policy that decides task by task.
    pub strategies: Vec<Option<CompiledStrategy>>,
    /// `U(B*) - U(B)`, or 0 if regret is not measured.
    pub regret: f64,
    /// The same for the strategies that these very terms bring about.
    pub regret_as_played: f64,
}

/// By whether the round explores, and by the bits of the bonus and of the stake.
type Offers = FxHashMap<(bool, u64, u64), Arc<SolvedOffer>>;

#[derive(Debug, Default)]
pub struct OfferCache(Mutex<Offers>);

/// A copy of a world may be changed, so it remembers nothing.
impl Clone for OfferCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl World {
    pub(super) fn solve(&self, terms: RoundTerms) -> Arc<SolvedOffer> {
        let explores = terms.phase == Phase::Explore;
        let key = (explores, terms.bonus.to_bits(), terms.stake(self.rules()).to_bits());
        let cache = || self.offers.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(solved) = cache().get(&key) {
            return solved.clone();
        }
        let shortfall = |terms| {
            self.optimum
                .map_or(0.0, |optimum| optimum.utility - self.market.outcome_under(terms).utility)
        };
        // The optimum is found by search, so a bonus may beat it by a rounding error.
        let regret = shortfall(RoundTerms::exploit(terms.bonus)).max(0.0);
        let strategies = self.market.strategies(terms).into_iter().zip(self.market.roles());
        let solved = Arc::new(SolvedOffer {
            strategies: strategies
                .map(|(strategy, role)| Some(CompiledStrategy::new(strategy?, &role.ability)))
                .collect(),
            regret,
            regret_as_played: if self.explores_as_it_exploits || !explores {
                regret
            } else {
                shortfall(terms)
            },
        });
        let mut cache = cache();
        if cache.len() >= MAX_CACHED_OFFERS {
            cache.clear();
        }
        cache.insert(key, solved.clone());
        solved
    }
}
