//! The files of `scenarios/`, built into the binary.

use crate::text::{shorten, suggest};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub file: &'static str,
    /// With whatever line ends the checkout had.
    contents: &'static str,
}

macro_rules! bundle {
    ($($file:literal,)*) => { &[$(Example { file: $file, contents: include_str!(concat!(env!("SCENARIOS"), $file)) },)*] };
}

impl Example {
    pub const ALL: &[Self] = bundle![
        "paper.toml",
        "mixed.toml",
        "measured-crowd.toml",
        "speed.toml",
        "individuals.toml",
        "dearer.toml",
        "uneven.toml",
        "bots.toml",
        "mean-field.toml",
        "defended.toml",
        "grading.toml",
        "hard-tasks.toml",
        "merging.toml",
        "dodging.toml",
        "equilibria.toml",
        "agreement.toml",
        "no-effort.toml",
        "parity.toml",
        "manipulation.toml",
        "feedback.toml",
        "cartel.toml",
        "shared-signal.toml",
        "literal-pay.toml",
        "adaptive.toml",
        "spot-checks.toml",
        "steering.toml",
        "horizon.toml",
        "colluders.toml",
        "tipping.toml",
        "tipping-rules.toml",
        "tipping-checks.toml",
        "tipping-model.toml",
        "external.toml",
        "worker.py",
    ];

    pub fn find(name: &str) -> Result<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|example| example.name() == name || example.file == name)
            .ok_or_else(|| {
                let cure = suggest(name, Self::ALL.iter().map(|example| example.name()));
                Error::input(format!("there is no example `{}`; {cure}", shorten(name, 60)))
            })
    }

    pub fn name(self) -> &'static str {
        self.file.trim_end_matches(".toml")
    }

    pub fn text(self) -> String {
        self.contents.replace("\r\n", "\n")
    }

    /// The first sentence of the comment that opens the file.
    pub fn about(self) -> String {
        let comment = self
            .contents
            .lines()
            .map_while(|line| line.strip_prefix("# "))
            .collect::<Vec<_>>()
            .join(" ");
        comment.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_windows_checkout_gives_the_same_text() {
        let example = Example { file: "a.toml", contents: "# One market.\r\nrounds = 5\r\n" };
        assert_eq!(
            [example.text(), example.about()],
            ["# One market.\nrounds = 5\n", "One market."]
        );
    }
}
