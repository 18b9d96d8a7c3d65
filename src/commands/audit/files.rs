//! An audit's result files.

use std::collections::HashMap;

use audit::{Analysis, AuditSummary, Payment, Payout, Platform, leaders, votes_for};
use serde_json::{Value, json};

use crate::Result;
use crate::folder::Folder;
use crate::folder::sheet::{number_or_text, spelt};

/// A column for each label's share follows.
const WORKERS: [&str; 12] = [
    "worker",
    "answers",
    "match_rate",
    "accuracy",
    "score",
    "bonus",
    "scored_answers",
    "dawid_skene_accuracy",
    "gold_answers",
    "gold_accuracy",
    "signal",
    "duplicate_of",
];
const TASKS: [&str; 8] =
    ["task", "answers", "yes_votes", "majority", "dawid_skene", "yes_support", "gold", "tied"];
/// With more than two labels: the votes for the majority, and Dawid-Skene's support for its own.
const TASKS_OF_MANY_LABELS: [&str; 8] =
    ["task", "answers", "majority_votes", "majority", "dawid_skene", "support", "gold", "tied"];

pub(super) fn write_files(folder: &mut Folder, analysis: &Analysis) -> Result<()> {
    workers(folder, &analysis.summary)?;
    tasks(folder, analysis)?;
    analysis.payout.iter().try_for_each(|payout| platform(folder, payout))?;
    folder.with_summary(&analysis.summary).map(drop)
}

fn amount(cents: u64) -> String {
    format!("{}.{:02}", cents / 100, cents % 100)
}

fn workers(folder: &Folder, summary: &AuditSummary) -> Result<()> {
    let mut partners = HashMap::new();
    for [one, other] in summary.duplicate_workers.iter().map(|pair| &pair.workers) {
        partners.entry(one).or_insert(other.as_str());
        partners.entry(other).or_insert(one.as_str());
    }
    let shares = summary.classes.iter().take(summary.by_worker[0].label_shares.len());
    let shares = Vec::from_iter(shares.map(|label| format!("share_{label}")));
    let bonus = |cents| spelt(cents as f64 / 100.0, &amount(cents));
    let rows = summary.by_worker.iter().map(|one| {
        let score = (one.answers, one.match_rate, one.accuracy, one.score, bonus(one.bonus_cents));
        let checks =
            (one.scored_answers, one.dawid_skene_accuracy, one.gold_answers, one.gold_accuracy);
        (&one.worker, score, checks, one.signal, partners.get(&one.worker), &one.label_shares)
    });
    folder.write_sheet("workers.csv", (WORKERS, shares), rows)?;
    let rows =
        summary.by_worker.iter().map(|one| (&one.worker, bonus(one.bonus_cents), one.bonus_cents));
    folder.write_sheet("bonuses.csv", ["worker", "bonus", "cents"], rows)
}

fn tasks(folder: &Folder, Analysis { answers, truths, majorities, .. }: &Analysis) -> Result<()> {
    let has_yes = answers.label_count() == 2;
    let header = if has_yes { TASKS } else { TASKS_OF_MANY_LABELS };
    let label = |label: u16| number_or_text(&answers.label_names[usize::from(label)]);
    let rows = answers.tasks().enumerate().map(|(index, task)| {
        let (majority, truth) = (majorities[index], truths.labels[index]);
        let votes = votes_for(task, if has_yes { 1 } else { majority });
        let (is_no, of_truth) = (has_yes && truth == 0, truths.probabilities[index]);
        let support = if is_no { 1.0 - of_truth } else { of_truth };
        let verdicts = ([majority, truth].map(label), (support * 1e6).round() / 1e6);
        (
            &answers.task_ids[index],
            task.len(),
            votes,
            verdicts,
            answers.gold[index].map(label),
            leaders(task).len() > 1,
        )
    });
    folder.write_sheet("tasks.csv", header, rows)
}

/// The ids were checked to be letters and digits, so none needs escaping.
fn platform(folder: &Folder, payout: &Payout) -> Result<()> {
    let Payout { sheet, reason, payments } = payout;
    let mut batches = payments.chunks(sheet.platform.batch_size());
    sheet.files.iter().try_for_each(|file| {
        let batch = batches.next().unwrap_or_default().iter();
        match sheet.platform {
            Platform::Prolific => {
                let line = |one: &Payment| format!("{},{}\n", one.worker, amount(one.cents));
                folder.write(file, &batch.map(line).collect::<String>())
            }
            Platform::Toloka => {
                let bonuses: Value = batch.map(|payment| toloka_bonus(payment, reason)).collect();
                folder.write(file, &format!("{bonuses:#}\n"))
            }
        }
    })
}

fn toloka_bonus(payment: &Payment, reason: &str) -> Value {
    let Payment { worker, assignment, cents, part: [part, parts] } = payment;
    let mut bonus = json!({
        "user_id": worker,
        "amount": *cents as f64 / 100.0,
        "public_title": { "EN": "Bonus" },
        "public_message": { "EN": reason },
        // Toloka refuses two bonuses for one worker that are alike in every field.
        "private_comment": format!("Part {part} of {parts}"),
    });
    if let Some(assignment) = assignment {
        bonus["assignment_id"] = json!(assignment);
    }
    bonus
}
