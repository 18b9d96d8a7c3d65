//! Label Studio's JSON, JSON-MIN and CSV.
//!
//! The last two have a row for each annotation, in which the task's data and the answers stand side
//! by side. The first nests the annotations in their tasks, and is flattened to look the same.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::{PlatformColumns, find_all};
use crate::read::labels::number;
use crate::read::names::key;
use crate::read::nested::{as_cell, nested};
use crate::read::omissions::Omission;
use crate::read::table::InputTable;

const OWN_COLUMNS: [&str; 8] = [
    "id",
    "isgroundtruth",
    "annotationid",
    "annotator",
    "createdat",
    "updatedat",
    "leadtime",
    "wascancelled",
];
const GROUND_TRUTH: &str = "is_ground_truth";
/// The kinds of control whose result is one choice, or a set of them.
const CONTROLS: [&str; 6] = ["choices", "rating", "number", "taxonomy", "selected", "text"];

pub(super) fn recognise(table: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    let holds_results = |&column: &usize| {
        table.values(column).any(|cell| cell.starts_with('[') && cell.contains("\"result\""))
    };
    if let Some(annotations) =
        find_all(table, &["annotations", "completions"]).into_iter().find(holds_results)
    {
        *table = flatten(table, annotations)?;
    }
    if ["annotation_id", "annotator", "id"].iter().any(|name| table.find(name).is_none()) {
        return Ok(None);
    }
    let task = find_all(table, &["id"]);
    let mut answers = table.columns_where(|name| !OWN_COLUMNS.contains(&key(name).as_str()));
    // The platform's `agreement` is one number for each task, but a control may have that name too.
    let is_platforms = |column: usize| {
        key(table.name(column)) == "agreement"
            && table.values(column).all(|cell| number(cell).is_some())
            && !table.varies_within(&task, column)
    };
    // Gold labels that came in with the tasks may be called `ground_truth`, but some are true.
    let is_unset =
        |&column: &usize| table.values(column).all(|cell| cell.eq_ignore_ascii_case("false"));
    let ground_truth = table.find(GROUND_TRUTH).or(table.find("ground_truth").filter(is_unset));
    answers.retain(|&column| !is_platforms(column));
    for &column in &answers {
        if table.values(column).any(|cell| cell.starts_with(['[', '{'])) {
            table.columns[column]
                .rewrite(|cell| nested(cell).map_or_else(|| cell.into(), |value| choice(&value)));
        }
    }
    Ok(Some(PlatformColumns {
        name: Some("a Label Studio export"),
        task,
        worker: table.find("annotator"),
        answers,
        ground_truth,
        times: find_all(table, &["updated_at", "created_at", "annotation_id"]),
        portable_input: Some(uploaded_name),
        ..PlatformColumns::default()
    }))
}

/// The label in a result's value. A box or a span stays JSON.
fn choice(value: &Value) -> String {
    match value {
        Value::Array(results) if results.len() == 1 && results[0].is_object() => {
            choice(&results[0])
        }
        Value::Object(fields) if fields.len() == 1 => {
            as_cell(CONTROLS.iter().find_map(|control| fields.get(*control)).unwrap_or(value))
        }
        _ => as_cell(value),
    }
}

/// A table with a row for each annotation.
fn flatten(tasks: &InputTable, annotations: usize) -> Result<InputTable, String> {
    let mut table = tasks.successor();
    let (id, data) = (tasks.find("id"), tasks.find("data"));
    for task in tasks.rows() {
        let cell = |column: Option<usize>| column.map_or("", |at| tasks.cell(at, task));
        let Some(Value::Array(annotations)) =
            nested(cell(Some(annotations))).filter(|list| list.get(0).is_some())
        else {
            table.omissions.add(Omission::Skipped("task", "with no annotation"), 1);
            continue;
        };
        let data = nested(cell(data)).unwrap_or_default();
        for annotation in &annotations {
            // Early versions call it `skipped`.
            if annotation["was_cancelled"] == true || annotation["skipped"] == true {
                table.omissions.add(Omission::NotHandedIn, 1);
                continue;
            }
            let row = table.add_row(tasks.line(task))?;
            table.set_named(row, "id", cell(id))?;
            let fields = fields(annotation);
            for (name, cell) in &fields {
                table.set_named(row, name, cell)?;
            }
            for (name, value) in data.as_object().into_iter().flatten() {
                table.set_named(row, &format!("data.{name}"), &as_cell(value))?;
            }
        }
    }
    // An input goes by its plain name, as in the CSV, unless an answer has that name.
    let taken: IndexSet<String> = table.names().into_iter().map(str::to_owned).collect();
    for column in &mut table.columns {
        if let Some(plain) = column.name.strip_prefix("data.")
            && !taken.contains(plain)
        {
            column.name = plain.to_owned();
        }
    }
    Ok(table)
}

/// An annotation's cells, named as in the CSV.
fn fields(annotation: &Value) -> IndexMap<String, String> {
    let mut results: IndexMap<String, Vec<Value>> = IndexMap::new();
    for result in annotation["result"].as_array().into_iter().flatten() {
        if let Some(control) = result["from_name"].as_str() {
            results.entry(control.into()).or_default().push(result["value"].clone());
        }
    }
    let user = &annotation["completed_by"];
    let email = user.get("email").filter(|email| !as_cell(email).is_empty());
    let own = [
        ("annotation_id", &annotation["id"]),
        ("annotator", email.or(user.get("id")).unwrap_or(user)),
        (GROUND_TRUTH, &annotation["ground_truth"]),
        ("created_at", &annotation["created_at"]),
        ("updated_at", &annotation["updated_at"]),
    ];
    let answers = results.into_iter().map(|(control, values)| (control, choice(&values.into())));
    answers.chain(own.map(|(name, value)| (name.to_owned(), as_cell(value)))).collect()
}

/// `pear.jpg` from `/data/upload/3/1a2b3c4d-pear.jpg`, whose folder and prefix vary by project.
fn uploaded_name(input: &str) -> &str {
    let Some((_, path)) = input.split_once("/data/upload/") else { return input };
    let file = path.rsplit('/').next().unwrap_or(path);
    match file.split_once('-') {
        Some((prefix, name))
            if prefix.len() == 8 && prefix.chars().all(|c| c.is_ascii_hexdigit()) =>
        {
            name
        }
        _ => file,
    }
}
