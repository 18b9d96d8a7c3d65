//! Where one experiment's result files go: to the disk, to memory, or to both.

pub mod checksums;
mod claim;
pub mod column;
mod command;
pub mod csv_writer;
pub mod earlier;
mod identity;
pub mod json;
mod kept;
pub mod partial_file;
pub mod paths;
mod result_file;
mod whole_file;

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf, absolute};

use experiments::Journal;
use market::error::IoContext;
use serde::Serialize;

use self::claim::file_names;
pub(crate) use self::claim::{Claim, Licence};
pub use self::column::Column;
pub(crate) use self::command::Command;
pub(crate) use self::identity::{Description, Fingerprint, Identity};
pub(crate) use self::json::write_json;
pub(crate) use self::kept::Keeper;
pub use self::kept::KeptResults;
use self::partial_file::PartialFile;
use self::paths::{FIGURES, IDENTITY, LOCK, REPLACEMENT};
pub(crate) use self::paths::{JOURNAL, REPORT, SCENARIO, SUMMARY, is_same_file};
use self::result_file::ResultFile;
pub(crate) use self::whole_file::write_whole;
use crate::Result;

#[derive(Debug)]
pub(crate) struct Folder {
    claim: Option<Claim>,
    keeper: Option<Keeper>,
}

impl Folder {
    /// Writes in the folder of `claim`, and has `keeper` keep every result in memory.
    pub fn new(claim: Option<Claim>, keeper: Option<Keeper>) -> Self {
        Self { claim, keeper }
    }

    /// Whether `file` is among those that `command` writes in the folder at `path`.
    pub fn would_write(path: &Path, command: Command, file: &Path) -> bool {
        let (folder, file) = (resolved(path), resolved(file));
        file_names(command).chain([IDENTITY, LOCK]).any(|name| file == resolved(&folder.join(name)))
            || [FIGURES, REPLACEMENT].iter().any(|inner| file.starts_with(folder.join(inner)))
    }

    /// Where files are written. None if the results are only kept in memory.
    fn path(&self) -> Option<&Path> {
        self.claim.as_ref().map(Claim::working_folder)
    }

    /// The path of the user's folder, if it holds results that stay until this one is finished.
    pub fn earlier_results(&self) -> Option<&Path> {
        let claim = self.claim.as_ref().filter(|claim| claim.is_replacement());
        claim.map(Claim::root).filter(|root| root.join(SUMMARY).exists())
    }

    /// The names of the files that the experiment read, without their folders.
    pub(crate) fn input_names(&self) -> Vec<String> {
        let inputs = self.claim.iter().flat_map(Claim::inputs);
        let names = inputs.filter_map(|input| input.file_name());
        names.map(|name| name.display().to_string()).collect()
    }

    pub fn journal(&self) -> Result<Journal> {
        match self.path() {
            Some(path) => Journal::open(&path.join(JOURNAL)),
            None => Ok(Journal::in_memory()),
        }
    }

    /// Puts the results in the place of any that they replace, and removes the journal unless
    /// it is one of them.
    pub fn finish(self, keeps_journal: bool) -> Result<()> {
        self.claim.map_or(Ok(()), |claim| claim.finish(keeps_journal))
    }

    pub fn create(&self, name: &str) -> Result<ResultFile> {
        self.claim.iter().try_for_each(|claim| claim.guard(name))?;
        let disk = self.path().map(|path| PartialFile::create(path, name)).transpose()?;
        // A journal serves only to carry on from.
        Ok(ResultFile::new(name, disk, self.keeper.clone().filter(|_| name != JOURNAL)))
    }

    pub fn write(&self, name: &str, contents: &str) -> Result<()> {
        self.fill(name, |file| file.write_all(contents.as_bytes()))
    }

    pub(crate) fn write_figure(&self, name: &str, svg: &str, csv: &str) -> Result<()> {
        self.write(&format!("{FIGURES}/{name}.svg"), svg)?;
        self.write(&format!("{FIGURES}/{name}.csv"), csv)
    }

    /// Saves the scenario, but never over the very file that it was read from.
    pub fn write_scenario(&self, text: &str) -> Result<()> {
        if !self.claim.as_ref().is_some_and(|claim| claim.is_input(SCENARIO)) {
            return self.write(SCENARIO, text);
        }
        self.keeper.iter().for_each(|keeper| keeper.keep_document(SCENARIO, text.into()));
        Ok(())
    }

    pub fn write_json(&self, name: &str, body: &impl Serialize) -> Result<()> {
        self.fill(name, |file| write_json(file, body))
    }

    fn fill(&self, name: &str, fill: impl FnOnce(&mut ResultFile) -> io::Result<()>) -> Result<()> {
        let mut file = self.create(name)?;
        fill(&mut file).cannot("write", file.path())?;
        file.finish()
    }
}

/// Where a path leads, through any links and `..`, whether or not its end exists yet.
fn resolved(path: &Path) -> PathBuf {
    let mut resolved = PathBuf::new();
    for component in absolute(path).unwrap_or_else(|_| path.to_owned()).components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
        }
        resolved = resolved.canonicalize().unwrap_or(resolved);
    }
    resolved
}
