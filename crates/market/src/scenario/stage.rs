//! A stretch of rounds in which the market does not change, and what its workers make of an offer.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::game::{CompiledStrategy, Phase, RoundTerms, Rules};
use crate::policy::PolicySpec;
use crate::theory::{Market, Optimum};

/// A learner that posts ever new bonuses must not fill the memory with them.
const MAX_CACHED_OFFERS: usize = 4096;

/// The market as it is from one change to the next.
#[derive(Clone, Debug)]
pub struct Stage {
    pub market: Market,
    /// One for each of the market's roles.
    pub parts: Vec<RolePolicy>,
    /// What regret is measured against, if it is measured.
    pub optimum: Option<Optimum>,
    /// Whether workers play a bonus alike in both phases, so that the two regrets are one.
    pub(super) explores_as_it_exploits: bool,
    pub(super) offers: OfferCache,
}

/// How the workers in one role decide, and what to call them.
#[derive(Clone, Debug)]
pub struct RolePolicy {
    pub cohort: Arc<str>,
    /// The first worker of that cohort.
    pub first_worker: u32,
    pub spec: PolicySpec,
    /// Roles of one cohort with the same text here play one policy, and so share any program.
    pub text: Arc<str>,
}

/// What follows from an offer, solved once for all who meet it in any replication.
#[derive(Debug)]
pub(crate) struct SolvedOffer {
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
pub(super) struct OfferCache(Mutex<Offers>);

/// A copy of a stage may be changed, so it remembers nothing.
impl Clone for OfferCache {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Stage {
    #[inline]
    pub fn rules(&self) -> &Rules {
        &self.market.rules
    }

    pub(super) fn add_roles(&mut self, movers: &[(usize, usize)], spec: &PolicySpec) {
        let text: Arc<str> = format!("switch {}", self.parts.len()).into();
        self.market = self.market.with_switch(movers, spec.analytic());
        self.offers = OfferCache::default();
        for &(from, _) in movers {
            self.parts.push(RolePolicy {
                spec: spec.clone(),
                text: text.clone(),
                ..self.parts[from].clone()
            });
        }
    }

    /// Whether any role of this stage is a ring.
    pub(crate) fn has_rings(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.spec, PolicySpec::Ring(_)))
    }

    /// Whether anyone in this stage, in either group, may need its pay before the next round.
    pub(crate) fn may_need_payments(&self) -> bool {
        self.parts.iter().zip(self.market.roles()).any(|(part, role)| match &part.spec {
            PolicySpec::Live { .. } | PolicySpec::External(_) => role.count > 0,
            PolicySpec::Ring(ring) => role.count > 0 && ring.remembers,
            PolicySpec::Analytic(_) | PolicySpec::StayOut { .. } => false,
        })
    }

    /// Whether a role can see something of a task that others see too.
    pub(crate) fn reads_features(&self, role: usize) -> bool {
        let asks = self.market.roles()[role].policy.as_ref().is_some_and(|policy| {
            policy.shared_signal.is_some()
                || policy.watches_the_crowd && !self.market.signals().is_empty()
        });
        let ring_asks = matches!(&self.parts[role].spec, PolicySpec::Ring(ring) if ring.shared_signal.is_some());
        asks || ring_asks || !self.rules().shuffle_ids
    }

    pub(crate) fn solve(&self, terms: RoundTerms) -> Arc<SolvedOffer> {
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
