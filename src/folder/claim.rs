//! Holding a results folder for one experiment, without losing what it held before.
//!
//! An experiment usually works in the folder itself. If that would cost the user earlier results,
//! it works in an inner folder, [`REPLACEMENT`], whose files move up once they are all whole. The
//! inner folder has an identity and a journal of its own, so a replacement resumes like any run.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use audit::Platform;
use market::error::IoContext;

use super::paths::{
    FIGURES, IDENTITY, JOURNAL, LOCK, REPLACEMENT, REPORT, SCENARIO, SUMMARY, is_same_file, remove,
    remove_folder,
};
use super::whole_file::{PARTIAL, sync_folder, write_whole};
use super::{Command, Description, Identity, checksums, earlier, write_json};
use crate::{Error, Result};

/// What an experiment may do with the contents of its folder.
#[derive(Clone, Copy)]
pub(crate) struct Licence {
    /// It may replace another experiment or an edited file, or write beside other files.
    pub force: bool,
    /// It reuses nothing that was saved.
    pub fresh: bool,
}

/// A folder on the disk that no other process may write in.
#[derive(Debug)]
pub(crate) struct Claim {
    root: PathBuf,
    replacement: Option<PathBuf>,
    identity: Identity,
    /// The files that the experiment read, which are never replaced.
    inputs: Vec<PathBuf>,
    force: bool,
    /// Where an earlier version's unfinished work was moved to, if there was any.
    pub set_aside: Option<PathBuf>,
    lock: Option<File>,
}

impl Claim {
    /// Takes an empty folder or this experiment's own, or with `force` any. `is_finished` says
    /// whether what the folder holds is a result.
    pub fn take(
        root: &Path,
        Description { identity, inputs, .. }: &Description,
        Licence { force, fresh }: Licence,
        is_finished: bool,
    ) -> Result<Self> {
        let mut claim = Self {
            root: root.to_owned(),
            replacement: None,
            identity: identity.clone(),
            inputs: inputs.clone(),
            force,
            set_aside: None,
            lock: None,
        };
        // Asked before the lock, to leave nothing in a stranger's folder, and again under it.
        claim.vet(is_finished)?;
        claim.lock = Some(lock(root)?);
        claim.vet(is_finished)?;
        if let Some(held) = claim.earlier_attempt(is_finished) {
            claim.set_aside = Some(earlier::set_aside(root, &held, claim.replaced_names())?);
            claim.write_identity(root)?;
        }

        let inner = root.join(REPLACEMENT);
        let would_lose_results = if holds(root, identity) {
            fresh
        } else {
            claim.replaced_names().iter().any(|name| root.join(name).exists())
        };
        let has_begun = !fresh && may_continue(&inner, identity);
        if would_lose_results && !has_begun {
            remove_folder(&inner)?;
        }
        claim.replacement = (would_lose_results || has_begun).then_some(inner);
        claim.write_identity(claim.working_folder())?;
        Ok(claim)
    }

    /// Whether a folder has saved work of this experiment.
    pub fn has_saved_work(root: &Path, identity: &Identity) -> bool {
        [root.to_owned(), root.join(REPLACEMENT)]
            .iter()
            .any(|folder| may_continue(folder, identity) && has_journal(folder))
    }

    /// The folder that the user named.
    pub(super) fn root(&self) -> &Path {
        &self.root
    }

    pub(super) fn working_folder(&self) -> &Path {
        self.replacement.as_ref().unwrap_or(&self.root)
    }

    pub(super) fn is_replacement(&self) -> bool {
        self.replacement.is_some()
    }

    pub(super) fn is_input(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| is_same_file(input, &self.root.join(name)))
    }

    /// Refuses to replace an input, or a file that someone has edited.
    pub(super) fn guard(&self, name: &str) -> Result<()> {
        let refuse =
            |cause| Err(Error::input(format!("{} {cause}", self.root.join(name).display())));
        if self.is_input(name) {
            return refuse("is an input, which the results would replace; choose another --out");
        }
        if name == JOURNAL || !checksums::is_edited(&self.root, name) {
            return Ok(());
        }
        if !self.force {
            return refuse(
                "was edited; move it away, choose another --out, or replace it with --force",
            );
        }
        // Users keep data of their own beside the figures.
        let is_figure_data = name.starts_with(FIGURES) && name.ends_with(".csv");
        if is_figure_data && !earlier::figures_in(&self.root).iter().any(|own| own == name) {
            return refuse("is not as peerprice wrote it; move it away, and run the command again");
        }
        Ok(())
    }

    pub(super) fn finish(self, keeps_journal: bool) -> Result<()> {
        if let Some(inner) = &self.replacement {
            let names = self.replaced_names();
            names.iter().try_for_each(|name| self.guard(name))?;
            if Identity::held_in(&self.root).is_some() {
                names.iter().try_for_each(|name| remove(&self.root.join(name)))?;
            }
            self.write_identity(&self.root)?;
            for (name, checksum) in checksums::listed(inner) {
                checksums::record(&self.root, &name, checksum)?;
            }
            move_files(&inner.join(FIGURES), &self.root.join(FIGURES))?;
            move_files(inner, &self.root)?;
            remove_folder(inner)?;
        }
        // The results must be on the disk before the journal goes.
        sync_folder(&self.root.join(FIGURES));
        sync_folder(&self.root);
        if !keeps_journal {
            remove(&self.root.join(JOURNAL))?;
        }
        checksums::tidy(&self.root)
    }

    fn write_identity(&self, folder: &Path) -> Result<()> {
        if Identity::held_in(folder).as_ref() == Some(&self.identity) {
            return Ok(());
        }
        write_whole(&folder.join(IDENTITY), |file| write_json(file, &self.identity))
    }

    /// This command as an earlier version left it unfinished, which is completed by playing it again.
    fn earlier_attempt(&self, is_finished: bool) -> Option<Identity> {
        let Identity { command, shard, .. } = self.identity;
        earlier::held_in(&self.root)
            .filter(|held| !is_finished && (held.command, held.shard) == (command, shard))
    }

    fn vet(&self, is_finished: bool) -> Result<()> {
        let root = &self.root;
        let refuse = |cause: &str| Err(Error::input(format!("{} {cause}", root.display())));
        if root.ancestors().any(|ancestor| ancestor.exists() && !ancestor.is_dir()) {
            return refuse("is a file, or lies under one; give --out a folder");
        }
        if self.earlier_attempt(is_finished).is_some() {
            return Ok(());
        }
        let cure = "choose another --out, or replace them with --force";
        match Identity::held_in(root) {
            _ if self.force || holds(root, &self.identity) => {}
            Some(held)
                if held.results_revision != self.identity.results_revision
                    || held.is_of_earlier_version() =>
            {
                return refuse(&format!("holds another version's results; {cure}"));
            }
            Some(_) => return refuse(&format!("holds another experiment's results; {cure}")),
            None if is_vacant(root) => {}
            None => {
                return refuse(
                    "holds other files; choose another --out, or write beside them with --force",
                );
            }
        }
        let figures = checksums::names(root)
            .into_iter()
            .filter(|name| name.starts_with(FIGURES) && !self.force);
        self.replaced_names().into_iter().chain(figures).try_for_each(|name| self.guard(&name))
    }

    /// What must go when this experiment moves in: its own files' namesakes, and an earlier
    /// experiment's files. The summary is first, so that a crash leaves none without its files.
    fn replaced_names(&self) -> Vec<String> {
        let held = Identity::held_in(&self.root);
        let commands = held.iter().map(|held| held.command).chain([self.identity.command]);
        let mut names = BTreeSet::from_iter(commands.flat_map(file_names).map(String::from));
        if held.as_ref().is_some_and(|held| held.command == Command::Audit) {
            // No file of payments may stay beside a later audit's.
            let files = fs::read_dir(&self.root).into_iter().flatten().flatten();
            let files = files.map(|entry| entry.file_name().display().to_string());
            names.extend(files.filter(|name| {
                Platform::is_batch_file(name) || name == earlier::MECHANICAL_TURK_PAY
            }));
        }
        names.extend(earlier::figures_in(&self.root));
        let is_own_figure =
            |name: &String| name.starts_with(FIGURES) && !checksums::is_edited(&self.root, name);
        names.extend(checksums::names(&self.root).into_iter().filter(is_own_figure));
        // An experiment may be read from the very scenario that it saved.
        let is_resaved = self.is_input(SCENARIO)
            && held
                .is_some_and(|held| held.matches(&self.identity) || held.is_of_earlier_version());
        names.retain(|name| name != SUMMARY && !(name == SCENARIO && is_resaved));
        [SUMMARY.to_owned()].into_iter().chain(names).collect()
    }
}

impl Drop for Claim {
    /// A replacement that has saved nothing leaves no trace.
    fn drop(&mut self) {
        if let Some(inner) = &self.replacement
            && !inner.join(SUMMARY).exists()
            && !has_journal(inner)
        {
            let _ = remove_folder(inner);
        }
    }
}

fn has_journal(folder: &Path) -> bool {
    fs::metadata(folder.join(JOURNAL)).is_ok_and(|journal| journal.len() > 0)
}

/// Finished results of an edited program are not replaced unasked.
fn holds(folder: &Path, identity: &Identity) -> bool {
    let is_same = Identity::held_in(folder).is_some_and(|held| held == *identity);
    earlier::held_in(folder).is_none()
        && (is_same || may_continue(folder, identity) && !folder.join(SUMMARY).exists())
}

fn may_continue(folder: &Path, identity: &Identity) -> bool {
    Identity::held_in(folder).is_some_and(|held| held.matches(identity))
}

fn lock(root: &Path) -> Result<File> {
    fs::create_dir_all(root).cannot("create", root)?;
    // Windows locks only a file that is open for reading or writing, which appending is not.
    let lock = File::options().write(true).create(true).truncate(false).open(root.join(LOCK));
    let lock = lock.cannot("write in", root)?;
    if !acquire(&lock) {
        return Err(Error::input(format!(
            "{} is in use by another peerprice process; wait for it, or choose another --out",
            root.display()
        )));
    }
    Ok(lock)
}

/// Waits a moment for a holder that is about to end, such as a process just killed.
fn acquire(lock: &File) -> bool {
    // Some cluster file systems have no locks, and are still worth writing to.
    let is_held = || matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
    (0..10).any(|attempt| {
        thread::sleep(Duration::from_millis(10 * attempt));
        !is_held()
    })
}

fn is_vacant(path: &Path) -> bool {
    let is_debris = |entry: fs::DirEntry| {
        entry
            .file_name()
            .to_str()
            .is_some_and(|name| [LOCK, checksums::LIST].contains(&name) || name.ends_with(PARTIAL))
    };
    fs::read_dir(path).into_iter().flatten().flatten().all(is_debris)
}

/// Every name that a command writes under, besides its identity and its figures.
pub(super) fn file_names(command: Command) -> impl Iterator<Item = &'static str> {
    [SUMMARY, REPORT, JOURNAL, SCENARIO].into_iter().chain(command.own_files().iter().copied())
}

/// The summary moves last, and the identity stays, so that a crash on the way can be resumed.
fn move_files(from: &Path, to: &Path) -> Result<()> {
    if !from.exists() {
        return Ok(());
    }
    fs::create_dir_all(to).cannot("create", to)?;
    let mut names = Vec::new();
    for entry in fs::read_dir(from).cannot("read", from)? {
        let name = entry.cannot("read", from)?.file_name();
        if from.join(&name).is_file() && name != IDENTITY && name != checksums::LIST {
            names.push(name);
        }
    }
    names.sort_unstable_by_key(|name| (name == SUMMARY, name == JOURNAL));
    names.iter().try_for_each(|name| {
        fs::rename(from.join(name), to.join(name)).cannot("write", to.join(name))
    })
}
