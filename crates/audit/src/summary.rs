//! What an audit finds.

use market::estimate::Estimate;
use serde::{Deserialize, Serialize};

use super::{
    BonusResponse, BonusSheet, CrowdComparison, DuplicatePair, LabelsNeeded, Pilot, PlatformSheet,
    Reading, Signal, VotePoint,
};

/// What an audit found. Less its workers and its scenario, it is what `summary.json` holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AuditSummary {
    /// How the files were understood.
    pub reading: Reading,
    /// How many answers were used.
    pub answers: usize,
    /// How many workers gave them.
    pub workers: usize,
    /// How many tasks they are on.
    pub tasks: usize,
    /// What no and yes are called; one is empty if it never occurs. With more than two labels, the
    /// first and the last of the classes.
    pub labels: [String; 2],
    /// Every label: no and then yes, or more by number or by the alphabet.
    pub classes: Vec<String>,
    /// For each of the classes, how many answers have it.
    pub class_answers: Vec<u64>,
    /// For each of the classes, Dawid-Skene's estimate of its share of the tasks.
    pub class_priors: Vec<f64>,
    /// The mean over answers of the share of the task's other answers that agree.
    pub match_rate: f64,
    /// The same with its interval, which takes the tasks as a sample and the workers as given.
    pub match_rate_interval: Estimate,
    /// The same with an interval that takes the workers as a sample too. None with fewer than
    /// about five busy workers.
    pub match_rate_among_like_workers: Option<Estimate>,
    /// The paper's estimate of the crowd's accuracy. It runs high if workers err together.
    pub accuracy: f64,
    /// The same with its interval, which does not cover that bias.
    pub accuracy_interval: Estimate,
    /// The payment rule that gave the scores.
    pub rule: String,
    /// The mean score of the answers that have one.
    pub mean_score: Option<f64>,
    /// Dawid-Skene's estimate of the share of answers that are right.
    pub dawid_skene_accuracy: f64,
    /// The share of answers that are right, on the tasks with a gold label.
    pub gold_accuracy: Option<f64>,
    /// The share of all answers that are right: Dawid-Skene's estimate, corrected by the gold
    /// labels. Its interval takes the gold tasks to be a random sample.
    pub corrected_accuracy: Option<Estimate>,
    /// How each method fares against the gold labels.
    pub gold: Option<GoldCheck>,
    /// How many tasks have a tied vote.
    pub tied_tasks: u64,
    /// The vote's accuracy against the number of labels per task.
    pub vote_curve: Vec<VotePoint>,
    /// How many labels a task needs, if there is a target accuracy.
    pub labels_needed: Option<LabelsNeeded>,
    /// The real crowd beside the fitted one.
    pub fit: CrowdComparison,
    /// The workers whose answers carry no information.
    pub uninformative_workers: Vec<String>,
    /// The workers whose answers run opposite to the others'.
    pub opposite_workers: Vec<String>,
    /// The pairs of workers of whom one repeats the other's answers.
    pub duplicate_workers: Vec<DuplicatePair>,
    /// What the bonus sheet comes to.
    pub bonus_sheet: BonusSheet,
    /// The same in a platform's form, if one was asked for.
    pub platform_sheet: Option<PlatformSheet>,
    /// Accuracy against the bonus, if the answers were given under several.
    pub bonus_response: Option<BonusResponse>,
    /// Otherwise, the pilot that would measure it.
    pub pilot: Option<Pilot>,
    /// What was skipped, and what to beware of.
    pub warnings: Vec<String>,
    /// Each worker, in order of appearance.
    #[serde(skip)]
    pub by_worker: Vec<WorkerAudit>,
    /// A scenario file with a crowd like this one.
    #[serde(skip)]
    pub scenario: String,
}

/// One worker. What needs a peer, a second task or a gold label is none without it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WorkerAudit {
    /// Its id in the file.
    pub worker: String,
    /// How many answers it gave.
    pub answers: u64,
    /// The mean share of its peers who agree with it.
    pub match_rate: Option<f64>,
    /// The paper's mean-field estimate of its accuracy, within 0 and 1.
    pub accuracy: Option<f64>,
    /// The mean score of its scored answers.
    pub score: Option<f64>,
    /// How many of its answers have a score.
    pub scored_answers: u64,
    /// What the bonus sheet pays it.
    pub bonus_cents: u64,
    /// Dawid-Skene's estimate of its accuracy.
    pub dawid_skene_accuracy: f64,
    /// How many of its answers have a gold label.
    pub gold_answers: u64,
    /// The share of those that are right.
    pub gold_accuracy: Option<f64>,
    /// Whether its answers follow the others'.
    pub signal: Signal,
    /// For each of the classes, its share of the worker's answers. Empty with over 200 classes.
    pub label_shares: Vec<f64>,
}

/// The true errors, on the tasks with a gold label.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GoldCheck {
    /// How many tasks have one.
    pub tasks: u64,
    /// The share of them on which the majority is right. A tie goes to no, or to the first of the
    /// classes.
    pub majority_right: f64,
    /// The same share if a coin settles each tie.
    pub majority_right_by_coin: f64,
    /// How many of them have a tied vote.
    pub tied_tasks: u64,
    /// The share on which Dawid-Skene's label is right.
    pub dawid_skene_right: f64,
    /// The mean absolute error of the paper's estimate, over workers with 20 or more gold answers.
    pub mean_field_error: Option<f64>,
    /// The same for Dawid-Skene's.
    pub dawid_skene_error: Option<f64>,
}
