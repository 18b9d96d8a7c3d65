//! One round's tasks as they really are.

use crate::game::Category;
use crate::mechanism::GoldSource;

/// The lists go by cell of the layout. The last two are empty where there is no such thing.
#[derive(Debug, Default)]
pub(crate) struct Deal {
    pub(super) truths: Vec<u8>,
    pub(super) kinds: Vec<u8>,
    pub(super) model_labels: Vec<Category>,
    pub(super) spare_truth: Category,
}

impl Deal {
    /// What the requester's own model says of each task, which she may know.
    #[inline]
    pub fn model_labels(&self) -> &[Category] {
        &self.model_labels
    }

    /// A task's truth and kind, for a trace.
    pub fn reveal(&self, cell: usize) -> (Category, usize) {
        (Category(self.truths[cell]), self.kind(cell))
    }

    #[inline]
    pub(super) fn kind(&self, cell: usize) -> usize {
        self.kinds.get(cell).map_or(0, |&kind| kind.into())
    }
}

impl GoldSource for &Deal {
    #[inline]
    fn buy(&mut self, cell: usize) -> Category {
        Category(self.truths[cell])
    }

    fn buy_spare(&mut self) -> Category {
        self.spare_truth
    }
}
