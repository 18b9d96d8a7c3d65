//! What the requester decides in one round.

use crate::game::{Phase, RoundFormat, RoundTerms};

/// What the requester offers in one round.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Posting {
    pub(crate) phase: Phase,
    pub(crate) format: RoundFormat,
    pub(crate) bonuses: [f64; 2],
    pub(crate) observation: Observation,
    pub(crate) arm: Option<usize>,
    pub(crate) reason: &'static str,
}

/// How much the learner hears of a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Observation {
    None,
    Totals,
    ByWorker,
}

impl Posting {
    /// Tries one bonus on the whole crowd, and observes the reports.
    pub fn explore(bonus: f64) -> Self {
        Self { phase: Phase::Explore, ..Self::exploit([bonus; 2]).observed() }
    }

    /// Offers each group its bonus. The reports are not passed on unless it is
    /// [`observed`](Self::observed).
    pub fn exploit(bonuses: [f64; 2]) -> Self {
        Self {
            phase: Phase::Exploit,
            format: RoundFormat::WholeCrowd,
            bonuses,
            observation: Observation::None,
            arm: None,
            reason: "",
        }
    }

    /// Asks for this round's reports.
    pub fn observed(self) -> Self {
        Self { observation: self.observation.max(Observation::Totals), ..self }
    }

    /// Asks for them with [each worker's pairs](crate::RoundReports::workers) too.
    pub fn observed_by_worker(self) -> Self {
        Self { observation: Observation::ByWorker, ..self }
    }

    /// Tries one bonus on two workers of each group, as the paper's learner does, and observes their
    /// reports. They share one task, whose pay is scaled up so that they work as they usually do.
    pub fn explore_in_pairs(bonus: f64) -> Self {
        Self { format: RoundFormat::Pair { scaled_pay: true }, ..Self::explore(bonus) }
    }

    pub(crate) fn is_observed(&self) -> bool {
        self.observation != Observation::None
    }

    /// Gives the reason that a trace will show.
    pub fn because(self, reason: &'static str) -> Self {
        Self { reason, ..self }
    }

    pub(super) fn on_arm(self, arm: usize) -> Self {
        Self { arm: Some(arm), ..self }
    }

    pub(crate) fn terms(&self, group: usize) -> RoundTerms {
        RoundTerms { phase: self.phase, format: self.format, bonus: self.bonuses[group] }
    }
}
