//! If-then rules as a sentence that can be read aloud.

use super::RuleList;
use super::rule::{Condition, EffortChoice, IfThenRule, Quantity, ReportChoice, Source};
use crate::game::{Effort, LabelSet, Phase};

impl RuleList {
    /// Such as "when the round is even, skip the effort and report 1; otherwise play honestly".
    pub fn to_words(&self, labels: &LabelSet) -> String {
        let mut clauses = Vec::from_iter(self.rules.iter().map(|rule| rule.to_words(labels)));
        let always = || self.rules.iter().filter(|rule| rule.conditions.is_empty());
        let is_complete = always().any(|rule| rule.effort.is_some())
            && always().any(|rule| rule.report.is_some());
        if !is_complete {
            clauses.push(
                if clauses.is_empty() { "play honestly" } else { "in all else play honestly" }
                    .into(),
            );
        }
        clauses.join("; ")
    }
}

impl IfThenRule {
    fn to_words(&self, labels: &LabelSet) -> String {
        let effort = self.effort.map(|effort| match effort {
            EffortChoice::Always(Effort::Low) => "skip the effort".to_owned(),
            EffortChoice::Always(Effort::High) => "try hard".to_owned(),
            EffortChoice::Scaled(factor) => format!("try hard up to {factor} times the usual cost"),
        });
        let report = self.report.map(|report| format!("report {}", report.to_words(labels)));
        let actions = Vec::from_iter(effort.into_iter().chain(report)).join(" and ");
        if self.conditions.is_empty() {
            return actions;
        }
        let conditions =
            Vec::from_iter(self.conditions.iter().map(|condition| condition.to_words(labels)));
        format!("when {}, {actions}", conditions.join(" and "))
    }
}

impl Condition {
    fn to_words(self, labels: &LabelSet) -> String {
        match self {
            Self::Compare { quantity, is_below, limit } => {
                format!(
                    "{} is {} {limit}",
                    quantity.to_words(),
                    if is_below { "below" } else { "at least" }
                )
            }
            Self::Remainder { of_round, divisor, remainder } => {
                let what = if of_round { "the round" } else { "the task's id" };
                match (divisor, remainder) {
                    (2, 0) => format!("{what} is even"),
                    (2, _) => format!("{what} is odd"),
                    (_, 0) => format!("{what} is a multiple of {divisor}"),
                    _ => format!("{what} is {remainder} more than a multiple of {divisor}"),
                }
            }
            Self::Phase(Phase::Explore) => "the requester explores".into(),
            Self::Phase(Phase::Exploit) => "the requester exploits".into(),
            Self::Effort(effort) => format!("the effort was {}", effort.name()),
            Self::Match { one, other, is_same } => {
                format!(
                    "{} is {}{}",
                    one.to_words(labels),
                    if is_same { "" } else { "not " },
                    other.to_words(labels)
                )
            }
        }
    }
}

impl Quantity {
    fn to_words(self) -> &'static str {
        match self {
            Self::Cost => "the cost",
            Self::Coin => "a random number from 0 to 1",
            Self::Bonus => "the bonus",
            Self::Progress => "the share of the campaign that is over",
            Self::RoundsLeft => "the number of rounds left",
            Self::CheaperTasks => "the number of one's cheaper tasks in the round",
            Self::OtherEfforts => "the number of one's other tasks with high effort",
            Self::LastScore => "the last round's score per task",
            Self::TruthLead => "the truth's lead over lies in one's scores so far",
            Self::Mates => "the number of other members on the task",
            Self::CheaperMates => "the number of members with a lower cost on the task",
        }
    }
}

impl Source {
    fn to_words(self, labels: &LabelSet) -> String {
        let modulo =
            |what: &str| format!("the label that {what} picks (modulo {})", labels.count());
        match self {
            Self::Signal => "one's signal".into(),
            Self::Label(label) => labels.name(label).to_string(),
            Self::Random => "a random label".into(),
            Self::Round => modulo("the round's number"),
            Self::RoundsLeft => modulo("the number of rounds left"),
            Self::Id => modulo("the task's id"),
            Self::SharedSignal => "the shared signal".into(),
            Self::LastReport => "one's last report of an earlier round".into(),
            Self::BatchCommonest => {
                "the label seen most on one's other tasks with high effort".into()
            }
            Self::BatchRarest => {
                "the label seen least on one's other tasks with high effort".into()
            }
            Self::RingCheapest => {
                "the signal of the member with the lowest cost on the task".into()
            }
            Self::RingCommonest => "the label that most members on the task saw".into(),
        }
    }
}

impl ReportChoice {
    fn to_words(self, labels: &LabelSet) -> String {
        match (self.source, self.shift) {
            (source, 0) => source.to_words(labels),
            (Source::Label(label), shift) => {
                labels.name(label.rotated(shift, labels.count() as u8)).to_string()
            }
            (source, _) if labels.count() == 2 => {
                format!("the opposite of {}", source.to_words(labels))
            }
            (source, 1) => format!("the label after {}", source.to_words(labels)),
            (source, shift) => {
                format!("the label {shift} places after {}", source.to_words(labels))
            }
        }
    }
}
