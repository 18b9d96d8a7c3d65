//! What a strategy comes to on average.

use std::iter::zip;

use quadrature::double_exponential::integrate;

use crate::game::{
    Ability, Category, Confusion, Cost, Effort, EffortRule, Strategy, TaskType, logistic,
};

/// A cohort with a spread is cut into at most this many classes. Each keeps its mean accuracy
/// exactly, and the variety lost within one moves `U` by less than 1e-7.
pub(super) const MAX_CLASSES: usize = 256;

/// Workers whose reports follow one distribution.
#[derive(Clone, Debug)]
pub struct WorkerClass {
    pub count: usize,
    pub strategy: Strategy,
    /// How they see a task, under low and under high effort.
    pub confusions: [Confusion; 2],
    /// For each play, the share of its tasks that get high effort.
    effort_rates: Vec<f64>,
}

impl WorkerClass {
    /// The workers at `rank`, from -1 to 1, in a cohort that plays `strategy`.
    pub fn at_rank(count: usize, strategy: &Strategy, ability: &Ability, rank: f64) -> Self {
        let effort_rates =
            strategy.plays.iter().map(|play| effort_rate(play.effort, ability.cost)).collect();
        let confusions = [ability.p_low.clone(), ability.p_high.clone()];
        let class = Self { count, strategy: strategy.clone(), confusions, effort_rates };
        match strategy.plays[0].effort.innate_accuracy(rank) {
            Some(accuracy) => class.with_accuracy(count, accuracy),
            None => class,
        }
    }

    /// Truthful workers who try hard on this share of their tasks.
    pub(super) fn truthful(count: usize, ability: &Ability, effort_rate: f64) -> Self {
        Self {
            effort_rates: vec![effort_rate],
            ..Self::at_rank(count, &Strategy::truthful(0.0), ability, 0.0)
        }
    }

    pub(super) fn with_accuracy(&self, count: usize, accuracy: f64) -> Self {
        let confusion = Confusion::even(accuracy, self.confusions[0].labels());
        Self { count, confusions: [confusion.clone(), confusion], ..self.clone() }
    }

    /// The classes that a cohort of `count` workers falls into.
    pub(super) fn split(count: usize, strategy: &Strategy, ability: &Ability) -> Vec<Self> {
        let whole = Self::at_rank(count, strategy, ability, 0.0);
        match strategy.plays[0].effort {
            EffortRule::Innate { accuracy, spread } if spread > 0.0 && count > 1 => {
                let classes = count.min(MAX_CLASSES);
                let step = 2.0 * spread / (count - 1) as f64;
                let class = |index: usize| {
                    let (first, end) = (index * count / classes, (index + 1) * count / classes);
                    let lowest = accuracy - spread + step * first as f64;
                    whole.with_accuracy(end - first, clamped_mean(lowest, step, end - first))
                };
                (0..classes).map(class).collect()
            }
            _ => vec![whole],
        }
    }

    /// `P_e[t]`: the chance of seeing each signal on a task of this type.
    pub(super) fn signal_chances(
        &self,
        effort: Effort,
        task: &TaskType,
    ) -> [f64; Category::MAX_COUNT] {
        let (confusion, mut chances) = (&self.confusions[effort as usize], [0.0; _]);
        for (looks, chance) in task.looks.iter().enumerate().filter(|(_, chance)| **chance > 0.0) {
            confusion.add_row(looks, *chance, &mut chances[..task.looks.len()]);
        }
        chances
    }

    /// Adds to `reports` their distribution, given the shared signal and any common id.
    pub(super) fn add_reports(
        &self,
        task: &TaskType,
        shared_signal: Category,
        common_id: Option<usize>,
        reports: &mut [f64],
    ) {
        let (labels, cues) = (reports.len(), self.strategy.cues);
        let ids = match common_id {
            None if cues.task_id => 0..labels,
            id => id.unwrap_or(0)..id.unwrap_or(0) + 1,
        };
        for id in ids.clone() {
            let cue = cues.value(labels, shared_signal, id);
            let (reporting, high) = (&self.strategy.plays[cue].reporting, self.effort_rates[cue]);
            if !reporting.uses_signal() {
                match reporting.report(Effort::Low, shared_signal) {
                    Some(label) => reports[label.index()] += 1.0 / ids.len() as f64,
                    None => reports
                        .iter_mut()
                        .for_each(|report| *report += 1.0 / (labels * ids.len()) as f64),
                }
                continue;
            }
            let efforts = [(Effort::Low, 1.0 - high), (Effort::High, high)];
            for (effort, share) in efforts.into_iter().filter(|(_, share)| *share > 0.0) {
                for (signal, chance) in
                    zip(Category::all(labels), self.signal_chances(effort, task))
                {
                    let report = reporting.report(effort, signal).unwrap_or(signal);
                    reports[report.index()] += share / ids.len() as f64 * chance;
                }
            }
        }
    }

    /// The probability that a report is right.
    pub fn label_accuracy(&self, types: &[TaskType]) -> f64 {
        let right_share = self.strategy.cues.shared_signal.unwrap_or(1.0);
        let mut accuracy = 0.0;
        for task in types {
            let labels = task.looks.len();
            for shared in Category::all(labels) {
                let chance = if shared == task.truth {
                    right_share
                } else {
                    (1.0 - right_share) / (labels - 1) as f64
                };
                if chance > 0.0 {
                    let reports = &mut [0.0; Category::MAX_COUNT][..labels];
                    self.add_reports(task, shared, None, reports);
                    accuracy += task.probability * chance * reports[task.truth.index()];
                }
            }
        }
        accuracy
    }
}

/// The mean of `count` values that rise by `step` from `lowest`, each held within `[0, 1]`.
fn clamped_mean(lowest: f64, step: f64, count: usize) -> f64 {
    let count = count as f64;
    let under = |level: f64| ((level - lowest) / step).ceil().clamp(0.0, count);
    let (first, end) = (under(0.0), under(1.0));
    let inside = (end - first) * (lowest + step * (first + end - 1.0) / 2.0);
    (inside + count - end) / count
}

/// The share of tasks that get high effort.
pub fn effort_rate(rule: EffortRule, cost: Cost) -> f64 {
    over_thresholds(rule, cost, |threshold| cost.cdf(threshold))
}

/// The mean cost paid per task.
pub(crate) fn outlay(rule: EffortRule, cost: Cost) -> f64 {
    over_thresholds(rule, cost, |threshold| cost.outlay(threshold))
}

/// Averages a quantity that is 0 at a threshold of 0 and flat beyond the largest cost.
///
/// A logistic choice is the same as a threshold with logistic noise added.
fn over_thresholds(rule: EffortRule, cost: Cost, quantity: impl Fn(f64) -> f64) -> f64 {
    const NEGLIGIBLE_NOISE: f64 = 36.0;
    let top = cost.max();
    match rule {
        EffortRule::Threshold(threshold) => quantity(threshold),
        EffortRule::Innate { .. } => 0.0,
        EffortRule::Logistic { gain, rationality } => {
            let noise_at =
                |at: f64| (rationality * (at - gain)).clamp(-NEGLIGIBLE_NOISE, NEGLIGIBLE_NOISE);
            let (low, high) = (noise_at(0.0), noise_at(top));
            let weighted = |noise: f64| {
                let below = logistic(noise);
                quantity(gain + noise / rationality) * below * (1.0 - below)
            };
            let peak = 0f64.clamp(low, high);
            let pieces = [(low, peak), (peak, high)].into_iter().filter(|(from, to)| from < to);
            let inside: f64 =
                pieces.map(|(from, to)| integrate(weighted, from, to, 1e-11).integral).sum();
            inside + quantity(top) * logistic(-high)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_clamped_mean_matches_a_plain_sum() {
        for (lowest, step, count) in
            [(-0.3, 0.07, 30), (0.2, 0.01, 7), (1.2, 0.1, 3), (-2.0, 0.1, 4), (0.95, 0.1, 1)]
        {
            let sum: f64 =
                (0..count).map(|at| f64::clamp(lowest + step * at as f64, 0.0, 1.0)).sum();
            assert!((clamped_mean(lowest, step, count) - sum / count as f64).abs() < 1e-12);
        }
    }

    #[test]
    fn logistic_effort_matches_its_closed_form_for_uniform_costs() {
        let cost = Cost::Uniform { max: 0.25 };
        let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
        for rationality in [0.01, 1.0, 40.0, 1e4] {
            for gain in [-0.1, 0.0, 0.1, 0.4] {
                let exact = (softplus(rationality * gain) - softplus(rationality * (gain - 0.25)))
                    / rationality
                    / 0.25;
                assert!(
                    (effort_rate(EffortRule::Logistic { gain, rationality }, cost) - exact).abs()
                        < 1e-9
                );
            }
        }
    }
}
