//! Each command as a method of the runner.

use std::ops::RangeBounds;
use std::path::Path;

use audit::AuditSummary;
use experiments::{
    Agent, Comparison, ComparisonSummary, Evolution, EvolutionPlan, EvolutionSummary, PointSummary,
    RunSummary, Shard, Solution, StressSummary, StressTest, Sweep, Trace, TracePlan, TraceSummary,
};

use super::Runner;
use crate::commands::audit::AuditExperiment;
use crate::commands::compare::CompareExperiment;
use crate::commands::evolve::EvolveExperiment;
use crate::commands::run::{LabelsFile, RunExperiment};
use crate::commands::solve;
use crate::commands::stress::StressExperiment;
use crate::commands::sweep::{CheckedSweep, SweepExperiment};
use crate::commands::trace::TraceExperiment;
use crate::folder::Folder;
use crate::{Audit, Error, Result, Scenario};

impl Runner {
    /// Plays the scenario's replications, as `peerprice run` does.
    pub fn run(&self, scenario: &Scenario) -> Result<RunSummary> {
        self.conduct(&mut RunExperiment::new(scenario))
    }

    /// Works out the closed forms, as `peerprice solve` does. It writes no file. Unlike
    /// [`Solution::of`] it can be cancelled, and reports each bonus tried as a round of progress.
    pub fn solve(&self, scenario: &Scenario, bonus: Option<f64>) -> Result<Solution> {
        let solution = Solution::with_options(scenario, bonus, &self.options)?;
        if let Some(keeper) = &self.keeper {
            Folder::new(None, Some(keeper.clone())).with_summary(&solution)?;
            keeper.results().printout = solve::report(scenario, &solution).printout();
        }
        Ok(solution)
    }

    /// Measures what workers gain by deviating, as `peerprice stress` does.
    pub fn stress(&self, scenario: &Scenario, test: &StressTest) -> Result<StressSummary> {
        self.conduct(&mut StressExperiment::new(scenario, test)?)
    }

    /// Puts payment rules side by side, each at its own best bonus, as `peerprice compare` does.
    ///
    /// ```
    /// # use peerprice::{Comparison, Draft, Runner};
    /// let scenario = Draft::example("grading")?.set("rounds=100")?.resolve()?;
    /// let comparison = Comparison::default().rule("dg13")?.scheme("shifted")?.candidates(0);
    /// let summary = Runner::new().compare(&scenario, &comparison)?;
    /// assert_eq!(summary.rules[0].negative_pay_rate, 0.0);
    /// # Ok::<(), peerprice::Error>(())
    /// ```
    pub fn compare(
        &self,
        scenario: &Scenario,
        comparison: &Comparison,
    ) -> Result<ComparisonSummary> {
        self.conduct(&mut CompareExperiment::new(scenario, comparison)?)
    }

    /// Lets workers copy whoever earns more, as `peerprice evolve` does.
    ///
    /// ```
    /// # use peerprice::{Draft, Evolution, Runner};
    /// let scenario = Draft::example("tipping")?.set("replications=2")?.resolve()?;
    /// let summary = Runner::new().evolve(&scenario, &Evolution::default().generations(10))?;
    /// let askers_against_the_diligent = summary.closed_forms.tipping_share[1][0].unwrap();
    /// assert!((askers_against_the_diligent - 1.0 / 34.0).abs() < 1e-6);
    /// # Ok::<(), peerprice::Error>(())
    /// ```
    pub fn evolve(&self, scenario: &Scenario, evolution: &Evolution) -> Result<EvolutionSummary> {
        let plan = EvolutionPlan::new(scenario, evolution, 0)?;
        Ok(self.conduct(&mut EvolveExperiment(plan))?.summary)
    }

    /// Plays every point, as `peerprice sweep` does, and then shows each to `visit`, in order.
    ///
    /// ```
    /// # use peerprice::{Draft, Runner, Sweep};
    /// let draft = Draft::example("paper")?.set("rounds=100")?;
    /// let sweep = Sweep::new(draft)?.vary("tasks.prior=0.5..0.7:0.1")?;
    /// let mut points = 0;
    /// Runner::new().sweep(&sweep, |_point| points += 1)?;
    /// assert_eq!(points, 3);
    /// # Ok::<(), peerprice::Error>(())
    /// ```
    pub fn sweep(&self, sweep: &Sweep, mut visit: impl FnMut(&PointSummary)) -> Result<()> {
        let sweep = &CheckedSweep::to_play(sweep, &self.options)?;
        self.conduct(&mut SweepExperiment::new(sweep, Shard::WHOLE, &mut visit))
    }

    /// Plays one shard into the [`out`](Self::out) folder, for [`merge`](Self::merge) to collect.
    pub fn sweep_shard(&self, sweep: &Sweep, shard: Shard) -> Result<()> {
        if self.out.is_none() {
            return Err(Error::input("a shard needs a folder; call `out` first"));
        }
        let sweep = &CheckedSweep::to_play(sweep, &self.options)?;
        self.conduct(&mut SweepExperiment::new(sweep, shard, &mut |_| {}))
    }

    /// Replays one replication and yields one agent's decisions, as `peerprice trace` does.
    pub fn trace(
        &self,
        scenario: &Scenario,
        agent: Agent,
        replication: u32,
        rounds: impl RangeBounds<u64>,
    ) -> Result<Trace> {
        TracePlan::new(scenario, agent, replication, rounds)?.start(&self.options)
    }

    /// Sums those decisions up, as `peerprice trace --summary` does. With [`out`](Self::out) it
    /// also saves them, with a report.
    ///
    /// ```
    /// # use peerprice::{Agent, Draft, Runner};
    /// let scenario = Draft::example("agreement")?.resolve()?;
    /// let summary = Runner::new().trace_summary(&scenario, Agent::Worker(17), 0, 1..=100)?;
    /// assert_eq!(summary.account.unwrap().total.earned.tasks, 300);
    /// # Ok::<(), peerprice::Error>(())
    /// ```
    pub fn trace_summary(
        &self,
        scenario: &Scenario,
        agent: Agent,
        replication: u32,
        rounds: impl RangeBounds<u64>,
    ) -> Result<TraceSummary> {
        let plan = &TracePlan::new(scenario, agent, replication, rounds)?;
        Ok(self.conduct(&mut TraceExperiment::new(plan, &[]))?.0)
    }

    /// Reads real answers, scores the workers and fits a crowd, as `peerprice audit` does.
    ///
    /// ```
    /// # use peerprice::{Audit, Runner};
    /// let answers = "task,worker,label\n1,ann,yes\n1,bo,yes\n2,ann,no\n2,bo,yes\n";
    /// assert_eq!(Runner::new().audit(&Audit::of_bytes(answers))?.match_rate, 0.5);
    /// # Ok::<(), peerprice::Error>(())
    /// ```
    pub fn audit(&self, audit: &Audit) -> Result<AuditSummary> {
        let mut experiment = AuditExperiment::new(audit)?;
        self.conduct(&mut experiment)?;
        Ok(experiment.analysis.summary)
    }

    /// Writes every label of replication 0 to a CSV file, as `peerprice run --labels` does.
    pub fn write_labels(&self, scenario: &Scenario, file: impl AsRef<Path>) -> Result<()> {
        self.labels_file(scenario, file.as_ref())?.write(&self.options)
    }

    pub(crate) fn labels_file<'a>(
        &self,
        scenario: &'a Scenario,
        file: &'a Path,
    ) -> Result<LabelsFile<'a>> {
        LabelsFile::new(file, scenario, self.out.as_deref(), self.force)
    }
}
