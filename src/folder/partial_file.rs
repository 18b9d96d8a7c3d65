//! A result that is being written.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use market::error::IoContext;
use tempfile::NamedTempFile;

use super::checksums;
use super::whole_file::{begin, persist};
use crate::Result;

/// A result, whose checksum is recorded in its folder when it takes its name.
pub(crate) struct PartialFile {
    folder: PathBuf,
    name: String,
    path: PathBuf,
    writer: BufWriter<NamedTempFile>,
    checksum: crc32fast::Hasher,
}

impl PartialFile {
    pub fn create(folder: &Path, name: &str) -> Result<Self> {
        let path = folder.join(name);
        let (writer, checksum) = (begin(&path)?, crc32fast::Hasher::new());
        Ok(Self { folder: folder.into(), name: name.into(), path, writer, checksum })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn finish(self) -> Result<()> {
        checksums::record(&self.folder, &self.name, self.checksum.finalize())?;
        persist(self.writer, &self.path).cannot("write", &self.path)
    }

    pub fn finish_csv(table: csv::Writer<Self>) -> Result<()> {
        let path = table.get_ref().path.clone();
        table.into_inner().map_err(csv::IntoInnerError::into_error).cannot("write", path)?.finish()
    }
}

impl Write for PartialFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.checksum.update(bytes);
        self.writer.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
