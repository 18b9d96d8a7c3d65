//! Argilla's records, each with its `responses`: for each question, a list of values and their users.

use indexmap::IndexMap;

use super::{PlatformColumns, find_all};
use crate::read::nested::{as_cell, nested};
use crate::read::omissions::Omission;
use crate::read::table::InputTable;

const OWN_COLUMNS: [&str; 3] = ["id", "user_id", "response_status"];

pub(super) fn recognise(records: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    let holds_users = |&column: &usize| {
        records.values(column).any(|cell| cell.starts_with('{') && cell.contains("\"user_id\""))
    };
    let (Some(id), Some(responses)) =
        (records.find("id"), records.find("responses").filter(holds_users))
    else {
        return Ok(None);
    };
    let mut table = records.successor();
    for record in records.rows() {
        let questions = nested(records.cell(responses, record)).unwrap_or_default();
        let mut by_user: IndexMap<[String; 2], Vec<_>> = IndexMap::new();
        for (question, responses) in questions.as_object().into_iter().flatten() {
            for response in responses.as_array().into_iter().flatten() {
                let user = ["user_id", "status"].map(|field| as_cell(&response[field]));
                by_user.entry(user).or_default().push((question, as_cell(&response["value"])));
            }
        }
        table
            .omissions
            .add(Omission::Skipped("task", "with no response"), by_user.is_empty().into());
        for ([user, status], answers) in &by_user {
            let row = table.add_row(records.line(record))?;
            let own = OWN_COLUMNS.into_iter().zip([records.cell(id, record), user, status]);
            let answers = answers.iter().map(|(question, value)| (question.as_str(), &**value));
            for (name, cell) in own.chain(answers) {
                table.set_named(row, name, cell)?;
            }
        }
    }
    if table.rows().is_empty() {
        return Ok(None);
    }
    *records = table;
    Ok(Some(PlatformColumns {
        name: Some("Argilla records"),
        task: find_all(records, &["id"]),
        worker: records.find("user_id"),
        answers: records.columns_where(|name| !OWN_COLUMNS.contains(&name)),
        has_only_answers: true,
        ..PlatformColumns::default()
    }))
}
