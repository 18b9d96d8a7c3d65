//! The parts of one if-then rule, and the information that each part needs.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::game::{Category, Effort, Phase};
use crate::text::suggest;

/// A kind of thing that a worker, or a ring, can observe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Information {
    /// The task's cost, and after the effort its signal.
    Task,
    /// The worker's other costs, efforts and signals in the round.
    Batch,
    /// The round's number, and how many rounds are left.
    Clock,
    /// The task's id, where all workers see the same one.
    Ids,
    /// The free signal that is the same for all who ask.
    SharedSignal,
    /// The bonus, and whether the round explores.
    Offer,
    /// The worker's own past pay and reports.
    History,
    /// In a coalition: which members hold the task, and their costs and signals.
    Ring,
}

impl Information {
    #[doc(hidden)]
    pub const ALL: [Self; 8] = [
        Self::Task,
        Self::Batch,
        Self::Clock,
        Self::Ids,
        Self::SharedSignal,
        Self::Offer,
        Self::History,
        Self::Ring,
    ];
}

impl fmt::Display for Information {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl FromStr for Information {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let names = Self::ALL.map(|information| information.to_string());
        let index = names.iter().position(|name| name == text);
        index
            .map(|index| Self::ALL[index])
            .ok_or_else(|| suggest(text, names.iter().map(String::as_str)))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct IfThenRule {
    /// All must hold.
    pub conditions: Vec<Condition>,
    pub effort: Option<EffortChoice>,
    pub report: Option<ReportChoice>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// The quantity is below the limit, or if `is_below` is false at least that.
    Compare {
        quantity: Quantity,
        is_below: bool,
        limit: f64,
    },
    /// The round's number, or else the task's id, leaves this remainder.
    Remainder {
        of_round: bool,
        divisor: u32,
        remainder: u32,
    },
    Phase(Phase),
    Effort(Effort),
    /// Two sources give the same label, or if `is_same` is false different ones.
    Match {
        one: Source,
        other: Source,
        is_same: bool,
    },
}

/// A number that a worker knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Cost,
    /// From 0 to 1, drawn anew for each task.
    Coin,
    Bonus,
    /// The share of the campaign's rounds that are over.
    Progress,
    /// After this one.
    RoundsLeft,
    /// How many of the worker's other tasks in the round cost less.
    CheaperTasks,
    /// How many of them got high effort.
    OtherEfforts,
    /// Its last round's pay above the base, per task and unit of bonus.
    LastScore,
    /// The same over all its tasks so far, with those on which it did not report its signal
    /// counted against. A task weighs as much as its signal's accuracy was above chance.
    TruthLead,
    /// How many other members hold the task.
    Mates,
    /// How many of them have a lower cost on it.
    CheaperMates,
}

/// Something that gives a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Signal,
    Label(Category),
    Random,
    /// These three are numbers, taken modulo the number of labels.
    Round,
    RoundsLeft,
    Id,
    SharedSignal,
    /// On its last task of an earlier round.
    LastReport,
    /// What the worker saw most, or least, on its other tasks with high effort. Its signal wins a tie.
    BatchCommonest,
    BatchRarest,
    /// The signal of the member on the task whose cost is lowest.
    RingCheapest,
    /// What most members on the task saw. The cheapest wins a tie.
    RingCommonest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum EffortChoice {
    Always(Effort),
    /// High on the tasks that cost at most this many times `c*(B)`.
    Scaled(f64),
}

/// A source's label, moved on by some places and round after the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReportChoice {
    pub source: Source,
    pub shift: u8,
}

impl IfThenRule {
    pub fn information(&self) -> impl Iterator<Item = Information> {
        let of_effort =
            matches!(self.effort, Some(EffortChoice::Scaled(_))).then_some(Information::Task);
        let of_report = self.report.and_then(|report| report.source.information());
        self.conditions
            .iter()
            .flat_map(|condition| condition.information())
            .chain(of_effort)
            .chain(of_report)
    }

    /// Whether it does something, and chooses no effort by what only the effort reveals.
    pub fn is_sound(&self) -> bool {
        match self.effort {
            Some(_) => !self.conditions.iter().any(|condition| condition.follows_effort()),
            None => self.report.is_some(),
        }
    }
}

impl Condition {
    pub fn information(self) -> impl Iterator<Item = Information> {
        let used = match self {
            Self::Compare { quantity, .. } => [quantity.information(), None],
            Self::Remainder { of_round, .. } => {
                [Some(if of_round { Information::Clock } else { Information::Ids }), None]
            }
            Self::Phase(_) => [Some(Information::Offer), None],
            Self::Effort(_) => [Some(Information::Task), None],
            Self::Match { one, other, .. } => [one.information(), other.information()],
        };
        used.into_iter().flatten()
    }

    /// Whether it is known only once the efforts are chosen.
    pub fn follows_effort(self) -> bool {
        match self {
            Self::Compare { quantity, .. } => quantity == Quantity::OtherEfforts,
            Self::Remainder { .. } | Self::Phase(_) => false,
            Self::Effort(_) => true,
            Self::Match { one, other, .. } => one.follows_effort() || other.follows_effort(),
        }
    }
}

impl Quantity {
    pub fn information(self) -> Option<Information> {
        match self {
            Self::Coin => None,
            Self::Cost => Some(Information::Task),
            Self::Bonus => Some(Information::Offer),
            Self::Progress | Self::RoundsLeft => Some(Information::Clock),
            Self::CheaperTasks | Self::OtherEfforts => Some(Information::Batch),
            Self::LastScore | Self::TruthLead => Some(Information::History),
            Self::Mates | Self::CheaperMates => Some(Information::Ring),
        }
    }

    pub fn is_count(self) -> bool {
        matches!(
            self,
            Self::RoundsLeft
                | Self::CheaperTasks
                | Self::OtherEfforts
                | Self::Mates
                | Self::CheaperMates
        )
    }
}

impl Source {
    pub fn information(self) -> Option<Information> {
        match self {
            Self::Label(_) | Self::Random => None,
            Self::Signal => Some(Information::Task),
            Self::Round | Self::RoundsLeft => Some(Information::Clock),
            Self::Id => Some(Information::Ids),
            Self::SharedSignal => Some(Information::SharedSignal),
            Self::LastReport => Some(Information::History),
            Self::BatchCommonest | Self::BatchRarest => Some(Information::Batch),
            Self::RingCheapest | Self::RingCommonest => Some(Information::Ring),
        }
    }

    /// Whether it rests on signals, and so on effort.
    pub fn follows_effort(self) -> bool {
        matches!(
            self,
            Self::Signal
                | Self::BatchCommonest
                | Self::BatchRarest
                | Self::RingCheapest
                | Self::RingCommonest
        )
    }
}
