//! One agent's decisions, replayed.

mod account;
mod condition;
mod summary;

use std::ops::{Bound, Range, RangeBounds};
use std::sync::OnceLock;

use market::actor::{Event, Watch, Watched};
use market::{Error, Result, Scenario};
use serde::Serialize;
use serde_json::Value;

pub use self::account::{Earnings, EarningsPart, WorkerAccount};
pub use self::condition::Condition;
pub use self::summary::{History, PriceChange, TraceSummary};
use super::Options;
use super::replay::Replay;
use super::rule_check::check_own_rule;

/// Whose decisions to trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agent {
    /// The worker with this number: one decision a task.
    Worker(u32),
    /// The requester: one decision a round.
    Requester,
}

/// One line of `peerprice trace --json`.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Decision {
    #[doc(hidden)]
    pub event: Event,
    /// The event by field name, made when one is first asked for.
    #[serde(skip)]
    fields: OnceLock<Value>,
}

impl PartialEq for Decision {
    fn eq(&self, other: &Self) -> bool {
        self.event == other.event
    }
}

impl Decision {
    /// A field that is a number; none if it does not apply.
    pub fn number(&self, field: &str) -> Option<f64> {
        self.field(field).as_f64()
    }

    /// A field that is a word, such as `effort`, `phase` or a label with a name.
    pub fn word(&self, field: &str) -> Option<&str> {
        self.field(field).as_str()
    }

    #[doc(hidden)]
    pub fn field(&self, field: &str) -> &Value {
        &self.fields()[field]
    }

    /// An object, in the order of `--json`.
    #[doc(hidden)]
    pub fn fields(&self) -> &Value {
        self.fields.get_or_init(|| serde_json::json!(self.event))
    }

    fn of(event: Event) -> Self {
        Self { event, fields: OnceLock::new() }
    }
}

/// An agent's decisions, in order, made as they are read. Dropping it stops the replay.
#[derive(Debug)]
pub struct Trace(Replay);

/// Whose decisions to trace and when, checked against the scenario.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct TracePlan<'a> {
    pub scenario: &'a Scenario,
    pub agent: Agent,
    pub replication: u32,
    pub first_round: u64,
    pub last_round: u64,
}

impl<'a> TracePlan<'a> {
    pub fn new(
        scenario: &'a Scenario,
        agent: Agent,
        replication: u32,
        rounds: impl RangeBounds<u64>,
    ) -> Result<Self> {
        let first_round = match rounds.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 1,
        };
        let last_round = match rounds.end_bound() {
            Bound::Included(&last) => last,
            Bound::Excluded(&after) => after.saturating_sub(1),
            Bound::Unbounded => scenario.rounds(),
        };
        let within = |noun: &str, value: u64, [low, high]: [u64; 2]| {
            if (low..=high).contains(&value) {
                return Ok(());
            }
            Err(Error::input(format!("there is no {noun} {value}; choose from {low} to {high}")))
        };
        within("replication", replication.into(), [0, u64::from(scenario.replications()) - 1])?;
        within("round", first_round, [1, scenario.rounds()])?;
        within("round", last_round, [1, scenario.rounds()])?;
        if first_round > last_round {
            return Err(Error::input(format!(
                "the rounds {first_round}..{last_round} run backwards; \
                 write {last_round}..{first_round}"
            )));
        }
        if let Agent::Worker(id) = agent {
            within("worker", id.into(), [0, scenario.world().turnover.everyone() as u64 - 1])?;
        }
        Ok(Self { scenario, agent, replication, first_round, last_round })
    }

    /// The rounds in which the worker is in the crowd; none for the requester.
    pub fn rounds_present(&self) -> Option<Range<u64>> {
        let Agent::Worker(worker) = self.agent else { return None };
        let turnover = &self.scenario.world().turnover;
        Some(turnover.rounds_of(turnover.stages_of(worker), self.scenario.rounds()))
    }

    pub fn start(&self, options: &Options) -> Result<Trace> {
        check_own_rule(self.scenario, options)?;
        self.replay(options, self.first_round).map(Trace)
    }

    fn replay(&self, options: &Options, first_round: u64) -> Result<Replay> {
        let watch = self.watch(first_round);
        Replay::start(self.scenario, options, self.replication, watch, self.last_round)
    }

    fn watch(&self, first_round: u64) -> Watch {
        let workers = match self.agent {
            Agent::Worker(id) => Watched::One(id),
            Agent::Requester => Watched::Nobody,
        };
        Watch { workers, requester: self.agent == Agent::Requester, first_round }
    }
}

impl Iterator for Trace {
    type Item = Result<Decision>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(Decision::of))
    }
}
