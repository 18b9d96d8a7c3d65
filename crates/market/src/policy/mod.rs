//! How a worker decides.
//!
//! Most built-in policies are an [`AnalyticPolicy`], which maps an offer to a strategy that is
//! solved once for a whole cohort. Anything else is a [`Policy`], asked round by round,
//! or a [`Ring`], which decides for several workers who talk.
//!
//! The closed forms can price a strategy, and a worker can play many rounds of one at once. Neither
//! holds of a `Policy`, whose next choice may depend on anything that it has seen. [`PolicySpec`]
//! is where the kinds meet: a scenario names any of them alike.

mod adaptive;
mod behavioral;
mod briefing;
mod copy_ring;
mod dodger;
mod effortless;
mod external;
mod if_then;
mod reasoning;
mod relabel;
mod responsive;
mod ring;
mod threshold;

use std::iter::zip;
use std::sync::Arc;

pub use behavioral::interpolate;
pub use briefing::Briefing;
pub use external::External;
pub use if_then::{
    Condition, EffortChoice, IfThenRule, Information, Quantity, ReportChoice, RuleList, Source,
};
pub use reasoning::Reasoning;
pub use responsive::best_responder;
pub use ring::{Holding, Ring, RingRound, RingSpec};

use crate::game::{Category, Coins, Effort, Offer, Rules, Task};
use crate::key::{Factory, Keys};
use crate::maker::Maker;
use crate::theory::{AnalyticPolicy, Conduct};

/// Makes a policy from its keys, or refuses it under these rules.
pub(crate) type PolicyFactory = Factory<PolicySpec, Rules>;

pub(crate) fn built_in() -> Vec<PolicyFactory> {
    vec![
        threshold::bne(),
        responsive::best_response(),
        threshold::collude_learn(),
        threshold::scaled_effort(),
        effortless::shirk(),
        threshold::always_effort(),
        threshold::flip(),
        relabel::factory(),
        effortless::constant(),
        effortless::random(),
        behavioral::factory(),
        responsive::quantal(),
        threshold::manipulator(),
        dodger::penalty_dodger(),
        dodger::bayesian_dodger(),
        effortless::id_parity(),
        effortless::shared_signal(),
        effortless::stay_out(),
        copy_ring::factory(),
        if_then::factory(),
        adaptive::factory(),
        external::factory(),
    ]
}

/// A worker's way of deciding. Each worker owns a copy, inside its own actor.
///
/// In a round with work, the worker is told the [`offer`](Self::offer), chooses its
/// [`effort`](Self::effort) on every task, sees a signal and makes a [`report`](Self::report) for
/// each, and is [`paid`](Self::paid). It never sees a truth. Draw all randomness from `coins`,
/// and runs will be reproducible.
///
/// Give it a name with [`Registry::with_policy`](crate::Registry::with_policy).
#[expect(unused_variables, reason = "the default methods name their parameters for the reader")]
pub trait Policy: Send + 'static {
    /// Called once, before the first round.
    fn start(&mut self, briefing: &Briefing) {}

    /// Called when one of the scenario's `changes` has altered the briefing.
    fn market_changed(&mut self, briefing: &Briefing) {}

    /// The accuracy at which it asks for the free signal that is the same for all who ask, if it
    /// does. It is asked once, after [`start`](Self::start).
    fn shared_signal(&self) -> Option<f64> {
        None
    }

    /// Shows the [shared signal](Self::shared_signal) for each task that [`offer`](Self::offer) is
    /// about to show, in the same order.
    fn hear_shared_signals(&mut self, labels: &[Category]) {}

    /// Shows the round's offer and all of its tasks, in a random order.
    fn offer(&mut self, offer: &Offer, tasks: &[Task], coins: &mut Coins) {}

    /// How hard to look at one task.
    fn effort(&mut self, offer: &Offer, task: &Task, coins: &mut Coins) -> Effort;

    /// What to report, having seen `signal`. The default is the signal itself.
    fn report(&mut self, task: &Task, signal: Category, coins: &mut Coins) -> Category {
        signal
    }

    /// Chooses the effort on all of a round's tasks at once. The default asks
    /// [`effort`](Self::effort).
    fn efforts(
        &mut self,
        offer: &Offer,
        tasks: &[Task],
        efforts: &mut [Effort],
        coins: &mut Coins,
    ) {
        zip(tasks, efforts).for_each(|(task, effort)| *effort = self.effort(offer, task, coins));
    }

    /// Turns all of a round's signals, in `labels`, into reports at once, as a strategy that spans
    /// tasks must. The default asks [`report`](Self::report).
    fn reports(&mut self, tasks: &[Task], labels: &mut [Category], coins: &mut Coins) {
        zip(tasks, labels).for_each(|(task, label)| *label = self.report(task, *label, coins));
    }

    /// The payment for each of the last round's tasks, in their order, base pay included.
    ///
    /// Under a scheme that pays by the period, that is the base pay alone. The period's bonus is
    /// spread evenly over the first round that the worker plays from [`Offer::period_end`] on. If
    /// the market changes or the campaign ends before then, it falls on the last round that the
    /// worker did play, in a second call if that round has had its own.
    fn paid(&mut self, payments: &[f64]) {}

    /// Whether [`paid`](Self::paid) is to be called. A policy that says no runs several times
    /// faster, since it can be sent many rounds at once.
    fn wants_payments(&self) -> bool {
        true
    }

    /// The highest cost that the worker would pay this round, if it thinks that way. For traces.
    fn threshold(&self) -> Option<f64> {
        None
    }

    /// Why it plays this round's tasks as it does. For traces.
    fn reasoning(&self, tasks: &[Task]) -> Option<Reasoning> {
        None
    }
}

/// A policy of any sort, ready to be given to workers.
#[derive(Clone, Debug)]
pub enum PolicySpec {
    Analytic(Arc<AnalyticPolicy>),
    Live(Maker<dyn Policy>),
    Ring(RingSpec),
    External(External),
    /// No actor plays it: its workers leave the crowd before a campaign.
    StayOut {
        pay: f64,
    },
}

impl PolicySpec {
    /// Its name, if a user registered it.
    pub(crate) fn registered_name(&self) -> Option<&String> {
        match self {
            Self::Live(maker) => maker.own_name.as_ref(),
            Self::Ring(ring) => ring.maker.own_name.as_ref(),
            Self::Analytic(_) | Self::External(_) | Self::StayOut { .. } => None,
        }
    }

    /// What to call it, if a user wrote it.
    pub fn own_code(&self) -> Option<String> {
        match self {
            Self::External(external) => Some(external.command.join(" ")),
            _ => self.registered_name().cloned(),
        }
    }

    pub fn conduct(&self) -> Conduct {
        self.analytic().map_or(Conduct::Other, |policy| policy.conduct)
    }

    /// About how many labels of a solved policy take as long as one that is asked for.
    const LIVE_SLOWDOWN: f64 = 10.0;
    pub const RING_SLOWDOWN: f64 = 20.0;
    const EXTERNAL_SLOWDOWN: f64 = 1_000.0;

    /// About how many labels of a solved policy take as long as one of this.
    pub fn slowdown(&self) -> f64 {
        match self {
            Self::Analytic(_) | Self::StayOut { .. } => 1.0,
            Self::Live(_) => Self::LIVE_SLOWDOWN,
            Self::Ring(_) => Self::RING_SLOWDOWN,
            Self::External(_) => Self::EXTERNAL_SLOWDOWN,
        }
    }

    pub fn analytic(&self) -> Option<Arc<AnalyticPolicy>> {
        match self {
            Self::Analytic(policy) => Some(policy.clone()),
            Self::Ring(ring) => ring.theory.clone(),
            Self::Live(_) | Self::External(_) | Self::StayOut { .. } => None,
        }
    }
}

fn analytic<K: Keys + 'static>(
    name: &str,
    about: &'static str,
    make: impl Fn(K, &Rules) -> Result<AnalyticPolicy, String> + Send + Sync + 'static,
) -> PolicyFactory {
    Factory::new(name, about, move |keys, rules| {
        Ok(PolicySpec::Analytic(Arc::new(make(keys, rules)?)))
    })
}

/// For a policy that works out its threshold from the rule's closed form.
fn needing_theory<K: Keys + 'static>(
    name: &str,
    about: &'static str,
    make: fn(K) -> AnalyticPolicy,
) -> PolicyFactory {
    analytic(name, about, move |keys, rules| check_closed_form(rules).map(|()| make(keys)))
}

fn check_closed_form(rules: &Rules) -> Result<(), String> {
    if rules.payment.has_closed_form {
        return Ok(());
    }
    Err(format!(
        "it needs a closed form, and the rule `{}` has none; choose a policy such as \
         `always-effort` or `adaptive`",
        rules.payment.name
    ))
}

fn two_labels_only(rules: &Rules) -> Result<(), String> {
    match rules.labels() {
        2 => Ok(()),
        labels => {
            Err(format!("of {labels} labels none is the opposite; use `relabel` to permute them"))
        }
    }
}

fn find_label(label: &toml::Value, rules: &Rules) -> Result<Category, String> {
    rules.tasks.labels.find(&label.as_str().map_or_else(|| label.to_string(), str::to_owned))
}
