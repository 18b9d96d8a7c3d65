//! How one label's pay varies, which no closed form gives.

use std::iter::once;
use std::sync::Arc;

use market::actor::{PayTally, Replication, ReplicationResult, Watch};
use market::{Result, Scenario};

use crate::{Engine, Entry, Journal, Options};

/// Enough to give a rate to within about 0.1 points.
const LABELS_WANTED: u64 = 500_000;
const SPREAD_EVENLY: &str = "The spread of pay is that of a period's pay per label, since labels \
    are not paid one by one.";

pub(super) struct PaySample {
    pub labels: u64,
    pub score_sd: f64,
    pub pay_sd: f64,
    pub negative_rate: f64,
    pub note: Option<String>,
}

impl PaySample {
    /// From the end of replication 0, when a rule or a worker who learns has had time to.
    pub fn of(scenario: &Scenario, bonus: f64, options: &Options) -> Result<Self> {
        let [one, other] = tally(scenario, options)?;
        let labels = one.labels + other.labels;
        let deviation = |one: [f64; 2], other: [f64; 2]| {
            let [mean, square] = [0, 1].map(|power| (one[power] + other[power]) / labels as f64);
            (square - mean * mean).max(0.0).sqrt()
        };
        let (score_sd, period) = (deviation(one.scores, other.scores), period(scenario));
        Ok(Self {
            labels,
            score_sd,
            pay_sd: match period {
                Some(_) => deviation(one.period_bonuses, other.period_bonuses),
                None => bonus * score_sd,
            },
            negative_rate: (one.negative_payments + other.negative_payments) as f64 / labels as f64,
            note: period.map(|_| SPREAD_EVENLY.into()),
        })
    }
}

fn period(scenario: &Scenario) -> Option<u64> {
    scenario.world().rules().scheme.period()
}

fn tally(scenario: &Scenario, options: &Options) -> Result<[PayTally; 2]> {
    let (room, journal) =
        (options.admit(scenario, Watch::as_logging_asks())?, Journal::temporary());
    let engine = Engine::new(options, &journal, room);
    let (world, (first_round, last_round)) =
        (Arc::new(scenario.world().clone()), sampled_rounds(scenario));
    engine.plan(1, last_round);
    engine.complete(once((Entry::default(), last_round, ())), |_, ()| {
        let tally_pay_from = Some(first_round);
        let replication = Replication { tally_pay_from, last_round, ..Replication::new(&world, 0) };
        Ok((replication, |result: ReplicationResult| result.pay_tallies))
    })?;
    journal.get(Entry::default())
}

/// The first and the last. They span whole pay periods, if the campaign has any.
fn sampled_rounds(scenario: &Scenario) -> (u64, u64) {
    let period = period(scenario).unwrap_or(1).min(scenario.rounds());
    let labels_per_round = (scenario.workers() * scenario.world().rules().tasks_per_worker) as u64;
    let periods = scenario.rounds() / period;
    let sampled = LABELS_WANTED.div_ceil(labels_per_round * period).min(periods.div_ceil(2));
    ((periods - sampled) * period + 1, periods * period)
}
