//! What the requester knows, and how she values a bonus from reports alone.

use std::iter::zip;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::estimator::quality_of;
use super::{Estimator, accuracy_from_match_rate};
use crate::game::{
    AgreementRule, Category, Confusion, Objective, PerLabel, ReportCounts, RoundReports, RuleSpec,
    Rules, Scheme, ScoreDistribution, Ties, group_sizes,
};
use crate::theory::VoteSolver;

/// What the requester knows before the first round: neither the prior nor anything of the workers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Campaign {
    /// How many rounds there are.
    pub rounds: u64,
    /// How many workers each group has in the first round.
    pub group_sizes: [usize; 2],
    /// How many labels there are to choose from, `C`.
    pub labels: usize,
    /// How many workers label each task, `K`.
    pub labels_per_task: usize,
    /// How many tasks each worker gets in a round, `M`.
    pub tasks_per_worker: usize,
    /// The most that the bonus may be.
    pub max_bonus: f64,
    /// A known lower bound on the crowd's accuracy.
    pub accuracy_floor: f64,
    /// Whether a group's price is to come from the other group's reports alone.
    pub cross_validation: bool,
    pub(crate) estimator: Estimator,
    rule: RuleSpec,
    scheme: Scheme,
    penalty_tasks: usize,
    tasks_per_period: usize,
    objective: Objective,
    ties: Ties,
    vote_solver: Arc<VoteSolver>,
}

/// What a learner expects of one bonus.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Belief {
    /// The bonus.
    pub bonus: f64,
    /// How many pairs of reports the estimate rests on.
    pub samples: u64,
    /// The estimated accuracy of one label.
    pub accuracy: f64,
    /// The estimated utility per task.
    pub utility: f64,
}

impl Belief {
    /// False if it rests on no reports. Its figures are then NaN, and results leave it out.
    pub fn is_known(&self) -> bool {
        self.accuracy.is_finite() && self.utility.is_finite()
    }
}

/// Some rounds' reports, added up.
#[derive(Clone, Debug, Default)]
pub(super) struct ReportTotals {
    pub pairs: u64,
    pub matches: u64,
    by_label: PerLabel<u64>,
    rounds: u64,
    mean_scores: f64,
    counts: Option<ReportCounts>,
}

/// What reports show besides their match rate.
#[derive(Clone, Debug)]
pub(super) struct ReportProfile {
    /// `C b[x] - 1` for each label but the first. With two labels it is the mean report.
    pub leans: PerLabel<f64>,
    /// The mean score against a peer, unless it is to follow from the accuracy.
    pub score: Option<f64>,
}

impl ReportProfile {
    /// The leans, with the first label's too.
    fn all_leans(&self) -> impl Iterator<Item = f64> {
        [-self.leans.iter().sum::<f64>()].into_iter().chain(self.leans.iter().copied())
    }

    /// The truths' shares `w` in a crowd of quality `q`, from `b = q w + (1 - q) / C`.
    fn prior(&self, quality: f64) -> PerLabel<f64> {
        let weight = |lean: f64| if quality > 0.0 { (1.0 + lean / quality).max(0.0) } else { 1.0 };
        let mut prior = PerLabel::from_iter(self.all_leans().map(weight));
        let scale = prior.iter().sum::<f64>();
        prior.iter_mut().for_each(|share| *share /= scale);
        prior
    }
}

impl ReportTotals {
    pub fn add_round(&mut self, reports: &RoundReports) {
        self.by_label.resize(reports.by_label.len(), 0);
        zip(&mut self.by_label, &reports.by_label).for_each(|(sum, more)| *sum += more);
        self.rounds += 1;
        self.pairs += reports.pairs;
        self.matches += reports.matches;
        self.mean_scores += reports.mean_score;
        self.add_counts(reports.counts.as_ref());
    }

    pub fn add(&mut self, other: &Self) {
        self.by_label.resize(self.by_label.len().max(other.by_label.len()), 0);
        zip(&mut self.by_label, &other.by_label).for_each(|(sum, more)| *sum += more);
        self.rounds += other.rounds;
        self.pairs += other.pairs;
        self.matches += other.matches;
        self.mean_scores += other.mean_scores;
        self.add_counts(other.counts.as_ref());
    }

    fn add_counts(&mut self, counts: Option<&ReportCounts>) {
        match (&mut self.counts, counts) {
            (Some(sums), Some(counts)) => *sums += counts,
            (sums @ None, counts) => *sums = counts.cloned(),
            (Some(_), None) => {}
        }
    }

    pub fn match_rate(&self) -> f64 {
        self.matches as f64 / self.pairs as f64
    }
}

impl Campaign {
    pub(crate) fn new(
        rules: &Rules,
        rounds: u64,
        workers: usize,
        accuracy_floor: f64,
        cross_validation: bool,
        estimator: Estimator,
    ) -> Self {
        let (labels, voters) = (rules.labels(), rules.labels_per_task);
        let tells_workers_apart = estimator.is_per_worker() && labels == 2;
        let solver =
            if tells_workers_apart { VoteSolver::exact } else { VoteSolver::with_replacement };
        Self {
            rounds,
            group_sizes: group_sizes(workers),
            labels,
            labels_per_task: voters,
            tasks_per_worker: rules.tasks_per_worker,
            max_bonus: rules.max_bonus,
            accuracy_floor,
            cross_validation,
            estimator,
            rule: rules.payment.clone(),
            scheme: rules.scheme.clone(),
            penalty_tasks: rules.penalty_tasks,
            tasks_per_period: rules.tasks_per_period(),
            objective: rules.objective(),
            ties: rules.ties,
            vote_solver: Arc::new(solver(labels, voters, rules.ties)),
        }
    }

    /// The paper's estimate of what `bonus` is worth, from the reports of some rounds that were
    /// played at it. With no reports, the belief is not [known](Belief::is_known).
    pub fn assess_rounds<'a>(
        &self,
        bonus: f64,
        rounds: impl IntoIterator<Item = &'a RoundReports>,
    ) -> Belief {
        let mut totals = ReportTotals::default();
        rounds.into_iter().for_each(|reports| totals.add_round(reports));
        self.assess_profile(bonus, totals.pairs, totals.match_rate(), &self.profile(&totals))
    }

    /// The score comes from the rule's closed form on these very reports. The scores really paid
    /// would let in what the rule has learnt from rounds that the other group priced.
    pub(super) fn profile(&self, totals: &ReportTotals) -> ReportProfile {
        let reports = totals.by_label.iter().sum::<u64>() as f64;
        let lean = |count: &u64| self.labels as f64 * (*count as f64 / reports) - 1.0;
        let score = match &totals.counts {
            Some(counts) => Some(self.rule.mean_score(counts)),
            None => (!self.rule.has_closed_form).then(|| totals.mean_scores / totals.rounds as f64),
        };
        ReportProfile { leans: totals.by_label.iter().skip(1).map(lean).collect(), score }
    }

    pub(super) fn assess_profile(
        &self,
        bonus: f64,
        samples: u64,
        match_rate: f64,
        profile: &ReportProfile,
    ) -> Belief {
        if match_rate.is_nan() || profile.leans.iter().any(|lean| !lean.is_finite()) {
            return Belief { bonus, samples: 0, accuracy: f64::NAN, utility: f64::NAN };
        }
        let accuracy =
            accuracy_from_match_rate(match_rate.min(1.0), self.labels).max(self.accuracy_floor);
        self.assess_crowd(bonus, samples, &[(self.labels_per_task, accuracy)], profile)
    }

    /// The same for a crowd given as numbers of workers and their accuracies.
    pub(super) fn assess_crowd(
        &self,
        bonus: f64,
        samples: u64,
        crowd: &[(usize, f64)],
        profile: &ReportProfile,
    ) -> Belief {
        let labels = self.labels as f64;

        let total = |power: i32| {
            crowd
                .iter()
                .map(|&(count, p)| count as f64 * quality_of(p, self.labels).powi(power))
                .sum::<f64>()
        };
        let workers = total(0);
        let quality = total(1) / workers;
        let pair_quality = (total(1).powi(2) - total(2)) / (workers * (workers - 1.0));
        let accuracy = (1.0 + (labels - 1.0) * quality) / labels;

        let prior = profile.prior(quality);
        let spread =
            profile.all_leans().map(|lean| lean * lean).sum::<f64>() / (labels * (labels - 1.0));
        let against_peer = match (profile.score, self.rule.agreement) {
            (Some(score), _) => score,
            (None, Some(AgreementRule::Plain)) => (1.0 + (labels - 1.0) * pair_quality) / labels,
            (None, Some(AgreementRule::Penalised)) => {
                (pair_quality - spread).max(0.0) * (labels - 1.0) / labels
            }
            (None, None) => self.rule.mean_score(&self.reports_with_even_errors(accuracy, &prior)),
        };
        let against_gold = if self.rule.is_penalised() {
            quality * (1.0 - prior.iter().map(|share| share * share).sum::<f64>())
        } else {
            accuracy
        };
        // The scores really paid have their spot checks in them already.
        let checked = if self.rule.has_closed_form { self.objective.spot_check } else { 0.0 };
        let score = against_peer + checked * (against_gold - against_peer);
        let utility = self.objective.utility(
            bonus,
            self.vote_accuracy(crowd, &prior),
            self.pay_per_label(score, accuracy, &prior),
        );
        Belief { bonus, samples, accuracy, utility }
    }

    /// What a label costs at a bonus of 1, if its mean score is `score`.
    fn pay_per_label(&self, score: f64, accuracy: f64, prior: &[f64]) -> f64 {
        let Some(periods) = &self.scheme.periods else { return score + self.scheme.shift };
        periods.fixed_pay_per_label().unwrap_or_else(|| {
            let counts = self.reports_with_even_errors(accuracy, prior);
            let (peers, labels) = (counts.exact(0), || Category::all(self.labels));
            let joint =
                Vec::from_iter(labels().flat_map(|x| labels().map(move |y| peers.joint(x, y))));
            let mut outcomes = self.rule.outcomes(
                self.labels,
                self.penalty_tasks,
                &joint,
                &self.rule.score_table(&peers),
            );
            // Even errors give the spread of the scores, and her own estimate gives their mean.
            let excess = score - outcomes.iter().map(|(score, chance)| score * chance).sum::<f64>();
            outcomes.iter_mut().for_each(|outcome| outcome.0 += excess);
            if outcomes.is_empty() || !excess.is_finite() {
                outcomes = vec![(score, 1.0)];
            }
            if !score.is_finite() {
                score
            } else {
                periods.estimate_pay_per_label(
                    &ScoreDistribution::of(&outcomes),
                    self.tasks_per_period,
                )
            }
        })
    }

    fn reports_with_even_errors(&self, accuracy: f64, prior: &[f64]) -> ReportCounts {
        let (confusion, mut counts) =
            (Confusion::even(accuracy, self.labels), ReportCounts::new(self.labels, 1));
        for (truth, share) in prior.iter().enumerate() {
            let reports = confusion.row(truth);
            for (x, own) in reports.iter().enumerate() {
                counts.counter(0).add_report(x, share * own);
                reports
                    .iter()
                    .enumerate()
                    .for_each(|(y, peer)| counts.counter(0).add_pair([x, y], share * own * peer));
            }
        }
        counts
    }

    /// The share of right votes behind a belief.
    pub(super) fn vote_accuracy_behind(&self, belief: &Belief, profile: &ReportProfile) -> f64 {
        let quality = quality_of(belief.accuracy, self.labels);
        self.vote_accuracy(&[(self.labels_per_task, belief.accuracy)], &profile.prior(quality))
    }

    fn vote_accuracy(&self, crowd: &[(usize, f64)], prior: &[f64]) -> f64 {
        let right_on = |truth: Category| {
            let reports = PerLabel::from_iter(crowd.iter().flat_map(|&(_, p)| {
                let confusion = Confusion::even(p, self.labels);
                (0..self.labels).map(move |report| confusion.probability(truth.index(), report))
            }));
            self.vote_solver.win_chance(
                zip(crowd.iter().map(|pool| pool.0), reports.chunks_exact(self.labels)),
                truth,
            )
        };
        // Where the prior cannot matter, its rounding must not settle ties between arms.
        let cannot_tie = self.labels == 2 && self.labels_per_task % 2 == 1;
        if cannot_tie || self.ties.chance(0, 2) == self.ties.chance(1, 2) {
            return right_on(Category::new(1));
        }
        zip(Category::all(self.labels), prior).map(|(truth, share)| share * right_on(truth)).sum()
    }

    /// The groups whose reports may set the price of `group`.
    pub(super) fn sources(&self, group: usize) -> std::ops::Range<usize> {
        if self.cross_validation { 1 - group..2 - group } else { 0..2 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Draft;

    #[test]
    fn a_bonus_is_valued_as_the_closed_form_values_it() {
        // The paper's market at a bonus of 0.5, where two workers match at (1 + q²) / 2.
        let match_rate = (1.0 + (2.0 * 0.813639f64 - 1.0).powi(2)) / 2.0;
        let scenario = Draft::example("paper").unwrap().resolve().unwrap();
        let profile = ReportProfile { leans: smallvec::smallvec![0.0], score: None };
        let belief = scenario.world().campaign.assess_profile(0.5, 1000, match_rate, &profile);
        assert!((belief.utility - 0.849732).abs() < 1e-5);
    }
}
