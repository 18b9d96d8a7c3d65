//! Playing an evolution's lineages, and summing them up.

use std::ops::Range;

use market::Result;
use market::estimate::Estimate;

use super::lineage::Lineage;
use super::summary::LineageStats;
use super::{ClosedForms, EvolutionPlan, EvolutionSummary, FlowArrow};
use crate::engine::Player;
use crate::rule_check::check_own_rule;
use crate::{Engine, Entry};

/// The case under which lineages are saved, apart from a sweep's runs and stress tests.
const LINEAGES: u32 = u32::MAX - 2;

/// The summary, and what only the figures and the longer tables show.
#[doc(hidden)]
pub struct EvolutionResults {
    pub summary: EvolutionSummary,
    /// Each checkpoint's generation, and each strategy's share then.
    pub shares_over_time: Vec<(u64, Vec<Estimate>)>,
    /// The replicator dynamics, if there are three strategies.
    pub flow: Vec<FlowArrow>,
}

impl EvolutionPlan<'_> {
    fn entry(&self, replication: u32) -> Entry {
        Entry { point: self.point, case: LINEAGES, replication }
    }

    /// Plays those of these replications that the journal lacks.
    pub fn play_lineages(&self, replications: Range<u32>, engine: &Engine) -> Result<()> {
        let rounds = self.scenario.rounds().saturating_mul(self.evolution.generations + 1);
        engine.plan(replications.len() as u64, rounds);
        let cancel = &engine.options.cancel;
        let jobs = replications.map(|replication| (self.entry(replication), rounds, ()));
        engine.complete_series(jobs, |entry, ()| {
            let replication = entry.replication.into();
            Ok(move |player: Player| Lineage::play(self, replication, &player, cancel))
        })
    }

    /// Plays it and sums it up, and shows each replication to `visit` on the way, in order.
    pub fn play(
        &self,
        engine: &Engine,
        mut visit: impl FnMut(u32, &Lineage) -> Result<()>,
    ) -> Result<EvolutionResults> {
        check_own_rule(self.scenario, engine.options)?;
        let replications = 0..self.scenario.replications();
        self.play_lineages(replications.clone(), engine)?;
        let mut stats = LineageStats::new(self);
        for replication in replications {
            let lineage = engine.journal.get(self.entry(replication))?;
            stats.add(&lineage);
            visit(replication, &lineage)?;
        }
        let (closed_forms, flow) =
            ClosedForms::of(self, stats.first_bonus(), &engine.options.cancel)?;
        let shares_over_time = stats.shares_over_time();
        Ok(EvolutionResults { summary: stats.summary(closed_forms), shares_over_time, flow })
    }
}
