//! A Qualtrics survey: a row for each response, under up to three rows of headers.
//!
//! The second has the questions' wording, and the third their ids, as in `{"ImportId":"QID3"}`.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use serde_json::Value;

use super::{PlatformColumns, RowRule, find_all};
use crate::read::labels::is_missing;
use crate::read::names::{after, has_word, key};
use crate::read::nested::{as_cell, nested};
use crate::read::omissions::Omission;
use crate::read::options::MatrixRows;
use crate::read::table::{InputColumn, InputTable};

/// The ids that recruiting platforms pass to a survey. A bonus can be paid only to one of these.
const RECRUITS: [&str; 5] = ["PROLIFIC_PID", "workerId", "participantId", "MID", "PID"];
/// In the ids of the columns for typed text, display order and timing.
const NO_CHOICE: &str = "text do click submit browser version os resolution";
/// How the names of its own columns start, with only their letters and digits.
const OWN_COLUMNS: &str = "startdate enddate status ipaddress progress durationinseconds finished \
                           recordeddate responseid recipient externalreference locationl \
                           distributionchannel userlanguage sc0";
/// Each `Status` of a preview (1), a test (2) or spam (8), alone or added to another flag.
const NO_RESPONSE: [&str; 14] = [
    "1",
    "Survey Preview",
    "2",
    "Survey Test",
    "8",
    "Spam",
    "9",
    "Survey Preview Spam",
    "12",
    "Imported Spam",
    "17",
    "Offline Survey Preview",
    "40",
    "EX Spam",
];

pub(super) fn recognise(table: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    let import = |row: usize, column: usize| {
        let cell = nested(&table.cell(column, row).to_lowercase());
        cell.filter(|cell| cell.get("importid").is_some())
    };
    let ids = table.rows().take(2).find(|&row| import(row, 0).is_some());
    let response = table.find("ResponseId");
    // The wording of its own columns is their names again. Any one of them may have been deleted.
    let repeats_name = |column: usize| key(table.cell(column, 0)) == key(table.name(column));
    let is_worded =
        ids == Some(1) || response.into_iter().chain(table.find("StartDate")).any(repeats_name);
    if ids.is_none() && !is_worded || table.rows().is_empty() {
        return Ok(None);
    }

    let columns = 0..table.columns.len();
    let imports = Vec::from_iter(columns.clone().map(|column| import(ids?, column)));
    let wording = |column: usize| if is_worded { table.cell(column, 0) } else { "" };
    let (mut answers, mut set_aside, mut wordings) = (Vec::new(), Vec::new(), BTreeMap::new());
    for (column, import) in columns.zip(&imports) {
        let id = import.as_ref().map_or(table.name(column).into(), |of| as_cell(&of["importid"]));
        if is_question_id(&id) || import.is_none() && is_renamed_question(&id, wording(column)) {
            let kind = if has_word(&id, NO_CHOICE) { &mut set_aside } else { &mut answers };
            kind.push(column);
            wordings.insert(column, wording(column).to_owned());
        }
    }

    let headers = ids.map_or(1, |row| row + 1);
    table.drop_first_rows(headers);
    table.omissions.add(Omission::Skipped("row", "of Qualtrics' further headers"), headers);
    let mut replacements = BTreeMap::new();
    for boxes in split_questions(&answers, &imports) {
        let question = table.add_column(join_boxes(table, &boxes))?;
        wordings.insert(question, wordings[&boxes[0].0].clone());
        replacements.extend(boxes.into_iter().map(|(column, _)| (column, vec![question])));
        answers.push(question);
    }
    answers.retain(|column| !replacements.contains_key(column));
    // Among choices by number, `1,2` is two boxes and no decimal.
    for &column in &answers {
        let is_numeric =
            |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
        table.columns[column]
            .rewrite(|cell| if is_numeric(cell) { cell.replace(',', "|") } else { cell.into() });
    }

    let no_response = Omission::Skipped("answer", "whose `Status` is a preview, a test or spam");
    let recruit = find_all(table, &RECRUITS).into_iter().find(|&id| !table.columns[id].is_empty());
    Ok(Some(PlatformColumns {
        name: Some("a Qualtrics survey"),
        worker: recruit.or(response),
        answers,
        set_aside,
        wordings,
        replacements,
        has_only_answers: true,
        times: find_all(table, &["RecordedDate", "EndDate", "StartDate"]),
        rules: Vec::from_iter(RowRule::on(table.find("Status"), &NO_RESPONSE, no_response)),
        rows: Some(MatrixRows::Workers),
        ..PlatformColumns::default()
    }))
}

/// Whether it is like `QID3` or `Q3`. A question in a loop starts with the number of its round.
fn is_question_id(id: &str) -> bool {
    let stem = id.trim_start_matches(|c: char| c.is_ascii_digit() || c == '_');
    let number = after("QID", stem).or(after("Q", stem)).unwrap_or_default();
    number.starts_with(|c: char| c.is_ascii_digit())
}

/// Without the row of ids, only its wording tells a question from embedded data, whose name stands
/// in both rows.
fn is_renamed_question(name: &str, wording: &str) -> bool {
    let name = key(name);
    name != key(wording)
        && !wording.is_empty()
        && !OWN_COLUMNS.split_whitespace().any(|own| name.starts_with(own))
        && !RECRUITS.iter().any(|recruit| name == key(recruit))
}

/// The column and the number of each box of one question.
type Boxes = Vec<(usize, String)>;

/// The questions that have a column for each box.
fn split_questions(answers: &[usize], imports: &[Option<Value>]) -> Vec<Boxes> {
    let mut questions: IndexMap<String, Boxes> = IndexMap::new();
    for &column in answers {
        if let Some(import) = imports[column].as_ref().filter(|of| of.get("choiceid").is_some()) {
            let boxes = questions.entry(as_cell(&import["importid"])).or_default();
            boxes.push((column, as_cell(&import["choiceid"])));
        }
    }
    questions.into_values().collect()
}

/// One column of the ticked boxes, as an export that is not split has it.
fn join_boxes(table: &InputTable, boxes: &Boxes) -> InputColumn {
    let answer = |row: usize| {
        let cells = boxes.iter().map(|(column, number)| (table.cell(*column, row), number));
        let ticked = cells.clone().filter(|(cell, _)| *cell != "0" && !is_missing(cell));
        // By number, a ticked box is 1. By text, it has its own label.
        let labels = ticked.map(|(cell, number)| if cell == "1" { number.as_str() } else { cell });
        match Vec::from_iter(labels).join("|") {
            none if none.is_empty() && cells.clone().any(|(cell, _)| !cell.is_empty()) => {
                "[]".into()
            }
            labels => labels,
        }
    };
    let name = table.name(boxes[0].0);
    InputColumn::new(name.rsplit_once('_').map_or(name, |(stem, _)| stem), table.rows().map(answer))
}
