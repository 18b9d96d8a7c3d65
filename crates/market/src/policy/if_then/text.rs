//! If-then rules as a scenario writes them. docs/search.md is their manual.

use toml::{Table, Value};

use super::rule::{
    Condition, EffortChoice, IfThenRule, Information, Quantity, ReportChoice, Source,
};
use super::{IfThenKeys, MAX_RULES, NAME, RuleKeys, RuleList};
use crate::game::{Effort, LabelSet, Phase, Rules};
use crate::text::{shorten, suggest};

const QUANTITIES: [(Quantity, &str); 11] = [
    (Quantity::Cost, "cost"),
    (Quantity::Coin, "coin"),
    (Quantity::Bonus, "bonus"),
    (Quantity::Progress, "progress"),
    (Quantity::RoundsLeft, "rounds-left"),
    (Quantity::CheaperTasks, "cheaper-tasks"),
    (Quantity::OtherEfforts, "other-efforts"),
    (Quantity::LastScore, "last-score"),
    (Quantity::TruthLead, "truth-lead"),
    (Quantity::Mates, "mates"),
    (Quantity::CheaperMates, "cheaper-mates"),
];

const SOURCES: [(Source, &str); 11] = [
    (Source::Signal, "signal"),
    (Source::Random, "random"),
    (Source::Round, "round"),
    (Source::RoundsLeft, "rounds-left"),
    (Source::Id, "id"),
    (Source::SharedSignal, "shared-signal"),
    (Source::LastReport, "last-report"),
    (Source::BatchCommonest, "batch-commonest"),
    (Source::BatchRarest, "batch-rarest"),
    (Source::RingCheapest, "ring-cheapest"),
    (Source::RingCommonest, "ring-commonest"),
];

const PLAIN_CONDITIONS: [(Condition, &str); 4] = [
    (Condition::Phase(Phase::Explore), "explores"),
    (Condition::Phase(Phase::Exploit), "exploits"),
    (Condition::Effort(Effort::Low), "effort is low"),
    (Condition::Effort(Effort::High), "effort is high"),
];

fn find<T: Copy>(names: &[(T, &str)], text: &str) -> Result<T, String> {
    let found = names.iter().find(|(_, name)| *name == text.trim());
    found
        .map(|(item, _)| *item)
        .ok_or_else(|| suggest(text.trim(), names.iter().map(|(_, name)| *name)))
}

fn name_of<T: PartialEq>(names: &[(T, &'static str)], item: &T) -> &'static str {
    names.iter().find(|(known, _)| known == item).map_or("", |(_, name)| name)
}

fn number<T: std::str::FromStr>(text: &str) -> Result<T, String> {
    text.trim()
        .parse()
        .map_err(|_| format!("`{}` is not a number that fits here", shorten(text.trim(), 40)))
}

impl RuleList {
    pub(super) fn read(keys: &IfThenKeys, rules: &Rules) -> Result<Self, String> {
        let written = keys.rules.as_deref().unwrap_or_default();
        if written.len() > MAX_RULES {
            return Err(format!("it has over {MAX_RULES} rules; shorten the list"));
        }
        let read = |(index, rule)| {
            IfThenRule::read(rule, &rules.tasks.labels)
                .map_err(|cure| format!("in rule {}, {cure}", index + 1))
        };
        let rules = written.iter().enumerate().map(read).collect::<Result<_, _>>()?;
        Ok(Self { rules, shared_signal: keys.shared_signal.unwrap_or(Self::USUAL_SIGNAL) })
    }

    /// The policy, as a scenario or `--to` takes it.
    pub fn to_toml(&self, labels: &LabelSet) -> Value {
        let mut policy = Table::from_iter([("kind".to_owned(), NAME.into())]);
        if !self.rules.is_empty() {
            policy.insert(
                "rules".into(),
                Vec::from_iter(self.rules.iter().map(|rule| rule.to_toml(labels))).into(),
            );
        }
        policy.extend(
            self.uses(Information::SharedSignal)
                .then(|| ("shared_signal".to_owned(), self.shared_signal.into())),
        );
        policy.into()
    }
}

impl IfThenRule {
    fn read(keys: &RuleKeys, labels: &LabelSet) -> Result<Self, String> {
        fn part<T>(text: &str, read: impl FnOnce(&str) -> Result<T, String>) -> Result<T, String> {
            read(text.trim())
                .map_err(|cure| format!("`{}` cannot be read: {cure}", shorten(text, 60)))
        }
        let condition = |written: &Value| {
            part(written.as_str().unwrap_or(&written.to_string()), |text| {
                Condition::read(text, labels)
            })
        };
        let rule = Self {
            conditions: keys.when.iter().flatten().map(condition).collect::<Result<_, _>>()?,
            effort: keys.effort.as_ref().map(|text| part(text, EffortChoice::read)).transpose()?,
            report: keys
                .report
                .as_ref()
                .map(|text| part(text, |text| ReportChoice::read(text, labels)))
                .transpose()?,
        };
        match rule.effort {
            _ if rule.is_sound() => Ok(rule),
            Some(_) => Err(
                "a signal is known only after the effort, so a rule that has an `effort` cannot test a signal or an effort; split it into two rules"
                    .into(),
            ),
            None => Err("nothing is chosen; give it an `effort` or a `report`".into()),
        }
    }

    fn to_toml(&self, labels: &LabelSet) -> Table {
        let conditions =
            Vec::from_iter(self.conditions.iter().map(|condition| condition.to_text(labels)));
        let keys = [
            ("when", (!conditions.is_empty()).then(|| conditions.into())),
            ("effort", self.effort.map(|effort| effort.to_text().into())),
            ("report", self.report.map(|report| report.to_text(labels).into())),
        ];
        keys.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }
}

impl Condition {
    fn read(text: &str, labels: &LabelSet) -> Result<Self, String> {
        // A label's name may hold any of the signs, and comes after the first.
        let Some(at) = text.find(['<', '>', '!', '=']) else {
            return find(&PLAIN_CONDITIONS, text)
                .map_err(|cure| cure + " Or compare two things, as in `cost < 0.1`");
        };
        let (left, rest) = text.split_at(at);
        let (sign, right) = rest.split_at(rest.find(|c| !"<>!=".contains(c)).unwrap_or(rest.len()));
        match (sign, left.split_once(" mod ")) {
            ("<" | ">=", _) => {
                let limit = Some(number::<f64>(right)?)
                    .filter(|limit| limit.is_finite())
                    .ok_or("give a finite number")?;
                Ok(Self::Compare {
                    quantity: find(&QUANTITIES, left)?,
                    is_below: sign == "<",
                    limit,
                })
            }
            ("=", Some((what, divisor))) => {
                let (of_round, divisor, remainder) = (
                    find(&[(true, "round"), (false, "id")], what)?,
                    number(divisor)?,
                    number(right)?,
                );
                (remainder < divisor)
                    .then_some(Self::Remainder { of_round, divisor, remainder })
                    .ok_or("the remainder must be below the divisor".into())
            }
            ("=" | "!=", None) => match [Source::read(left, labels)?, Source::read(right, labels)?]
            {
                sources if sources.contains(&Source::Random) => {
                    Err("for chance, write `coin < 0.5`".into())
                }
                [one, other] => Ok(Self::Match { one, other, is_same: sign == "=" }),
            },
            _ => Err("compare numbers with `<` or `>=`, and labels with `=` or `!=`".into()),
        }
    }

    fn to_text(self, labels: &LabelSet) -> String {
        match self {
            Self::Compare { quantity, is_below, limit } => {
                format!(
                    "{} {} {limit}",
                    name_of(&QUANTITIES, &quantity),
                    if is_below { "<" } else { ">=" }
                )
            }
            Self::Remainder { of_round, divisor, remainder } => {
                format!("{} mod {divisor} = {remainder}", if of_round { "round" } else { "id" })
            }
            Self::Phase(_) | Self::Effort(_) => name_of(&PLAIN_CONDITIONS, &self).into(),
            Self::Match { one, other, is_same } => {
                format!(
                    "{} {} {}",
                    one.to_text(labels),
                    if is_same { "=" } else { "!=" },
                    other.to_text(labels)
                )
            }
        }
    }
}

impl Source {
    fn read(text: &str, labels: &LabelSet) -> Result<Self, String> {
        match text.trim().strip_prefix("label ") {
            Some(name) => labels.find(name).map(Self::Label),
            None => find(&SOURCES, text).map_err(|cure| cure + " A label is written `label NAME`"),
        }
    }

    fn to_text(self, labels: &LabelSet) -> String {
        match self {
            Self::Label(label) => format!("label {}", labels.name(label)),
            _ => name_of(&SOURCES, &self).into(),
        }
    }
}

impl EffortChoice {
    fn read(text: &str) -> Result<Self, String> {
        match text.strip_prefix("threshold").and_then(|rest| rest.trim_start().strip_prefix('*')) {
            Some(factor) => Some(number(factor)?)
                .filter(|factor| (0.0..1e9).contains(factor))
                .map(Self::Scaled)
                .ok_or("the factor must be 0 or more".into()),
            None => find(&[(Effort::Low, "low"), (Effort::High, "high")], text)
                .map(Self::Always)
                .map_err(|_| "write `low`, `high` or `threshold * 0.5`".into()),
        }
    }

    fn to_text(self) -> String {
        match self {
            Self::Always(effort) => effort.name().into(),
            Self::Scaled(factor) => format!("threshold * {factor}"),
        }
    }
}

impl ReportChoice {
    fn read(text: &str, labels: &LabelSet) -> Result<Self, String> {
        let (source, shift) =
            text.split_once('+').filter(|_| !text.starts_with("label ")).unwrap_or((text, "0"));
        Ok(Self {
            source: Source::read(source, labels)?,
            shift: (number::<usize>(shift)? % labels.count()) as u8,
        })
    }

    fn to_text(self, labels: &LabelSet) -> String {
        match (self.source, self.shift) {
            (source, 0) => source.to_text(labels),
            (Source::Label(label), shift) => {
                Source::Label(label.rotated(shift, labels.count() as u8)).to_text(labels)
            }
            (source, shift) => format!("{} + {shift}", source.to_text(labels)),
        }
    }
}
