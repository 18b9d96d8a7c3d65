//! The full report of Appen, which was CrowdFlower and then Figure Eight.
//!
//! Its own columns start with `_`. The rest are the questions, their gold labels and the inputs.

use super::{PlatformColumns, RowRule, find_all, pair_with_gold};
use crate::read::omissions::Omission;
use crate::read::table::InputTable;

pub(super) fn recognise(table: &mut InputTable) -> Result<Option<PlatformColumns>, String> {
    let own = |wanted: &str| table.columns_where(|name| name.eq_ignore_ascii_case(wanted)).pop();
    let Some(task) = own("_unit_id") else { return Ok(None) };
    let worker = own("_worker_id");
    if worker.is_none() && own("_trusted_judgments").is_some() {
        let cure = "download the full report";
        return Err(format!("this is Appen's aggregated report, which names no workers; {cure}"));
    }
    let answers = table.columns_where(|name| {
        let name = name.to_lowercase();
        !name.starts_with('_') && !name.ends_with("_gold") && !name.ends_with("_gold_reason")
    });
    let tainted = Omission::Kept("that the platform distrusts (`_tainted`)");
    let platform = PlatformColumns {
        name: Some("an Appen or CrowdFlower report"),
        task: vec![task],
        worker,
        gold: pair_with_gold(table, &answers, |name| format!("{name}_gold")),
        answers,
        lists_by_line: true,
        // `_golden` only marks the test questions.
        reserved: table.columns_where(|name| name.starts_with('_')),
        times: find_all(table, &["_created_at"]),
        rules: Vec::from_iter(RowRule::on(own("_tainted"), &["true", "1"], tainted)),
        ..PlatformColumns::default()
    };

    // A test question may accept several answers, one on each line.
    for &gold in platform.gold.values() {
        let column = &mut table.columns[gold];
        if column.values().any(|cell| cell.contains('\n')) {
            column.rewrite(|cell| if cell.contains('\n') { String::new() } else { cell.into() });
            let name = table.list(&[gold]);
            table.notes.push(format!(
                "The gold labels in {name} that accept several answers were not used."
            ));
        }
    }
    Ok(Some(platform))
}
