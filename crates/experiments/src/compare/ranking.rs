//! The order of the rules by the requester's utility, under each pay scheme.

use super::{Ranking, RuleSummary};

/// Utilities that are closer than this are tied. It is about the last digit that is printed.
const TIE: f64 = 5e-5;

/// One for each scheme under which every rule's best bonus is known.
pub(super) fn by_scheme(rows: &[RuleSummary]) -> Vec<Ranking> {
    let schemes = rows.chunk_by(|one, next| one.scheme == next.scheme);
    schemes.filter(|rows| rows.iter().all(|row| row.optimum.is_some())).map(Ranking::of).collect()
}

/// Whether two schemes disagree on any pair of rules that both rank; none with fewer than two.
pub(super) fn differ(rankings: &[Ranking]) -> Option<bool> {
    let mut pairs = rankings.iter().flat_map(|one| rankings.iter().map(move |other| (one, other)));
    (rankings.len() > 1).then(|| pairs.any(|(one, other)| one.among(other) != other.among(one)))
}

impl Ranking {
    fn of(rows: &[RuleSummary]) -> Self {
        let mut sorted = Vec::from_iter(rows.iter().enumerate());
        sorted.sort_by(|one, other| other.1.utility.total_cmp(&one.1.utility));
        let names = |tied: &mut [(usize, &RuleSummary)]| {
            tied.sort_unstable_by_key(|(index, _)| *index);
            tied.iter().map(|(_, row)| row.rule.clone()).collect()
        };
        let ties = sorted.chunk_by_mut(|one, next| one.1.utility - next.1.utility < TIE);
        Self { scheme: rows[0].scheme.clone(), places: ties.map(names).collect() }
    }

    /// Its places, with only the rules that `other` ranks too.
    fn among(&self, other: &Self) -> Vec<Vec<&String>> {
        let is_shared = |rule: &&String| other.places.iter().any(|place| place.contains(rule));
        let places = self.places.iter().map(|place| Vec::from_iter(place.iter().filter(is_shared)));
        places.filter(|place| !place.is_empty()).collect()
    }
}
