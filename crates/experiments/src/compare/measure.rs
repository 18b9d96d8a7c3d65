//! What a crowd comes to at a fixed bonus, from the closed forms or by playing.

use market::actor::Watch;
use market::estimate::{Estimate, RunningStats};
use market::text::counted;
use market::{Error, Result, Scenario};
use toml::Value;

use crate::cheat_search::round_work;
use crate::{Engine, Journal, Options, Run, RunRecord, RunSummary};

const SHORT_REPLICATIONS: u32 = 8;
/// The work of one replication of a short trial, within these numbers of rounds.
const SHORT_WORK: f64 = 1e6;
const SHORT_ROUNDS: [u64; 2] = [50, 1_000];

pub(super) struct Measures {
    pub label_accuracy: f64,
    pub vote_accuracy: f64,
    pub utility: f64,
    /// What a label is paid above the base.
    pub bonus_paid: f64,
    pub surplus: Surplus,
}

/// What the mean worker nets per task above the base pay.
pub(super) enum Surplus {
    Exact(f64),
    ByReplication(Vec<f64>),
}

impl Surplus {
    /// Exact only if the market has a closed form. It spares the cost of working out the vote.
    pub fn of(scenario: &Scenario, bonus: f64, options: &Options) -> Result<Self> {
        if options.cancel.is_cancelled() {
            return Err(Error::Interrupted);
        }
        let market = scenario.world().market();
        if !market.has_closed_form() || scenario.world().defences.screen.is_some() {
            return Ok(measure_by_playing(scenario, options)?.surplus);
        }
        let outcomes = market.outcome_by_role(bonus);
        // The roles' chances of a prize are approximate, but their sum is known.
        Ok(Self::Exact(match fixed_pay_per_label(scenario) {
            Some(pay) => bonus * pay - market.mean_over_workers(|role, _| outcomes[role].cost),
            None => market.mean_over_workers(|role, _| outcomes[role].surplus(bonus)),
        }))
    }

    /// Replications with the same number share their random numbers, so they are taken in pairs.
    /// The interval misses with probability `alpha`; an exact gain has none.
    pub fn gain_over(&self, before: &Self, alpha: f64) -> Estimate {
        let at = |surplus: &Self, replication: usize| match surplus {
            Self::Exact(surplus) => *surplus,
            Self::ByReplication(surpluses) => surpluses[replication],
        };
        let replications = match (self, before) {
            (Self::ByReplication(all), _) | (_, Self::ByReplication(all)) => all.len(),
            _ => 1,
        };
        let mut gains = RunningStats::default();
        gains.extend((0..replications).map(|number| at(self, number) - at(before, number)));
        gains.interval(alpha)
    }
}

/// A few short campaigns, for a strategy that has no closed form and is slow to play.
pub(super) struct ShortTrial(Scenario);

impl ShortTrial {
    pub fn of(scenario: &Scenario) -> Result<Self> {
        let affordable = SHORT_WORK / round_work(scenario.world(), scenario.workers());
        let period = scenario.world().rules().scheme.period().unwrap_or(1);
        let rounds = (affordable as u64).clamp(SHORT_ROUNDS[0], SHORT_ROUNDS[1]);
        let shorter =
            scenario.with_rounds(rounds.next_multiple_of(period).min(scenario.rounds()))?;
        shorter.with_replications(SHORT_REPLICATIONS).map(Self)
    }

    /// What each worker gains per label if all play `policy`. The crowd as it is plays the same
    /// campaigns, since a rule that learns is not yet at its closed form in them.
    pub fn gain_of(&self, policy: &Value, alpha: f64, options: &Options) -> Result<Estimate> {
        let before = measure_by_playing(&self.0, options)?.surplus;
        let after = measure_by_playing(&self.0.with_everyone_playing(policy)?, options)?.surplus;
        Ok(after.gain_over(&before, alpha))
    }

    pub fn size(&self) -> String {
        format!("{SHORT_REPLICATIONS} replications of {}", counted(self.0.rounds(), "round"))
    }
}

/// Whether the crowd as a whole is paid the same, whatever it reports.
pub(super) fn fixed_pot(scenario: &Scenario) -> bool {
    fixed_pay_per_label(scenario).is_some()
}

fn fixed_pay_per_label(scenario: &Scenario) -> Option<f64> {
    scenario.world().rules().scheme.periods.as_ref()?.fixed_pay_per_label()
}

pub(super) fn interval(gain: Estimate) -> Option<[f64; 2]> {
    gain.ci_low.zip(gain.ci_high).map(Into::into)
}

pub(super) fn measure(
    scenario: &Scenario,
    bonus: f64,
    is_exact: bool,
    options: &Options,
) -> Result<Measures> {
    if is_exact {
        let outcome = scenario.world().market().outcome(bonus);
        return Ok(Measures {
            label_accuracy: outcome.label_accuracy,
            vote_accuracy: outcome.vote_accuracy,
            utility: outcome.utility,
            bonus_paid: bonus * outcome.pay_per_label,
            surplus: Surplus::of(scenario, bonus, options)?,
        });
    }
    let played = measure_by_playing(scenario, options)?;
    let world = scenario.world();
    // A vote changes nobody's pay, so the gains can still be exact.
    if world.defences.vote.is_some()
        && world.defences.screen.is_none()
        && world.market().optimum().is_some()
    {
        return Ok(Measures { surplus: Surplus::of(scenario, bonus, options)?, ..played });
    }
    Ok(played)
}

fn measure_by_playing(scenario: &Scenario, options: &Options) -> Result<Measures> {
    let (base, mut surpluses, mut bonuses) =
        (scenario.world().rules().base, Vec::new(), RunningStats::default());
    let RunSummary { metrics, .. } = simulate(scenario, options, |record| {
        let utility: f64 = record.workers.iter().map(|worker| worker.utility()).sum();
        let paid: f64 = record.workers.iter().map(|worker| worker.payment).sum();
        surpluses.push(utility / record.figures.metrics.labels - base);
        bonuses.add(paid / record.figures.metrics.labels - base);
    })?;
    Ok(Measures {
        label_accuracy: metrics.label_accuracy.mean,
        vote_accuracy: metrics.vote_accuracy.mean,
        utility: metrics.realised_utility.mean,
        bonus_paid: bonuses.mean(),
        surplus: Surplus::ByReplication(surpluses),
    })
}

/// Plays the scenario's replications, and saves none.
pub(super) fn simulate(
    scenario: &Scenario,
    options: &Options,
    mut visit: impl FnMut(&RunRecord),
) -> Result<RunSummary> {
    let (room, journal) =
        (options.admit(scenario, Watch::as_logging_asks())?, Journal::temporary());
    let engine = Engine::new(options, &journal, room);
    Run::play_checked(scenario, &engine)?.summarise(|_, record| {
        visit(record);
        Ok(())
    })
}
