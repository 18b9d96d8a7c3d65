//! Strategies that span a round's tasks.
//!
//! Under the paper's rule the peer's penalty task may be one that the worker holds too. The
//! worker's signal there foretells the peer's report, so it pays to say something else elsewhere.

use std::sync::Arc;

use super::Category;

/// A way to lower one's penalty, by guessing the peer's reports from one's other tasks.
#[derive(Clone, Debug, PartialEq)]
pub enum Dodge {
    /// On low-effort tasks, report a label that the high-effort signals showed least.
    AgainstLean,
    /// Give each task the report with the most worth, less the penalty that it draws from the
    /// worker's other tasks.
    Weighed {
        /// The expected worth of each report: by effort, low first, then signal, then report.
        worths: Arc<[f64]>,
        /// How often the peer's penalty task is one of the worker's own.
        overlap: f64,
    },
}

/// The report with the highest value. Another must beat the `preferred` one by more than rounding.
pub(crate) fn best_report(
    preferred: Category,
    labels: usize,
    value: impl Fn(usize) -> f64,
) -> Category {
    const ROUNDING: f64 = 1e-13;
    let better = |best: Category, rival: Category| {
        if value(rival.index()) > value(best.index()) + ROUNDING { rival } else { best }
    };
    Category::all(labels).fold(preferred, better)
}
