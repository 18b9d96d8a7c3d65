//! Text as people save it, and text for people to read.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file, from its first byte outside ASCII, decides its code page.
const SAMPLE_BYTES: usize = 1 << 20;

/// How a file's bytes stand for text.
#[derive(Clone, Copy)]
enum TextEncoding {
    /// With this many runs of bytes that are not UTF-8.
    Utf8 {
        strays: usize,
    },
    Utf32(fn([u8; 4]) -> u32),
    Declared(&'static Encoding),
    Guessed(&'static Encoding),
}

impl TextEncoding {
    fn of(bytes: &[u8]) -> Self {
        let head = &bytes[..bytes.len().min(4096)];
        let zeros =
            |parity: usize| head.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        match head {
            [0xff, 0xfe, 0, 0, ..] => Self::Utf32(u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] => Self::Utf32(u32::from_be_bytes),
            [0xff, 0xfe, ..] => Self::Declared(UTF_16LE),
            [0xfe, 0xff, ..] => Self::Declared(UTF_16BE),
            _ if zeros(1) > head.len() / 8 => Self::Guessed(UTF_16LE),
            _ if zeros(0) > head.len() / 8 => Self::Guessed(UTF_16BE),
            _ if str::from_utf8(bytes).is_ok() => Self::Utf8 { strays: 0 },
            _ => Self::of_invalid_utf8(bytes),
        }
    }

    /// Text in a code page forms few valid UTF-8 sequences by accident.
    fn of_invalid_utf8(bytes: &[u8]) -> Self {
        let (mut sequences, mut strays) = (0, 0);
        for chunk in bytes.utf8_chunks() {
            sequences += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            strays += usize::from(!chunk.invalid().is_empty());
        }
        if sequences >= strays || bytes.starts_with("\u{feff}".as_bytes()) {
            return Self::Utf8 { strays };
        }
        let rest = &bytes[Encoding::ascii_valid_up_to(bytes).saturating_sub(1024)..];
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&rest[..rest.len().min(SAMPLE_BYTES)], rest.len() <= SAMPLE_BYTES);
        Self::Guessed(detector.guess(None, Utf8Detection::Deny))
    }
}

/// Decodes UTF-8, UTF-16, UTF-32 or a legacy code page, and drops any byte-order marks.
pub(crate) fn decode(bytes: &[u8]) -> String {
    decode_in_place(bytes).trim_start_matches('\u{feff}').to_owned()
}

/// Like `decode`, but it keeps byte-order marks and does not copy valid UTF-8.
pub fn decode_in_place(bytes: &[u8]) -> Cow<'_, str> {
    match TextEncoding::of(bytes) {
        TextEncoding::Utf8 { strays: 0 } => String::from_utf8_lossy(bytes),
        // Windows-1252 has a character for every byte, so different ids stay different.
        TextEncoding::Utf8 { .. } => bytes
            .utf8_chunks()
            .flat_map(|chunk| {
                [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
            })
            .collect::<String>()
            .into(),
        TextEncoding::Utf32(code_point) => {
            let characters = bytes.as_chunks().0.iter().map(|&unit| code_point(unit));
            characters.map(|code| char::from_u32(code).unwrap_or('\u{fffd}')).collect()
        }
        TextEncoding::Declared(encoding) | TextEncoding::Guessed(encoding) => {
            encoding.decode_without_bom_handling(bytes).0
        }
    }
}

/// A sentence for the user, if `decode` has to guess an encoding or to replace bytes.
pub fn guessed_encoding(bytes: &[u8]) -> Option<String> {
    const CURE: &str = "if any text looks wrong, save the file as UTF-8";
    match TextEncoding::of(bytes) {
        TextEncoding::Utf8 { strays: 0 } | TextEncoding::Utf32(_) => None,
        TextEncoding::Utf8 { strays } => Some(format!(
            "The file is UTF-8 except in {}, read as windows-1252; {CURE}.",
            counted(strays as u64, "place")
        )),
        TextEncoding::Declared(encoding) => {
            let (name, is_damaged) =
                (encoding.name(), encoding.decode_without_bom_handling(bytes).1);
            is_damaged.then(|| format!("Bytes that are not valid {name} were replaced; {CURE}."))
        }
        TextEncoding::Guessed(encoding) => {
            Some(format!("The file's encoding was guessed to be {}; {CURE}.", encoding.name()))
        }
    }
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
    fn a_stray_byte_leaves_the_rest_of_utf8_alone() {
        let bytes = ["Zoë, Renée, caf".as_bytes(), b"\xe9"].concat();
        assert_eq!(decode(&bytes), "Zoë, Renée, café");
        assert!(guessed_encoding(&bytes).unwrap().contains("except in 1 place"));
    }

    #[test]
    fn only_a_guessed_encoding_is_named() {
        let text = "name = 'Привет, это обычный русский текст'";
        let legacy = encoding_rs::WINDOWS_1251.encode(text).0;
        assert_eq!(decode(&legacy), text);
        assert!(guessed_encoding(&legacy).unwrap().contains("windows-1251"));

        let marked = format!("\u{feff}{text}");
        let utf16 = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let utf32 = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
        for bytes in [utf16, utf32, marked.into_bytes()] {
            assert_eq!((decode(&bytes), guessed_encoding(&bytes)), (text.to_owned(), None));
        }
    }
}
