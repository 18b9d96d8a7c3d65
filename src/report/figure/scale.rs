//! An axis: linear, logarithmic or a row of names.

use std::iter::zip;
use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Spacing {
    #[default]
    Linear,
    Logarithmic,
    /// The names sit at 0, 1, 2 and so on.
    Named(Vec<String>),
}

impl Spacing {
    /// Logarithmic for positive values that span two orders of magnitude and crowd at the low end.
    pub fn suiting(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        match values[..] {
            [low, .., high]
                if low > 0.0
                    && high >= 100.0 * low
                    && values[(values.len() - 1) / 2] < high / 4.0 =>
            {
                Self::Logarithmic
            }
            _ => Self::Linear,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Scale {
    spacing: Spacing,
    low: f64,
    high: f64,
    max_ticks: usize,
    has_whole_ticks: bool,
}

impl Scale {
    /// Holds all the values, with a margin. None if there are none.
    pub fn around(values: impl IntoIterator<Item = f64>, spacing: Spacing) -> Option<Self> {
        let logarithmic = spacing == Spacing::Logarithmic;
        let values =
            values.into_iter().filter(|value| value.is_finite() && (!logarithmic || *value > 0.0));
        let (low, high) = values
            .map(|value| (value, value))
            .reduce(|all, next| (all.0.min(next.0), all.1.max(next.1)))?;
        let size = low.abs().max(high.abs());
        let (low, high) = match &spacing {
            Spacing::Named(names) => (-0.5, names.len() as f64 - 0.5),
            Spacing::Logarithmic => (low / 1.25, high * 1.25),
            Spacing::Linear if size == 0.0 => (-1.0, 1.0),
            Spacing::Linear if high - low < 1e-6 * size => (low - 0.1 * size, high + 0.1 * size),
            Spacing::Linear => (low - 0.04 * (high - low), high + 0.04 * (high - low)),
        };
        Some(Self { spacing, low, high, max_ticks: 7, has_whole_ticks: false })
    }

    pub fn with_max_ticks(self, max_ticks: usize) -> Self {
        Self { max_ticks, ..self }
    }

    /// For an axis of counts, on which 1.5 means nothing.
    pub fn with_whole_ticks(self, has_whole_ticks: bool) -> Self {
        Self { has_whole_ticks, ..self }
    }

    /// Each tick, and its label.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let all: Vec<_> = match &self.spacing {
            Spacing::Linear => {
                let mut ticks = RangedCoordf64::from(self.range()).key_points(self.max_ticks);
                ticks.retain(|tick| !self.has_whole_ticks || (tick - tick.round()).abs() < 1e-6);
                zip(ticks.clone(), in_one_style(&ticks)).collect()
            }
            Spacing::Logarithmic => {
                let is_plain = self.low > 1e-4 && self.high < 1e4;
                let tick = |power: i32| {
                    let value = libm::exp10(power.into());
                    let decimals = (-power).max(0) as usize;
                    (
                        value,
                        if is_plain { format!("{value:.decimals$}") } else { format!("1e{power}") },
                    )
                };
                (-30..=30).map(tick).filter(|tick| self.range().contains(&tick.0)).collect()
            }
            Spacing::Named(names) => {
                names.iter().zip(0..).map(|(name, at)| (f64::from(at), name.clone())).collect()
            }
        };
        let step = all.len().div_ceil(self.max_ticks.max(1)).max(1);
        all.into_iter().step_by(step).collect()
    }

    /// How far along the axis a value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let place = |value: f64| {
            if self.spacing == Spacing::Logarithmic { libm::log(value) } else { value }
        };
        (place(value.clamp(self.low, self.high)) - place(self.low))
            / (place(self.high) - place(self.low))
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.share(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        self.ticks().into_iter().map(|(value, _)| value).take(hint.max_num_points()).collect()
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks().into_iter().find(|tick| tick.0 == *value).unwrap_or_default().1
    }
}

/// The value that all of them have, up to rounding. None if they differ, or if there are none.
pub(crate) fn common_value(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values = values.into_iter();
    let first = values.next()?;
    values.all(|value| (value - first).abs() <= 1e-9 * first.abs() + 1e-15).then_some(first)
}

/// Round numbers, all with one unit and one number of decimals: 0.50 and 0.75, or 5k and 10k.
fn in_one_style(ticks: &[f64]) -> Vec<String> {
    const MAX_DECIMALS: usize = 9;
    let largest = ticks.iter().fold(0.0, |largest, tick| tick.abs().max(largest));
    let (unit, suffix) = match largest {
        0.0 | 1e-3..1e4 => (1.0, String::new()),
        1e4..1e6 => (1e3, "k".into()),
        1e6..1e9 => (1e6, "M".into()),
        _ => {
            let power = libm::log10(largest).floor();
            (libm::exp10(power), format!("e{power}"))
        }
    };
    let is_enough = |&decimals: &usize| {
        let mut shifted = ticks.iter().map(|tick| tick / unit * libm::exp10(decimals as f64));
        shifted.all(|tick| (tick - tick.round()).abs() < 1e-9 * tick.abs().max(1.0))
    };
    let decimals = (0..MAX_DECIMALS).find(is_enough).unwrap_or(MAX_DECIMALS);
    let label = |tick: &f64| match tick / unit {
        zero if zero.abs() < 1e-12 && suffix.is_empty() => format!("{:.decimals$}", 0.0),
        zero if zero.abs() < 1e-12 => "0".into(),
        tick => format!("{tick:.decimals$}{suffix}"),
    };
    ticks.iter().map(label).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_has_one_style_of_number() {
        for (ticks, labels) in [
            ([-1e-17, 0.25, 0.5], ["0.00", "0.25", "0.50"]),
            ([0.0, 5e3, 1e4], ["0", "5k", "10k"]),
            ([5e5, 1e6, 1.5e6], ["0.5M", "1.0M", "1.5M"]),
            ([-5e-5, 5e-5, 1.5e-4], ["-0.5e-4", "0.5e-4", "1.5e-4"]),
            ([0.1, 0.1 + 0.1, 0.1 + 0.2], ["0.1", "0.2", "0.3"]),
        ] {
            assert_eq!(in_one_style(&ticks), labels);
        }
    }
}
