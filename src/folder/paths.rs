//! The names that all results folders share, and small operations on paths.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use market::error::IoContext;

use crate::Result;

/// Written last, so a folder that has it is complete.
pub(crate) const SUMMARY: &str = "summary.json";
pub(crate) const SCENARIO: &str = "scenario.toml";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const JOURNAL: &str = "journal.log";
pub(crate) const FIGURES: &str = "figures";
pub(crate) const IDENTITY: &str = "experiment.json";
pub(crate) const LOCK: &str = ".lock";
pub(crate) const REPLACEMENT: &str = ".replacement.partial";

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}

pub(crate) fn remove(file: &Path) -> Result<()> {
    match fs::remove_file(file) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome.cannot("remove", file),
    }
}

pub(crate) fn remove_folder(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome.cannot("remove", folder),
    }
}
