//! The lines of a stream, whichever way they end. Those that were looked at can be read again.

use std::collections::VecDeque;
use std::io::{self, BufRead};

use super::MAX_ROW_BYTES;

const SAMPLE_BYTES: usize = 1 << 20;

pub(super) struct Lines<R> {
    source: R,
    ahead: VecDeque<String>,
    /// The number of the line that was taken last.
    pub taken: usize,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Self {
        Self { source, ahead: VecDeque::new(), taken: 0 }
    }

    /// The first lines as one text. They are still to be taken.
    pub fn sample(&mut self) -> io::Result<String> {
        let mut sample = String::new();
        while sample.len() < SAMPLE_BYTES
            && let Some(line) = self.read()?
        {
            sample.extend([&line, "\n"]);
            self.ahead.push_back(line);
        }
        Ok(sample)
    }

    pub fn take(&mut self) -> io::Result<Option<String>> {
        let line = self.ahead.pop_front().map_or_else(|| self.read(), |line| Ok(Some(line)))?;
        self.taken += usize::from(line.is_some());
        Ok(line)
    }

    pub fn put_back(&mut self, lines: Vec<String>) {
        self.taken -= lines.len();
        lines.into_iter().rev().for_each(|line| self.ahead.push_front(line));
    }

    fn read(&mut self) -> io::Result<Option<String>> {
        let mut line = Vec::new();
        loop {
            let bytes = self.source.fill_buf()?;
            let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let length = end.unwrap_or(bytes.len());
            if line.len() + length > MAX_ROW_BYTES {
                return Err(io::Error::other(
                    "a line is over the limit of 16 MiB; look for missing line ends",
                ));
            } else if bytes.is_empty() && line.is_empty() {
                return Ok(None);
            }
            line.extend(&bytes[..length]);
            let (is_return, is_over) = (bytes.get(length) == Some(&b'\r'), bytes.is_empty());
            self.source.consume(end.map_or(length, |end| end + 1));
            if is_return && self.source.fill_buf()?.starts_with(b"\n") {
                self.source.consume(1);
            }
            if end.is_some() || is_over {
                return String::from_utf8(line)
                    .map(Some)
                    .map_err(|_| io::ErrorKind::InvalidData.into());
            }
        }
    }
}
