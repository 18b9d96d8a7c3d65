//! The ids of tasks and workers.

use std::sync::Arc;

use crate::texts::{TextList, TextSet};

/// Ids, numbered in their order of appearance.
#[derive(Default)]
pub(super) struct IdIndex {
    /// Those that have appeared, and then any that are expected.
    ids: TextSet,
    appeared: usize,
}

impl IdIndex {
    /// The ids are usually just the values of one column. For as long as they appear in that order,
    /// the index needs no copy of them and no hash table.
    pub fn expecting(values: &Arc<TextList>) -> Self {
        Self { ids: TextSet::of(values.clone()), appeared: 0 }
    }

    pub fn len(&self) -> usize {
        self.appeared
    }

    pub fn get(&self, number: u32) -> &str {
        &self.ids.list()[number as usize]
    }

    pub fn find(&mut self, id: &str) -> Option<u32> {
        self.ids.find(id).filter(|&number| (number as usize) < self.appeared)
    }

    /// The id's number, which is the next one if the id is new.
    pub fn insert(&mut self, id: &str) -> u32 {
        let next = self.appeared as u32;
        if self.appeared < self.ids.list().len() && self.get(next) == id {
            self.appeared += 1;
            return next;
        }
        self.forget_expected();
        let number = self.ids.insert(id);
        self.appeared = self.ids.list().len();
        number
    }

    /// Keeps the ids with these numbers, and numbers them in this order.
    pub fn renumber(&mut self, kept: impl Iterator<Item = u32>) {
        let kept = TextList::from_iter(kept.map(|number| self.get(number)));
        *self = Self { appeared: kept.len(), ids: TextSet::of(Arc::new(kept)) };
    }

    pub fn into_list(mut self) -> Arc<TextList> {
        self.forget_expected();
        self.ids.list().clone()
    }

    fn forget_expected(&mut self) {
        if self.appeared < self.ids.list().len() {
            self.renumber(0..self.appeared as u32);
        }
    }
}

/// How an id is made of a row: some of its cells, and then a column's or a file's name.
#[derive(Clone, Debug)]
pub(super) struct IdColumns {
    pub columns: Vec<usize>,
    pub suffix: Option<String>,
    pub shorten: Option<fn(&str) -> &str>,
}

impl IdColumns {
    pub fn new(columns: &[usize], suffix: Option<&str>) -> Self {
        Self { columns: columns.to_vec(), suffix: suffix.map(str::to_owned), shorten: None }
    }

    /// Whether the table has no ids.
    pub fn is_row_number(&self) -> bool {
        self.columns.is_empty() && self.suffix.is_none()
    }

    /// The column, if one cell alone makes the id.
    pub fn sole_column(&self) -> Option<usize> {
        (self.columns.len() == 1 && self.suffix.is_none()).then(|| self.columns[0])
    }

    /// Whether a row's cells for it are all empty.
    pub fn is_blank<'a>(&self, cell: impl Fn(usize) -> &'a str) -> bool {
        !self.columns.is_empty() && self.columns.iter().all(|&column| cell(column).is_empty())
    }

    /// The same for the id of a worker, which may also be a word for nobody.
    pub fn is_anonymous<'a>(&self, cell: impl Fn(usize) -> &'a str) -> bool {
        self.is_blank(|column| Some(cell(column)).filter(|cell| !is_nobody(cell)).unwrap_or(""))
    }

    /// Writes a row's id into `id`, which stays empty if its cells are.
    pub fn read<'a>(&self, cell: impl Fn(usize) -> &'a str, id: &mut String) {
        id.clear();
        if self.is_blank(&cell) {
            return;
        }
        let is_compound = self.columns.len() + self.suffix.iter().len() > 1;
        let shortened =
            |&column: &usize| self.shorten.map_or(cell(column), |shorten| shorten(cell(column)));
        let parts = self.columns.iter().map(shortened).chain(self.suffix.as_deref());
        for (index, part) in parts.map(unescaped).enumerate() {
            id.extend((index > 0).then_some('|'));
            // Escaped, or `a|b` with `c` would be `a` with `b|c`.
            if is_compound && part.contains(['|', '\\']) {
                id.push_str(&part.replace('\\', r"\\").replace('|', r"\|"));
            } else {
                id.push_str(part);
            }
        }
    }
}

/// A cell without the apostrophe that keeps a spreadsheet from running it, as in peerprice's files.
pub(super) fn unescaped(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(cell)
}

/// Whether a cell is what a program writes for a worker that it does not know. The case counts,
/// since `Nan` is a name. The last two are a survey's placeholders that were never filled in.
fn is_nobody(cell: &str) -> bool {
    ["None", "null", "NULL", "NaN", "nan", "<NA>", "N/A", "n/a", "#N/A"].contains(&cell)
        || cell.starts_with("{{%")
        || cell.starts_with("${")
}
