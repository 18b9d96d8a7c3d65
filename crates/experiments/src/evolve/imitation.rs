//! How workers change strategy between two campaigns.

use market::game::{Coins, logistic};

use super::Evolution;

/// What one worker does after a campaign. Workers are numbered cohort by cohort.
#[derive(Clone, Copy, Debug)]
enum Revision {
    Mutate {
        to: usize,
    },
    /// It copies `model` if the probability of that exceeds `reluctance`.
    Compare {
        model: usize,
        reluctance: f64,
    },
}

/// The revisions that could change a strategy in one generation.
pub(super) struct Revisions {
    /// Where each strategy's workers end.
    ends: Vec<usize>,
    by_worker: Vec<(usize, Revision)>,
}

impl Revisions {
    /// The draws depend on neither counts nor fitness, so that the points of a sweep have common
    /// random numbers.
    pub fn draw(evolution: &Evolution, counts: &[usize], coins: &mut Coins) -> Self {
        let (mut ends, mut workers) = (Vec::with_capacity(counts.len()), 0);
        for count in counts {
            workers += count;
            ends.push(workers);
        }
        let mut revisions = Self { ends, by_worker: Vec::new() };
        let Evolution { mutation, revision, .. } = *evolution;
        for worker in 0..workers {
            let draw = coins.uniform();
            if draw < mutation {
                let to = coins.index(counts.len());
                revisions.by_worker.push((worker, Revision::Mutate { to }));
            } else if draw < mutation + (1.0 - mutation) * revision {
                let model = (worker + 1 + coins.index(workers - 1)) % workers;
                let reluctance = coins.uniform();
                if revisions.strategy_of(model) != revisions.strategy_of(worker) {
                    revisions.by_worker.push((worker, Revision::Compare { model, reluctance }));
                }
            }
        }
        revisions
    }

    /// Whether anyone looks at another strategy. If not, the campaign decides nothing.
    pub fn need_fitness(&self) -> bool {
        self.by_worker.iter().any(|(_, revision)| matches!(revision, Revision::Compare { .. }))
    }

    /// Moves workers between `counts`, all at once, and returns how many comparisons could not be
    /// made because one of the two had no task, and so no fitness.
    pub fn apply(&self, selection: f64, fitness: &[Option<f64>], counts: &mut [usize]) -> u64 {
        let mut void_comparisons = 0;
        for &(worker, revision) in &self.by_worker {
            let to = match revision {
                Revision::Mutate { to } => to,
                Revision::Compare { model, reluctance } => {
                    match (fitness[model], fitness[worker]) {
                        (Some(theirs), Some(own))
                            if reluctance < logistic(selection * (theirs - own)) =>
                        {
                            self.strategy_of(model)
                        }
                        (Some(_), Some(_)) => continue,
                        _ => {
                            void_comparisons += 1;
                            continue;
                        }
                    }
                }
            };
            counts[self.strategy_of(worker)] -= 1;
            counts[to] += 1;
        }
        void_comparisons
    }

    fn strategy_of(&self, worker: usize) -> usize {
        self.ends.partition_point(|&end| end <= worker)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_generation_moves_as_many_workers_as_its_rates_imply() {
        const TRIALS: usize = 20_000;
        let evolution = Evolution::default().selection(2.0).revision(0.5).mutation(0.1);
        let fitness = [1.0, 1.0, 1.0, 0.25, 0.25].map(Some);
        let (mut coins, mut changes) = (Coins::from_seed(1), Vec::new());
        for _ in 0..TRIALS {
            let mut counts = [3, 0, 2];
            Revisions::draw(&evolution, &counts, &mut coins).apply(2.0, &fitness, &mut counts);
            assert_eq!(counts.iter().sum::<usize>(), 5);
            changes.push(counts[0] as f64 - 3.0);
        }
        let by_mutation = 0.1 * (2.0 / 3.0 - 3.0 * 2.0 / 3.0);
        let by_imitation = 0.9 * 0.5 * (2.0 * 0.75 * logistic(1.5) - 3.0 * 0.5 * logistic(-1.5));
        let mean = changes.iter().sum::<f64>() / TRIALS as f64;
        let squares: f64 = changes.iter().map(|change| (change - mean).powi(2)).sum();
        let standard_error = squares.sqrt() / TRIALS as f64;
        assert!((mean - by_mutation - by_imitation).abs() < 4.0 * standard_error);
    }
}
