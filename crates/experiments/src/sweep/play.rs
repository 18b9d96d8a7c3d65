//! Plays a sweep's points into a journal, and reads them back.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use market::actor::Replication;
use market::scenario::whole;
use market::theory::Optimum;
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};
use serde_json::json;
use toml::Value;

use super::{Grid, PointPlan, PointSummary, Shard};
use crate::metrics::ReplicationMetrics;
use crate::rule_check::check_own_rule;
use crate::summary::SummaryStats;
use crate::{Engine, Entry, EvolutionPlan, Journal, StressPlan};

/// The cases under which a point's finished stress test and evolution are saved.
const STRESS_SUMMARY: u32 = u32::MAX;
const EVOLUTION_SUMMARY: u32 = u32::MAX - 1;

#[derive(Serialize, Deserialize)]
struct SweepRecord {
    optimum: Option<Optimum>,
    figures: ReplicationMetrics,
}

impl Grid<'_> {
    /// What a shard must save to be finished: its runs, stress tests and evolutions.
    pub fn entries(&self, shard: Shard) -> impl Iterator<Item = Entry> + Clone {
        let runs = self.sizes.iter().zip(0..).flat_map(|(&(replications, _), point)| {
            (0..replications).map(move |replication| Entry { point, case: 0, replication })
        });
        let cases = [
            self.sweep.stress.as_ref().map(|_| STRESS_SUMMARY),
            self.sweep.evolution.map(|_| EVOLUTION_SUMMARY),
        ];
        let summaries = cases.into_iter().flatten().flat_map(|case| {
            let points = (0..self.points()).filter(|point| !self.skipped.contains_key(point));
            points.map(move |point| Entry { point, case, replication: 0 })
        });
        runs.chain(summaries)
            .enumerate()
            .filter(move |(job, _)| shard.holds(*job))
            .map(|(_, entry)| entry)
    }

    /// How many of a shard's entries the journal in this file lacks.
    pub fn unfinished(&self, shard: Shard, journal: &Path) -> u64 {
        let journal = Journal::open_to_read(journal).ok();
        self.entries(shard)
            .filter(|&entry| !journal.as_ref().is_some_and(|journal| journal.contains(entry)))
            .count() as u64
    }

    pub fn play(&self, shard: Shard, engine: &Engine) -> Result<()> {
        // Every shard plays these, so that `merge` can tell whether all ran the same code.
        let witnessed = if shard == Shard::WHOLE { &[][..] } else { &self.first_uses };
        self.play_runs(shard, witnessed, engine)?;
        for &point in witnessed {
            let scenario = self.scenario(point)?;
            let PointPlan { stress, evolution, .. } = self.plan(&scenario, point)?;
            stress.map_or(Ok(()), |plan| plan.play_witnesses(engine))?;
            evolution.map_or(Ok(()), |plan| plan.play_lineages(0..1, engine))?;
        }
        if self.sweep.stress.is_some() {
            let test = |point| self.stress_test(point).unwrap_or_default();
            self.complete_summaries(STRESS_SUMMARY, shard, engine, |scenario, point| {
                StressPlan::new(scenario, &test(point), point)?.play(engine, |_, _, _| Ok(()))
            })?;
        }
        let Some(evolution) = &self.sweep.evolution else { return Ok(()) };
        self.complete_summaries(EVOLUTION_SUMMARY, shard, engine, |scenario, point| {
            let plan = EvolutionPlan::new(scenario, evolution, point)?;
            let mut summary = plan.play(engine, |_, _| Ok(()))?.summary;
            summary.closed_forms.replicator_path.clear();
            Ok(summary)
        })
    }

    fn play_runs(&self, shard: Shard, witnessed: &[u32], engine: &Engine) -> Result<()> {
        let witnesses = witnessed.iter().filter(|&&point| self.sizes[point as usize].0 > 0);
        let witnesses = witnesses.map(|&point| Entry { point, ..Entry::default() });
        let own_runs = self.entries(shard).filter(|entry| entry.case == 0);
        let own_runs =
            own_runs.filter(|entry| entry.replication > 0 || !witnessed.contains(&entry.point));
        let runs =
            witnesses.chain(own_runs).map(|entry| (entry, self.sizes[entry.point as usize].1, ()));
        runs.clone().for_each(|(_, rounds, ())| engine.plan(1, rounds));
        // A point's replications come one after another, and share the search for its optimum.
        let latest: Mutex<Option<(u32, Arc<Scenario>)>> = Mutex::new(None);
        engine.complete(runs, |entry, ()| {
            let scenario = match &mut *latest.lock().unwrap_or_else(PoisonError::into_inner) {
                Some((point, scenario)) if *point == entry.point => scenario.clone(),
                latest => {
                    let start = self.scenario(entry.point)?.without_outsiders();
                    let start = start.expect("a collapsed crowd has no runs");
                    check_own_rule(&start, engine.options)?;
                    latest.insert((entry.point, Arc::new(start))).1.clone()
                }
            };
            let world = scenario.solved_world().clone();
            let replication = Replication::new(&world, entry.replication.into());
            Ok((replication, move |result| SweepRecord {
                optimum: world.optimum(),
                figures: ReplicationMetrics::of(&result, &world),
            }))
        })
    }

    /// Saves under `case` what `play` gives at each of the shard's points that lacks it.
    fn complete_summaries<T: Serialize>(
        &self,
        case: u32,
        shard: Shard,
        engine: &Engine,

        play: impl Fn(&Scenario, u32) -> Result<T>,
    ) -> Result<()> {
        let missing = self
            .entries(shard)
            .filter(|&entry| entry.case == case && !engine.journal.contains(entry));
        for entry in missing {
            engine.journal.put(entry, &play(&self.scenario(entry.point)?, entry.point)?)?;
        }
        Ok(())
    }

    /// Sums up a finished point, and shows each replication to `visit` on the way, in order.
    pub fn summarise(
        &self,
        point: u32,
        journal: &Journal,
        mut visit: impl FnMut(u32, &Scenario, &ReplicationMetrics) -> Result<()>,
    ) -> Result<PointSummary> {
        let plain = |value: &Value| whole(value).map_or_else(|| json!(value), |whole| json!(whole));
        let values = self.values(point).map(|(key, value)| (key.to_owned(), plain(value)));
        let mut summary = PointSummary::blank(values.collect());
        if let Some(reason) = self.skipped.get(&point) {
            return Ok(PointSummary { skipped: Some(reason.clone()), ..summary });
        }
        let saved = |case| Entry { point, case, replication: 0 };
        let stress = self.sweep.stress.as_ref().map(|_| journal.get(saved(STRESS_SUMMARY)));
        let evolve = self.sweep.evolution.map(|_| journal.get(saved(EVOLUTION_SUMMARY)));
        (summary.stress, summary.evolve) = (stress.transpose()?, evolve.transpose()?);
        let scenario = self.scenario(point)?;
        let Some(scenario) = scenario.without_outsiders() else {
            let reason = "The starting crowd is too small to assign, so no run measured `metrics`.";
            summary.assumptions.push(reason.into());
            return Ok(summary);
        };
        let mut tally = SummaryStats::new(&scenario);
        for replication in 0..scenario.replications() {
            let record: SweepRecord = journal.get(Entry { point, case: 0, replication })?;
            tally.add(&record.figures);
            summary.optimum = record.optimum;
            visit(replication, &scenario, &record.figures)?;
        }
        if let Some(optimum) = summary.optimum {
            summary.assumptions = scenario.assumptions(Some(optimum.bonus));
            summary
                .assumptions
                .extend(scenario.changes().then(|| PointSummary::FIRST_STAGE_ONLY.into()));
        }
        let (metrics, cohorts) = (tally.metrics(), tally.cohorts());
        Ok(PointSummary { replications: scenario.replications(), metrics, cohorts, ..summary })
    }
}
