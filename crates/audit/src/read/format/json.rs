//! JSON Lines, or a JSON array of objects: a row for each object and a column for each key.

use std::borrow::Cow;

use indexmap::IndexMap;
use market::delimited::is_padding;
use serde_json::value::RawValue;

use crate::memory;
use crate::read::omissions::Omission;
use crate::read::table::InputTable;

const MAX_DEPTH: usize = 100;
const CURE: &str = "write an array of objects, or one whole object on each line";

/// Raw values keep a long number's digits, which may be an id.
type JsonObject<'a> = IndexMap<String, &'a RawValue>;

pub(super) fn is_json(text: &str) -> bool {
    // A comment or a code fence above it is for the JSON reader to point out.
    let is_remark = ["//", "```"].iter().any(|start| text.starts_with(start));
    let body = text.split_once('\n').filter(|_| is_remark).map_or(text, |(_, body)| body);
    let opening: String = body.chars().filter(|&c| !is_padding(c)).take(2).collect();
    let second_line = text.split(['\n', '\r']).filter(|line| !line.is_empty()).nth(1);
    ["{\"", "{}", "{'", "[{", "[[", "[]"].contains(&opening.as_str())
        || second_line.is_some_and(|line| serde_json::from_str::<JsonObject>(line).is_ok())
}

pub(super) fn read(text: &str, table: &mut InputTable) -> Result<(), String> {
    memory::ensure(text.len(), || format!("{}: parsing it", table.file))?;
    let text = tidy(text).map_err(|offset| {
        let place = table.place(Some(text[..offset].split('\n').count()));
        format!("{place}: the JSON is nested deeper than the limit of {MAX_DEPTH} levels; {CURE}")
    })?;
    let values: Result<Vec<&RawValue>, _> =
        serde_json::Deserializer::from_str(&text).into_iter().collect();
    let values = values.map_err(|error| {
        let place = table.place(Some(error.line()));
        format!("{place}: this is not JSON at column {}; {CURE}", error.column())
    })?;

    let (mut line, mut counted_to, is_alone) = (1, 0, values.len() == 1);
    for value in values {
        let array = if is_alone { wrapped_array(value).unwrap_or(value) } else { value };
        for record in elements(array).unwrap_or_else(|| vec![value]) {
            let start = record.get().as_ptr().addr() - text.as_ptr().addr();
            line += text[counted_to..start].matches('\n').count();
            counted_to = start;
            add_record(record, line, table)
                .map_err(|cause| format!("{}: {cause}", table.place(Some(line))))?;
        }
    }
    Ok(())
}

fn elements(array: &RawValue) -> Option<Vec<&RawValue>> {
    array.get().starts_with('[').then(|| serde_json::from_str(array.get()).ok())?
}

/// The array of `{"answers": [{...}, ...]}`, if the object holds no other.
fn wrapped_array(value: &RawValue) -> Option<&RawValue> {
    let object: JsonObject = serde_json::from_str(value.get()).ok()?;
    let holds_objects = |value: &&RawValue| {
        value.get().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{'))
    };
    let mut arrays = object.into_values().filter(holds_objects);
    arrays.next().filter(|_| arrays.next().is_none())
}

fn add_record(record: &RawValue, line: usize, table: &mut InputTable) -> Result<(), String> {
    let object: JsonObject = serde_json::from_str(record.get())
        .map_err(|_| format!("this is not a JSON object; {CURE}"))?;
    if object.values().all(|value| matches!(value.get(), "null" | "\"\"")) {
        table.omissions.add(Omission::EmptyRow, 1);
        return Ok(());
    }
    let row = table.add_row(line)?;
    for (key, value) in object {
        let cell = match value.get() {
            "null" => String::new(),
            text if text.starts_with('"') => serde_json::from_str(text)
                .map_err(|_| "this is not JSON: a string has a broken \\u escape; mend it")?,
            text => text.to_owned(),
        };
        table.set_named(row, &key, &cell)?;
    }
    Ok(())
}

/// Mends what writers put outside strings: Python's `NaN` and `Infinity`, bare carriage returns,
/// and byte-order marks between joined files. Fails with the offset at which the nesting gets too
/// deep.
fn tidy(text: &str) -> Result<Cow<'_, str>, usize> {
    let (mut tidied, mut copied) = (String::new(), 0);
    let (mut depth, mut in_string, mut is_escaped) = (0usize, false, false);
    for (at, c) in text.char_indices() {
        if in_string {
            (in_string, is_escaped) = (is_escaped || c != '"', !is_escaped && c == '\\');
            continue;
        }
        match c {
            '"' => in_string = true,
            '[' | '{' if depth == MAX_DEPTH => return Err(at),
            '[' | '{' => depth += 1,
            ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        let (length, replacement) = match c {
            _ if at < copied => continue,
            'N' if text[at..].starts_with("NaN") => (3, "null"),
            'I' if text[at..].starts_with("Infinity") => (8, "null"),
            '-' if text[at..].starts_with("-Infinity") => (9, "null"),
            '\r' if !text[at..].starts_with("\r\n") => (1, "\n"),
            _ if is_padding(c) && !" \t\r\n".contains(c) => (c.len_utf8(), " "),
            _ => continue,
        };
        tidied.extend([&text[copied..at], replacement]);
        copied = at + length;
    }
    Ok(if copied == 0 { text.into() } else { (tidied + &text[copied..]).into() })
}
