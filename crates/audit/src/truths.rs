//! Each task's likeliest label, by Dawid-Skene.

use super::answers::Answers;
use crate::aggregate::{Aggregator, DawidSkene};

/// Both lists are by task. One list of pairs would be a third padding.
#[doc(hidden)]
pub struct Truths {
    pub labels: Vec<u16>,
    pub probabilities: Vec<f64>,
}

impl Truths {
    /// Leaves `model` fitted to the answers.
    pub(super) fn by(model: &mut DawidSkene, answers: &Answers) -> Self {
        let chosen = model.aggregate(answers).into_iter();
        let (labels, probabilities) = chosen.map(|truth| (truth.label, truth.support)).unzip();
        Self { labels, probabilities }
    }
}
