//! The questions of a survey that are about the respondent, and so are no tasks.

use super::finder::ColumnFinder;
use super::names::has_word;

/// A word that marks a kind of question wherever it stands, and what such a question does.
const CHECKS: [(&str, &str); 2] =
    [("consent", "asks for consent"), ("attention attn", "checks attention")];
const BACKGROUND: &str = "age old born gender sex country nationality ethnicity race education \
                          degree income employment occupation language";
/// A longer question that has such a word more likely quotes a text to be rated.
const MAX_BACKGROUND_WORDS: usize = 12;

/// Removes such questions from `columns`. Returns them, and a sentence for each kind.
pub(super) fn remove(finder: &ColumnFinder, columns: &mut Vec<usize>) -> (Vec<usize>, Vec<String>) {
    let texts = |column: &usize| {
        let wording = finder.platform.wordings.get(column).map(String::as_str);
        [finder.table.name(*column)].into_iter().chain(wording)
    };
    // Where many questions have the word, it is what the tasks are about.
    let at_most = |most: usize, test: &dyn Fn(&str) -> bool| {
        let found = Vec::from_iter(columns.iter().copied().filter(|at| texts(at).any(test)));
        if found.len() <= most && 2 * found.len() < columns.len() { found } else { Vec::new() }
    };
    let checks = CHECKS
        .map(|(words, purpose)| (at_most(usize::MAX, &|text| has_word(text, words)), purpose));
    let asking = |word| at_most(2, &|text| has_word(text, word) && is_personal(text));
    let mut background = Vec::from_iter(BACKGROUND.split_whitespace().flat_map(asking));
    background.sort_unstable();
    background.dedup();

    let (mut removed, mut notes) = (Vec::new(), Vec::new());
    for (found, purpose) in checks.into_iter().chain([(background, "asks about the respondent")]) {
        if !found.is_empty() {
            notes.push(format!(
                "{}{} {purpose}, and is neither counted as a task nor paid; --label-column \
                 chooses the tasks.",
                if found.len() > 1 { "Each of " } else { "" },
                finder.table.list(&found)
            ));
        }
        removed.extend(found);
    }
    columns.retain(|column| !removed.contains(column));
    (removed, notes)
}

/// Whether a text is a bare heading, or a short question to the respondent.
fn is_personal(text: &str) -> bool {
    let words = text.split([' ', '_']).count();
    words <= 3 || words <= MAX_BACKGROUND_WORDS && has_word(text, "you your")
}
