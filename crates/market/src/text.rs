//! Text as people save it, and text for people to read.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// How much of a file, from its first byte outside ASCII, decides its encoding.
const SAMPLE_BYTES: usize = 256 << 10;

/// A file's text, by its byte-order mark or by `chardetng`, and a warning if a code page was
/// guessed. An error is the cause and the cure.
pub fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>), String> {
    let sample = &bytes[..bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    let guess = detector.guess(None, Utf8Detection::Allow);
    let (text, encoding, is_damaged) = guess.decode(bytes);

    let (name, is_guess) = (encoding.name(), encoding == guess && guess != UTF_8);
    let fault = if text.chars().take(4).any(|c| c == '\0') {
        "the text is UTF-32, or UTF-16 without a byte-order mark".into()
    } else if is_damaged {
        let line = text.split('\u{fffd}').next().unwrap_or_default().split('\n').count();
        format!("the text is {name}, but not on line {line}")
    } else if let Some(line) = is_guess.then(|| stray_line_in_utf8(sample)).flatten() {
        format!("the text is UTF-8, but not on line {line}")
    } else {
        let cure = "if any text looks wrong, save the file as UTF-8";
        return Ok((
            text,
            is_guess.then(|| format!("The file's encoding was guessed to be {name}; {cure}.")),
        ));
    };
    Err(format!("{fault}; save all of it as UTF-8"))
}

/// The first line that is not UTF-8, if most characters beyond ASCII are. No code page would spell
/// those rightly, and text in a code page forms few of them by accident.
fn stray_line_in_utf8(bytes: &[u8]) -> Option<usize> {
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    let strays = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty());
    let line = bytes.utf8_chunks().next()?.valid().split('\n').count();
    (valid.filter(|c| !c.is_ascii()).count() >= strays.count()).then_some(line)
}

/// Text with its control characters spelt out, so that it cannot drive a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_char = |c: char| c.is_control() && c != '\n' && c != '\t';
    if !text.contains(unsafe_char) {
        return text.into();
    }
    text.chars()
        .map(|c| if unsafe_char(c) { c.escape_default().collect() } else { c.to_string() })
        .collect()
}

/// At most `most` characters of `text`, with an ellipsis if it was cut.
pub fn shorten(text: &str, most: usize) -> Cow<'_, str> {
    if text.chars().nth(most).is_none() {
        return text.into();
    }
    text.chars().take(most - 1).chain(['…']).collect()
}

/// A whole number with its thousands marked: 65,538.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// "1 round", "2,000 rounds".
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// A command line that a POSIX shell splits into exactly these words.
pub fn shell_words(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quoter = shlex::Quoter::new().allow_nul(true);
    words
        .into_iter()
        .map(|word| quoter.quote(word.as_ref()).unwrap_or_default().into_owned())
        .collect::<Vec<_>>()
        .join(" ")
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = shorten(word, 64).to_lowercase().replace('_', "-");
    let likeness =
        |candidate: &str| strsim::jaro_winkler(&word, &candidate.to_lowercase().replace('_', "-"));
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    scored
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|one, other| one.0.total_cmp(&other.0))
        .map(|best| best.1)
}

/// "did you mean ...", or else the list to choose from.
pub fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    const MAX_LISTED: usize = 24;
    let candidates: Vec<&str> = candidates.into_iter().collect();
    if let Some(best) = closest(word, candidates.iter().copied()) {
        return format!("did you mean `{best}`?");
    }
    let more = if candidates.len() > MAX_LISTED { ", ..." } else { "" };
    format!("choose from {}{more}", candidates[..candidates.len().min(MAX_LISTED)].join(", "))
}

/// Names in backticks, with the middle of a long list left out.
pub fn quoted_list(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    const MAX_LISTED: usize = 24;
    let mut names: Vec<_> =
        names.into_iter().map(|name| format!("`{}`", shorten(name.as_ref(), 40))).collect();
    if names.len() > MAX_LISTED {
        let gap = format!("{} more", grouped((names.len() - MAX_LISTED + 1) as u64));
        names.splice(MAX_LISTED / 2..=names.len() - MAX_LISTED / 2, [gap]);
    }
    names.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_would_be_misspelt_is_refused() {
        for start in ["Zoë\nRenée, caf", "\u{feff}Zoe\ncaf"] {
            let fault = decode(&[start.as_bytes(), b"\xe9!"].concat()).unwrap_err();
            assert!(fault.contains("UTF-8, but not on line 2"), "{fault}");
        }
        let utf16 = Vec::from_iter("name".encode_utf16().flat_map(u16::to_le_bytes));
        let utf32 = "\u{feff}name".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in [utf16, utf32] {
            assert!(decode(&bytes).unwrap_err().contains("UTF-32, or UTF-16 without"));
        }
    }

    #[test]
    fn only_a_guessed_encoding_is_named() {
        let text = "name = 'Привет, это обычный русский текст'";
        let legacy = encoding_rs::WINDOWS_1251.encode(text).0;
        let (decoded, note) = decode(&legacy).unwrap();
        assert!(decoded == text && note.unwrap().contains("windows-1251"));

        let marked = format!("\u{feff}{text}");
        let utf16 = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [utf16, marked.into_bytes()] {
            assert_eq!(decode(&bytes), Ok((text.into(), None)));
        }
    }
}
