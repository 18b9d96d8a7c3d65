//! What earlier versions stored.
//!
//! Their scenarios read as they are, and so do their sweeps' journals, which is all that `merge`
//! needs. Their numbers are not this version's, so no other journal of theirs is ever read.

use std::fs;
use std::path::{Path, PathBuf};

use experiments::Sweep;
use market::error::IoContext;

use super::identity::RESULTS_REVISION;
use super::paths::{FIGURES, IDENTITY, REPLACEMENT};
use super::{Identity, checksums};
use crate::Result;

/// A file of payments that `audit` no longer writes, and must not leave beside its own.
pub(super) const MECHANICAL_TURK_PAY: &str = "bonuses-mturk.csv";

impl Identity {
    pub fn is_of_earlier_version(&self) -> bool {
        self.results_revision < RESULTS_REVISION
    }
}

/// The experiment in a folder, if an earlier version wrote it there. This version's merge of earlier
/// shards has their identity, but has checksums too.
pub(super) fn held_in(folder: &Path) -> Option<Identity> {
    Identity::held_in(folder)
        .filter(|held| held.is_of_earlier_version() && checksums::names(folder).is_empty())
}

/// Moves these `names` and all else that an unfinished experiment left into an inner folder, and
/// returns that.
pub(super) fn set_aside(folder: &Path, held: &Identity, names: Vec<String>) -> Result<PathBuf> {
    let name = |copy| format!("revision-{}{}", held.results_revision, "-again".repeat(copy));
    let mut places = (0..).map(|copy| folder.join(name(copy)));
    let aside = places.find(|place| !place.join(IDENTITY).exists()).expect("some name is free");
    fs::create_dir_all(aside.join(FIGURES)).cannot("create", &aside)?;
    // The identity goes last, so that a crash on the way can be resumed.
    for name in names.iter().map(String::as_str).chain([REPLACEMENT, IDENTITY]) {
        if folder.join(name).exists() {
            fs::rename(folder.join(name), aside.join(name)).cannot("move", folder.join(name))?;
        }
    }
    Ok(aside)
}

/// The names of a folder's figures, which have a mark, and of the data whose checksum is in it.
pub(super) fn figures_in(folder: &Path) -> Vec<String> {
    const MARK: &str = "<svg class=\"peerprice\"";
    let mut names = Vec::new();
    for entry in fs::read_dir(folder.join(FIGURES)).into_iter().flatten().flatten() {
        let name = format!("{FIGURES}/{}", entry.file_name().display());
        let Some(stem) = name.strip_suffix(".svg") else { continue };
        let svg = fs::read_to_string(entry.path()).unwrap_or_default();
        let Some(rest) = svg.strip_prefix(MARK) else { continue };
        let data = format!("{stem}.csv");
        let checksum = checksums::of_file(&folder.join(&data));
        if checksum.is_some_and(|sum| rest.starts_with(&format!(" data-csv=\"{sum:08x}\""))) {
            names.push(data);
        }
        names.push(name);
    }
    names
}

/// What to say of a merge of an earlier version's shards.
pub(crate) fn warnings(shards: &Identity, sweep: &Sweep) -> Vec<String> {
    let is_wiped = |(index, inner): (usize, &experiments::Axis)| {
        sweep.axes[index + 1..]
            .iter()
            .any(|outer| inner.key.starts_with(&format!("{}.", outer.key)))
    };
    let warnings = [
        (
            shards.is_of_earlier_version(),
            "Warning: an earlier version played these shards, so they lack the corrections that \
             CHANGELOG.md lists since.",
        ),
        (
            shards.results_revision == 1 && sweep.axes.iter().enumerate().any(is_wiped),
            "Warning: if the first release played them, one varied key wiped another, so rows are \
             labelled with values that were not played. Run the sweep again before you use them.",
        ),
    ];
    warnings.into_iter().filter(|warning| warning.0).map(|warning| warning.1.into()).collect()
}
