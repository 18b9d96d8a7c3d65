//! From answers to findings.

use std::borrow::Cow;

use market::estimate::Estimate;
use market::key::MAX_LABELS;
use market::learner::mean_field;
use market::text::counted;
use market::{Error, Result};

use super::agreement::{MatchRate, PeerCovariance, SampledMatchRate, paper_accuracy};
use super::answers::{Answers, CountsByWorker, leaders};
use super::crowd::{Consensus, FittedCrowd, ScenarioWriter, shows_skill};
use super::dawid_skene::Truths;
use super::flags::Flags;
use super::pay::{CrowdPay, Payout, ScoringRule};
use super::read::ReadAnswers;
use super::response::{self, BonusResponse, TaskUtility};
use super::vote::SimulatedVote;
use super::{
    Audit, AuditSummary, Pilot, Platform, Signal, WorkerAudit, cautions, common_tasks, gold, memory,
};

/// A scenario's limit on the labels per task, with more than two labels.
const MAX_PLURALITY_VOTERS: usize = 101;
const MAX_DEFAULT_VOTERS: usize = 25;
/// With more labels, each worker's shares of them would dwarf the answers.
const MAX_LABELS_SHARED_OUT: usize = 200;

/// An audit's findings, with the answers that they rest on.
pub struct Analysis {
    #[doc(hidden)]
    pub answers: Answers,
    #[doc(hidden)]
    pub truths: Truths,
    /// By task.
    #[doc(hidden)]
    pub majorities: Vec<u16>,
    #[doc(hidden)]
    pub payout: Option<Payout>,
    /// The findings.
    pub summary: AuditSummary,
}

impl Analysis {
    pub(super) fn of(read: ReadAnswers, rule: ScoringRule, audit: &Audit) -> Result<Self> {
        let ReadAnswers { answers, reading, model_labels, assignments, mut warnings } = read;
        let refuse = |cause| Error::input(format!("{}: {cause}", audit.name_of_sources()));
        check_memory(&answers).map_err(refuse)?;
        let (labels, objective) = (answers.label_count(), objective(&answers, audit)?);
        let rule = rule.fitted_to(&answers, model_labels)?;
        let payroll = CrowdPay::of(&answers, &rule, &audit.pay)?;
        let matches = MatchRate::of(&answers);
        let accuracy = paper_accuracy(matches.estimate(), labels);
        let truths = Truths::of(&answers);
        let levels = response::levels(&answers, &payroll);

        // The flags and the fitted crowd rest on the ordinary tasks alone.
        let common = common_tasks::find(&answers);
        let ordinary = answers.without_tasks(&common);
        let ordinary_truths = ordinary.as_ref().map(Truths::of);
        let ordinary = ordinary.as_ref().unwrap_or(&answers);
        let (joined, guesses) =
            within_label_limit(ordinary, ordinary_truths.as_ref().unwrap_or(&truths));
        let modelled = joined.as_ref().unwrap_or(ordinary);
        let consensus = Consensus::fit(modelled, &guesses);
        let mut covariances = PeerCovariance::by_worker(ordinary);
        let flags = Flags::raise(ordinary, modelled, &consensus, &covariances);
        if !common.is_empty() {
            covariances = PeerCovariance::by_worker(&answers);
        }
        let workers = audit_workers(&answers, &truths, accuracy, &covariances, &payroll, &flags);
        let payout = audit.pay.platform.map(|platform| {
            Payout::new(platform, &audit.pay, &answers.worker_ids, &payroll.cents, &assignments)
                .map_err(refuse)
        });
        let payout = payout.transpose()?;

        let has_skill = shows_skill(modelled);
        let bonus_response = if has_skill { BonusResponse::fit(&levels, objective) } else { None };
        let response = bonus_response.as_ref();
        let crowd = if has_skill {
            let efforts =
                answers.bonus_levels.iter().filter_map(|&at| Some(response?.effort(at, labels)));
            FittedCrowd::fit(modelled, &consensus, &Vec::from_iter(efforts))
        } else {
            FittedCrowd::guessing(modelled)
        };
        let bonus = assumed_bonus(&answers, audit);
        let scenario =
            ScenarioWriter { answers: modelled, crowd: &crowd, objective, bonus, response }.text();
        let common_ids = common.iter().map(|&task| answers.task_ids[task as usize].to_string());
        let vote = SimulatedVote::new(&crowd);
        let vote_curve = vote.curve(ordinary, objective.labels_per_task);
        let pilot = bonus_response.is_none().then(|| {
            let pay = payroll.pay_per_unit(&payroll.all) / answers.len() as f64;
            Pilot::plan(&matches, objective, vote.accuracy(objective.labels_per_task), pay)
        });

        let with = |signal| {
            let flagged = workers.iter().filter(|worker| worker.signal == signal);
            flagged.map(|worker| worker.worker.clone()).collect()
        };
        let majorities = Vec::from_iter(answers.tasks().map(|task| leaders(task)[0]));
        let gold = gold::check(&answers, &truths, &workers);
        let classes = answers.label_names.iter().zip(answers.label_counts()).zip(&truths.priors);
        let classes: Vec<_> = classes.filter(|((name, _), _)| !name.is_empty()).collect();
        let mut summary = AuditSummary {
            reading,
            answers: answers.len(),
            workers: workers.len(),
            tasks: answers.task_ids.len(),
            labels: [0, labels - 1].map(|label| answers.label_names[label].clone()),
            classes: classes.iter().map(|((name, _), _)| name.to_string()).collect(),
            class_answers: classes.iter().map(|((_, count), _)| *count).collect(),
            class_priors: classes.iter().map(|(_, prior)| **prior).collect(),
            match_rate: matches.mean(),
            match_rate_interval: matches.estimate(),
            match_rate_among_like_workers: SampledMatchRate::new(answers.tasks()).estimate(),
            accuracy: accuracy.mean,
            accuracy_interval: accuracy,
            rule: rule.name().into(),
            mean_score: payroll.all.mean(),
            dawid_skene_accuracy: truths.right_answers.iter().sum::<f64>() / answers.len() as f64,
            gold_accuracy: gold.map(|(accuracy, _)| accuracy),
            corrected_accuracy: gold::corrected_accuracy(&answers, &truths),
            gold: gold.map(|(_, check)| check),
            tied_tasks: answers.tasks().filter(|task| leaders(task).len() > 1).count() as u64,
            labels_needed: audit.target_accuracy.map(|goal| vote.labels_needed(&vote_curve, goal)),
            vote_curve,
            fit: vote.beside(ordinary, common_ids.collect(), objective.labels_per_task),
            uninformative_workers: with(Signal::Uninformative),
            opposite_workers: with(Signal::Opposite),
            duplicate_workers: flags.duplicates.clone(),
            bonus_sheet: payroll.sheet,
            platform_sheet: payout.as_ref().map(|payout| payout.sheet.clone()),
            bonus_response,
            pilot,
            warnings: Vec::new(),
            by_worker: workers,
            scenario,
        };
        warnings.extend(cautions::on_answers(&answers, &matches, &summary));
        warnings.extend(cautions::on_fit(&summary, &flags));
        warnings.extend(cautions::on_pay(&answers, &rule, &audit.pay, &summary));
        warnings.extend(cautions::on_bonuses(&answers, levels.len(), &summary));
        summary.warnings = warnings;
        Ok(Self { answers, truths, majorities, payout, summary })
    }
}

fn objective(answers: &Answers, audit: &Audit) -> Result<TaskUtility> {
    let labels = answers.label_count();
    let voters = audit.labels_per_task.unwrap_or(answers.usual_answers().min(MAX_DEFAULT_VOTERS));
    if labels > 2 && voters > MAX_PLURALITY_VOTERS {
        return Err(Error::input(format!(
            "--labels-per-task {voters} is out of range with more than two labels; choose from 2 \
             to {MAX_PLURALITY_VOTERS}"
        )));
    }
    Ok(TaskUtility {
        labels,
        labels_per_task: voters,
        payment_weight: audit.payment_weight.unwrap_or(Audit::DEFAULT_PAYMENT_WEIGHT),
        fee_rate: audit.pay.platform.map_or(0.0, Platform::fee_rate),
    })
}

/// The one bonus under which the answers are taken to have been given.
fn assumed_bonus(answers: &Answers, audit: &Audit) -> f64 {
    let promised = if let [only] = answers.bonus_levels[..] { Some(only) } else { None };
    // No cost of effort could explain work that was done for a bonus of about 0.
    promised.or(audit.pay.bonus).filter(|&bonus| bonus >= 1e-4).unwrap_or(Audit::DEFAULT_BONUS)
}

/// The answers with their rarest labels joined, if a scenario could not hold them all, and each
/// task's likeliest label among those that are left.
fn within_label_limit<'a>(
    answers: &Answers,
    truths: &'a Truths,
) -> (Option<Answers>, Cow<'a, [u16]>) {
    if answers.label_count() <= MAX_LABELS {
        return (None, Cow::from(&truths.labels));
    }
    let (joined, places) = answers.with_rare_labels_joined(MAX_LABELS);
    (Some(joined), truths.labels.iter().map(|&label| places[usize::from(label)]).collect())
}

/// Refuses answers whose tables, by worker and label above all, would not fit in memory.
fn check_memory(answers: &Answers) -> Result<(), String> {
    let (workers, labels) = (answers.worker_ids.len(), answers.label_count());
    let bytes = 16 * answers.len() + 80 * answers.task_ids.len() + workers * (400 + 32 * labels);
    memory::ensure(bytes, || {
        format!("{} by {}", counted(labels as u64, "label"), counted(workers as u64, "worker"))
    })
}

fn audit_workers(
    answers: &Answers,
    truths: &Truths,
    crowd_accuracy: Estimate,
    covariances: &[PeerCovariance],
    payroll: &CrowdPay,
    flags: &Flags,
) -> Vec<WorkerAudit> {
    let (labels, counts) = (answers.label_count(), CountsByWorker::new(answers, answers.all()));
    // The answers with a gold label, and those that match it.
    let mut on_gold = vec![[0u64; 2]; answers.worker_ids.len()];
    for (task, gold) in answers.gold_tasks() {
        for answer in task {
            let [checked, right] = &mut on_gold[answer.worker as usize];
            (*checked, *right) = (*checked + 1, *right + u64::from(answer.label == gold));
        }
    }
    let is_listed =
        |label: &usize| labels <= MAX_LABELS_SHARED_OUT && !answers.label_names[*label].is_empty();
    let listed = Vec::from_iter((0..labels).filter(is_listed));
    let worker = |index: usize| {
        let (own, [checked, right]) = (counts.get(index as u32), on_gold[index]);
        let (scores, match_rate) = (payroll.by_worker[index], covariances[index].match_rate());
        let share = |&label: &usize| f64::from(own.by_label[label]) / f64::from(own.answers);
        WorkerAudit {
            worker: answers.worker_ids[index].to_string(),
            answers: own.answers.into(),
            match_rate,
            accuracy: match_rate
                .map(|rate| mean_field(rate, crowd_accuracy.mean, labels).clamp(0.0, 1.0)),
            score: scores.mean(),
            scored_answers: scores.answers,
            bonus_cents: payroll.cents[index],
            dawid_skene_accuracy: truths.right_answers[index] / f64::from(own.answers),
            gold_answers: checked,
            gold_accuracy: (checked > 0).then(|| right as f64 / checked as f64),
            signal: flags.signals[index],
            label_shares: listed.iter().map(share).collect(),
        }
    };
    (0..on_gold.len()).map(worker).collect()
}
