//! Reads a large delimited file in pieces, since its text may be twice the size of its table.

use std::io::Read;

use super::delimited::DelimitedReader;
use super::{is_plain_text, json, separator};
use crate::read::options::ReadOptions;
use crate::read::table::InputTable;

pub(in crate::read) const PIECE_BYTES: u64 = 4 << 20;

/// The table that the whole text would give. None if the file must be read whole after all: it is
/// in another format or encoding, or its rows are too long for a piece.
pub(in crate::read) fn table(
    file: &str,
    mut stream: impl Read,
    options: &ReadOptions,
) -> Result<Option<InputTable>, String> {
    let (mut table, mut bytes) = (InputTable::new(file), Vec::new());
    let Some((mut text, mut is_last)) = next_piece(&mut stream, &mut bytes) else {
        return Ok(None);
    };
    let mut unread = text.trim_start_matches('\u{feff}');
    if !is_plain_text(text) || json::is_json(unread) || !separator::holds_sample(unread) {
        return Ok(None);
    }
    let mut reader = DelimitedReader::new(unread, &mut table, options);
    loop {
        let left = reader.read(unread, is_last)?;
        if is_last {
            reader.finish()?;
            return Ok(Some(table).filter(|table| !table.columns.is_empty()));
        } else if left == unread.len() {
            return Ok(None);
        }
        let used = text.len() - left;
        bytes.drain(..used);
        let Some(piece) = next_piece(&mut stream, &mut bytes) else { return Ok(None) };
        (text, is_last) = piece;
        unread = text;
    }
}

/// Adds a piece to `bytes`. Returns their whole characters and whether the stream has ended, or
/// none if they are not UTF-8.
fn next_piece(stream: impl Read, bytes: &mut Vec<u8>) -> Option<(&str, bool)> {
    let is_last = stream.take(PIECE_BYTES).read_to_end(bytes).ok()? < PIECE_BYTES as usize;
    let text = match str::from_utf8(bytes) {
        // The piece ends inside a character.
        Err(error) if error.error_len().is_none() && !is_last => {
            str::from_utf8(&bytes[..error.valid_up_to()])
        }
        whole => whole,
    };
    Some((text.ok()?, is_last))
}
