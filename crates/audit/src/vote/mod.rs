//! How good the vote is, in the real crowd and in the fitted one, and how many labels it needs.

mod observed;

use std::collections::BTreeMap;

use market::game::{Category, Ties};
use market::theory::VoteSolver;
use serde::{Deserialize, Serialize};

use super::agreement::MatchRate;
use super::answers::{Answers, leaders};
use super::crowd::{FittedCrowd, Matrix};

/// The curve runs to this many labels per task, or to the audit's own number if that is larger.
const CURVE_LENGTH: usize = 25;
/// Beyond the curve a target is sought up to this many labels per task.
const MAX_LABELS_SOUGHT: usize = 101;
/// The work of a vote grows steeply with the labels, so with more there is no search beyond the
/// curve, and no simulated precision and recall.
const FEW_LABELS: usize = 10;

/// The accuracy of the vote of some labels per task. A coin settles a tie.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VotePoint {
    /// How many labels each task gets.
    pub labels_per_task: usize,
    /// The accuracy in the fitted crowd.
    pub accuracy: f64,
    /// The accuracy of that many of a gold task's real answers, if half of those tasks have enough.
    pub real_accuracy: Option<f64>,
}

/// How many labels a task needs for a target accuracy, in the fitted crowd.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LabelsNeeded {
    /// The target.
    pub accuracy: f64,
    /// The fewest that reach it. None if no number up to `most_tried` does.
    pub labels_per_task: Option<usize>,
    /// The most labels per task that were tried.
    pub most_tried: usize,
    /// False if the answers show that no number will do, however large.
    pub is_reachable: bool,
}

/// One figure of the real crowd, and the same of the fitted one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RealAndSimulated {
    /// None where it takes gold labels that are not there.
    pub real: Option<f64>,
    /// None where it is undefined, or too costly to work out.
    pub simulated: Option<f64>,
}

/// How the vote fares on one label. The real vote is that of all of a gold task's answers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LabelQuality {
    /// The label.
    pub label: String,
    /// The share of the tasks voted so that truly are.
    pub precision: RealAndSimulated,
    /// The share of the tasks that truly are so that are voted so.
    pub recall: RealAndSimulated,
}

/// The real crowd beside the fitted one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CrowdComparison {
    /// The labels per task of the fitted scenario, and of the simulated precision and recall.
    pub labels_per_task: usize,
    /// The median number of answers of the tasks with several. The curve is extrapolated beyond it.
    pub usual_answers: usize,
    /// Whether guessers could have given the answers. The fitted crowd then guesses, and its figures
    /// say nothing about the real one.
    pub lacks_evidence: bool,
    /// The tasks that most workers answered, unlike the rest, such as attention checks. They are
    /// left out of the fit and of these figures.
    pub common_tasks: Vec<String>,
    /// How many kinds of task the fit found.
    pub kinds: usize,
    /// The match rate.
    pub match_rate: RealAndSimulated,
    /// The share of the tasks with several answers on which all agree.
    pub unanimous: RealAndSimulated,
    /// The accuracy that the fitted crowd's vote tends to with ever more labels.
    pub vote_limit: f64,
    /// For each of the classes.
    pub by_label: Vec<LabelQuality>,
}

/// The vote of workers who are drawn independently from a fitted crowd.
pub(super) struct SimulatedVote<'a> {
    crowd: &'a FittedCrowd,
    /// By type.
    reports: Matrix,
}

impl<'a> SimulatedVote<'a> {
    pub fn new(crowd: &'a FittedCrowd) -> Self {
        Self { crowd, reports: crowd.reports() }
    }

    /// The mean over the tasks of a function of a task's truth and the distribution of its answers.
    fn mean(&self, figure: impl Fn(usize, &[f64]) -> f64) -> f64 {
        let types = self.crowd.types.iter().zip(&self.reports);
        types.map(|(of, reports)| of.share * figure(of.truth, reports)).sum()
    }

    fn win_chance(&self, voters: usize, reports: &[f64], label: usize) -> f64 {
        VoteSolver::with_replacement(self.crowd.labels(), voters, Ties::Coin)
            .win_chance([(1, reports)].into_iter(), Category::new(label))
    }

    pub fn accuracy(&self, voters: usize) -> f64 {
        self.mean(|truth, reports| self.win_chance(voters, reports, truth)).min(1.0)
    }

    fn all_agree(&self, voters: usize) -> f64 {
        self.mean(|_, reports| reports.iter().map(|share| share.powi(voters as i32)).sum())
    }

    fn limit(&self) -> f64 {
        self.mean(|truth, reports| {
            let tied = reports.iter().filter(|&&share| share == reports[truth]).count();
            f64::from(reports.iter().all(|&share| share <= reports[truth])) / tied as f64
        })
    }

    pub fn curve(&self, answers: &Answers, labels_per_task: usize) -> Vec<VotePoint> {
        let real = observed::accuracies(answers, CURVE_LENGTH);
        let beyond = (labels_per_task > CURVE_LENGTH).then_some(labels_per_task);
        let point = |voters: usize| VotePoint {
            labels_per_task: voters,
            accuracy: self.accuracy(voters),
            real_accuracy: real.get(voters - 1).copied(),
        };
        (1..=CURVE_LENGTH).chain(beyond).map(point).collect()
    }

    pub fn labels_needed(&self, curve: &[VotePoint], target: f64) -> LabelsNeeded {
        let most_tried =
            if self.crowd.labels() <= FEW_LABELS { MAX_LABELS_SOUGHT } else { CURVE_LENGTH };
        let on_curve = curve[..CURVE_LENGTH].iter().find(|point| point.accuracy >= target);
        // Misleading tasks can make the curve fall again, so it is no use bisecting.
        let labels_per_task = on_curve.map(|point| point.labels_per_task).or_else(|| {
            (CURVE_LENGTH + 1..=most_tried).find(|&voters| self.accuracy(voters) >= target)
        });
        let is_reachable =
            labels_per_task.is_some() || self.limit() > target || self.crowd.lacks_evidence;
        LabelsNeeded { accuracy: target, labels_per_task, most_tried, is_reachable }
    }

    pub fn beside(
        &self,
        answers: &Answers,
        common_tasks: Vec<String>,
        labels_per_task: usize,
    ) -> CrowdComparison {
        let (mut sizes, mut unanimous) = (BTreeMap::new(), 0.0);
        for task in answers.shared_tasks() {
            *sizes.entry(task.len()).or_insert(0.0) += 1.0;
            unanimous += f64::from(task.iter().all(|answer| answer.label == task[0].label));
        }
        let tasks: f64 = sizes.values().sum();
        let simulated: f64 = sizes.iter().map(|(&size, count)| count * self.all_agree(size)).sum();
        let both =
            |real, simulated| RealAndSimulated { real: Some(real), simulated: Some(simulated) };
        CrowdComparison {
            labels_per_task,
            usual_answers: answers.usual_answers(),
            lacks_evidence: self.crowd.lacks_evidence,
            common_tasks,
            kinds: self.crowd.kinds(),
            match_rate: both(MatchRate::of(answers).mean(), self.all_agree(2)),
            unanimous: both(unanimous / tasks, simulated / tasks),
            vote_limit: self.limit(),
            by_label: self.by_label(answers, labels_per_task),
        }
    }

    fn by_label(&self, answers: &Answers, voters: usize) -> Vec<LabelQuality> {
        // By label: the gold tasks that are so, that are voted so, and both.
        let mut real = vec![[0.0; 3]; answers.label_count()];
        for (task, gold) in answers.gold_tasks() {
            let leaders = leaders(task);
            real[usize::from(gold)][0] += 1.0;
            for &leader in &leaders {
                real[usize::from(leader)][1] += 1.0 / leaders.len() as f64;
                real[usize::from(leader)][2] += f64::from(leader == gold) / leaders.len() as f64;
            }
        }
        let simulated = |label: usize| {
            let wins = |reports: &[f64]| self.win_chance(voters, reports, label);
            [
                self.mean(|truth, _| f64::from(truth == label)),
                self.mean(|_, reports| wins(reports)),
                self.mean(|truth, reports| if truth == label { wins(reports) } else { 0.0 }),
            ]
        };
        let quality = |(label, name): (usize, &String)| {
            let simulated = (self.crowd.labels() <= FEW_LABELS).then(|| simulated(label));
            let right_among = |whole: usize| {
                let share = |sums: [f64; 3]| (sums[whole] > 0.0).then(|| sums[2] / sums[whole]);
                RealAndSimulated { real: share(real[label]), simulated: simulated.and_then(share) }
            };
            LabelQuality { label: name.clone(), precision: right_among(1), recall: right_among(0) }
        };
        let labels = answers.label_names.iter().enumerate();
        labels.filter(|(_, name)| !name.is_empty()).map(quality).collect()
    }
}
