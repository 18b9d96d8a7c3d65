//! What a command tells people. It builds one [`Report`], which `terminal` prints and `page` writes.

pub mod figure;
mod page;
mod table;
mod terminal;
pub mod words;

pub(crate) use self::figure::Figure;
pub(crate) use self::table::{MAX_ROWS, Table};

/// Each list is in order of importance, since a terminal shows only as much as fits.
#[derive(Default)]
pub(crate) struct Report {
    /// Such as "A stress test".
    pub kind: &'static str,
    /// The name of the scenario, or of the audited file.
    pub subject: String,
    /// The answer, in a sentence or two.
    pub headline: String,
    /// What was played or read.
    pub setting: String,
    pub tables: Vec<Table>,
    pub warnings: Vec<String>,
    pub findings: Vec<String>,
    /// What the findings rest on.
    pub notes: Vec<String>,
    /// Lines with a policy to copy, which are never broken.
    pub to_copy: Vec<String>,
    pub figures: Vec<Figure>,
    /// The scenario that repeats the results.
    pub scenario: String,
}
