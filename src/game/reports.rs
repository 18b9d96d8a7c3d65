/// All that a learner may know of one group's round: its reports, counted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RoundReports {
    /// The round, counted from 1.
    pub round: u64,
    /// The group, 0 or 1.
    pub group: usize,
    /// The bonus that the group was offered.
    pub bonus: f64,
    /// How many reports the group made.
    pub labels: u64,
    /// How many of them were +1.
    pub positives: u64,
    /// How many pairs of reports were on the same task.
    pub pairs: u64,
    /// How many of those pairs agreed.
    pub matches: u64,
    /// The pairs by worker. Empty unless the scenario's estimator is a per-worker one.
    pub workers: Vec<WorkerMatches>,
}

/// The pairs of reports that one worker took part in.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct WorkerMatches {
    /// The worker's number in the crowd.
    pub worker: u32,
    /// How many of other workers' reports were on this worker's tasks.
    pub pairs: u64,
    /// How many of them agreed with its own.
    pub matches: u64,
}
