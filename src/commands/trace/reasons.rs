//! Why a learning worker, or a member of a ring, did a task as it did.

use std::iter::zip;

use market::actor::{LearningFields, RingFields, TaskEvent};
use market::game::{Effort, LabelName};
use market::text::{counted, printable, shorten};

const MAX_STRATEGIES_NAMED: usize = 4;
const MAX_MEMBERS_NAMED: usize = 4;

/// Empty for any other worker. `label` writes a label as the table's other columns do.
pub(super) fn reasons(task: &TaskEvent, label: &dyn Fn(&LabelName) -> String) -> String {
    let learning = task.learning.iter().flat_map(|learning| learning_reasons(learning));
    let ring = task.ring.iter().flat_map(|ring| ring_reasons(task, ring, label));
    printable(&Vec::from_iter(learning.chain(ring)).join(" ")).into()
}

fn learning_reasons(learning: &LearningFields) -> Vec<String> {
    let Some(strategy) = &learning.strategy else { return Vec::new() };
    let verb = if learning.exploring == Some(true) { "Explores with" } else { "Chooses" };
    let mut sentences = vec![format!("{verb} \"{}\".", shorten(strategy, 40))];

    let mut values = Vec::from_iter(learning.strategy_values.iter().flatten());
    values.sort_by(|one, other| other.1.total_cmp(one.1));
    let named = values.iter().take(MAX_STRATEGIES_NAMED);
    let named = named.map(|&(name, value)| format!("{value:.4} from {}", shorten(name, 40)));
    if !values.is_empty() {
        let rest = if values.len() > MAX_STRATEGIES_NAMED { ", no more from the rest" } else { "" };
        sentences.push(format!("Expects per task {}{rest}.", Vec::from_iter(named).join(", ")));
    }
    if let Some(score) = learning.last_score {
        let expected = learning.last_expected_score;
        let expected = expected.map(|expected| format!(", and it had expected {expected:.4}"));
        sentences.push(format!(
            "Its last pay showed a score of {score:.4}{}.",
            expected.unwrap_or_default()
        ));
    }
    sentences
}

fn ring_reasons(
    task: &TaskEvent,
    ring: &RingFields,
    label: &dyn Fn(&LabelName) -> String,
) -> Vec<String> {
    if ring.told_by.is_empty() {
        return vec!["Told nothing of this task.".into()];
    }
    let members = zip(&ring.told_by, zip(&ring.told_costs, &ring.told_efforts)).enumerate();
    let told = members.take(MAX_MEMBERS_NAMED).map(|(index, (worker, (cost, effort)))| {
        let signal = ring.told_signals.get(index).map_or("-".into(), label);
        format!("worker {worker} (cost {cost:.4}, {} effort, signal {signal})", effort.name())
    });
    let mut told = Vec::from_iter(told);
    if let more @ 1.. = ring.told_by.len() - told.len() {
        told.push(counted(more as u64, "other"));
    }
    let effort = match (ring.effort_alone, task.effort) {
        (Some(Effort::High), Effort::Low) => Some("Saves the effort that it would make alone."),
        (Some(Effort::Low), Effort::High) => Some("Tries hard, which it would not alone."),
        (Some(_), _) => Some("It would have chosen the same effort alone."),
        (None, _) => None,
    };
    let report = match ring.copied_from {
        Some(worker) => format!("Reports the signal of worker {worker} in place of its own."),
        None if task.report == task.signal => "Its report is the signal that it saw.".into(),
        None => "Its report is no member's signal.".into(),
    };
    let told = format!("Told by {}.", told.join(", "));
    [told].into_iter().chain(effort.map(String::from)).chain([report]).collect()
}
