//! Where one experiment's result files go: to the disk, to memory, or to both.

pub mod checksums;
mod claim;
mod column;
mod command;
pub mod earlier;
mod identity;
mod json;
mod kept;
mod partial_file;
mod paths;
pub mod sheet;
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
pub(crate) use self::json::{VERSION, write_json};
pub(crate) use self::kept::Keeper;
pub use self::kept::KeptResults;
pub(crate) use self::partial_file::PartialFile;
pub(crate) use self::paths::{FIGURES, JOURNAL, REPORT, SCENARIO, SUMMARY, is_same_file};
use self::paths::{IDENTITY, LOCK, REPLACEMENT};
use self::sheet::Sheet;
pub(crate) use self::whole_file::write_whole;
use crate::Result;

/// The default takes no results.
#[derive(Default)]
pub(crate) struct Folder {
    claim: Option<Claim>,
    keeper: Option<Keeper>,
    /// It takes its name last, since a folder that has it is complete.
    summary: Option<PartialFile>,
}

impl Folder {
    /// Writes in the folder of `claim`, and has `keeper` keep every result in memory.
    pub fn new(claim: Option<Claim>, keeper: Option<Keeper>) -> Self {
        Self { claim, keeper, summary: None }
    }

    pub fn takes_results(&self) -> bool {
        self.claim.is_some() || self.keeper.is_some()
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

    pub fn journal(&self) -> Result<Journal> {
        match self.path() {
            Some(path) => Journal::open(&path.join(JOURNAL)),
            None => Ok(Journal::in_memory()),
        }
    }

    /// Puts the results in the place of any that they replace, and removes the journal unless
    /// it is one of them.
    pub fn finish(self, keeps_journal: bool) -> Result<()> {
        self.summary.map_or(Ok(()), PartialFile::finish)?;
        self.claim.map_or(Ok(()), |claim| claim.finish(keeps_journal))
    }

    /// None if results do not go to the disk.
    pub fn create(&self, name: &str) -> Result<Option<PartialFile>> {
        self.claim.iter().try_for_each(|claim| claim.guard(name))?;
        self.path().map(|path| PartialFile::create(path, name)).transpose()
    }

    pub fn sheet(&self, name: &str, header: impl Serialize) -> Result<Sheet> {
        Sheet::new(name, header, self.create(name)?, self.keeper.clone())
    }

    pub fn write_sheet(
        &self,
        name: &str,
        header: impl Serialize,
        rows: impl IntoIterator<Item = impl Serialize>,
    ) -> Result<()> {
        let mut sheet = self.sheet(name, header)?;
        rows.into_iter().try_for_each(|row| sheet.add(row))?;
        sheet.finish()
    }

    pub fn write(&self, name: &str, contents: &str) -> Result<()> {
        self.fill(name, |file| file.write_all(contents.as_bytes()))?
            .map_or(Ok(()), PartialFile::finish)
    }

    /// Saves the scenario, but never over the very file that it was read from.
    pub fn write_scenario(&self, text: &str) -> Result<()> {
        let is_input = self.claim.as_ref().is_some_and(|claim| claim.is_input(SCENARIO));
        let in_memory = Self::new(None, self.keeper.clone());
        if is_input { &in_memory } else { self }.write(SCENARIO, text)
    }

    /// Writes `summary.json`, and hands the summary back.
    pub fn with_summary<S: Serialize>(&mut self, summary: S) -> Result<S> {
        self.summary = self.fill(SUMMARY, |file| write_json(file, &summary))?;
        Ok(summary)
    }

    /// Returns the file, which is yet to take its name.
    fn fill(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<Option<PartialFile>> {
        let mut file = self.create(name)?;
        let written = match (&self.keeper, &mut file) {
            (None, file) => file.as_mut().map_or(Ok(()), |file| fill(file)),
            (Some(keeper), file) => {
                let mut bytes = Vec::new();
                fill(&mut bytes).cannot("write", name)?;
                keeper
                    .results()
                    .documents
                    .insert(name.into(), String::from_utf8_lossy(&bytes).into());
                file.as_mut().map_or(Ok(()), |file| file.write_all(&bytes))
            }
        };
        written.cannot("write", file.as_ref().map_or(Path::new(name), PartialFile::path))?;
        Ok(file)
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
