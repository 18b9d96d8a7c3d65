//! Mechanical Turk's batch results: a row for each assignment, with `Answer.` columns.
//!
//! A form's answers come either as one JSON cell, or as a column for each field, in which case each
//! radio button has a true-or-false column. Both are turned into a column for each question.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::{PlatformColumns, find_all};
use crate::read::names::after;
use crate::read::nested::{as_cell, nested};
use crate::read::table::{InputColumn, InputTable};

const ANSWER: &str = "Answer.";
const MOSTLY_ANSWERED: f64 = 0.9;

pub(super) fn recognise(table: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    if table.columns_where(|name| after(ANSWER, name).is_some()).is_empty() {
        return Ok(None);
    }
    let mut platform = PlatformColumns {
        name: Some("Mechanical Turk batch results"),
        task: find_all(table, &["HITId"]),
        worker: table.find("WorkerId"),
        has_only_answers: true,
        times: find_all(table, &["SubmitTime"]),
        ..PlatformColumns::default()
    };
    if let Some(form) = table.find("Answer.taskAnswers") {
        let fields = unpack_form(table, form)?;
        if !fields.is_empty() {
            platform.replacements.insert(form, fields);
        }
    }
    for (name, buttons) in radio_groups(table) {
        let label = |row| {
            let pressed = buttons.iter().find(|(button, _)| is_pressed(table, *button, row));
            pressed.map_or("", |(_, label)| label)
        };
        let question = InputColumn::new(&name, table.rows().map(label));
        let question = table.add_column(question)?;
        platform.replacements.extend(buttons.iter().map(|(button, _)| (*button, vec![question])));
    }
    platform.answers = table.columns_where(|name| after(ANSWER, name).is_some());
    platform.answers.retain(|column| !platform.replacements.contains_key(column));
    Ok(Some(platform))
}

/// Adds a column for each field of `[{"ripe": {"yes": true, "no": false}}]`, and returns them.
fn unpack_form(table: &mut InputTable, form: usize) -> Result<Vec<usize>, String> {
    fn flatten(name: String, value: &Value, cells: &mut Vec<(String, String)>) {
        match value.as_object() {
            Some(fields) => fields
                .iter()
                .for_each(|(key, value)| flatten(format!("{name}.{key}"), value, cells)),
            None => cells.push((name, as_cell(value))),
        }
    }
    let (mut columns, mut broken) = (IndexSet::new(), None);
    for row in table.rows() {
        let (cell, mut cells) = (table.cell(form, row), Vec::new());
        match nested(cell) {
            Some(Value::Array(forms)) => {
                forms.iter().for_each(|form| flatten("Answer".into(), form, &mut cells))
            }
            Some(form) => flatten("Answer".into(), &form, &mut cells),
            None if cell.is_empty() => {}
            None => broken = broken.or(Some(table.line(row))),
        }
        for (name, cell) in cells {
            columns.insert(table.set_named(row, &name, &cell)?);
        }
    }
    match broken {
        Some(line) if !columns.is_empty() => Err(format!(
            "on line {line} `Answer.taskAnswers` is not JSON, or is nested too deeply; download \
             the batch again"
        )),
        _ => Ok(columns.into_iter().collect()),
    }
}

fn is_pressed(table: &InputTable, button: usize, row: usize) -> bool {
    table.cell(button, row).eq_ignore_ascii_case("true")
}

/// A question's name, and the column and the label of each of its buttons.
type RadioGroup = (String, Vec<(usize, String)>);

/// Splits a button's field into its question and its label.
type FieldSplit = fn(&str) -> Option<(&str, &str)>;

/// The ways in which forms name buttons. With each, the least share of rows that must have one
/// pressed: where only the names suggest a group, they may be boxes that few tick.
const BUTTON_NAMES: [(FieldSplit, f64); 5] = [
    // `NAME.VALUE`, where a dot may be part of the value, or else of the name.
    (|field| field.split_once('.'), 0.0),
    (|field| field.rsplit_once('.'), 0.0),
    // In a `crowd-radio-group` each may have its own name: `q1_yes.on`, `choice2.on` or `yes.on`.
    (|field| own_name(field).rsplit_once(['_', '-']), MOSTLY_ANSWERED),
    (|field| Some(split_number(own_name(field))), MOSTLY_ANSWERED),
    // Or its own name and a value: `size1.low`, `size2.high`.
    (
        |field| {
            let (name, value) = field.split_once('.').filter(|_| own_name(field) == field)?;
            let stem = name.rsplit_once(['_', '-']).map_or(name, |(stem, _)| stem);
            Some((split_number(stem).0, value))
        },
        MOSTLY_ANSWERED,
    ),
];

/// `choice` and `2` from `choice2`.
fn split_number(name: &str) -> (&str, &str) {
    name.split_at(name.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

/// A field without a value that adds nothing, as in `yes.on` and `yes.yes`.
fn own_name(field: &str) -> &str {
    match field.split_once('.') {
        Some((name, value)) if value.eq_ignore_ascii_case("on") || name == value => name,
        _ => field,
    }
}

/// The sets of true-or-false columns, named alike, of which no row has two true.
fn radio_groups(table: &InputTable) -> Vec<RadioGroup> {
    let is_switch =
        |cell: &str| ["", "true", "false"].iter().any(|word| cell.eq_ignore_ascii_case(word));
    let mut buttons = table.columns_where(|name| after(ANSWER, name).is_some());
    buttons.retain(|&column| {
        !table.columns[column].is_empty() && table.columns[column].values().all(is_switch)
    });

    let mut groups = Vec::new();
    for (split, min_answered) in BUTTON_NAMES {
        // A box that everyone ticks, such as consent, would spoil a group that it only seems to be
        // in.
        if min_answered > 0.0 {
            buttons.retain(|&button| !table.rows().all(|row| is_pressed(table, button, row)));
        }
        let mut by_name: IndexMap<&str, Vec<(usize, String)>> = IndexMap::new();
        for button in std::mem::take(&mut buttons) {
            match split(&table.name(button)[ANSWER.len()..]).filter(|(_, label)| !label.is_empty())
            {
                Some((name, label)) => {
                    by_name.entry(name).or_default().push((button, label.into()))
                }
                None => buttons.push(button),
            }
        }
        for (name, members) in by_name {
            let pressed =
                |row| members.iter().filter(|(button, _)| is_pressed(table, *button, row)).count();
            let is_exclusive = members.len() > 1 && table.rows().all(|row| pressed(row) <= 1);
            let answered = table.rows().filter(|&row| pressed(row) == 1).count();
            if is_exclusive && answered as f64 >= min_answered * table.rows().len() as f64 {
                groups.push((format!("{ANSWER}{name}"), members));
            } else {
                buttons.extend(members.into_iter().map(|(button, _)| button));
            }
        }
    }
    groups.extend(unnamed_groups(table, buttons).unwrap_or_default());
    groups
}

/// Groups buttons whose names have nothing in common, by which of them are never pressed together.
/// None unless every group is then a question that most rows answer.
fn unnamed_groups(table: &InputTable, mut buttons: Vec<usize>) -> Option<Vec<RadioGroup>> {
    buttons.sort_unstable();
    let mut groups = Vec::new();
    while !buttons.is_empty() {
        let mut is_answered = vec![false; table.rows().len()];
        let joins = |button: &mut usize| {
            let pressed = table.rows().filter(|&row| is_pressed(table, *button, row));
            let is_exclusive = pressed.clone().all(|row| !is_answered[row]);
            pressed.filter(|_| is_exclusive).for_each(|row| is_answered[row] = true);
            is_exclusive
        };
        let label = |button| (button, own_name(&table.name(button)[ANSWER.len()..]).to_owned());
        let members = Vec::from_iter(buttons.extract_if(.., joins).map(label));
        let answered = is_answered.iter().filter(|&&is| is).count() as f64;
        if members.len() < 2 || answered < MOSTLY_ANSWERED * is_answered.len() as f64 {
            return None;
        }
        // A number would make the groups one family, with a task in each.
        let name = match (groups.is_empty(), buttons.is_empty()) {
            (true, true) => format!("{ANSWER}(radio group)"),
            _ => format!("{ANSWER}(radio group of {})", members[0].1),
        };
        groups.push((name, members));
    }
    Some(groups)
}
