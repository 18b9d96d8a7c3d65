//! Millions of short texts, such as the tasks' ids, in little more memory than their characters.

use std::hash::{BuildHasher, RandomState};
use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashTable;
use market::text::{grouped, shorten};

/// Texts in one allocation.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct TextList {
    joined: String,
    ends: Vec<usize>,
}

impl TextList {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| &self[index])
    }

    fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        self.ends.push(self.joined.len());
    }
}

impl Index<usize> for TextList {
    type Output = str;

    #[inline]
    fn index(&self, index: usize) -> &str {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        &self.joined[start..self.ends[index]]
    }
}

impl<'a> FromIterator<&'a str> for TextList {
    fn from_iter<Texts: IntoIterator<Item = &'a str>>(texts: Texts) -> Self {
        let mut list = Self::default();
        texts.into_iter().for_each(|text| list.push(text));
        list
    }
}

/// Different texts, numbered in their order of appearance.
///
/// An `IndexSet` of strings takes twice the memory, and can neither share its texts nor let go of
/// its hash table.
#[derive(Clone, Debug, Default)]
pub(super) struct TextSet {
    list: Arc<TextList>,
    /// Places in the list. They are entered when a search first needs them.
    places: HashTable<u32>,
    hasher: RandomState,
}

impl TextSet {
    /// The texts must all differ.
    pub fn of(list: Arc<TextList>) -> Self {
        Self { list, ..Self::default() }
    }

    pub fn list(&self) -> &Arc<TextList> {
        &self.list
    }

    pub fn find(&mut self, text: &str) -> Option<u32> {
        let Self { list, places, hasher } = self;
        let hash = |place: &u32| hasher.hash_one(&list[*place as usize]);
        for place in places.len() as u32..list.len() as u32 {
            places.insert_unique(hash(&place), place, hash);
        }
        places.find(hasher.hash_one(text), |&place| &list[place as usize] == text).copied()
    }

    /// The text's number, which is the next one if the text is new.
    pub fn insert(&mut self, text: &str) -> u32 {
        self.find(text).unwrap_or_else(|| {
            Arc::make_mut(&mut self.list).push(text);
            self.list.len() as u32 - 1
        })
    }

    /// Frees the hash table, until the next search.
    pub fn shrink(&mut self) {
        self.places = HashTable::new();
    }
}

/// The first few labels, each with its count, for a message.
pub(super) fn with_counts<'a>(labels: impl ExactSizeIterator<Item = (&'a str, u64)>) -> String {
    const MAX_LISTED: usize = 10;
    let more = labels.len().saturating_sub(MAX_LISTED);
    let entry = |(name, count)| format!("`{}` ({})", shorten(name, 40), grouped(count));
    let listed = Vec::from_iter(labels.take(MAX_LISTED).map(entry)).join(", ");
    if more > 0 { format!("{listed} and {more} more") } else { listed }
}
