//! Millions of short texts, such as the tasks' ids, in little more memory than their characters.

use std::hash::{BuildHasher, RandomState};
use std::ops::Index;
use std::sync::Arc;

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

const VACANT: u32 = u32::MAX;

/// Different texts, numbered in their order of appearance.
///
/// An `IndexSet` of strings takes twice the memory, and can neither share its texts nor let go of
/// its hash table.
#[derive(Clone, Debug, Default)]
pub(super) struct TextSet {
    list: Arc<TextList>,
    /// A hash table of places in the list, with linear probing. It is made when it is first needed.
    slots: Vec<u32>,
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
        self.make_room();
        Some(self.slots[self.slot_of(text)]).filter(|&number| number != VACANT)
    }

    /// The text's number, which is the next one if the text is new.
    pub fn insert(&mut self, text: &str) -> u32 {
        self.make_room();
        let slot = self.slot_of(text);
        if self.slots[slot] == VACANT {
            self.slots[slot] = self.list.len() as u32;
            Arc::make_mut(&mut self.list).push(text);
        }
        self.slots[slot]
    }

    /// Frees the hash table, until the next search.
    pub fn shrink(&mut self) {
        self.slots = Vec::new();
    }

    /// Keeps half of the slots vacant, so that a search soon meets one.
    fn make_room(&mut self) {
        let needed = 2 * self.list.len() + 2;
        if self.slots.len() >= needed {
            return;
        }
        self.slots.clear();
        self.slots.resize(needed.next_power_of_two(), VACANT);
        for number in 0..self.list.len() {
            let slot = self.slot_of(&self.list[number]);
            self.slots[slot] = number as u32;
        }
    }

    /// The slot that holds the text, or the vacant one where it belongs.
    fn slot_of(&self, text: &str) -> usize {
        let mask = self.slots.len() - 1;
        let mut slot = self.hasher.hash_one(text) as usize & mask;
        while self.slots[slot] != VACANT && &self.list[self.slots[slot] as usize] != text {
            slot = (slot + 1) & mask;
        }
        slot
    }
}
