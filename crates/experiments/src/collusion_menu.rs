//! The listed ways in which workers can agree to misreport. `compare` and `stress` both draw on
//! them, each as the policy that a user would write.

use market::game::{Category, Rules};
use market::policy::RuleList;
use market::theory::Market;
use toml::{Value, toml};

/// The accuracy of the shared signal, if nobody in the scenario asks for one.
const USUAL_SIGNAL: f64 = RuleList::USUAL_SIGNAL;
/// It is every pair of up to six labels.
pub(super) const MAX_CONFUSED_PAIRS: usize = 15;
/// With more labels than this, only neighbours are among the [`nearby_merges`].
const MAX_LABELS_MERGED_IN_ANY_PAIR: usize = 4;

/// For each label in turn, the policy of always giving it.
pub(super) fn one_label(rules: &Rules) -> impl DoubleEndedIterator<Item = (Category, Value)> {
    Category::all(rules.labels()).map(|category| {
        let label = rules.tasks.labels.to_toml(category);
        (category, toml! { kind = "constant" label = label }.into())
    })
}

/// The accuracy of each shared signal that workers could copy.
pub(super) fn signals(market: &Market) -> &[f64] {
    match market.signals() {
        [] => &[USUAL_SIGNAL],
        signals => signals,
    }
}

pub(super) fn shared_signal(accuracy: f64) -> Value {
    toml! { kind = "shared-signal" accuracy = accuracy }.into()
}

/// One ring of all who take it up.
pub(super) fn copy_ring() -> Value {
    toml! { kind = "copy-ring" }.into()
}

/// None if each worker sees its own ids.
pub(super) fn task_id(rules: &Rules) -> Option<Value> {
    (!rules.shuffle_ids).then(|| toml! { kind = "id-parity" }.into())
}

/// Gives these reports for the signals, with this threshold or else with `c*(B)`.
pub(super) fn relabelling(rules: &Rules, reports: &[Category], threshold: Option<f64>) -> Value {
    let high = Vec::from_iter(reports.iter().map(|&label| rules.tasks.labels.to_toml(label)));
    let low = high.clone();
    let mut policy = toml! { kind = "relabel" high = high low = low };
    policy.extend(threshold.map(|threshold| ("threshold".into(), threshold.into())));
    policy.into()
}

/// These reports, with whatever is reported for the signal `from` replaced by the report for `into`.
pub(super) fn merged(reports: &[Category], [from, into]: [Category; 2]) -> Vec<Category> {
    let (from, into) = (reports[from.index()], reports[into.index()]);
    reports.iter().map(|&report| if report == from { into } else { report }).collect()
}

/// The merges that `stress` simulates. Its journals number them in this order.
pub(super) fn nearby_merges(labels: usize) -> impl Iterator<Item = [Category; 2]> {
    let pairs = Category::all(labels)
        .flat_map(move |from| Category::all(labels).map(move |into| [from, into]));
    pairs.filter(move |[from, into]| {
        from != into
            && (labels <= MAX_LABELS_MERGED_IN_ANY_PAIR || from.index() == into.index() + 1)
    })
}

/// The pairs that `compare` merges and swaps: those that workers who try hard confuse the most,
/// the worst first.
pub(super) fn confused_pairs(market: &Market) -> Vec<[Category; 2]> {
    let labels = market.rules.labels();
    // The share of all signals that have each truth and signal.
    let mut shares = vec![vec![0.0; labels]; labels];
    for role in market.roles() {
        for task in market.types.iter() {
            for (looks, chance) in task.looks.iter().enumerate() {
                let weight = role.count as f64 * task.probability * chance;
                for (signal, share) in shares[task.truth.index()].iter_mut().enumerate() {
                    *share += weight * role.ability.p_high.probability(looks, signal);
                }
            }
        }
    }
    let mut pairs = Vec::from_iter((0..labels).flat_map(|x| (x + 1..labels).map(move |y| [x, y])));
    let confusion = |&[x, y]: &[usize; 2]| shares[x][y] + shares[y][x];
    pairs.sort_by(|one, other| confusion(other).total_cmp(&confusion(one)));
    pairs.into_iter().take(MAX_CONFUSED_PAIRS).map(|pair| pair.map(Category::new)).collect()
}
