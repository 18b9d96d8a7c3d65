//! Where the verdict turns in a sweep of stress tests.

use experiments::Grid;
use market::scenario::real;
use market::text::counted;

use crate::commands::keys::{key_in_words, setting_in_words, value_in_words};
use crate::commands::stress::words::Standing;

const MAX_TURNS_NAMED: usize = 6;

fn words(standing: Standing) -> &'static str {
    match standing {
        Standing::Pays => "a deviation pays",
        Standing::Undecided => "it is undecided",
        Standing::DoesNotPay => "no deviation pays",
    }
}

/// Takes the standing of each point's best deviation. Empty if the sweep has no stress tests.
pub(super) fn sentences(grid: &Grid, standings: &[Option<Standing>]) -> Vec<String> {
    let Some(&first) = standings.iter().flatten().next() else { return Vec::new() };
    let axes = &grid.sweep.axes;
    let turns = |is_numeric: bool| {
        let suits = move |&axis: &usize| {
            axes[axis].values.iter().all(|value| real(value).is_some()) == is_numeric
        };
        (0..axes.len()).filter(suits).flat_map(|axis| {
            (0..grid.points()).filter_map(move |point| turn(grid, standings, axis, point))
        })
    };
    // A turning point lies between two numbers. Names are compared only where there is none.
    let mut turns = turns(turns(true).next().is_some());
    let mut sentences = Vec::from_iter(turns.by_ref().take(MAX_TURNS_NAMED));
    if sentences.is_empty() {
        sentences.push(format!("The verdict never turns: at every point {}.", words(first)));
    }
    if let more @ 1.. = turns.count() as u64 {
        sentences.push(format!(
            "It turns in {}; stress.csv has every verdict.",
            counted(more, "more place")
        ));
    }
    sentences
}

/// The turn between a point and the one before it on an axis, if there is one.
fn turn(grid: &Grid, standings: &[Option<Standing>], axis: usize, point: u32) -> Option<String> {
    let (axes, place) = (&grid.sweep.axes, grid.coordinates(point)[axis]);
    let (key, values) = (&axes[axis].key, &axes[axis].values[place.checked_sub(1)?..]);
    let stride: usize = axes[axis + 1..].iter().map(|later| later.values.len()).product();
    let [old, new] = [standings[point as usize - stride]?, standings[point as usize]?];
    (old != new).then(|| {
        let others = setting_in_words(grid.values(point).filter(|(other, _)| other != key));
        let [before, after] = [&values[0], &values[1]].map(value_in_words);
        format!(
            "The verdict turns between {before}, where {}, and {after}, where {} ({}{}{others}).",
            words(old),
            words(new),
            key_in_words(key),
            if others.is_empty() { "" } else { "; " }
        )
    })
}
