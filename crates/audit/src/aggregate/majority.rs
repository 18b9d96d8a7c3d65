//! The commonest label of each task.

use super::{Aggregator, ChosenLabel, Reports};

/// The plurality vote. A tie goes to the first of the tied labels.
pub(crate) struct Majority;

impl Aggregator for Majority {
    fn aggregate(&mut self, reports: &impl Reports) -> Vec<ChosenLabel> {
        let mut chosen = Vec::new();
        for task in reports.by_task() {
            let voters = task.len() as f64;
            let votes = tally(task.map(|report| report.label)).into_iter();
            chosen.push(likeliest(votes.map(|(label, count)| (label, count as f64 / voters))));
        }
        chosen
    }
}

/// The labels that were given, in order, and how often.
pub(crate) fn tally(labels: impl Iterator<Item = u16>) -> Vec<(u16, usize)> {
    let mut votes: Vec<(u16, usize)> = Vec::new();
    for label in labels {
        match votes.binary_search_by_key(&label, |vote| vote.0) {
            Ok(at) => votes[at].1 += 1,
            Err(at) => votes.insert(at, (label, 1)),
        }
    }
    votes
}

/// The first of the labels with the most support.
pub(crate) fn likeliest(labels: impl Iterator<Item = (u16, f64)>) -> ChosenLabel {
    let mut best = ChosenLabel { label: 0, support: 0.0 };
    for (label, support) in labels {
        if support > best.support {
            best = ChosenLabel { label, support };
        }
    }
    best
}
