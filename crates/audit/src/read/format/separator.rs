//! Chooses the delimiter of a text, from its first whole records.

use std::collections::BTreeMap;

use super::grid::SAMPLE_ROWS;

/// Of those that serve equally well, the last is taken.
const DELIMITERS: [u8; 4] = *b"|;,\t";

/// The delimiter that cuts the most records into one number of cells, and then into the most cells.
///
/// All candidates are judged on the same records. Otherwise the lines of a quoted page of text
/// would count as rows for the semicolons in it, and outvote the real rows.
pub(super) fn choose(text: &str) -> u8 {
    let mut records_by_count = DELIMITERS.map(|_| BTreeMap::new());
    let mut rest = text.as_bytes();
    for _ in 0..SAMPLE_ROWS {
        for (count, records) in
            next_record(&mut rest).delimiters.into_iter().zip(&mut records_by_count)
        {
            if count > 0 {
                *records.entry(count).or_insert(0) += 1;
            }
        }
    }
    let evenness = |(delimiter, records): (u8, BTreeMap<usize, usize>)| {
        Some((records.into_iter().map(|(count, records)| (records, count)).max()?, delimiter))
    };
    let scores = DELIMITERS.into_iter().zip(records_by_count).filter_map(evenness);
    scores.max_by_key(|(score, _)| *score).map_or(b' ', |(_, delimiter)| delimiter)
}

/// Whether a text's start holds all that [`choose`] would look at in the whole.
pub(super) fn holds_sample(start: &str) -> bool {
    let mut rest = start.as_bytes();
    (0..SAMPLE_ROWS).all(|_| !next_record(&mut rest).has_open_quote) && !rest.is_empty()
}

#[derive(Default)]
struct Record {
    /// How often each occurs outside quotes.
    delimiters: [usize; DELIMITERS.len()],
    has_open_quote: bool,
}

/// Takes a record off `text`.
fn next_record(text: &mut &[u8]) -> Record {
    let (mut record, mut starts_cell) = (Record::default(), true);
    let mut at = text.iter().take_while(|byte| b"\r\n".contains(byte)).count();
    while let Some(&byte) = text.get(at).filter(|byte| !b"\r\n".contains(byte)) {
        let quote = (starts_cell && byte == b'"').then(|| Quote::starting(&text[at..]));
        let delimiter = DELIMITERS.iter().position(|&delimiter| delimiter == byte);
        delimiter.into_iter().for_each(|delimiter| record.delimiters[delimiter] += 1);
        record.has_open_quote |= matches!(quote, Some(Quote::Open));
        starts_cell = delimiter.is_some() || byte == b' ';
        at += if let Some(Quote::Closed { length }) = quote { length } else { 1 };
    }
    *text = &text[at..];
    record
}

/// A quotation mark at the start of a cell.
enum Quote {
    Closed {
        length: usize,
    },
    /// It closes elsewhere than at the end of a cell.
    Stray,
    /// The text ends before it closes.
    Open,
}

impl Quote {
    fn starting(text: &[u8]) -> Self {
        let mut at = 1;
        while let Some(inside) = text[at..].iter().position(|&byte| byte == b'"') {
            at += inside + 1;
            match text.get(at) {
                Some(b'"') => at += 1,
                Some(next) if !DELIMITERS.contains(next) && !b" \r\n".contains(next) => {
                    return Self::Stray;
                }
                _ => return Self::Closed { length: at },
            }
        }
        Self::Open
    }
}
