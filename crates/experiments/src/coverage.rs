//! Which strategies a lone worker's best response is the best of, in the words of every command.

use market::game::PenaltySets;
use market::theory::Market;

pub(super) const LONE_WORKER: &str = "A lone worker's best response is the best of the strategies \
    that treat each task by itself and remember nothing, so a gain of 0 covers only those.";

/// A sentence for each kind of strategy beyond those that has an opening in this market.
pub(super) fn openings(market: &Market) -> Vec<String> {
    let (rules, mut sentences) = (&market.rules, Vec::new());
    if rules.payment.is_own {
        sentences.push(
            "A rule of your own may let one task bear on the pay for another, so a strategy that \
             spans tasks may gain more.",
        );
    } else if rules.payment.needs.penalty_sets && rules.penalty_sets == PenaltySets::Disjoint {
        sentences.push("A strategy that spans tasks, as a penalty dodger's does, may gain more.");
    }
    let mut present = market.roles().iter().filter(|role| role.count > 0);
    if present.clone().count() > 1 || present.any(|role| role.is_measured()) {
        sentences.push(
            "The two groups differ by chance in a mixed crowd, so a worker who learns from its \
             pay how its own group plays may gain more.",
        );
    }
    sentences.into_iter().map(String::from).collect()
}

/// [`LONE_WORKER`] and its [`openings`], as one paragraph.
pub(super) fn lone_worker(market: &Market) -> String {
    [vec![LONE_WORKER.to_owned()], openings(market)].concat().join(" ")
}
