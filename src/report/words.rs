//! Numbers, names and lists as a report writes them.

use experiments::Extremes;
use market::estimate::Estimate;
use market::scenario::{brief, parse_value};
use market::text::{grouped, shell_words, shorten};

const MAX_POLICY_LENGTH: usize = 48;
const MAX_NAME_LENGTH: usize = 40;

/// Four significant digits, or all the digits before the point.
pub(crate) fn number(value: f64) -> String {
    let size = value.abs();
    match size {
        0.0 => "0".into(),
        ..1e-5 | 1e15.. => format!("{value:.2e}"),
        ..999.95 if size.fract() > 0.0 => {
            // A value that rounds up to a power of ten has as many decimals as that power.
            format!("{value:.*}", (3.0 - libm::log10(size / 0.99995).floor()) as usize)
        }
        _ => format!("{}{}", if value < 0.0 { "-" } else { "" }, grouped(size.round() as u64)),
    }
}

/// For a closed form, which is exact.
pub(crate) fn precise(value: f64) -> String {
    format!("{value:.6}")
}

pub(crate) fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

pub(crate) fn interval(estimate: Estimate, write: fn(f64) -> String) -> Option<String> {
    Some(format!("{} to {}", write(estimate.ci_low?), write(estimate.ci_high?)))
}

/// "0.2 to 0.5", or one value if both ends read the same.
pub(crate) fn span(Extremes { low, high }: Extremes, write: fn(f64) -> String) -> String {
    let (low, high) = (write(low), write(high));
    if low == high { low } else { format!("{low} to {high}") }
}

/// The mean, and the interval in brackets unless there is none or it has no width.
pub(crate) fn estimate(estimate: Estimate) -> String {
    let ((low, high), mean) = (estimate.ends(), number(estimate.mean));
    let [low, high] = [low, high].map(number);
    if low == high { mean } else { format!("{mean} ({low} to {high})") }
}

/// The end of a caption.
pub(crate) fn means(replications: u32) -> String {
    match replications {
        1 => "One replication, so there are no intervals.".into(),
        many => format!("Means of {many} replications, with 95% intervals."),
    }
}

/// A user's name for a cohort, a label or a worker, cut to a length that suits a sentence.
pub(crate) fn name(text: &str) -> String {
    shorten(text, MAX_NAME_LENGTH).into()
}

/// At most `most` characters. The middle is cut, since long names often differ only at their ends.
pub(crate) fn by_ends(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.into();
    }
    shorten(text, most - most / 3).chars().chain(text.chars().skip(length - most / 3)).collect()
}

/// "a, b, c and 5 more".
pub(crate) fn first_few(names: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut names = names.into_iter();
    let named = Vec::from_iter(names.by_ref().take(most)).join(", ");
    match names.count() as u64 {
        0 => named,
        more => format!("{named} and {} more", grouped(more)),
    }
}

/// `scaled-effort factor=0.5`, from the TOML that `--to` takes.
pub(crate) fn policy(toml: &str) -> String {
    by_ends(&policy_in_full(toml), MAX_POLICY_LENGTH)
}

pub(crate) fn policy_in_full(toml: &str) -> String {
    let Ok(toml::Value::Table(keys)) = parse_value(toml) else { return toml.into() };
    let word = |(key, value): (&String, &toml::Value)| match (key.as_str(), value.as_array()) {
        ("kind", _) => brief(value),
        ("command", Some(words)) => shell_words(words.iter().map(brief)),
        _ => format!("{key}={}", brief(value)),
    };
    // The middle may be cut out, and lists and commands mostly differ at their ends.
    let mut keys = Vec::from_iter(&keys);
    keys.sort_by_key(|(key, value)| (*key != "kind", value.is_array()));
    keys.into_iter().map(word).collect::<Vec<_>>().join(" ")
}

/// Workers who are indifferent at 0 may change course at any bonus at all.
pub(crate) fn best_bonus(bonus: f64) -> String {
    if bonus > 0.0 && bonus < 1e-14 { "just above 0".into() } else { number(bonus) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits() {
        let values = [0.0, 0.546_14, -0.001_234_56, 7_550.4, 65_538.0, 2.0, 999.96, 3e-9];
        assert_eq!(
            values.map(number),
            ["0", "0.5461", "-0.001235", "7,550", "65,538", "2", "1,000", "3.00e-9"]
        );
    }
}
