//! An audit's result files.

use std::collections::HashMap;

use audit::{Analysis, AuditSummary, Payment, Payout, Platform, leaders, votes_for};
use serde_json::{Value, json};

use super::report::audit_page;
use crate::Result;
use crate::folder::csv_writer::{Cents, CsvWriter, LabelCell};
use crate::folder::{Folder, SCENARIO, SUMMARY};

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

pub(crate) fn write_files(folder: &Folder, analysis: &Analysis) -> Result<()> {
    let Analysis { payout, summary, .. } = analysis;
    workers(folder, summary)?;
    tasks(folder, analysis)?;
    payout.iter().try_for_each(|payout| platform(folder, payout))?;
    folder.write(SCENARIO, &summary.scenario)?;
    audit_page(&folder.input_names(), summary).save(folder)?;
    folder.write_json(SUMMARY, summary)
}

fn workers(folder: &Folder, summary: &AuditSummary) -> Result<()> {
    let mut partners = HashMap::new();
    for [one, other] in summary.duplicate_workers.iter().map(|pair| &pair.workers) {
        partners.entry(one).or_insert(other.as_str());
        partners.entry(other).or_insert(one.as_str());
    }
    let shares = summary.classes.iter().take(summary.by_worker[0].label_shares.len());
    let shares = shares.map(|label| format!("share_{label}"));
    let header = WORKERS.map(String::from).into_iter().chain(shares);
    let mut workers = CsvWriter::new(folder.create("workers.csv")?, header)?;
    let mut bonuses = CsvWriter::new(folder.create("bonuses.csv")?, ["worker", "bonus", "cents"])?;
    for worker in &summary.by_worker {
        let (id, cents) = (worker.worker.as_str(), worker.bonus_cents);
        let row = workers
            .cell(id)
            .cell(worker.answers)
            .cells([worker.match_rate, worker.accuracy, worker.score])
            .cell(Cents(cents));
        let row = row
            .cell(worker.scored_answers)
            .cell(worker.dawid_skene_accuracy)
            .cell(worker.gold_answers);
        let row = row.cell(worker.gold_accuracy).cell(worker.signal.to_string());
        row.cell(partners.get(&worker.worker).copied());
        row.cells(worker.label_shares.iter().copied()).end_row()?;
        bonuses.cell(id).cell(Cents(cents)).cell(cents).end_row()?;
    }

    [workers, bonuses].into_iter().try_for_each(CsvWriter::finish)
}

fn tasks(folder: &Folder, Analysis { answers, truths, majorities, .. }: &Analysis) -> Result<()> {
    let has_yes = answers.label_count() == 2;
    let header = if has_yes { TASKS } else { TASKS_OF_MANY_LABELS };
    let mut tasks = CsvWriter::new(folder.create("tasks.csv")?, header)?;
    let label = |label: u16| LabelCell(&answers.label_names[usize::from(label)]);
    for (index, task) in answers.tasks().enumerate() {
        let (majority, truth) = (majorities[index], truths.labels[index]);
        let votes = votes_for(task, if has_yes { 1 } else { majority });
        let (is_no, of_truth) = (has_yes && truth == 0, truths.probabilities[index]);
        let support = if is_no { 1.0 - of_truth } else { of_truth };
        let row = tasks.cell(&answers.task_ids[index]).cells([task.len(), votes]);
        let row = row.cells([majority, truth].map(label)).cell((support * 1e6).round() / 1e6);
        row.cell(answers.gold[index].map(label)).cell(leaders(task).len() > 1).end_row()?;
    }
    tasks.finish()
}

/// The ids were checked to be letters and digits, so none needs escaping.
fn platform(folder: &Folder, payout: &Payout) -> Result<()> {
    let Payout { sheet, reason, payments } = payout;
    let mut batches = payments.chunks(sheet.platform.batch_size());
    sheet.files.iter().try_for_each(|file| {
        let batch = batches.next().unwrap_or_default().iter();
        match sheet.platform {
            Platform::Prolific => {
                let line = |Payment { worker, cents, .. }: &Payment| {
                    format!("{worker},{}.{:02}\n", cents / 100, cents % 100)
                };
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
