//! Prodigy's `db-out`: a task with its hashes, its annotator and the button that was pressed.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use market::text::quoted_list;
use serde_json::Value;

use super::{PlatformColumns, RowRule, find_all};
use crate::read::nested::{as_cell, nested};
use crate::read::omissions::Omission;
use crate::read::table::InputTable;

const NAME: &str = "Prodigy annotations";
/// The label of a card that takes several choices, and was accepted with none.
const NONE_APPLY: &str = "(none)";

pub(super) fn recognise(table: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    let [input, task, button, choice, label] =
        ["_input_hash", "_task_hash", "answer", "accept", "label"].map(|name| table.find(name));
    let (Some(hash), Some(button)) = (input.or(task), button) else { return Ok(None) };
    // One input may be shown with several labels to accept or reject.
    let input_and_label: Vec<_> = [hash].into_iter().chain(label).collect();
    let skipping =
        |values, why| RowRule::on(Some(button), values, Omission::Skipped("answer", why));

    let (task, answers, rules) = if let Some(choice) = choice {
        read_choices(table, choice);
        let none_apply = Omission::Kept("with no box ticked, as the label `(none)`");
        let rules = vec![
            skipping(&["ignore", "reject"], "whose `answer` is ignore or reject"),
            RowRule::on(Some(choice), &[NONE_APPLY], none_apply),
        ];
        // The task's hash changes with the order of the options.
        let spans = task.and_then(|task| shown_spans(table, task));
        ([input_and_label, Vec::from_iter(spans)].concat(), vec![choice], rules)
    } else {
        // In these interfaces the button only submits spans or text.
        let submits =
            |view: &str| view.ends_with("_manual") || ["text_input", "relations"].contains(&view);
        let is_label = table.find("_view_id").is_none_or(|views| !table.values(views).any(submits));
        let rules = vec![skipping(&["ignore"], "whose `answer` is ignore")];
        let task = task.map_or(input_and_label, |task| vec![task]);
        (task, Vec::from_iter(is_label.then_some(button)), rules)
    };
    Ok(Some(PlatformColumns {
        name: Some(NAME),
        task,
        worker: table.find("_annotator_id").or(table.find("_session_id")),
        answers,
        has_only_answers: true,
        reserved: [button].into_iter().chain(label).collect(),
        times: find_all(table, &["_timestamp"]),
        rules: rules.into_iter().flatten().collect(),
        ..PlatformColumns::default()
    }))
}

/// Rewrites each list of choices as one label.
fn read_choices(table: &mut InputTable, choice: usize) {
    let has_several = table.values(choice).filter_map(nested).any(|list| list.get(1).is_some());
    let is_multiple =
        |config: &str| nested(config).is_some_and(|of| of["choice_style"] == "multiple");
    let takes_several =
        has_several || table.find("config").is_some_and(|at| table.values(at).any(is_multiple));
    table.columns[choice].rewrite(|cell| match nested(cell).map(|list| as_cell(&list)) {
        Some(label) if label.is_empty() && takes_several => NONE_APPLY.into(),
        label => label.unwrap_or_else(|| cell.into()),
    });
}

/// The column of spans, as their offsets, if they came with the tasks: one text may be shown several
/// times, with a different span each time. Spans that annotators drew differ within a task.
fn shown_spans(table: &mut InputTable, task: usize) -> Option<usize> {
    let spans = table.find("spans")?;
    let offsets = |span: &Value| format!("{}-{}", span["start"], span["end"]);
    table.columns[spans].rewrite(|cell| match nested(cell) {
        Some(Value::Array(list)) if list.iter().all(|span| span["start"].is_number()) => {
            Vec::from_iter(list.iter().map(offsets)).join(" ")
        }
        _ => cell.into(),
    });
    (!table.varies_within(&[task], spans) && !table.columns[spans].is_empty()).then_some(spans)
}

/// Prodigy calls an annotator `DATASET-NAME`. This drops the data sets' names where two of them
/// have two annotators in common. Returns two ids that may still be one person's.
pub(in crate::read) fn join_annotators<'a>(
    tables: impl Iterator<Item = &'a mut (InputTable, PlatformColumns)>,
) -> Option<String> {
    let tables = tables.filter(|(_, platform)| platform.name == Some(NAME));
    let mut tables = Vec::from_iter(
        tables.filter_map(|(table, platform)| Some((table, &platform.task[..], platform.worker?))),
    );
    let mut common: BTreeMap<[String; 2], usize> = BTreeMap::new();
    for pair in namesakes(&tables) {
        let data_set = |id: String| id[..id.rfind('-').map_or(0, |at| at + 1)].to_owned();
        *common.entry(pair.map(data_set)).or_default() += 1;
    }
    common.retain(|_, annotators| *annotators > 1);
    let data_sets = BTreeSet::from_iter(common.into_keys().flatten());
    for (table, _, worker) in tables.iter_mut().filter(|_| !data_sets.is_empty()) {
        table.columns[*worker].rewrite(|id| {
            data_sets.iter().rev().find_map(|name| id.strip_prefix(name)).unwrap_or(id).into()
        });
        let names = quoted_list(&data_sets);
        table.notes.push(format!("Dropped the data sets' names, {names}, from the workers' ids."));
    }
    namesakes(&tables).first().map(quoted_list)
}

/// The pairs of ids that end in the same name, unless they answered the same task of one file.
/// Each table comes with its columns of the task and the worker.
fn namesakes(tables: &[(&mut InputTable, &[usize], usize)]) -> Vec<[String; 2]> {
    type Tasks = HashSet<(usize, u32)>;
    let mut by_name: BTreeMap<&str, BTreeMap<&str, Tasks>> = BTreeMap::new();
    for (file, (table, task, worker)) in tables.iter().enumerate() {
        for (row, task) in table.group_by(task).of_row.into_iter().enumerate() {
            let id = table.cell(*worker, row);
            let name = id.rsplit('-').next().unwrap_or(id);
            by_name.entry(name).or_default().entry(id).or_default().insert((file, task));
        }
    }
    // A session without a name is called by its time.
    by_name.retain(|name, _| !name.bytes().all(|byte| byte.is_ascii_digit()));
    let mut pairs = Vec::new();
    for ids in by_name.values().map(Vec::from_iter) {
        let apart = ids.windows(2).filter(|pair| pair[0].1.is_disjoint(pair[1].1));
        pairs.extend(apart.map(|pair| [pair[0].0.to_string(), pair[1].0.to_string()]));
    }
    pairs
}
