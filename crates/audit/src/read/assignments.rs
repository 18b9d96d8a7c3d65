//! For each worker, an assignment to which Toloka can attach its bonus. It takes a bonus without
//! an assignment, but none on one that is not approved.

use std::collections::HashMap;

use market::text::{quoted_list, shorten};

use super::finder::ColumnFinder;
use super::layout::ColumnLayout;

/// By worker's id, its first approved assignment. Refuses an assignment that two workers have,
/// since only one did it.
pub(super) fn by_worker(
    files: &[(ColumnFinder, ColumnLayout)],
) -> Result<HashMap<String, String>, String> {
    let mut owners: HashMap<&str, String> = HashMap::new();
    let mut found: HashMap<String, String> = HashMap::new();
    let mut worker = String::new();
    for (ColumnFinder { table, .. }, layout) in files {
        let find = |names: [&str; 2]| names.into_iter().find_map(|name| table.find(name));
        let Some(assignments) = find(["AssignmentId", "ASSIGNMENT:assignment_id"]) else {
            continue;
        };
        let statuses = find(["AssignmentStatus", "ASSIGNMENT:status"]);
        for row in table.rows().filter(|_| layout.ids.worker.is_some()) {
            let cell = |column: usize| table.cell(column, row);
            if cell(assignments).is_empty() || layout.slots[0].worker.is_anonymous(cell) {
                continue;
            }
            layout.slots[0].worker.read(cell, &mut worker);
            let owner = owners.entry(cell(assignments)).or_insert_with(|| worker.clone());
            if *owner != worker {
                return Err(format!(
                    "{}: the workers {} have the same assignment, `{}`, so one of them would go \
                     unpaid; download the batch again",
                    table.place_of(row),
                    quoted_list([&*owner, &worker]),
                    shorten(cell(assignments), 70)
                ));
            }
            if statuses.is_some_and(|at| cell(at).eq_ignore_ascii_case("approved")) {
                found.entry(worker.clone()).or_insert_with(|| cell(assignments).into());
            }
        }
    }
    Ok(found)
}
