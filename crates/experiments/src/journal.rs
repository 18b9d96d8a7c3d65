//! Finished replications, saved as they end.
//!
//! A line is `CRC POINT CASE REPLICATION JSON`. One that was torn by a crash, or damaged since,
//! fails its checksum and is played again. Only the lines' offsets are kept in memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use market::Result;
use market::error::IoContext;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::SpooledTempFile;

/// A journal with no folder moves to a temporary file once it outgrows this.
const MAX_BYTES_IN_MEMORY: usize = 16 << 20;

/// Names one replication.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[doc(hidden)]
pub struct Entry {
    /// The point of a sweep.
    pub point: u32,
    /// 0 for the scenario as written, and other numbers for the worlds of a stress test.
    pub case: u32,
    pub replication: u32,
}

trait Medium: Read + Write + Seek + Send {}
impl<T: Read + Write + Seek + Send> Medium for T {}

#[doc(hidden)]
pub struct Journal {
    path: PathBuf,
    /// How many replications it held when it was opened.
    pub inherited: usize,
    file: Mutex<JournalFile>,
}

struct JournalFile {
    medium: Box<dyn Medium>,
    /// Sorted. Replications end nearly in order, so an insertion moves few others.
    offsets: Vec<(Entry, u64)>,
    end: u64,
}

impl Journal {
    pub fn temporary() -> Self {
        Self::spooled(MAX_BYTES_IN_MEMORY)
    }

    pub fn in_memory() -> Self {
        Self::spooled(usize::MAX)
    }

    fn spooled(max_bytes_in_memory: usize) -> Self {
        let file = JournalFile {
            medium: Box::new(SpooledTempFile::new(max_bytes_in_memory)),
            offsets: Vec::new(),
            end: 0,
        };
        Self { path: std::env::temp_dir(), inherited: 0, file: Mutex::new(file) }
    }

    /// Opens a journal to add to it, and creates it if need be.
    pub fn open(path: &Path) -> Result<Self> {
        Self::scan(
            File::options().read(true).write(true).create(true).truncate(false).open(path),
            path,
        )
    }

    pub fn open_to_read(path: &Path) -> Result<Self> {
        Self::scan(File::open(path), path)
    }

    fn scan(file: io::Result<File>, path: &Path) -> Result<Self> {
        let mut reader = BufReader::new(file.cannot("open", path)?);
        let (mut offsets, mut line, mut position, mut end) = (Vec::new(), Vec::new(), 0, 0);
        while reader.read_until(b'\n', &mut line).cannot("read", path)? > 0 {
            if let Some((entry, _)) = parse(&line) {
                offsets.push((entry, position));
                end = position + line.len() as u64;
            }
            position += line.len() as u64;
            line.clear();
        }
        offsets.sort_unstable();
        offsets.dedup_by_key(|(entry, _)| *entry);
        Ok(Self {
            path: path.to_owned(),
            inherited: offsets.len(),

            file: Mutex::new(JournalFile { medium: Box::new(reader.into_inner()), offsets, end }),
        })
    }

    pub fn contains(&self, entry: Entry) -> bool {
        self.file().find(entry).is_ok()
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.file().offsets.iter().map(|(entry, _)| *entry).collect()
    }

    pub fn put(&self, entry: Entry, record: &impl Serialize) -> Result<()> {
        let mut line =
            format!("{:8} {} {} {} ", "", entry.point, entry.case, entry.replication).into_bytes();
        serde_json::to_writer(&mut line, record).cannot("write", &self.path)?;
        line.push(b'\n');
        let checksum = format!("{:08x}", crc32fast::hash(&line[8..]));
        line[..8].copy_from_slice(checksum.as_bytes());
        self.put_line(entry, &line)
    }

    /// Takes each replication of `other` that this journal lacks.
    pub fn absorb(&self, other: &Self) -> Result<()> {
        other.entries().into_iter().try_for_each(|entry| self.put_line(entry, &other.line(entry)?))
    }

    fn put_line(&self, entry: Entry, line: &[u8]) -> Result<()> {
        let file = &mut *self.file();
        let Err(index) = file.find(entry) else { return Ok(()) };
        // Writing at the last sound line's end covers up anything torn.
        file.medium
            .seek(SeekFrom::Start(file.end))
            .and_then(|_| file.medium.write_all(line))
            .cannot("write", &self.path)?;
        file.offsets.insert(index, (entry, file.end));
        file.end += line.len() as u64;
        Ok(())
    }

    pub fn get<T: DeserializeOwned>(&self, entry: Entry) -> Result<T> {
        let line = self.line(entry)?;
        // Checking the whole line for UTF-8 is quicker than checking each name in it.
        let json = parse(&line).and_then(|(_, json)| str::from_utf8(json).ok());
        serde_json::from_str(json.unwrap_or_default()).cannot("read", &self.path)
    }

    pub fn line(&self, entry: Entry) -> Result<Vec<u8>> {
        let file = &mut *self.file();
        let index = file
            .find(entry)
            .map_err(|_| io::ErrorKind::NotFound)
            .cannot("find a replication in", &self.path)?;
        let mut line = Vec::new();
        file.medium.seek(SeekFrom::Start(file.offsets[index].1)).cannot("read", &self.path)?;
        BufReader::new(&mut file.medium).read_until(b'\n', &mut line).cannot("read", &self.path)?;
        Ok(line)
    }

    fn file(&self) -> MutexGuard<'_, JournalFile> {
        self.file.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl JournalFile {
    fn find(&self, entry: Entry) -> Result<usize, usize> {
        self.offsets.binary_search_by_key(&entry, |held| held.0)
    }
}

fn parse(line: &[u8]) -> Option<(Entry, &[u8])> {
    let mut fields = line.splitn(5, |&byte| byte == b' ');
    let mut number = |radix| u32::from_str_radix(str::from_utf8(fields.next()?).ok()?, radix).ok();
    let (checksum, entry) =
        (number(16)?, Entry { point: number(10)?, case: number(10)?, replication: number(10)? });
    (checksum == crc32fast::hash(line.get(8..)?)).then_some((entry, fields.next()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_journal_cut_at_any_byte_keeps_its_whole_lines_and_can_be_completed() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("journal");
        let entry = |replication| Entry { replication, ..Entry::default() };
        let complete = || {
            let journal = Journal::open(&path).unwrap();
            let held = (0..3).filter(|&number| journal.contains(entry(number))).count();
            [2, 0, 1]
                .into_iter()
                .for_each(|number| journal.put(entry(number), &[number; 3]).unwrap());
            held
        };
        complete();
        let whole = std::fs::read(&path).unwrap();
        for cut in 0..=whole.len() {
            std::fs::write(&path, &whole[..cut]).unwrap();
            assert_eq!(complete(), whole[..cut].iter().filter(|&&byte| byte == b'\n').count());
            let journal = Journal::open_to_read(&path).unwrap();
            assert!(
                (0..3).all(|number| journal.get::<[u32; 3]>(entry(number)).unwrap() == [number; 3])
            );
        }
    }

    #[test]
    fn a_changed_digit_is_not_believed() {
        let journal = Journal::temporary();
        journal.put(Entry::default(), &0.25).unwrap();
        let line = String::from_utf8(journal.line(Entry::default()).unwrap()).unwrap();
        assert!(parse(line.as_bytes()).is_some());
        assert!(parse(line.replace("0.25", "0.26").as_bytes()).is_none());
    }
}
