//! Where a run's votes went wrong: by truth, and by kind of task.

use experiments::RunRecord;
use market::estimate::RunningStats;

use crate::Scenario;
use crate::report::Figure;
use crate::report::figure::canvas::Legend;
use crate::report::figure::forest::{ForestRow, forest};
use crate::report::figure::heat_map::heat_map;

pub(super) struct VoteCounts {
    /// Tasks by truth and then vote.
    confusion: Vec<Vec<u64>>,
    /// Each replication's share of right votes, by kind.
    kinds: Vec<RunningStats>,
    names: Vec<String>,
}

impl VoteCounts {
    pub fn new(scenario: &Scenario) -> Self {
        let rules = scenario.world().rules();
        Self {
            confusion: vec![vec![0; rules.labels()]; rules.labels()],
            kinds: vec![RunningStats::default(); scenario.world().most_kinds()],
            names: rules.tasks.labels.names(),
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
    }

    fn share(&self, truth: usize, vote: usize) -> Option<f64> {
        let tasks: u64 = self.confusion[truth].iter().sum();
        (tasks > 0).then(|| self.confusion[truth][vote] as f64 / tasks as f64)
    }

    pub fn confusion(&self) -> Option<Figure> {
        let names = self.names.clone();
        let places =
            (0..names.len()).flat_map(|truth| (0..names.len()).map(move |vote| (truth, vote)));
        // The first truth is at the top, as in a printed matrix.
        let cell =
            |(truth, vote)| Some(([vote, names.len() - 1 - truth], self.share(truth, vote)?));
        let cells = Vec::from_iter(places.filter_map(cell));
        let caption = "Each row sums to 1, over the tasks of all replications.";
        let keys =
            [("voted label", names.clone()), ("true label", names.into_iter().rev().collect())];
        let drawing = heat_map(keys, "share of the tasks with that truth", &cells, &[]);
        Figure::new("votes", "The vote's confusion matrix", caption, drawing)
    }

    pub fn by_kind(&self) -> Option<Figure> {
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
            forest("share of votes right", 0.0, &rows, &Legend::default(), &[]),
        )
    }
}
