//! Who reported what in one group's round, as a vote or a screen sees it.

use crate::game::{Category, Submission};

/// One worker's report on one task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ballot {
    /// Its author's place in the group, from 0. It is the same in every round, and an arrival takes
    /// a new one.
    pub worker: u32,
    /// What it reported.
    pub label: Category,
}

/// The reports of one group in one round, task by task.
#[derive(Clone, Debug, Default)]
pub struct Ballots {
    round: u64,
    labels: usize,
    members: usize,
    ballots: Vec<Ballot>,
    /// Runs of tasks with equally many reports: how many tasks, and how many reports each has.
    runs: Vec<(usize, usize)>,
    /// By task; empty if there are no spot checks.
    gold: Vec<Option<Category>>,
}

impl Ballots {
    /// The round, counted from 1.
    pub fn round(&self) -> u64 {
        self.round
    }

    /// How many labels there are.
    pub fn labels(&self) -> usize {
        self.labels
    }

    /// How many workers the group has ever had. Every place is below this.
    pub fn members(&self) -> usize {
        self.members
    }

    /// Each task's reports, of which there is at least one.
    #[inline]
    pub fn tasks(&self) -> impl Iterator<Item = &[Ballot]> {
        let mut rest = self.ballots.as_slice();
        self.runs.iter().flat_map(move |&(tasks, voters)| {
            let run;
            (run, rest) = rest.split_at(tasks * voters);
            run.chunks_exact(voters)
        })
    }

    /// Shows `visit` each task's place and reports. With three reports a task, which is usual, its
    /// loops have a known length and are unrolled.
    #[inline(always)]
    pub(crate) fn for_each_task(&self, mut visit: impl FnMut(usize, &[Ballot])) {
        if let [(_, 3)] = self.runs[..] {
            for (task, ballots) in self.ballots.as_chunks::<3>().0.iter().enumerate() {
                visit(task, ballots);
            }
        } else {
            for (task, ballots) in self.tasks().enumerate() {
                visit(task, ballots);
            }
        }
    }

    /// The truth of a task, by its place among the [`tasks`](Self::tasks), if it was spot-checked.
    #[inline]
    pub fn gold(&self, task: usize) -> Option<Category> {
        self.gold.get(task).copied().flatten()
    }

    /// Takes the place of the last round. `gold` goes by task, and may be empty.
    pub(crate) fn read(
        &mut self,
        (round, labels, members): (u64, usize, usize),
        Submission { layout, seating, reports, .. }: Submission,
        gold: impl Iterator<Item = Option<Category>>,
    ) {
        (self.round, self.labels, self.members) = (round, labels, members);
        self.runs.clear();
        self.gold.clear();
        self.gold.extend(gold);
        self.ballots.resize(layout.seats * layout.positions(), Ballot::default());
        let mut rest = self.ballots.as_mut_slice();
        for row in layout.rows() {
            let voters = row.voters.len();
            let run;
            (run, rest) = rest.split_at_mut(row.tasks * voters);
            self.runs.push((row.tasks, voters));
            for (voter, &(position, offset)) in row.voters.iter().enumerate() {
                let (before, from) = seating.members().split_at(layout.seat_at(0, offset));
                let mut tasks = run.chunks_exact_mut(voters).zip(reports.at(position, offset));
                for workers in [from, before] {
                    for (&worker, (task, &label)) in workers.iter().zip(&mut tasks) {
                        task[voter] = Ballot { worker, label: Category(label) };
                    }
                }
            }
        }
    }
}
