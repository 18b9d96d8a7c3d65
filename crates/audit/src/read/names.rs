//! What data sets call their columns.

use std::collections::HashSet;

/// What a column can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ColumnRole {
    Task,
    Worker,
    Label,
    Gold,
    Bonus,
    /// Nothing, because the user says so.
    Ignored,
}

impl ColumnRole {
    pub const ALL: [Self; 6] =
        [Self::Task, Self::Worker, Self::Label, Self::Gold, Self::Bonus, Self::Ignored];

    /// Names with only their letters and digits, in lower case. Each may also end in `id`.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Task => &[
                "task",
                "hit",
                "assignmenttask",
                "question",
                "item",
                "orig",
                "example",
                "instance",
                "unit",
            ],
            Self::Worker => &[
                "worker",
                "assignmentworker",
                "amtworkerids",
                "annotator",
                "performer",
                "rater",
                "user",
                "labeler",
                "labeller",
                "coder",
                "completedby",
                "turker",
                "participant",
            ],
            Self::Label => {
                &["label", "answer", "response", "choice", "judgment", "judgement", "vote"]
            }
            Self::Gold => &[
                "gold",
                "golden",
                "truth",
                "goldlabel",
                "labelgold",
                "groundtruth",
                "goldstandard",
                "answerkey",
                "truelabel",
                "correctanswer",
            ],
            Self::Bonus => &["bonus", "bonuslevel"],
            Self::Ignored => &[],
        }
    }

    pub const fn option(self) -> &'static str {
        match self {
            Self::Task => "--task-column",
            Self::Worker => "--worker-column",
            Self::Label => "--label-column",
            Self::Gold => "--gold-column",
            Self::Bonus => "--bonus-column",
            Self::Ignored => "--ignore-column",
        }
    }

    /// The columns of `header` whose names say that they hold this.
    pub fn columns(self, header: &[&str]) -> Vec<usize> {
        let keys: Vec<String> = header.iter().map(|name| key(name)).collect();
        // An id stands for a task or a worker better than a text does; a label is better than its
        // id.
        let takes_ids = matches!(self, Self::Task | Self::Worker);
        let is_named = |key: &str| {
            self.names().contains(&key)
                || takes_ids
                    && key.strip_suffix("id").is_some_and(|stem| self.names().contains(&stem))
        };
        let stems: HashSet<&str> = keys.iter().filter_map(|key| key.strip_suffix("id")).collect();
        let is_outranked = |key: &str| takes_ids && stems.contains(key);
        (0..header.len()).filter(|&at| is_named(&keys[at]) && !is_outranked(&keys[at])).collect()
    }
}

/// A name with only its letters and digits, in lower case.
pub(super) fn key(name: &str) -> String {
    name.chars().take(256).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The rest of `name`, if it starts with `prefix` in any case.
pub(super) fn after<'a>(prefix: &str, name: &'a str) -> Option<&'a str> {
    let (start, rest) = name.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// Whether one of the runs of letters in `name` is among `words`, or is the plural of one.
pub(super) fn has_word(name: &str, words: &str) -> bool {
    let name = name.to_lowercase();
    let is_listed = |word: &str| words.split(' ').any(|listed| listed == word);
    let mut own = name.split(|c: char| !c.is_alphabetic());
    own.any(|word| is_listed(word) || word.strip_suffix('s').is_some_and(is_listed))
}

/// What numbered columns have in common, as a pattern: `q_*` for `q_1` and `q_10`.
pub(super) fn family(name: &str) -> String {
    let mut pattern = String::new();
    for c in name.chars() {
        if !c.is_ascii_digit() {
            pattern.push(c);
        } else if !pattern.ends_with('*') {
            pattern.push('*');
        }
    }
    pattern
}
