//! Where answers come from: a file, standard input or memory.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use market::delimited::MAX_ROW_BYTES;

use super::format;
use super::options::ReadOptions;
use super::table::InputTable;
use crate::memory;

const MAX_FILE_BYTES: u64 = 16 << 30;
const TOO_LARGE: &str = "it is over the limit of 16 GiB";
/// The first buffer of a stream shows its format.
const BUFFER_BYTES: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) enum AnswerSource {
    File(PathBuf),
    StandardInput,
    Memory { name: String, bytes: Arc<[u8]> },
}

impl AnswerSource {
    pub fn at(path: PathBuf) -> Self {
        if path == Path::new("-") { Self::StandardInput } else { Self::File(path) }
    }

    pub fn in_memory(name: impl Into<String>, contents: impl AsRef<[u8]>) -> Self {
        Self::Memory { name: name.into(), bytes: contents.as_ref().into() }
    }

    pub fn path(&self) -> Option<&Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::StandardInput => "standard input".into(),
            Self::Memory { name, .. } => name.clone(),
        }
    }

    /// Its table, or one for each sheet of a workbook. There is at least one, and none is empty.
    pub(super) fn tables(&self, options: &ReadOptions) -> Result<Vec<InputTable>, String> {
        let name = self.name();
        let streamed = self.stream().map(|stream| format::streamed(&name, stream, options));
        let mut tables = match streamed.transpose()?.flatten() {
            Some(table) => vec![table],
            None => format::tables(&name, &self.bytes()?, options)?,
        };
        tables.retain(|table| !table.columns.is_empty());
        if tables.is_empty() {
            let cure = "it needs a row for each answer, with its task, worker and label";
            return Err(format!("{name} is empty; {cure}"));
        }
        tables.iter_mut().for_each(InputTable::shrink);
        Ok(tables)
    }

    /// Only a plain file is tried as a stream, since a pipe could not be read again.
    fn stream(&self) -> Option<BufReader<File>> {
        let (path, about) = (self.path()?, self.path()?.metadata().ok()?);
        let file = (about.is_file() && about.len() <= MAX_FILE_BYTES).then(|| File::open(path))?;
        Some(BufReader::with_capacity(BUFFER_BYTES, file.ok()?))
    }

    fn bytes(&self) -> Result<Cow<'_, [u8]>, String> {
        let bytes = match self {
            Self::File(path) => read_file(path),
            Self::StandardInput => read_all(io::stdin(), 0),
            Self::Memory { bytes, .. } => return Ok(Cow::from(&bytes[..])),
        };
        bytes.map(Cow::from).map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => format!("cannot read {}: {error}", self.name()),
            _ => {
                format!("cannot read {}: {error}; name a CSV, TSV, JSON or Excel file", self.name())
            }
        })
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_FILE_BYTES {
        return Err(io::Error::other(TOO_LARGE));
    }
    read_all(file, size as usize)
}

/// `size` is what the stream is expected to hold, or 0.
fn read_all(mut stream: impl Read, size: usize) -> io::Result<Vec<u8>> {
    let ensure = |bytes: usize| {
        memory::ensure(bytes, || "its text".into())
            .map_err(|cause| io::Error::new(io::ErrorKind::OutOfMemory, cause))
    };
    ensure(size)?;
    let mut bytes = Vec::with_capacity(size);
    let start = stream.by_ref().take(MAX_ROW_BYTES as u64).read_to_end(&mut bytes)?;
    if start < MAX_ROW_BYTES {
        return Ok(bytes);
    }
    if !bytes.iter().any(|byte| b"\n\r{".contains(byte)) {
        return Err(io::Error::other("its first line is over the limit of 16 MiB"));
    }
    while stream.by_ref().take(MAX_ROW_BYTES as u64).read_to_end(&mut bytes)? > 0 {
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(io::Error::other(TOO_LARGE));
        } else if bytes.len() > size {
            // A stream of unknown length may double its buffer at any moment.
            ensure(bytes.len())?;
        }
    }
    Ok(bytes)
}
