//! What a comparison of payment rules found.

use market::theory::Optimum;
use serde::{Deserialize, Serialize};

use super::{Collusion, SpendPoint};
use crate::{Coverage, Found};

/// What a comparison found. It is what `summary.json` holds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ComparisonSummary {
    /// Each rule under the first scheme, in the order asked for, and then each under the next.
    pub rules: Vec<RuleSummary>,
    /// The rules that cannot work in the scenario, if none were named.
    pub skipped: Vec<SkippedRule>,
    /// What all rules' figures rest on, beyond the scenario.
    pub assumptions: Vec<String>,
    /// The order of the rules under each scheme for which every best bonus is known.
    pub rankings: Vec<Ranking>,
    /// Whether any two of `rankings` disagree; none if there are fewer than two.
    pub ranking_differs: Option<bool>,
    /// What the search for a cheat tried over all rows; none if no search was made.
    pub coverage: Option<Coverage>,
}

/// One rule under one scheme, at its own best bonus. Money is per label, which is one worker's
/// answer to one task, except in `utility` and `spend_per_task`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleSummary {
    /// The rule, as `--rule` takes it.
    pub rule: String,
    /// The pay scheme, as `--scheme` takes it.
    pub scheme: String,
    /// The best bonus; none if `U` has no closed form.
    pub optimum: Option<Optimum>,
    /// Why the figures are simulated, if they are.
    pub no_closed_form: Option<String>,
    /// The bonus of all other figures: the best, or else the one that the learner ends at.
    pub bonus: f64,
    /// The probability that a label is right.
    pub label_accuracy: f64,
    /// The probability that a task's vote is right.
    pub vote_accuracy: f64,
    /// The requester's utility per task. Under `linear` a constant added to the score would change
    /// it, and no incentive, so there it does not rank the rules.
    pub utility: f64,
    /// The mean pay for one label, above the base.
    pub bonus_paid_per_label: f64,
    /// What the requester pays for one task: its labels' base pay and bonuses, and any gold label.
    pub spend_per_task: f64,
    /// The most that any one worker can gain, by a strategy that treats each task by itself and
    /// remembers nothing. None where no exact best response is known, as under pay by the period.
    pub exploitability_per_task: Option<f64>,
    /// The most that such a strategy can add to telling the truth with the best effort.
    pub gain_from_lying: Option<f64>,
    /// The best of `collusions`.
    pub best_collusion: Option<Collusion>,
    /// The best collusion of each kind.
    pub collusions: Vec<Collusion>,
    /// The best strategy that the whole crowd's search found; none if it found nothing better than
    /// honest play, which proves nothing.
    pub found: Option<Found>,
    /// What each worker gains per label if all play `found`, on replications of its own.
    pub found_gain: Option<f64>,
    /// The 95% interval of that gain.
    pub found_gain_interval: Option<[f64; 2]>,
    /// What this row's search tried; none if no search was made.
    pub coverage: Option<Coverage>,
    /// The standard deviation of one label's score, on the rule's own scale.
    pub score_sd: f64,
    /// The standard deviation of one label's pay. A period's pay is spread evenly over its labels.
    pub pay_sd: f64,
    /// The share of labels whose pay, base included, is below 0.
    pub negative_pay_rate: f64,
    /// How many simulated labels the last three figures come from.
    pub labels_sampled: u64,
    /// Spend and accuracy at rising bonuses, until accuracy stops rising. A simulated row has only
    /// its own bonus.
    pub curve: Vec<SpendPoint>,
    /// What this rule's figures rest on.
    pub assumptions: Vec<String>,
}

/// The rules under one pay scheme, by the requester's utility at each one's best bonus.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Ranking {
    /// The scheme, as `--scheme` takes it.
    pub scheme: String,
    /// From the first place to the last. Rules that tie share a place.
    pub places: Vec<Vec<String>>,
}

/// A rule that was left out of a comparison.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SkippedRule {
    /// Its name.
    pub rule: String,
    /// The first scheme under which it cannot work for this reason.
    pub scheme: String,
    /// Why, and the cure.
    pub reason: String,
}
