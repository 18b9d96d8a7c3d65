//! Where the verdict turns in a sweep of stress tests.

use experiments::{Deviation, Grid, Verdict};
use market::scenario::real;
use market::text::counted;

use crate::commands::keys::{key_in_words, value_in_words};
use crate::commands::stress::words::Standing;

const MAX_TURNS_NAMED: usize = 6;

/// A varied key and its values, in words.
struct NamedAxis {
    key: String,
    values: Vec<String>,
    is_numeric: bool,
    /// How far apart in the grid its neighbouring values are.
    stride: usize,
}

impl NamedAxis {
    fn place(&self, point: usize) -> usize {
        point / self.stride % self.values.len()
    }

    fn value(&self, point: usize) -> &str {
        &self.values[self.place(point)]
    }
}

pub(super) struct Turns {
    axes: Vec<NamedAxis>,
    /// Those of the best deviation at each point so far.
    verdicts: Vec<Option<(Standing, Verdict)>>,
}

impl Turns {
    pub fn new(grid: &Grid) -> Self {
        let (mut axes, mut stride) = (Vec::new(), grid.points() as usize);
        for axis in &grid.sweep.axes {
            stride /= axis.values.len();
            let values = axis.values.iter().map(value_in_words).collect();
            let is_numeric = axis.values.iter().all(|value| real(value).is_some());
            axes.push(NamedAxis { key: key_in_words(&axis.key), values, is_numeric, stride });
        }
        Self { axes, verdicts: Vec::new() }
    }

    pub fn add(&mut self, best: Option<&Deviation>) {
        self.verdicts.push(best.map(|best| match (Standing::of(best), best.finding.verdict) {
            // Or a turn to an undecided point would lead from one word to the same.
            (Standing::DoesNotPay, Verdict::Inconclusive) => {
                (Standing::DoesNotPay, Verdict::WithinTolerance)
            }
            verdict => verdict,
        }));
    }

    /// At how many points some deviation has this standing, and none a higher one.
    pub fn count(&self, standing: Standing) -> u64 {
        self.verdicts.iter().flatten().filter(|verdict| verdict.0 == standing).count() as u64
    }

    /// None if the sweep has no stress tests.
    pub fn sentences(&self) -> Vec<String> {
        let Some((standing, _)) = self.verdicts.iter().flatten().next() else { return Vec::new() };
        // A turning point lies between two numbers. Names are compared only where there is none.
        let is_numeric = self.turns(true).next().is_some();
        let mut turns = self.turns(is_numeric);
        let mut sentences = Vec::from_iter(turns.by_ref().take(MAX_TURNS_NAMED));
        if sentences.is_empty() {
            let everywhere = match standing {
                Standing::Pays => "a deviation pays at every point",
                Standing::Undecided => "it is undecided at every point",
                Standing::DoesNotPay => "no deviation is shown to pay at any point",
            };
            sentences.push(format!("The verdict never turns: {everywhere}."));
        }
        let more = turns.count() as u64;
        if more > 0 {
            let more = counted(more, "more place");
            sentences.push(format!("It turns in {more}; stress.csv has every verdict."));
        }
        sentences
    }

    fn turns(&self, is_numeric: bool) -> impl Iterator<Item = String> {
        let axes = self.axes.iter().filter(move |axis| axis.is_numeric == is_numeric);
        axes.flat_map(|axis| (0..self.verdicts.len()).filter_map(|point| self.turn(axis, point)))
    }

    /// The turn between a point and the one before it on an axis, if there is one.
    fn turn(&self, axis: &NamedAxis, point: usize) -> Option<String> {
        if axis.place(point) == 0 {
            return None;
        }
        let before = point - axis.stride;
        let (old, new) = self.verdicts[before].zip(self.verdicts[point])?;
        if old.0 == new.0 {
            return None;
        }
        let others = self.axes.iter().filter(|other| !std::ptr::eq(*other, axis));
        let held = others.map(|other| format!("; {}: {}", other.key, other.value(point)));
        Some(format!(
            "The verdict turns from {} to {} between {} and {} ({}{}).",
            old.1,
            new.1,
            axis.value(before),
            axis.value(point),
            axis.key,
            String::from_iter(held)
        ))
    }
}
