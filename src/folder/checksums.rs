//! Tells the files that are as peerprice wrote them from those that someone has edited.
//!
//! A folder's hidden list has a line `CRC NAME` for each file written there. The line is added
//! before the file takes its name, so a crash never makes a file look edited.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::{Component, Path};

use market::error::IoContext;

use super::whole_file::write_whole;
use crate::Result;

pub(super) const LIST: &str = ".peerprice-checksums";

pub(super) fn record(folder: &Path, name: &str, checksum: u32) -> Result<()> {
    let (list, line) = (folder.join(LIST), format!("{checksum:08x} {name}\n"));
    let file = File::options().append(true).create(true).open(&list);
    file.and_then(|mut file| file.write_all(line.as_bytes())).cannot("write", list)
}

/// Oldest first. A name that leads out of the folder is nothing that peerprice wrote.
pub(super) fn listed(folder: &Path) -> Vec<(String, u32)> {
    let entry = |line: &str| {
        let (checksum, name) = line.split_once(' ')?;
        let is_inside =
            Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        is_inside.then_some((name.to_owned(), u32::from_str_radix(checksum, 16).ok()?))
    };
    fs::read_to_string(folder.join(LIST)).unwrap_or_default().lines().filter_map(entry).collect()
}

pub(super) fn names(folder: &Path) -> BTreeSet<String> {
    listed(folder).into_iter().map(|(name, _)| name).collect()
}

/// Whether the folder has a file of this name that is not as peerprice wrote it.
pub(crate) fn is_edited(folder: &Path, name: &str) -> bool {
    let file = folder.join(name);
    file.is_file()
        && !of_file(&file).is_some_and(|sum| listed(folder).contains(&(name.into(), sum)))
}

/// Keeps the latest line of each file that is still there, so that equal results have equal lists.
pub(super) fn tidy(folder: &Path) -> Result<()> {
    let mut latest = BTreeMap::new();
    latest.extend(listed(folder).into_iter().filter(|(name, _)| folder.join(name).exists()));
    write_whole(&folder.join(LIST), |list| {
        latest.iter().try_for_each(|(name, checksum)| writeln!(list, "{checksum:08x} {name}"))
    })
}

pub(super) fn of_file(path: &Path) -> Option<u32> {
    let mut reader = BufReader::with_capacity(1 << 16, File::open(path).ok()?);
    let mut hasher = crc32fast::Hasher::new();
    while let bytes @ [_, ..] = reader.fill_buf().ok()? {
        hasher.update(bytes);
        let length = bytes.len();
        reader.consume(length);
    }
    Some(hasher.finalize())
}
