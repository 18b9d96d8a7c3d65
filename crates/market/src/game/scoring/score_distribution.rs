//! The distribution of one task's score, and of the sum of many.

use std::iter::zip;

use crate::game::RuleSpec;

/// A distribution with more points than this is made coarser, which keeps its mean.
const MAX_POINTS: usize = 256;
/// The steps across one task's scores, if they lie on no grid of their own.
const STEPS_PER_TASK: f64 = 48.0;
const MIN_STEP: f64 = 1e-6;
const NEGLIGIBLE: f64 = 1e-13;

/// Chances at evenly spaced scores. It is exact for DG13 with `d = 1`, over hundreds of tasks.
#[derive(Clone, Debug)]
pub struct ScoreDistribution {
    step: f64,
    /// The lowest score, in steps.
    first: i64,
    chances: Vec<f64>,
}

/// Scores with their chances.
pub(crate) type Outcomes = Vec<(f64, f64)>;

impl RuleSpec {
    /// The scores of one task against a peer. `joint` has the chance of each report and peer's
    /// report, and `table` their closed form, both row by row and for each context in turn.
    ///
    /// The closed form has the mean of a penalty, and this puts its noise back. A user's rule is
    /// taken to score as its closed form does.
    pub fn outcomes(
        &self,
        labels: usize,
        penalty_tasks: usize,
        joint: &[f64],
        table: &[f64],
    ) -> Outcomes {
        let possible = |(_, chance): &(f64, f64)| *chance > 0.0;
        if !self.needs.penalty_sets || self.is_own {
            return zip(table.iter().copied(), joint.iter().copied()).filter(possible).collect();
        }
        let (mut agreement, mut by_chance) = (0.0, 0.0);
        for (joint, scores) in zip(joint.chunks(labels), table.chunks(labels)) {
            let penalty = -scores.iter().copied().fold(0.0, f64::min);
            agreement +=
                zip(joint, scores).map(|(chance, score)| chance * (score + penalty)).sum::<f64>();
            by_chance += penalty * joint.iter().sum::<f64>();
        }
        // Each pair of penalty tasks is taken to agree independently.
        let pairs = penalty_tasks * penalty_tasks;
        let penalties =
            ScoreDistribution::of(&[(0.0, 1.0 - by_chance), (1.0, by_chance)]).total(pairs);
        let both = |(agreeing, chance): (f64, f64)| {
            let penalty = agreeing / pairs as f64;
            [(1.0 - penalty, chance * agreement), (-penalty, chance * (1.0 - agreement))]
        };
        penalties.outcomes().flat_map(both).filter(possible).collect()
    }
}

impl ScoreDistribution {
    /// Takes finite scores, at least one of which has a chance.
    pub fn of(outcomes: &[(f64, f64)]) -> Self {
        let scores = || outcomes.iter().map(|outcome| outcome.0);
        let range = scores().fold(f64::MIN, f64::max) - scores().fold(f64::MAX, f64::min);
        let fits = |step: &f64| {
            range / step < MAX_POINTS as f64
                && scores().all(|score| (score / step - (score / step).round()).abs() < 1e-9)
        };
        let own_grid = (1..=7).map(|size| 1.0 / f64::from(size * size)).find(fits);
        Self::on_grid(
            outcomes.iter().copied(),
            own_grid.unwrap_or((range / STEPS_PER_TASK).max(MIN_STEP)),
        )
    }

    /// Splits a score between its two neighbours on the grid, so that the mean stays.
    fn on_grid(outcomes: impl Iterator<Item = (f64, f64)> + Clone, step: f64) -> Self {
        let below = |score: f64| (score / step + 1e-9).floor() as i64;
        let points = outcomes.clone().map(|outcome| below(outcome.0));
        let (first, last) = (points.clone().min().unwrap_or(0), points.max().unwrap_or(0));
        let mut chances = vec![0.0; (last - first + 2) as usize];
        for (score, chance) in outcomes {
            let (index, above) =
                ((below(score) - first) as usize, score / step - below(score) as f64);
            let above = if above < 1e-9 { 0.0 } else { above };
            chances[index] += chance * (1.0 - above);
            chances[index + 1] += chance * above;
        }
        Self { step, first, chances }.trimmed()
    }

    fn trimmed(mut self) -> Self {
        let start = self.chances.iter().position(|&chance| chance > NEGLIGIBLE).unwrap_or(0);
        let end = self.chances.iter().rposition(|&chance| chance > NEGLIGIBLE).unwrap_or(start);
        self.chances.truncate(end + 1);
        self.chances.drain(..start);
        self.first += start as i64;
        if self.chances.len() > MAX_POINTS {
            Self::on_grid(self.outcomes(), 2.0 * self.step)
        } else {
            self
        }
    }

    /// Each score with its chance, in rising order and evenly spaced.
    pub fn outcomes(&self) -> impl DoubleEndedIterator<Item = (f64, f64)> + Clone {
        self.chances
            .iter()
            .enumerate()
            .map(|(index, &chance)| ((self.first + index as i64) as f64 * self.step, chance))
    }

    pub fn step(&self) -> f64 {
        self.step
    }

    pub fn mean_of(&self, value: impl Fn(f64) -> f64) -> f64 {
        self.outcomes()
            .filter(|outcome| outcome.1 > 0.0)
            .map(|(score, chance)| chance * value(score))
            .sum()
    }

    /// The sum of two independent scores.
    pub fn plus(&self, other: &Self) -> Self {
        if self.step != other.step {
            let [fine, coarse] = if self.step < other.step { [self, other] } else { [other, self] };
            return Self::on_grid(fine.outcomes(), coarse.step).plus(coarse);
        }
        let mut chances = vec![0.0; self.chances.len() + other.chances.len() - 1];
        for (offset, own) in self.chances.iter().enumerate() {
            zip(&mut chances[offset..], &other.chances)
                .for_each(|(sum, theirs)| *sum += own * theirs);
        }
        Self { step: self.step, first: self.first + other.first, chances }.trimmed()
    }

    /// The sum of so many independent scores, at least one.
    pub fn total(&self, count: usize) -> Self {
        if count <= 1 {
            return self.clone();
        }
        let half = self.total(count / 2);
        let even = half.plus(&half);
        if count.is_multiple_of(2) { even } else { even.plus(self) }
    }

    /// The score of one worker drawn from several classes, given each one's share.
    pub fn mixture<'a>(parts: impl Iterator<Item = (f64, &'a Self)> + Clone) -> Self {
        let parts = parts.filter(|part| part.0 > 0.0);
        let step = parts.clone().map(|part| part.1.step).fold(0.0, f64::max);
        let weighted = |(share, part): (f64, &'a Self)| {
            part.outcomes().map(move |(score, chance)| (score, share * chance))
        };
        Self::on_grid(parts.flat_map(weighted), step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_total_keeps_the_mean_and_nearly_the_variance() {
        for task in [[(-1.0, 0.2), (0.0, 0.5), (1.0, 0.3)], [(-1.0, 0.6), (0.37, 0.3), (8.9, 0.1)]]
        {
            let mean: f64 = task.iter().map(|(score, chance)| score * chance).sum();
            let variance: f64 =
                task.iter().map(|(score, chance)| (score - mean).powi(2) * chance).sum();
            for count in [1, 2, 7, 60, 30_000] {
                let (total, count) = (ScoreDistribution::of(&task).total(count), count as f64);
                assert!((total.mean_of(|score| score) / count - mean).abs() < 1e-6);
                let spread = total.mean_of(|score| (score - count * mean).powi(2));
                assert!((spread / count / variance - 1.0).abs() < 0.02, "{count} tasks: {spread}");
            }
        }
    }
}
