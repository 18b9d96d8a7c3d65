//! What the user said about how to read the files.

use super::names::ColumnRole;

/// What each row of a matrix of labels stands for. The columns stand for the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum MatrixRows {
    /// A row for each task, and a column for each worker.
    Tasks,
    /// A row for each worker, and a column for each task.
    Workers,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None))]
pub(crate) struct ReadOptions {
    /// The sheet of a workbook that holds the answers
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub sheet: Option<String>,
    /// Read a matrix of labels, with a row for each task or for each worker
    #[cfg_attr(feature = "cli", arg(long))]
    pub rows: Option<MatrixRows>,
    /// Take each file for one worker's answers
    #[cfg_attr(feature = "cli", arg(long))]
    pub worker_from_file: bool,
    /// Read one label as another, to group labels or mend a spelling; may be repeated
    #[cfg_attr(feature = "cli", arg(long = "map", value_name = "OLD=NEW", allow_hyphen_values = true, value_parser = parse_map))]
    pub maps: Vec<(String, String)>,
    /// Skip the answers with this label; may be repeated
    #[cfg_attr(
        feature = "cli",
        arg(long = "ignore-label", value_name = "LABEL", allow_hyphen_values = true)
    )]
    pub ignored_labels: Vec<String>,
    /// Which of two labels means yes; a tied vote goes to the other [default: guessed]
    #[cfg_attr(feature = "cli", arg(long, value_name = "LABEL", allow_hyphen_values = true))]
    pub positive: Option<String>,
    /// The task; if repeated, the columns make up one id
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", help_heading = COLUMNS))]
    pub task_column: Vec<String>,
    /// The worker
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", help_heading = COLUMNS, action = clap::ArgAction::Set))]
    pub worker_column: Vec<String>,
    /// The label; if repeated, each row answers several tasks
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", help_heading = COLUMNS))]
    pub label_column: Vec<String>,
    /// The gold label
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", help_heading = COLUMNS, action = clap::ArgAction::Set))]
    pub gold_column: Vec<String>,
    /// The bonus under which the answer was given
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", help_heading = COLUMNS, action = clap::ArgAction::Set))]
    pub bonus_column: Vec<String>,
    /// A column to leave out; may be repeated
    #[cfg_attr(feature = "cli", arg(long, value_name = "C", help_heading = COLUMNS))]
    pub ignore_column: Vec<String>,
}

#[cfg(feature = "cli")]
const COLUMNS: &str = "Columns (a header, a * pattern or a position from 1; else found by name)";

/// Splits at the last `=`, since an old label such as `<=50K` may have one.
#[cfg(feature = "cli")]
fn parse_map(text: &str) -> Result<(String, String), &'static str> {
    let (old, new) = text.rsplit_once('=').ok_or("write OLD=NEW, as in 5=yes")?;
    Ok((old.into(), new.into()))
}

impl ReadOptions {
    pub fn columns(&self, role: ColumnRole) -> &[String] {
        match role {
            ColumnRole::Task => &self.task_column,
            ColumnRole::Worker => &self.worker_column,
            ColumnRole::Label => &self.label_column,
            ColumnRole::Gold => &self.gold_column,
            ColumnRole::Bonus => &self.bonus_column,
            ColumnRole::Ignored => &self.ignore_column,
        }
    }
}
