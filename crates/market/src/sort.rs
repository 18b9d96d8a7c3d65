//! A stable sort that is compiled once.
//!
//! `slice::sort_by` is compiled anew for each closure, at about 8 kB of machine code a time. Keep
//! it for hot loops and for lists as long as the answers, and use this one everywhere else.

use std::cmp::Ordering;

pub trait SortShort<T> {
    fn sort_short_by(&mut self, compare: impl Fn(&T, &T) -> Ordering);

    fn sort_short_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        self.sort_short_by(|one, other| key(one).cmp(&key(other)));
    }
}

impl<T> SortShort<T> for [T] {
    fn sort_short_by(&mut self, compare: impl Fn(&T, &T) -> Ordering) {
        let sources = sorted_places(self.len(), &|one, other| compare(&self[one], &self[other]));
        permute(sources, &mut |one, other| self.swap(one, other));
    }
}

fn sorted_places(length: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut places = Vec::from_iter(0..length);
    places.sort_by(|&one, &other| compare(one, other));
    places
}

/// Brings the item at `sources[place]` to each place, one cycle of the permutation at a time.
fn permute(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_ends_as_the_standard_sort_leaves_it() {
        for length in 0..=6 {
            for digits in 0..4u32.pow(length) {
                let item = |place| (digits / 4u32.pow(place) % 4, place);
                let mut items = Vec::from_iter((0..length).map(item));
                let mut expected = items.clone();
                expected.sort_by_key(|item| item.0);
                items.sort_short_by_key(|item| item.0);
                assert_eq!(items, expected);
            }
        }
    }
}
