//! Several labels as one answer, such as the boxes that a worker ticked.

use super::nested::{as_cell, nested};

const JOINERS: [char; 4] = ['|', ';', ',', '\n'];

/// The labels in a list, as JSON or Python writes one.
pub(super) fn listed(cell: &str) -> Option<Vec<String>> {
    let inside = cell.strip_prefix('[')?.strip_suffix(']')?.trim();
    if let Some(list) = nested(cell) {
        return Some(list.as_array()?.iter().map(as_cell).collect());
    }
    let inside = inside.strip_prefix('\'')?.strip_suffix('\'')?;
    Some(inside.split("', '").flat_map(|part| part.split("','")).map(String::from).collect())
}

/// One spelling for all ways to join and to order the labels in `text`, each as `spell` has it.
pub(super) fn joined(text: &str, spell: impl Fn(&str) -> String) -> String {
    // The commas of nested JSON join no labels.
    if text.contains('{') {
        return spell(text);
    }
    let parts = text.split(JOINERS).map(str::trim).filter(|part| !part.is_empty());
    let parts = Vec::from_iter(parts.map(&spell));
    if parts.len() < 2 {
        return spell(text);
    }
    let mut sorted = parts.clone();
    sorted.sort_unstable();
    // A flag or a rating for each of several things is no set, and its order is its meaning.
    let has_repeats = sorted.windows(2).any(|pair| pair[0] == pair[1]);
    let are_flags = parts.iter().all(|part| ["0", "1", "false", "true"].contains(&part.as_str()));
    if has_repeats || are_flags { parts.join("|") } else { sorted.join("|") }
}
