//! One result file, on its way to the disk, to memory, or to both.

use std::io::{self, Write};
use std::path::Path;

use super::kept::Keeper;
use super::partial_file::PartialFile;
use crate::Result;

pub(crate) struct ResultFile {
    pub(super) name: String,
    pub(super) disk: Option<PartialFile>,
    pub(super) keeper: Option<Keeper>,
    /// What has been written for the keeper.
    contents: Vec<u8>,
}

impl ResultFile {
    pub(super) fn new(name: &str, disk: Option<PartialFile>, keeper: Option<Keeper>) -> Self {
        Self { name: name.into(), disk, keeper, contents: Vec::new() }
    }

    /// What an error calls it.
    pub fn path(&self) -> &Path {
        self.disk.as_ref().map_or(Path::new(&self.name), PartialFile::path)
    }

    pub fn finish(self) -> Result<()> {
        if let Some(keeper) = self.keeper {
            keeper.keep_document(&self.name, String::from_utf8_lossy(&self.contents).into());
        }
        self.disk.map_or(Ok(()), PartialFile::finish)
    }
}

impl From<PartialFile> for ResultFile {
    fn from(file: PartialFile) -> Self {
        Self::new("", Some(file), None)
    }
}

impl Write for ResultFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.keeper.is_some() {
            self.contents.extend_from_slice(bytes);
        }
        self.disk.as_mut().map_or(Ok(()), |file| file.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.disk.as_mut().map_or(Ok(()), Write::flush)
    }
}
