//! What one worker can earn from each effort, signal and report, and its best response.

use std::iter::zip;

use super::population::Population;
use crate::game::{
    Category, Cost, Cues, Effort, EffortRule, Play, Reporting, Strategy, best_report,
};

const EFFORTS: [Effort; 2] = [Effort::Low, Effort::High];
/// A gain in score below this is rounding.
const ROUNDING: f64 = 1e-14;

/// One worker's view of the crowd, given some cues.
#[derive(Clone, Debug)]
pub struct Incentives {
    labels: usize,
    cues: Cues,
    /// `v_e[s][x]`, by cue, effort, signal and report: the score from giving that report in that
    /// case, weighted by the chance of the cue and the signal.
    values: Vec<f64>,
    /// By cue, effort and signal.
    chances: Vec<f64>,
}

/// The best strategy that treats each task by itself.
#[derive(Clone, Debug)]
pub struct BestReply {
    pub strategy: Strategy,
    /// What it nets per task above the base pay.
    pub surplus: f64,
    /// What the best truthful strategy nets, which chooses only its threshold.
    pub truthful_surplus: f64,
}

impl Incentives {
    pub(super) fn new(population: &Population, class: usize, cues: Cues) -> Self {
        let labels = population.rules.labels();
        let cases = cues.values(labels) * 2 * labels;
        let (mut values, mut chances) = (vec![0.0; cases * labels], vec![0.0; cases]);
        for state in population.states(class, cues.shared_signal) {
            let shared = cues.shared_signal.map(|accuracy| state.shared_signal(accuracy));
            let cue = cues.value(
                labels,
                shared.unwrap_or_default(),
                state.background.common_id.unwrap_or(0),
            );
            for effort in EFFORTS {
                let signals =
                    population.classes[class].signal_chances(effort, state.background.task);
                for (signal, chance) in signals[..labels].iter().enumerate() {
                    let chance = state.probability * chance;
                    let case = (cue * 2 + effort as usize) * labels + signal;
                    chances[case] += chance;
                    if chance > 0.0 {
                        zip(&mut values[case * labels..], &state.worths)
                            .for_each(|(value, worth)| *value += chance * worth);
                    }
                }
            }
        }
        Self { labels, cues, values, chances }
    }

    fn values(&self, cue: usize, effort: Effort, signal: Category) -> &[f64] {
        &self.values[((cue * 2 + effort as usize) * self.labels + signal.index()) * self.labels..]
            [..self.labels]
    }

    fn score(&self, cue: usize, effort: Effort, report: impl Fn(Category) -> Category) -> f64 {
        Category::all(self.labels)
            .map(|signal| self.values(cue, effort, signal)[report(signal).index()])
            .sum()
    }

    /// `T_e`: the expected score of telling the truth.
    pub fn truthful_score(&self, effort: Effort) -> f64 {
        (0..self.cues.values(self.labels)).map(|cue| self.score(cue, effort, |signal| signal)).sum()
    }

    /// `T_high - T_low`.
    pub fn truthful_gain(&self) -> f64 {
        beyond_rounding(self.truthful_score(Effort::High) - self.truthful_score(Effort::Low))
    }

    /// The expected worth of each report: by cue, effort, signal and report.
    pub fn worths(&self) -> impl Iterator<Item = f64> {
        let cases = zip(self.values.chunks_exact(self.labels), &self.chances);
        cases.flat_map(|(values, &chance)| {
            values.iter().map(move |value| value / chance.max(f64::MIN_POSITIVE))
        })
    }

    /// Of equally good reports it keeps to the truth, and under low effort to what it says under
    /// high.
    pub fn best_reply(&self, stake: f64, cost: Cost) -> BestReply {
        // What trying hard nets, when it is done wherever it costs less than `gain`.
        let net = |gain: f64| cost.cdf(gain) * gain - cost.outlay(gain);
        let mut surplus = 0.0;
        let play = |cue: usize| {
            let best = |effort, signal, preferred| {
                best_report(preferred, self.labels, |report| {
                    self.values(cue, effort, signal)[report]
                })
            };
            let high = Vec::from_iter(
                Category::all(self.labels).map(|signal| best(Effort::High, signal, signal)),
            );
            let low = Vec::from_iter(
                Category::all(self.labels)
                    .map(|signal| best(Effort::Low, signal, high[signal.index()])),
            );
            let [if_low, if_high] = [(Effort::Low, &low), (Effort::High, &high)]
                .map(|(effort, reports)| self.score(cue, effort, |signal| reports[signal.index()]));
            let chance: f64 = self.chances[2 * cue * self.labels..][..self.labels].iter().sum();
            let gain =
                stake * beyond_rounding(if_high - if_low).max(0.0) / chance.max(f64::MIN_POSITIVE);
            surplus += stake * if_low + chance * net(gain);
            Play {
                effort: EffortRule::Threshold(gain.min(cost.max())),
                reporting: Reporting::relabelled([low, high]),
            }
        };
        let plays = (0..self.cues.values(self.labels)).map(play).collect();
        BestReply {
            strategy: Strategy { cues: self.cues, plays, dodge: None },
            surplus,
            truthful_surplus: stake * self.truthful_score(Effort::Low)
                + net(stake * self.truthful_gain().max(0.0)),
        }
    }

    /// The best reply over these shared signals and any common id. A cue that adds nothing is left
    /// out.
    pub(super) fn best_over_cues(
        population: &Population,
        class: usize,
        signals: &[f64],
        stake: f64,
        cost: Cost,
    ) -> BestReply {
        let reply = |cues| Self::new(population, class, cues).best_reply(stake, cost);
        let has_ids = population.backgrounds[0].common_id.is_some();
        let mut best = reply(Cues::default());
        for task_id in [false, true].into_iter().filter(|&task_id| has_ids || !task_id) {
            let signals = [None].into_iter().chain(signals.iter().copied().map(Some));
            for cues in signals
                .map(|shared_signal| Cues { shared_signal, task_id })
                .filter(|cues| *cues != Cues::default())
            {
                let rival = reply(cues);
                if rival.surplus > best.surplus + 100.0 * ROUNDING * stake {
                    best = rival;
                }
            }
        }
        best
    }
}

fn beyond_rounding(gain: f64) -> f64 {
    if gain.abs() < ROUNDING { 0.0 } else { gain }
}
