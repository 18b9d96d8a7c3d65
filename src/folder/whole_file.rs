//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind};
use std::path::Path;

use market::error::IoContext;
use tempfile::NamedTempFile;

use crate::Result;

pub(super) const PARTIAL: &str = ".partial";

pub(crate) fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<NamedTempFile>) -> io::Result<()>,
) -> Result<()> {
    let mut file = begin(path)?;
    fill(&mut file).and_then(|()| persist(file, path)).cannot("write", path)
}

/// The temporary name is always the same, so that a kill leaves nothing for good.
pub(super) fn begin(path: &Path) -> Result<BufWriter<NamedTempFile>> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).cannot("create", folder)?;
    let name = format!(".{}{PARTIAL}", path.file_name().unwrap_or_default().display());
    let file = tempfile::Builder::new()
        .prefix(&name)
        .rand_bytes(0)
        .make_in(folder, |path| File::create(path));
    Ok(BufWriter::with_capacity(1 << 16, file.cannot("write", path)?))
}

pub(super) fn persist(writer: BufWriter<NamedTempFile>, path: &Path) -> io::Result<()> {
    let file = writer.into_inner()?;
    sync(file.as_file())?;
    file.persist(path).map(drop).map_err(io::Error::from)
}

/// Makes a folder's renames last, where the system can.
pub(super) fn sync_folder(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}

/// Some shares cannot sync, such as SMB on macOS, and are still worth writing to. A failure that
/// means lost data is an error.
fn sync(file: &File) -> io::Result<()> {
    file.sync_data().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    #[cfg(unix)]
    if let Some(rustix::io::Errno::NOTSUP | rustix::io::Errno::NOTTY) =
        rustix::io::Errno::from_io_error(error)
    {
        return true;
    }
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::io::Errno;

    use super::*;

    #[test]
    fn a_file_that_cannot_be_synced_is_still_written() {
        let (_reader, pipe) = io::pipe().unwrap();
        let pipe = File::from(std::os::fd::OwnedFd::from(pipe));
        assert!(pipe.sync_data().is_err() && sync(&pipe).is_ok());
        assert!([Errno::NOTSUP, Errno::NOTTY].iter().all(|&code| is_unsupported(&code.into())));
        assert!(![Errno::IO, Errno::NOSPC].iter().any(|&code| is_unsupported(&code.into())));
    }
}
