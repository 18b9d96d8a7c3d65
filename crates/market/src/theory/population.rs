//! A crowd whose strategies are settled, and what each report is worth against it.
//!
//! Workers are independent given a task's `Background` and its *luck*, a number from 0 to 1: the
//! shared signal is right for those whose accuracy exceeds the luck. Sums over the crowd are kept
//! as integrals over the luck, so the work grows only in proportion to the number of classes.

use std::iter::zip;
use std::ops::Range;

use super::WorkerClass;
use super::background::Background;
use super::model_label::ModelLabel;
use crate::game::{Category, ReportCounts, Rules, TaskType};

/// What subtraction leaves of a true 0, for each worker summed over.
pub(super) const ROUNDING: f64 = 1e-14;

/// A background and a range of luck, in which one worker's signals and reports are alike.
pub(super) struct TaskState<'a> {
    pub probability: f64,
    pub background: &'a Background<'a>,
    /// The top of the range.
    pub luck: f64,
    pub own: &'a [f64],
    /// How many of the others give each report, on average.
    pub others: Vec<f64>,
    /// The expected score that each report adds.
    pub worths: Vec<f64>,
}

impl TaskState<'_> {
    pub fn shared_signal(&self, accuracy: f64) -> Category {
        if self.luck <= accuracy {
            self.background.task.truth
        } else {
            self.background.shared_error
        }
    }

    pub fn expected_score(&self) -> f64 {
        self.probability * expectation(self.own, &self.worths)
    }
}

/// What cannot happen counts for nothing, even if its value is infinite.
pub(super) fn expectation(chances: &[f64], values: &[f64]) -> f64 {
    zip(chances, values)
        .filter(|(chance, _)| **chance > 0.0)
        .map(|(chance, value)| chance * value)
        .sum()
}

pub(super) struct Population<'a> {
    pub rules: &'a Rules,
    pub classes: &'a [WorkerClass],
    /// The classes of each role, in a market's crowd.
    pub by_role: &'a [Range<usize>],
    pub backgrounds: Vec<Background<'a>>,
    /// The lucks at which someone's shared signal turns wrong, rising from 0 to 1.
    pub cuts: Vec<f64>,
    pub workers: f64,
    pub model: ModelLabel,
    /// By class, background, whether the shared signal is right, and report.
    reports: Vec<f64>,
    /// By background, cut and report: the crowd's reports, integrated up to that luck.
    integrals: Vec<f64>,
    /// The pairs of different workers, if the rule reads them.
    pairs: ReportCounts,
}

impl<'a> Population<'a> {
    /// `signals` are the accuracies of any further shared signals that a worker may want to try.
    pub fn new(
        rules: &'a Rules,
        types: &'a [TaskType],
        classes: &'a [WorkerClass],
        signals: &[f64],
    ) -> Self {
        let (labels, needs) = (rules.labels(), rules.payment.needs);
        let mut cuts: Vec<f64> =
            classes.iter().filter_map(|class| class.strategy.cues.shared_signal).collect();
        cuts.extend(signals);
        let model = ModelLabel::new(rules, !cuts.is_empty());
        cuts.extend(model.cut());
        let reads_ids = classes.iter().any(|class| class.strategy.cues.task_id);
        let backgrounds =
            backgrounds(types, labels, !cuts.is_empty(), reads_ids && !rules.shuffle_ids);
        cuts.extend([0.0, 1.0]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();

        let mut reports = vec![0.0; classes.len() * backgrounds.len() * 2 * labels];
        let cases = classes
            .iter()
            .flat_map(|class| backgrounds.iter().map(move |background| (class, background)));
        for ((class, background), both) in zip(cases, reports.chunks_exact_mut(2 * labels)) {
            let (wrong, right) = both.split_at_mut(labels);
            class.add_reports(
                background.task,
                background.shared_error,
                background.common_id,
                wrong,
            );
            if class.strategy.cues.shared_signal.is_some() {
                class.add_reports(
                    background.task,
                    background.task.truth,
                    background.common_id,
                    right,
                );
            } else {
                right.copy_from_slice(wrong);
            }
        }
        let workers = classes.iter().map(|class| class.count).sum::<usize>() as f64;
        let pairs = ReportCounts::new(labels, needs.contexts(labels));
        let mut population = Self {
            rules,
            classes,
            by_role: &[],
            backgrounds,
            cuts,
            workers,
            model,
            reports,
            integrals: Vec::new(),
            pairs,
        };
        population.integrate();
        population
    }

    /// The mean over a role's workers of a value for each class.
    pub fn mean_in(&self, role: usize, value: impl Fn(usize) -> f64) -> f64 {
        let (classes, weight) =
            (&self.by_role[role], |class: usize| self.classes[class].count.max(1) as f64);
        let total: f64 = classes.clone().map(weight).sum();
        classes.clone().map(|class| weight(class) / total * value(class)).sum()
    }

    /// The distribution of a class's reports, if the shared signal is right for it or not.
    pub fn reports(&self, class: usize, background: usize, is_right: bool) -> &[f64] {
        let labels = self.rules.labels();
        &self.reports
            [((class * self.backgrounds.len() + background) * 2 + usize::from(is_right)) * labels..]
            [..labels]
    }

    pub fn cut_index(&self, luck: f64) -> usize {
        self.cuts.partition_point(|&cut| cut < luck)
    }

    /// The luck up to which the shared signal is right for a class.
    pub fn reach(&self, class: usize) -> f64 {
        self.classes[class].strategy.cues.shared_signal.unwrap_or(1.0)
    }

    fn integrate(&mut self) {
        let (labels, cuts) = (self.rules.labels(), self.cuts.len());
        let mut integrals = vec![0.0; self.backgrounds.len() * cuts * labels];
        let (mut pairs, mut steps) = (self.pairs.clone(), vec![0.0; cuts * labels]);
        let counts_pairs = self.rules.payment.needs.pair_shares;
        for (index, integrals) in integrals.chunks_exact_mut(cuts * labels).enumerate() {
            let background = &self.backgrounds[index];
            // How the crowd's reports change at each cut.
            steps.fill(0.0);
            for (class, WorkerClass { count, .. }) in self.classes.iter().enumerate() {
                let [wrong, right] =
                    [false, true].map(|is_right| self.reports(class, index, is_right));
                let turn = self.cut_index(self.reach(class)) * labels;
                for label in 0..labels {
                    steps[label] += *count as f64 * right[label];
                    steps[turn + label] += *count as f64 * (wrong[label] - right[label]);
                }
                // Nobody is its own peer.
                for (from, to) in self.ranges(&[self.reach(class)]).filter(|_| counts_pairs) {
                    let own = if to <= self.reach(class) { right } else { wrong };
                    self.add_pairs(
                        &mut pairs,
                        background,
                        to,
                        [own, own],
                        -(*count as f64) * (to - from),
                    );
                }
            }
            let totals = &mut [0.0; Category::MAX_COUNT][..labels];
            for cut in 1..cuts {
                let length = self.cuts[cut] - self.cuts[cut - 1];
                for (label, total) in totals.iter_mut().enumerate() {
                    *total += steps[(cut - 1) * labels + label];
                    integrals[cut * labels + label] =
                        integrals[(cut - 1) * labels + label] + length * *total;
                }
                if counts_pairs {
                    self.add_pairs(
                        &mut pairs,
                        background,
                        self.cuts[cut],
                        [totals, totals],
                        length,
                    );
                }
            }
        }
        (self.integrals, self.pairs) = (integrals, pairs);
    }

    /// The ranges of luck between these cuts and that of the requester's model.
    fn ranges(&self, cuts: &[f64]) -> impl Iterator<Item = (f64, f64)> + use<> {
        let mut ends = [1.0; 4];
        zip(&mut ends, cuts.iter().copied().chain(self.model.cut()))
            .for_each(|(end, cut)| *end = cut);
        ends.sort_by(f64::total_cmp);
        zip([0.0, ends[0], ends[1], ends[2]], ends).filter(|(from, to)| from < to)
    }

    fn add_pairs(
        &self,
        counts: &mut ReportCounts,
        background: &Background,
        luck: f64,
        [ones, others]: [&[f64]; 2],
        weight: f64,
    ) {
        let mut counter = counts.counter(self.model.context(background, luck));
        for (x, one) in ones.iter().enumerate().filter(|(_, one)| **one != 0.0) {
            counter.add_pairs(x, others, background.probability * weight * one);
        }
    }

    /// Every state that one worker of a class can tell apart, also by asking for a shared `signal`
    /// of that accuracy, with the worth of each report against all the other workers.
    pub fn states(&self, class: usize, signal: Option<f64>) -> Vec<TaskState<'_>> {
        self.states_and_tables(class, signal).0
    }

    /// The same, with the [`score_tables`](Self::score_tables) behind the worths.
    pub fn states_and_tables(
        &self,
        class: usize,
        signal: Option<f64>,
    ) -> (Vec<TaskState<'_>>, Vec<f64>) {
        let (rules, labels, reach) = (self.rules, self.rules.labels(), self.reach(class));
        // A class with no workers stands for one newcomer.
        let present = f64::from(self.classes[class].count > 0);
        let (mut states, mut counts) = (Vec::new(), self.pairs.clone());
        for (index, background) in self.backgrounds.iter().enumerate() {
            let up_to = |luck| {
                &self.integrals[(index * self.cuts.len() + self.cut_index(luck)) * labels..]
                    [..labels]
            };
            for (from, luck) in self.ranges(&[reach, signal.unwrap_or(1.0)]) {
                let (length, own) = (luck - from, self.reports(class, index, luck <= reach));
                let others =
                    zip(own, zip(up_to(from), up_to(luck))).map(|(own, (before, after))| {
                        let mass = after - before - present * own * length;
                        if mass < ROUNDING * self.workers { 0.0 } else { mass / length }
                    });
                let (others, probability) =
                    (Vec::from_iter(others), background.probability * length);
                let mut counter = counts.counter(self.model.context(background, luck));
                for (label, other) in others.iter().enumerate() {
                    counter.add_report(label, probability * other);
                }
                if rules.payment.needs.pair_shares {
                    self.add_pairs(
                        &mut counts,
                        background,
                        luck,
                        [own, &others],
                        -present * length,
                    );
                    self.add_pairs(
                        &mut counts,
                        background,
                        luck,
                        [&others, own],
                        -present * length,
                    );
                }
                states.push(TaskState {
                    probability,
                    background,
                    luck,
                    own,
                    others,
                    worths: vec![0.0; labels],
                });
            }
        }
        let tables = self.score_tables(counts, ROUNDING * self.workers * self.workers);
        let peer_weight = (1.0 - rules.spot_check) / (self.workers - present);
        for state in &mut states {
            if peer_weight > 0.0 {
                let context = self.model.context(state.background, state.luck);
                let rows = tables[context * labels * labels..].chunks_exact(labels);
                for (worth, scores) in zip(&mut state.worths, rows) {
                    *worth += peer_weight * expectation(&state.others, scores);
                }
            }
            for (label, worth) in state.worths.iter_mut().enumerate() {
                *worth += rules.spot_check * self.gold_score(label, state.background);
            }
        }
        (states, tables)
    }

    /// The rule's closed form against peers with these statistics: by the context that a task is
    /// added to, the report, and the peer's report. A `negligible` share of pairs counts as none.
    pub fn score_tables(&self, mut counts: ReportCounts, negligible: f64) -> Vec<f64> {
        counts.drop_pairs_below(negligible);
        self.model.mix(counts.cells_mut(), self.rules.labels());
        let table = |context| self.rules.payment.score_table(&counts.exact(context));
        let mut tables = Vec::from_iter((0..counts.contexts()).map(table)).concat();
        self.model.mix(&mut tables, self.rules.labels());
        tables
    }

    /// The expected score of a report on a task that is spot-checked.
    pub fn gold_score(&self, report: usize, background: &Background) -> f64 {
        let penalty = f64::from(self.rules.payment.is_penalised()) * self.rules.tasks.prior[report];
        f64::from(report == background.task.truth.index()) - penalty
    }

    /// The expected score of one worker of a class.
    pub fn expected_score(&self, class: usize) -> f64 {
        let score: f64 = self.states(class, None).iter().map(TaskState::expected_score).sum();
        if score.abs() < ROUNDING { 0.0 } else { score }
    }
}

fn backgrounds(
    types: &[TaskType],
    labels: usize,
    has_signal: bool,
    has_ids: bool,
) -> Vec<Background<'_>> {
    let (errors, ids) = (if has_signal { labels - 1 } else { 1 }, if has_ids { labels } else { 1 });
    let mut backgrounds = Vec::with_capacity(types.len() * errors * ids);
    for task in types {
        for (steps, id) in (1..=errors).flat_map(|steps| (0..ids).map(move |id| (steps, id))) {
            backgrounds.push(Background {
                probability: task.probability / (errors * ids) as f64,
                task,
                shared_error: task.truth.rotated(steps as u8, labels as u8),
                common_id: has_ids.then_some(id),
            });
        }
    }
    backgrounds
}
