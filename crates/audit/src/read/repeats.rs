//! Of a worker's answers to one task, the latest stands.

use std::cmp::Ordering;

use indexmap::IndexSet;

use super::ids::IdIndex;
use crate::Judgment;
use crate::answers::Lists;

/// The label of an answer that `--ignore-label` names. It still replaces an earlier answer.
pub(super) const IGNORED: u16 = u16::MAX;

/// Answers in the order of the files.
#[derive(Default)]
pub(super) struct AnswerLog {
    pub answers: Vec<Judgment>,
    /// The task of each.
    pub tasks: Vec<u32>,
    /// The row of each, counted through all the files. Empty unless they may all have times.
    pub rows: Vec<u32>,
}

/// Sorts the answers by task. Drops the earlier and the ignored ones, and then the tasks and
/// workers that have none left. With no times, or equal ones, the later in the files stands.
/// `gold` is by task, and `time_of` takes a row. Fails with a task and a worker whose different
/// answers cannot be put in order.
pub(super) fn keep_latest(
    log: AnswerLog,
    [tasks, workers]: [&mut IdIndex; 2],
    gold: &mut Vec<Option<u16>>,
    time_of: impl Fn(u32) -> Option<f64>,
) -> Result<Lists<Judgment>, [u32; 2]> {
    let has_ignored = log.answers.iter().any(|answer| answer.label == IGNORED);
    let orders = has_ignored.then(|| ids_not_ignored(&log));
    let rows =
        (!log.rows.is_empty()).then(|| Lists::in_place(tasks.len(), log.rows, log.tasks.clone()));
    let time = |at: usize| time_of(rows.as_ref()?.items()[at]);
    let mut by_task = Lists::in_place(tasks.len(), log.answers, log.tasks);
    by_task.retain(&standing(&by_task, time, workers.len())?);
    let Some([mut task_order, mut worker_order]) = orders else { return Ok(by_task) };

    let mut has_answers = vec![false; workers.len()];
    by_task.items().iter().for_each(|answer| has_answers[answer.worker as usize] = true);
    worker_order.retain(|&worker| has_answers[worker as usize]);
    task_order.retain(|&task| !by_task.get(task).is_empty());
    *gold = task_order.iter().map(|&task| gold[task as usize]).collect();
    tasks.renumber(task_order.iter().copied());
    workers.renumber(worker_order.iter().copied());
    let renumbered = |answer: &Judgment| {
        let worker = worker_order.get_index_of(&answer.worker).expect("it has an answer") as u32;
        Judgment { worker, ..*answer }
    };
    let answers = task_order.iter().zip(0..).flat_map(|(&old, task)| {
        by_task.get(old).iter().map(move |answer| (task, renumbered(answer)))
    });
    Ok(Lists::new(task_order.len(), answers))
}

/// The tasks and the workers, in the order of their first answers that are not ignored.
fn ids_not_ignored(log: &AnswerLog) -> [IndexSet<u32>; 2] {
    let kept = log.tasks.iter().zip(&log.answers).filter(|(_, answer)| answer.label != IGNORED);
    let (tasks, workers) = kept.map(|(&task, answer)| (task, answer.worker)).unzip();
    [tasks, workers]
}

/// For each answer, whether it stands. `time` takes an answer's place.
fn standing(
    by_task: &Lists<Judgment>,
    time: impl Fn(usize) -> Option<f64>,
    workers: usize,
) -> Result<Vec<bool>, [u32; 2]> {
    let mut stands = Vec::from_iter(by_task.items().iter().map(|answer| answer.label != IGNORED));
    // By worker: the last task on which it was seen, and its latest answer there.
    let mut latest: Vec<Option<(u32, usize)>> = vec![None; workers];
    for (at, (task, answer)) in by_task.numbered().enumerate() {
        let latest = &mut latest[answer.worker as usize];
        let Some((_, earlier)) = latest.replace((task, at)).filter(|&(seen, _)| seen == task)
        else {
            continue;
        };
        match time(at).partial_cmp(&time(earlier)) {
            None if by_task.items()[earlier].label != answer.label => {
                return Err([task, answer.worker]);
            }
            Some(Ordering::Less) => (stands[at], *latest) = (false, Some((task, earlier))),
            _ => stands[earlier] = false,
        }
    }
    Ok(stands)
}
