//! Scenario keys in words, for axes, legends and titles.

use market::scenario::{brief, real, whole};
use market::text::grouped;

use crate::report::words::policy;

/// The keys whose own names would not do.
const WORDS: [(&str, &str); 23] = [
    ("stress.coalition", "workers in the coalition"),
    ("rounds", "rounds in a campaign"),
    ("tasks.labels", "labels to choose from"),
    ("tasks.prior", "prior probability"),
    ("tasks.per_worker", "tasks per worker"),
    ("tasks.shuffle_ids", "shuffled task ids"),
    ("tasks.ties", "rule for ties"),
    ("payment.rule", "payment rule"),
    ("payment.rule.accuracy", "accuracy of the requester's model"),
    ("payment.rule.same_model", "requester uses the workers' model"),
    ("payment.base", "base pay per task"),
    ("payment.max_bonus", "largest bonus"),
    ("payment.spot_check", "share of tasks spot-checked"),
    ("payment.gold_cost", "cost of a gold label"),
    ("requester.learner.bonus", "bonus per unit of score"),
    ("requester.learner.z", "exponent of the number of arms"),
    ("requester.learner.theta", "exponent of exploration"),
    ("crowd.size", "workers in the crowd"),
    ("crowd.p_high", "accuracy of high effort"),
    ("crowd.p_low", "accuracy of low effort"),
    ("crowd.cost", "cost of effort"),
    ("crowd.cost.max", "largest cost of effort"),
    ("crowd.cost.rate", "rate of the cost distribution"),
];

pub(crate) fn key_in_words(key: &str) -> String {
    let key = key.strip_suffix(".kind").unwrap_or(key);
    if let Some((_, words)) = WORDS.iter().find(|(known, _)| *known == key) {
        return (*words).into();
    }
    if let Some((cohort, own)) = key.strip_prefix("workers.").and_then(split_cohort) {
        let cohort = cohort.trim_matches(['"', '\'']);
        return match own {
            "count" => format!("workers in {cohort}"),
            _ => format!("{} of {cohort}", key_in_words(&format!("crowd.{own}"))),
        };
    }
    match Vec::from_iter(key.split('.'))[..] {
        ["tasks", "kinds", kind, part] => format!("{part} of task kind {kind}"),
        [.., "cost", part] => format!("{part} of the cost distribution"),
        [.., last] => last.replace('_', " "),
        [] => String::new(),
    }
}

/// Keys with their values, as in "prior probability: 0.5; payment rule: dg13".
pub(crate) fn setting_in_words<'a>(
    values: impl Iterator<Item = (&'a str, &'a toml::Value)>,
) -> String {
    let each =
        values.map(|(key, value)| format!("{}: {}", key_in_words(key), value_in_words(value)));
    Vec::from_iter(each).join("; ")
}

/// A varied key's value. A number loses the noise that a range's steps leave in its last digits.
pub(crate) fn value_in_words(value: &toml::Value) -> String {
    if let Some(whole @ 0..) = whole(value) {
        return grouped(whole as u64);
    }
    match real(value) {
        None => policy(&brief(value)),
        Some(number) => format!("{number:.7e}").parse().unwrap_or(number).to_string(),
    }
}

/// A cohort's name, which may hold dots, and its own key.
fn split_cohort(key: &str) -> Option<(&str, &str)> {
    let starts = [".count", ".policy", ".p_high", ".p_low", ".cost"].map(|own| key.rfind(own));
    let start = starts.into_iter().flatten().max()?;
    Some((&key[..start], &key[start + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_read_as_words() {
        for (key, words) in [
            ("payment.rule.kind", "payment rule"),
            ("tasks.labels_per_task", "labels per task"),
            ("workers.cartel.count", "workers in cartel"),
            ("workers.\"v1.2\".policy.accuracy", "accuracy of v1.2"),
            ("workers.experts.cost.max", "largest cost of effort of experts"),
        ] {
            assert_eq!(key_in_words(key), words);
        }
    }
}
