//! A scenario file whose crowd is the fitted one.

use std::collections::HashMap;

use market::key::MAX_NAME_LENGTH;
use market::text::counted;

use super::{FittedCohort, FittedCrowd, Matrix, accuracy_of, mixture};
use crate::answers::Answers;
use crate::pay::apportion;
use crate::response::{BonusLevel, BonusResponse, TaskUtility};

/// Enough for 30 labels per task, and for fine steps of workload.
const MIN_WORKERS: usize = 60;
/// Every task is worth the effort from this share of the audited bonus up, which leaves room for
/// the rounding of the file's numbers.
const FULL_EFFORT_FROM: f64 = 0.9;
const COMMENT_WIDTH: usize = 98;

pub(crate) struct ScenarioWriter<'a> {
    pub answers: &'a Answers,
    pub crowd: &'a FittedCrowd,
    pub objective: TaskUtility,
    /// The bonus under which the answers are taken to have been given, unless there is a `response`.
    pub bonus: f64,
    pub response: Option<&'a BonusResponse>,
}

impl ScenarioWriter<'_> {
    pub fn text(&self) -> String {
        let Self { objective: TaskUtility { labels_per_task, payment_weight, .. }, bonus, .. } =
            *self;
        let (max_bonus, learner) = match self.response.and_then(|response| response.levels.last()) {
            Some(top) => (top.bonus.max(1e-6), "\"whole-crowd\"".to_owned()),
            None => ((2.0 * bonus).max(1.0), format!("{{ kind = \"fixed\", bonus = {bonus:?} }}")),
        };
        let (tasks, chance) = (self.task_keys(), 1.0 / self.crowd.labels() as f64);
        let mut text = self.preamble();
        text += &format!(
            "rounds = 1_000\n\n[tasks]\nlabels_per_task = {labels_per_task}\nties = \
             \"coin\"\n{tasks}\n[payment]\nmax_bonus = \
             {max_bonus:?}\n\n[requester]\npayment_weight = {payment_weight:?}\naccuracy_floor = \
             {chance:?}\nlearner = {learner}\n"
        );

        let cohorts = self.crowd.cohorts.iter().zip(self.counts()).filter(|(_, count)| *count > 0);
        let mut cohorts =
            Vec::from_iter(cohorts.map(|(cohort, count)| (self.accuracy(cohort), cohort, count)));
        cohorts.sort_by(|one, other| other.0.total_cmp(&one.0));
        let mut namesakes = HashMap::new();
        for (accuracy, cohort, count) in cohorts {
            let mut name = format!("accuracy-{:.0}", 100.0 * accuracy);
            let letter = namesakes.entry(name.clone()).and_modify(|at| *at += 1).or_insert(b'a');
            name.extend((*letter > b'a').then_some(char::from(*letter)));
            text += &format!("\n[[workers]]\nname = \"{name}\"\ncount = {count}\n");
            text += &self
                .response
                .map_or_else(|| self.rational(cohort), |of| self.measured(cohort, of));
        }
        text
    }

    fn preamble(&self) -> String {
        let Self { answers, bonus, .. } = *self;
        let workers = counted(answers.worker_ids.len() as u64, "worker");
        if self.crowd.lacks_evidence {
            return comment(&format!(
                "The answers of {workers} hold too little evidence to fit a crowd, so these \
                 workers guess. Measured: how often each label was given. Everything else is \
                 assumed, and says nothing about the real workers."
            ));
        }
        let truths = match answers.gold.iter().flatten().count() {
            0 => "Assumed: the crowd's consensus is the truth. Without gold labels, tasks that \
                  mislead most workers cannot be seen, so this crowd is likely too good."
                .to_owned(),
            gold if gold == answers.gold.len() => "Measured: each task's truth, by gold.".into(),
            gold => format!(
                "Assumed: the gold labels of {} show how often the consensus is wrong on the rest.",
                counted(gold as u64, "task")
            ),
        };
        let effort = match self.response.map(|response| response.levels.len()) {
            None => format!(
                "Assumed about effort, which the answers cannot show: they were given with high \
                 effort, at a bonus of {bonus} under DG13 that was only just enough for that. \
                 Below it, effort falls in proportion to the bonus. Without effort a worker \
                 guesses among its usual labels. So `p_low` and `cost` are not measured. The best \
                 bonus, and the results of `compare`, `stress` and `sweep`, rest on them."
            ),
            Some(levels) => format!(
                "Measured: the crowd's accuracy at {levels} bonuses.\nAssumed about effort: it \
                 costs nothing, and each cohort's edge over chance follows the crowd's, under any \
                 rule that `compare` tries. It is flat outside those bonuses, which can make a \
                 bonus of 0 look best. The simulator charges only the score, not a bonus sheet's \
                 unconditional part."
            ),
        };
        let text = format!(
            "A crowd fitted to the answers of {workers}.\nMeasured: the prior, the kinds of task, \
             and each cohort's errors. A cohort's count follows its share of the answers, not of \
             the people. Beside kinds of task, a weak cohort can come out several points too \
             good.\n{truths}\n{effort}\nAssumed: the labels per task, the payment weight, the \
             learner, and the default of every key left out."
        );
        text.lines().map(comment).collect()
    }

    /// The labels, their prior and the kinds of task.
    fn task_keys(&self) -> String {
        let (names, kinds) = (&self.answers.label_names, self.crowd.kinds());
        let by_truth = Vec::from_iter(self.crowd.types.chunks(kinds));
        let priors = by_truth.iter().map(|types| types.iter().map(|of| of.share).sum::<f64>());
        let priors = Vec::from_iter(priors);
        let is_name = |name: &String| {
            !name.contains(char::is_control) && (1..=MAX_NAME_LENGTH).contains(&name.len())
        };
        // No label may be ruled out.
        let possible = priors.iter().map(|prior| format!("{:.6}", prior.clamp(1e-6, 1.0 - 1e-6)));
        let possible = Vec::from_iter(possible);
        let mut keys = match &possible[..] {
            [_, yes] => format!("prior = {yes}\n"),
            _ if names.iter().all(is_name) => {
                let names = toml::Value::from(names.clone());
                format!("labels = {names}\nprior = [{}]\n", possible.join(", "))
            }
            _ => format!("labels = {}\nprior = [{}]\n", names.len(), possible.join(", ")),
        };
        for kind in (0..kinds).filter(|_| kinds > 1) {
            let shares = by_truth.iter().zip(&priors).map(|(of, prior)| of[kind].share / prior);
            let looks = Vec::from_iter(by_truth.iter().map(|of| of[kind].looks.clone()));
            let (shares, looks) = (list(&Vec::from_iter(shares)), matrix(&looks));
            keys += &format!("\n[[tasks.kinds]]\nshare = {shares}\nlooks = {looks}\n");
        }
        keys
    }

    /// The cohorts' sizes, in the crowd whose whole workers come nearest to the workloads.
    fn counts(&self) -> Vec<u64> {
        let workloads = Vec::from_iter(self.crowd.cohorts.iter().map(|cohort| cohort.workload));
        let least = MIN_WORKERS.max(2 * self.objective.labels_per_task) as u64;
        let miss = |counts: &Vec<u64>| {
            let size = counts.iter().sum::<u64>() as f64;
            let misses = counts.iter().zip(&workloads).map(|(&n, w)| (n as f64 / size - w).abs());
            // Rounded, so that of crowds that are as good the smallest is taken.
            (1e6 * misses.sum::<f64>()).round() as u64
        };
        let crowds = (least..=least + MIN_WORKERS as u64).step_by(2);
        crowds.map(|size| apportion(size, &workloads)).min_by_key(miss).unwrap_or_default()
    }

    fn accuracy(&self, cohort: &FittedCohort) -> f64 {
        let reports = self.crowd.reports_through(&cohort.confusion);
        self.crowd.types.iter().zip(reports).map(|(of, reports)| of.share * reports[of.truth]).sum()
    }

    /// The keys of a cohort that weighs the bonus against its costs.
    fn rational(&self, cohort: &FittedCohort) -> String {
        let reports = self.crowd.reports_through(&cohort.confusion);
        let by_type =
            || self.crowd.types.iter().zip(&reports).map(|(of, row)| (of.share, &row[..]));
        let usual = mixture(by_type());
        let agreement = |shares: &[f64]| shares.iter().map(|share| share * share).sum::<f64>();
        // DG13's score among its own like. Guesses score 0, so this is also the gain from effort.
        let score =
            by_type().map(|(share, row)| share * agreement(row)).sum::<f64>() - agreement(&usual);
        // With `F(c) = sqrt(c / max)`, the equilibrium's effort rate is `bonus * score / max`.
        let max_cost = (FULL_EFFORT_FROM * self.bonus * score).max(1e-9);
        format!(
            "policy = \"bne\"\np_high = {}\np_low = {}\ncost = {{ kind = \"power\", exponent = \
             0.5, max = {max_cost:.3e} }}\n",
            matrix(&cohort.confusion),
            matrix(&vec![usual; self.crowd.labels()])
        )
    }

    /// The keys of a cohort whose accuracy follows the bonus as the crowd's did.
    fn measured(&self, cohort: &FittedCohort, response: &BonusResponse) -> String {
        let chance = 1.0 / self.crowd.labels() as f64;
        let best = accuracy_of(&cohort.confusion, &vec![chance; self.crowd.labels()]);
        let point = |level: &BonusLevel| {
            let effort = response.effort(level.bonus, self.objective.labels);
            format!("[{:?}, {:.4}]", level.bonus, chance + effort * (best - chance))
        };
        let points = Vec::from_iter(response.levels.iter().map(point)).join(", ");
        format!("policy = {{ kind = \"behavioral\", points = [{points}] }}\n")
    }
}

fn list(shares: &[f64]) -> String {
    format!("[{}]", Vec::from_iter(shares.iter().map(|share| format!("{share:.5}"))).join(", "))
}

fn matrix(rows: &Matrix) -> String {
    let rows = Vec::from_iter(rows.iter().map(|row| list(row)));
    if rows.len() <= 3 {
        format!("[{}]", rows.join(", "))
    } else {
        format!("[\n  {},\n]", rows.join(",\n  "))
    }
}

/// A paragraph, as lines of a comment.
fn comment(paragraph: &str) -> String {
    let layout =
        textwrap::Options::new(COMMENT_WIDTH).initial_indent("# ").subsequent_indent("#   ");
    textwrap::fill(paragraph, layout) + "\n"
}
