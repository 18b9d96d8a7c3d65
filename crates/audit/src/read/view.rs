//! A table's columns, shown with a refusal so that the user can choose among them.

use market::text::{counted, grouped, quoted_list, shorten};

use super::platform::PlatformColumns;
use super::table::InputTable;

const MAX_COLUMNS: usize = 60;
const MAX_VALUES: usize = 3;
const OPTIONS: &str = "Choose columns by heading or position, with --task-column, --worker-column \
                       and --label-column. --ignore-column leaves one out.";

/// `cause`, and then a line for each column. Those that the platform unpacked or merged are shown
/// as the questions that they became.
pub(super) fn with_columns(
    cause: String,
    table: &InputTable,
    platform: &PlatformColumns,
) -> String {
    let columns = (0..table.columns.len()).filter(|at| !platform.replacements.contains_key(at));
    let names = Vec::from_iter(table.names().into_iter().map(|name| one_line(name, 40)));
    let width = columns.clone().map(|at| names[at].chars().count()).max().unwrap_or(0);
    let line = |column: usize| {
        let values = table.columns[column].values().skip(1);
        let count = counted(values.len() as u64, "value");
        let more = if values.len() > MAX_VALUES { ", ..." } else { "" };
        let shown = quoted_list(values.take(MAX_VALUES).map(|value| one_line(value, 24)));
        let colon = if shown.is_empty() { "" } else { ": " };
        format!("{:>4}  {:width$}  {count}{colon}{shown}{more}", column + 1, names[column])
    };
    let mut lines = Vec::from_iter(columns.map(line));
    if lines.len() > MAX_COLUMNS {
        let gap = format!("      and {} more", grouped((lines.len() - MAX_COLUMNS) as u64));
        lines.splice(MAX_COLUMNS / 2..lines.len() - MAX_COLUMNS / 2, [gap]);
    }
    format!("{cause}\nThe columns, with their different values:\n{}\n{OPTIONS}", lines.join("\n"))
}

fn one_line(text: &str, most: usize) -> String {
    shorten(text, most).replace(char::is_control, " ")
}
