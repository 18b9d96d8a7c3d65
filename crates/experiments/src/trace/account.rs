//! One worker's pay and costs, split in the ways that explain them.

use std::collections::BTreeMap;
use std::sync::Arc;

use market::actor::TaskEvent;
use market::game::{Effort, Phase};
use serde::Serialize;

/// What a worker earned, and what the best response would have. Each split adds up to `total`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WorkerAccount {
    /// The worker's number.
    pub worker: u32,
    /// The name of its cohort.
    pub cohort: String,
    /// All of its tasks.
    pub total: EarningsPart,
    /// High effort and low.
    pub by_effort: Vec<EarningsPart>,
    /// Exploration and exploitation.
    pub by_phase: Vec<EarningsPart>,
    /// Each kind of task, counted from 1; empty if the scenario has no kinds.
    pub by_kind: Vec<EarningsPart>,
    /// Each cohort that a peer came from, then spot checks, then tasks that were not scored.
    pub by_peer: Vec<EarningsPart>,
    /// For a learning worker: each strategy that it chose, and each that it explored.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_strategy: Vec<EarningsPart>,
    /// For a member of a ring: whether others told it of a task, and what that changed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_ring: Vec<EarningsPart>,
    /// What the best response's figures rest on, or why there are none.
    pub assumptions: Vec<String>,
}

/// The tasks that have something in common.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct EarningsPart {
    /// What they have in common, such as `high effort`.
    pub name: String,
    /// What the worker earned on them.
    #[serde(flatten)]
    pub earned: Earnings,
    /// What the best response earns on such tasks, with common random numbers. None unless the
    /// rule and all the other workers have closed forms.
    pub best_response: Option<Earnings>,
}

/// Sums over some tasks, named as in `workers.csv`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Earnings {
    /// How many tasks there were.
    pub tasks: u64,
    /// How many got high effort.
    pub high_effort: u64,
    /// How many reports were right.
    pub correct: u64,
    /// The pay, base included.
    pub payment: f64,
    /// The cost of high effort.
    pub cost: f64,
    /// The pay less the cost.
    pub utility: f64,
}

impl Earnings {
    fn add(&mut self, task: &TaskEvent) {
        let is_high = task.effort == Effort::High;
        self.tasks += 1;
        self.high_effort += u64::from(is_high);
        self.correct += u64::from(task.report == task.truth);
        self.payment += task.payment;
        self.cost += if is_high { task.cost } else { 0.0 };
        self.utility = self.payment - self.cost;
    }
}

/// In the order in which they are shown.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Heading {
    Total,
    HighEffort,
    LowEffort,
    Phase(Phase),
    Kind(usize),
    Peer(Arc<str>),
    SpotCheck,
    Unscored,
    Strategy {
        is_exploring: bool,
        name: Option<String>,
    },
    ToldNothing,
    /// What it did to its effort is unknown if it has no threshold.
    Told {
        changed_effort: Option<bool>,
        changed_report: bool,
    },
}

impl Heading {
    fn name(&self) -> String {
        match self {
            Self::Total => "all tasks".into(),
            Self::HighEffort => "high effort".into(),
            Self::LowEffort => "low effort".into(),
            Self::Phase(Phase::Explore) => "exploration".into(),
            Self::Phase(Phase::Exploit) => "exploitation".into(),
            Self::Kind(kind) => format!("kind {kind}"),
            Self::Peer(cohort) => format!("peer from {cohort}"),
            Self::SpotCheck => "spot check".into(),
            Self::Unscored => "penalty task only".into(),
            Self::Strategy { name: None, .. } => "no strategy named".into(),
            Self::Strategy { name: Some(name), is_exploring: false } => format!("chose {name}"),
            Self::Strategy { name: Some(name), is_exploring: true } => format!("explored {name}"),
            Self::ToldNothing => "told nothing".into(),
            Self::Told { changed_effort, changed_report } => match (changed_effort, changed_report)
            {
                (Some(false), false) => "told, changed nothing",
                (None, false) => "told, reported its own signal",
                (Some(false) | None, true) => "told, changed its report",
                (Some(true), false) => "told, changed its effort",
                (Some(true), true) => "told, changed its effort and report",
            }
            .into(),
        }
    }

    /// The best response neither learns nor confers, so it has no tasks under those headings.
    fn applies_to_best_response(&self) -> bool {
        !matches!(self, Self::Strategy { .. } | Self::ToldNothing | Self::Told { .. })
    }
}

/// Adds up one worker's tasks.
#[derive(Default)]
pub(super) struct Tally(BTreeMap<Heading, Earnings>);

impl Tally {
    pub fn add(&mut self, task: &TaskEvent) {
        let effort =
            if task.effort == Effort::High { Heading::HighEffort } else { Heading::LowEffort };
        let peer = match &task.peer_cohort {
            Some(cohort) => Heading::Peer(cohort.clone()),
            None if task.spot_checked => Heading::SpotCheck,
            None => Heading::Unscored,
        };
        let headings = [Heading::Total, effort, Heading::Phase(task.phase), peer];
        let strategy = task.learning.as_ref().map(|learning| Heading::Strategy {
            is_exploring: learning.exploring == Some(true),
            name: learning.strategy.clone(),
        });
        let ring = task.ring.as_ref().map(|ring| match ring.told_by[..] {
            [] => Heading::ToldNothing,
            _ => Heading::Told {
                changed_effort: ring.effort_alone.map(|alone| alone != task.effort),
                changed_report: task.report != task.signal,
            },
        });
        let optional = [task.kind.map(Heading::Kind), strategy, ring];
        for heading in headings.into_iter().chain(optional.into_iter().flatten()) {
            self.0.entry(heading).or_default().add(task);
        }
    }

    fn names_a_strategy(&self) -> bool {
        self.0.keys().any(|heading| matches!(heading, Heading::Strategy { name: Some(_), .. }))
    }

    pub fn beside(
        &self,
        best_response: Option<&Self>,
        (worker, cohort): (u32, &str),
        assumptions: Vec<String>,
    ) -> WorkerAccount {
        let under = |tally: &Self, heading: &Heading| tally.0.get(heading).copied();
        let part = |heading: &Heading| EarningsPart {
            name: heading.name(),
            earned: under(self, heading).unwrap_or_default(),
            best_response: best_response
                .filter(|_| heading.applies_to_best_response())
                .map(|best| under(best, heading).unwrap_or_default()),
        };
        let mut account = WorkerAccount {
            worker,
            cohort: cohort.into(),
            total: part(&Heading::Total),
            by_effort: Vec::new(),
            by_phase: Vec::new(),
            by_kind: Vec::new(),
            by_peer: Vec::new(),
            by_strategy: Vec::new(),
            by_ring: Vec::new(),
            assumptions,
        };
        let tallies = [self].into_iter().chain(best_response);
        for heading in BTreeMap::from_iter(tallies.flat_map(|tally| &tally.0)).into_keys() {
            let split = match heading {
                Heading::Total => continue,
                Heading::HighEffort | Heading::LowEffort => &mut account.by_effort,
                Heading::Phase(_) => &mut account.by_phase,
                Heading::Kind(_) => &mut account.by_kind,
                Heading::Peer(_) | Heading::SpotCheck | Heading::Unscored => &mut account.by_peer,
                Heading::Strategy { name: None, .. } if !self.names_a_strategy() => continue,
                Heading::Strategy { .. } => &mut account.by_strategy,
                Heading::ToldNothing | Heading::Told { .. } => &mut account.by_ring,
            };
            split.push(part(heading));
        }
        account
    }
}
