//! The smallest coalition that profits, in a sweep that varies its size.

use experiments::{Axis, Deviation, Grid};
use indexmap::IndexMap;
use market::text::{counted, grouped};

use crate::commands::keys::setting_in_words;
use crate::commands::stress::words::{Standing, deviators, harm};
use crate::report::words::{estimate, policy};

const MAX_SETTINGS_NAMED: usize = 6;

/// A point's keys and values, but for the size of the coalition.
pub(super) fn other_values<'a>(
    grid: &'a Grid,
    point: u32,
) -> impl Iterator<Item = (&'a str, &'a toml::Value)> {
    grid.values(point).filter(|(key, _)| *key != Axis::COALITION)
}

/// What the sizes came to while the other keys stayed the same.
#[derive(Default)]
struct Sizes {
    smallest_paying: Option<Deviation>,
    smallest_undecided: Option<usize>,
    tried: Vec<usize>,
}

/// By the values of the other keys, in words.
#[derive(Default)]
pub(super) struct Coalitions(IndexMap<String, Sizes>);

impl Coalitions {
    pub fn add(&mut self, grid: &Grid, point: u32, best: &Deviation) {
        let sizes = self.0.entry(setting_in_words(other_values(grid, point))).or_default();
        let size = best.coalition;
        sizes.tried.push(size);
        match Standing::of(best) {
            Standing::Pays => {
                sizes.smallest_paying.take_if(|held| size < held.coalition);
                sizes.smallest_paying.get_or_insert_with(|| best.clone());
            }
            Standing::Undecided => {
                sizes.smallest_undecided = Some(sizes.smallest_undecided.unwrap_or(size).min(size));
            }
            Standing::DoesNotPay => {}
        }
    }

    pub fn sentences(&self) -> Vec<String> {
        let named = self.0.iter().take(MAX_SETTINGS_NAMED);
        let mut sentences = Vec::from_iter(named.flat_map(|(setting, sizes)| sizes.story(setting)));
        if let more @ 1.. = self.0.len().saturating_sub(MAX_SETTINGS_NAMED) {
            let more = counted(more as u64, "more setting");
            sentences.push(format!("stress.csv has the coalitions at {more} of the other keys."));
        }
        sentences
    }
}

impl Sizes {
    fn story(&self, setting: &str) -> Vec<String> {
        let setting = if setting.is_empty() { String::new() } else { format!(" ({setting})") };
        let Some(best) = &self.smallest_paying else {
            let none = format!("No coalition of the sizes tried is shown to profit{setting}.");
            return [none].into_iter().chain(self.undecided_below(usize::MAX)).collect();
        };
        let smallest = format!(
            "The smallest coalition shown to profit is {}{setting}: by {}{}, each gains {} per \
             round, and the requester's loss is {} per task.",
            deviators(best),
            policy(&best.to),
            if best.improves_work { ", which is better work and no cheat" } else { "" },
            estimate(best.finding.interval()),
            estimate(harm(best))
        );
        let below = self.undecided_below(best.coalition);
        [smallest].into_iter().chain(below).chain(self.untried_below(best.coalition)).collect()
    }

    fn undecided_below(&self, limit: usize) -> Option<String> {
        let size = self.smallest_undecided.filter(|&size| size < limit)?;
        Some(format!("A coalition of {} is undecided, and may profit.", grouped(size as u64)))
    }

    fn untried_below(&self, limit: usize) -> Option<String> {
        let size = (1..limit).rev().find(|size| !self.tried.contains(size))?;
        Some(format!("Some smaller sizes, such as {}, were not tried.", grouped(size as u64)))
    }
}
