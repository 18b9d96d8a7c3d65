//! Of a worker's answers to one task, the latest stands.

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
    /// When each was given. It is NaN if the time cannot be read, and falls behind if a table
    /// has no times.
    pub times: Vec<f64>,
}

/// Sorts the answers by task. Drops the earlier and the ignored ones, and then the tasks and
/// workers that have none left. With no times, or equal ones, the later in the files stands.
/// `gold` is by task. Fails with a task and a worker whose different answers cannot be put in order.
pub(super) fn keep_latest(
    log: AnswerLog,
    [tasks, workers]: [&mut IdIndex; 2],
    gold: &mut Vec<Option<u16>>,
) -> Result<Lists<Judgment>, [u32; 2]> {
    let has_ignored = log.answers.iter().any(|answer| answer.label == IGNORED);
    let orders = has_ignored.then(|| ids_not_ignored(&log));
    let timed = log.tasks.iter().copied().zip(log.times.iter().copied());
    let times =
        if log.times.is_empty() { Lists::default() } else { Lists::new(tasks.len(), timed) };
    let mut by_task = Lists::in_place(tasks.len(), log.answers, log.tasks);
    by_task.retain(&standing(&by_task, times.items(), workers.len())?);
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

/// For each answer, whether it stands. `times` is empty, or in the order of the answers.
fn standing(
    by_task: &Lists<Judgment>,
    times: &[f64],
    workers: usize,
) -> Result<Vec<bool>, [u32; 2]> {
    let mut stands = Vec::from_iter(by_task.items().iter().map(|answer| answer.label != IGNORED));
    // By worker: the last task on which it was seen, and its latest answer there.
    let mut latest: Vec<Option<(u32, usize)>> = vec![None; workers];
    for (at, (task, answer)) in by_task.numbered().enumerate() {
        let latest = &mut latest[answer.worker as usize];
        let is_in_doubt = |earlier: usize| {
            times.get(at).partial_cmp(&times.get(earlier)).is_none()
                && by_task.items()[earlier].label != answer.label
        };
        match *latest {
            Some((seen, earlier)) if seen == task && is_in_doubt(earlier) => {
                return Err([task, answer.worker]);
            }
            Some((seen, earlier)) if seen == task && times.get(at) < times.get(earlier) => {
                stands[at] = false
            }
            Some((seen, earlier)) if seen == task => {
                (stands[earlier], *latest) = (false, Some((task, at)))
            }
            _ => *latest = Some((task, at)),
        }
    }
    Ok(stands)
}
