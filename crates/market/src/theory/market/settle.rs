//! What each part of a mixed crowd plays at an offer.

use std::cell::OnceCell;
use std::fmt;

use super::Market;
use crate::game::{Ability, Cues, EffortRule, RoundTerms, Rules, Strategy};
use crate::theory::population::Population;
use crate::theory::{BestReply, Incentives, WorkerClass};

/// Best replies converge geometrically, except within a hair of a critical bonus.
const MAX_REPLIES: usize = 20_000;
/// Replies that change course this often are going round in a circle.
const MAX_REVERSALS: usize = 50;

/// What a built-in policy declares of itself. A user's policy may take its name, so experiments
/// go by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conduct {
    /// The truth, with the threshold `c*(B)`.
    Honest,
    /// The best reply to the crowd, task by task.
    BestResponse,
    /// The truth, with high effort on every task.
    FullEffort,
    /// No effort, and reports that ignore the worker's own signal.
    IgnoresSignal,
    /// An accuracy that was measured. It is an ability, so nobody else can choose it.
    Measured {
        is_truthful: bool,
    },
    /// Plays exploration rounds differently from the others, to move the price.
    Manipulative,
    /// Works as if the bonus were lower, so that the requester raises it.
    HoldsBackEffort,
    /// Confers in rings of at most this many, whose members copy the cheapest on each task.
    Copying {
        ring_size: usize,
    },
    Other,
}

/// A policy whose strategy depends on the situation alone.
pub struct AnalyticPolicy {
    pub strategy: Box<dyn Fn(&Situation) -> Strategy + Send + Sync>,
    pub conduct: Conduct,
    /// Whether the strategy depends on what the others play.
    pub watches_the_crowd: bool,
    /// Whether its strategy spans tasks, which the theory cannot price.
    pub spans_tasks: bool,
    /// The accuracy of the shared signal, if it brings one into the market.
    pub shared_signal: Option<f64>,
    /// Bonuses at which the strategy changes course, for the search for the optimum to try.
    pub landmarks: Vec<f64>,
}

impl AnalyticPolicy {
    pub fn new(
        conduct: Conduct,
        strategy: impl Fn(&Situation) -> Strategy + Send + Sync + 'static,
    ) -> Self {
        Self {
            strategy: Box::new(strategy),
            conduct,
            watches_the_crowd: false,
            spans_tasks: false,
            shared_signal: None,
            landmarks: Vec::new(),
        }
    }

    /// One that plays every offer alike.
    pub fn always(strategy: Strategy) -> Self {
        let uses_signal = strategy.plays.iter().any(|play| play.reporting.uses_signal());
        let conduct = if uses_signal { Conduct::Other } else { Conduct::IgnoresSignal };
        Self {
            shared_signal: strategy.cues.shared_signal,
            ..Self::new(conduct, move |_| strategy.clone())
        }
    }
}

impl fmt::Debug for AnalyticPolicy {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.conduct.fmt(formatter)
    }
}

/// What a worker who knows the model knows when an offer arrives.
pub struct Situation<'a> {
    market: &'a Market,
    role: usize,
    pub terms: RoundTerms,
    /// The crowd, and this worker's class in it. None for a policy that does not watch it.
    crowd: Option<(&'a Population<'a>, usize)>,
}

impl Situation<'_> {
    pub fn rules(&self) -> &Rules {
        &self.market.rules
    }

    pub fn ability(&self) -> &Ability {
        &self.market.roles()[self.role].ability
    }

    pub fn stake(&self) -> f64 {
        self.terms.stake(self.rules())
    }

    /// `c*(B - shift)` for a crowd of workers like this one.
    pub fn threshold_below(&self, shift: f64) -> f64 {
        let terms = RoundTerms { bonus: (self.terms.bonus - shift).max(0.0), ..self.terms };
        self.market.equilibrium_threshold(self.role, terms.stake(self.rules()))
    }

    /// `c*(B)`.
    pub fn equilibrium_threshold(&self) -> f64 {
        self.threshold_below(0.0)
    }

    /// The truth, with the threshold `c*(B)`.
    pub fn honest_strategy(&self) -> Strategy {
        Strategy::truthful(self.equilibrium_threshold())
    }

    /// Against the crowd as it is.
    pub fn incentives(&self) -> Incentives {
        let (population, class) = self.crowd.expect("the policy watches the crowd");
        Incentives::new(population, class, Cues::default())
    }

    pub fn best_reply(&self) -> BestReply {
        let (population, class) = self.crowd.expect("the policy watches the crowd");
        Incentives::best_over_cues(
            population,
            class,
            &self.market.signals_known_to(self.role),
            self.stake(),
            self.ability().cost,
        )
    }
}

/// The roles whose strategies are settled so far.
pub(super) struct SettledRoles<'a> {
    market: &'a Market,
    terms: RoundTerms,
    pub counts: Vec<usize>,
    /// Those without a closed form are worked out only if someone watches them.
    strategies: Vec<OnceCell<Strategy>>,
}

impl<'a> SettledRoles<'a> {
    pub fn new(market: &'a Market, terms: RoundTerms) -> Self {
        Self { market, terms, counts: Vec::new(), strategies: Vec::new() }
    }

    /// None for a role with no analytic policy.
    pub fn into_strategies(self) -> Vec<Option<Strategy>> {
        let roles = self.strategies.into_iter().zip(self.market.roles());
        roles
            .map(|(strategy, role)| strategy.into_inner().filter(|_| role.policy.is_some()))
            .collect()
    }

    /// Settles the next few roles together.
    ///
    /// Those that watch the crowd start by expecting perfect peers and then reply to what they
    /// find. Where replies rise with the peers' quality, this descends to the best fixed point.
    pub fn admit(&mut self, newcomers: usize) {
        let (market, mut watchers) = (self.market, Vec::new());
        for (index, role) in
            market.roles().iter().enumerate().skip(self.counts.len()).take(newcomers)
        {
            self.counts.push(role.count);
            self.strategies.push(match &role.policy {
                None => OnceCell::new(),
                Some(policy) if policy.watches_the_crowd => {
                    watchers.push(index);
                    let own = WorkerClass::truthful(0, &role.ability, 0.0);
                    let classes = [own.with_accuracy(2, 1.0), own];
                    let population =
                        Population::new(&market.rules, &market.types, &classes, market.signals());
                    self.reply(index, Some((&population, 1))).into()
                }
                Some(_) => self.reply(index, None).into(),
            });
        }
        let (mut last_step, mut reversals) = (0.0, 0);
        for _ in (0..MAX_REPLIES).take_while(|_| !watchers.is_empty()) {
            let crowd = self
                .counts
                .iter()
                .enumerate()
                .map(|(role, &count)| (count, Some(self.strategy(role))));
            let replies = market.with_population(crowd, |population| {
                let reply = |&role: &usize| {
                    self.reply(role, Some((population, population.by_role[role].start)))
                };
                Vec::from_iter(watchers.iter().map(reply))
            });
            let (mut step, mut has_moved, mut has_turned) = (0.0, false, false);
            for (&role, reply) in watchers.iter().zip(replies) {
                match effort_change(self.strategy(role), &reply) {
                    Some(change) => {
                        step += change;
                        has_moved |= change.abs()
                            > 1e-14 * market.roles()[role].ability.cost.max().max(self.terms.bonus);
                    }
                    None => has_turned = true,
                }
                self.strategies[role] = reply.into();
            }
            reversals += usize::from(has_turned || step * last_step < 0.0);
            last_step = step;
            if !has_moved && !has_turned || reversals > MAX_REVERSALS {
                break;
            }
        }
    }

    /// Others expect a policy with no closed form to play `c*(B)` truthfully.
    fn strategy(&self, role: usize) -> &Strategy {
        let stake = self.terms.stake(&self.market.rules);
        self.strategies[role]
            .get_or_init(|| Strategy::truthful(self.market.equilibrium_threshold(role, stake)))
    }

    fn reply(&self, role: usize, crowd: Option<(&Population, usize)>) -> Strategy {
        let situation = Situation { market: self.market, role, terms: self.terms, crowd };
        let policy = self.market.roles()[role].policy.as_ref();
        (policy.expect("only analytic policies reply").strategy)(&situation)
    }
}

/// The largest change in a threshold; none if the reports or the cues have changed.
fn effort_change(before: &Strategy, after: &Strategy) -> Option<f64> {
    let threshold = |effort: EffortRule| effort.threshold().unwrap_or(0.0);
    let mut largest = (before.cues == after.cues).then_some(0f64)?;
    for (before, after) in before.plays.iter().zip(&*after.plays) {
        let change = (before.reporting == after.reporting)
            .then(|| threshold(after.effort) - threshold(before.effort))?;
        largest = if change.abs() > largest.abs() { change } else { largest };
    }
    Some(largest)
}
