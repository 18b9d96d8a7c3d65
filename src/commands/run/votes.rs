//! Where a run's votes went wrong: by truth, and by kind of task.

use experiments::{RunRecord, RunSummary};
use market::estimate::RunningStats;
use market::text::{counted, shorten};

use crate::Scenario;
use crate::report::figure::canvas::Legend;
use crate::report::figure::forest::{ForestRow, forest};
use crate::report::figure::heat_map::heat_map;
use crate::report::page::Figure;
use crate::report::table::Table;
use crate::report::words::percent;

pub(super) struct VoteReport {
    /// Tasks by truth and then vote.
    confusion: Vec<Vec<u64>>,
    /// Each replication's share of right votes, by kind.
    kinds: Vec<RunningStats>,
    replications: u64,
}

impl VoteReport {
    pub fn new(scenario: &Scenario) -> Self {
        let rules = scenario.world().rules();
        Self {
            confusion: vec![vec![0; rules.labels()]; rules.labels()],
            kinds: vec![RunningStats::default(); scenario.world().most_kinds()],
            replications: 0,
        }
    }

    pub fn add(&mut self, record: &RunRecord) {
        let votes = &record.votes;
        let mut kinds = vec![(0, 0); self.kinds.len().max(1)];
        for (kind, truth, vote, tasks) in votes.cells() {
            self.confusion[truth.index()][vote.index()] += tasks;
            kinds[kind] = (kinds[kind].0 + tasks * u64::from(truth == vote), kinds[kind].1 + tasks);
        }
        for (stats, (right, tasks)) in
            self.kinds.iter_mut().zip(kinds).filter(|(_, (_, tasks))| *tasks > 0)
        {
            stats.add(right as f64 / tasks as f64);
        }
        self.replications += 1;
    }

    fn share(&self, truth: usize, vote: usize) -> Option<f64> {
        let tasks: u64 = self.confusion[truth].iter().sum();
        (tasks > 0).then(|| self.confusion[truth][vote] as f64 / tasks as f64)
    }

    pub fn confusion_figure(&self, scenario: &Scenario, summary: &RunSummary) -> Option<Figure> {
        let names = scenario.world().rules().tasks.labels.names();
        let places =
            (0..names.len()).flat_map(|truth| (0..names.len()).map(move |vote| (truth, vote)));
        // The first truth is at the top, as in a printed matrix.
        let cell =
            |(truth, vote)| Some(([vote, names.len() - 1 - truth], self.share(truth, vote)?));
        let cells = Vec::from_iter(places.filter_map(cell));
        let caption = format!(
            "Each row sums to 1. The tasks are those of {} of {}.",
            self.replications,
            counted(summary.replications.into(), "replication")
        );
        let keys =
            [("voted label", names.clone()), ("true label", names.into_iter().rev().collect())];
        let drawing = heat_map(keys, "share of the tasks with that truth", &cells, &[]);
        Figure::new("votes", "The vote's confusion matrix", caption, drawing)
    }

    pub fn confusion_table(&self, scenario: &Scenario) -> Table {
        let names = Vec::from_iter(
            scenario
                .world()
                .rules()
                .tasks
                .labels
                .names()
                .iter()
                .map(|name| shorten(name, 24).into_owned()),
        );
        let row = |(truth, name): (usize, &String)| {
            let shares =
                (0..names.len()).map(|vote| self.share(truth, vote).map_or("-".into(), percent));
            Vec::from_iter([name.clone()].into_iter().chain(shares))
        };
        let header = ["truth".to_owned()]
            .into_iter()
            .chain(names.iter().map(|name| format!("voted {name}")));
        Table::new(header, names.iter().enumerate().map(row))
    }

    pub fn kinds_figure(&self) -> Option<Figure> {
        let row = |(kind, stats): (usize, &RunningStats)| {
            Some(ForestRow::new(format!("kind {}", kind + 1), stats.estimate()?.within(0.0, 1.0)))
        };
        let rows = Vec::from_iter(self.kinds.iter().enumerate().filter_map(row));
        let caption = "The kinds are in the scenario's order. Means over the replications, with \
                       95% intervals.";
        Figure::new(
            "kinds",
            "Accuracy by kind of task",
            caption,
            forest("share of votes right", 0.0, &rows, &Legend::default()),
        )
    }
}
