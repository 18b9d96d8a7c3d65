//! The count of everything in the files that is left out, or kept with a doubt.

use std::collections::BTreeMap;

use market::text::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Omission {
    Title,
    EmptyRow,
    RepeatedHeader,
    NoLabel,
    NoId,
    IgnoredLabel,
    Superseded,
    NotHandedIn,
    /// Its label is the task's gold label.
    GroundTruth,
    UnusedGold,
    /// A platform's own noun and reason.
    Skipped(&'static str, &'static str),
    /// Answers that are used, though the platform marks them in this way.
    Kept(&'static str),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Omissions(BTreeMap<Omission, usize>);

impl Omissions {
    pub fn add(&mut self, omission: Omission, count: usize) {
        if count > 0 {
            *self.0.entry(omission).or_default() += count;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(&omission, &count)| self.add(omission, count));
    }

    pub fn count(&self, omission: Omission) -> usize {
        self.0.get(&omission).copied().unwrap_or(0)
    }

    /// A sentence for each kind, which `detail` may lengthen.
    pub fn warnings(&self, detail: impl Fn(Omission) -> String) -> Vec<String> {
        let warning = |(&omission, &count): (&Omission, &usize)| {
            let count = count as u64;
            let (noun, why) = match omission {
                Omission::Title => ("row", "above the header"),
                Omission::EmptyRow => ("empty row", "with no cell filled"),
                Omission::RepeatedHeader => ("row", "repeating the header"),
                Omission::NoLabel => ("answer", "with a missing label"),
                Omission::NoId => ("answer", "with no task or no worker"),
                Omission::IgnoredLabel => ("answer", "with a label that --ignore-label names"),
                Omission::Superseded => ("repeated answer", "by a worker to the same task"),
                Omission::NotHandedIn => {
                    ("answer", "marked as a draft, or as cancelled, discarded or rejected")
                }
                Omission::GroundTruth => ("answer", "marked as ground truth, and read as gold"),
                Omission::UnusedGold => {
                    ("gold row", "with no label, or for a task that nobody answered")
                }
                Omission::Skipped(noun, why) => (noun, why),
                Omission::Kept(mark) => {
                    let answers = counted(count, "answer");
                    return format!(
                        "Kept {answers} {mark}; remove their rows to leave them unpaid."
                    );
                }
            };
            format!("Skipped {} {why}{}.", counted(count, noun), detail(omission))
        };
        self.0.iter().map(warning).collect()
    }
}
