//! A trace in columns of fixed width, so that it can stream.

use experiments::{Agent, Decision, TracePlan};
use market::actor::Event;
use market::game::LabelName;
use market::policy::PolicySpec;
use market::text::{grouped, printable, shorten};
use serde_json::Value;

use super::reasons::reasons;

const MAX_COHORT_WIDTH: usize = 20;

/// A field, its heading and its least width.
type Column = (&'static str, &'static str, usize);

/// The column of sentences that explain a worker's decision. It is no field of the decision.
const REASONS: Column = ("", "why", 0);

const REQUESTER: &[Column] = &[
    ("phase", "phase", 7),
    ("arm", "arm", 4),
    ("bonus_0", "bonus 0", 7),
    ("samples_0", "samples", 9),
    ("accuracy_0", "accuracy", 8),
    ("utility_0", "utility", 7),
    ("bonus_1", "bonus 1", 7),
    ("samples_1", "samples", 9),
    ("accuracy_1", "accuracy", 8),
    ("utility_1", "utility", 7),
    ("reason", "why", 0),
];

pub(crate) struct TraceTable {
    columns: Vec<Column>,
    has_two_labels: bool,
    /// The first round of each stage.
    stage_starts: Vec<u64>,
}

impl TraceTable {
    pub fn new(plan: &TracePlan) -> Self {
        let mut columns = vec![("round", "round", digits(plan.last_round))];
        let stages = &plan.scenario.world().turnover.stages;
        columns.extend(plan.scenario.changes().then_some(("stage", "stage", 0)));
        match plan.agent {
            Agent::Requester => columns.extend(REQUESTER),
            Agent::Worker(worker) => columns.extend(worker_columns(plan, worker)),
        }
        Self {
            columns,
            has_two_labels: plan.scenario.world().rules().labels() == 2,
            stage_starts: stages.iter().map(|stage| stage.first_round).collect(),
        }
    }

    /// A line to print before a decision, if the market has changed since the row of an `earlier`
    /// round.
    pub fn change_since(&self, earlier: u64, decision: &Decision) -> Option<String> {
        let stage = self.stage_starts.partition_point(|&start| start <= decision.event.round());
        let start = self.stage_starts[stage - 1];
        (start > earlier).then(|| {
            let (start, stages) = (grouped(start), self.stage_starts.len());
            format!("-- The market changes in round {start}: stage {stage} of {stages} begins.")
        })
    }

    pub fn header(&self) -> String {
        self.line(self.headings())
    }

    pub fn row(&self, decision: &Decision) -> String {
        self.line(self.cells(decision))
    }

    pub(super) fn headings(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.1.into()).collect()
    }

    pub(super) fn cells(&self, decision: &Decision) -> Vec<String> {
        let cell = |&(field, ..): &Column| match (field, decision.field(field)) {
            (field, _) if field == REASONS.0 => match &decision.event {
                Event::Task(task) => reasons(task, &|label| self.label(label)),
                Event::Round(_) => String::new(),
            },
            ("reason", Value::String(reason)) => match decision.field("remark") {
                Value::String(remark) => printable(&format!("{reason}. {remark}")).into(),
                _ => printable(reason).into(),
            },
            ("peer", _) if *decision.field("spot_checked") == true => "gold".into(),
            ("agreement", Value::Number(agreed)) => {
                if agreed.as_f64() == Some(1.0) { "yes" } else { "no" }.into()
            }
            ("signal" | "report" | "truth", label) if *label == 1 && self.has_two_labels => {
                "+1".into()
            }
            ("peer_cohort", Value::String(name)) => {
                printable(&shorten(name, MAX_COHORT_WIDTH)).into()
            }
            (_, Value::Array(tasks)) if tasks.is_empty() => "-".into(),
            (_, Value::Array(tasks)) => {
                Vec::from_iter(tasks.iter().map(Value::to_string)).join(",")
            }
            (_, Value::Number(number)) if number.is_f64() => {
                format!("{:.4}", number.as_f64().unwrap_or_default())
            }
            (_, Value::String(word)) => printable(word).into(),
            (_, Value::Null) => "-".into(),
            (_, other) => other.to_string(),
        };
        self.columns.iter().map(cell).collect()
    }

    fn label(&self, label: &LabelName) -> String {
        match label {
            LabelName::Number(1) if self.has_two_labels => "+1".into(),
            label => label.to_string(),
        }
    }

    fn line(&self, cells: Vec<String>) -> String {
        let padded = |(cell, &(_, heading, width)): (String, &Column)| {
            format!("{cell:>0$}", width.max(heading.len()))
        };
        Vec::from_iter(cells.into_iter().zip(&self.columns).map(padded))
            .join("  ")
            .trim_end()
            .into()
    }
}

/// Those that say something in this scenario.
fn worker_columns(plan: &TracePlan, worker: u32) -> impl Iterator<Item = Column> {
    let (scenario, rules) = (plan.scenario, plan.scenario.world().rules());
    let longest = |names: Vec<String>| names.iter().map(|name| name.chars().count()).max();
    let label = longest(rules.tasks.labels.names()).unwrap_or(0);
    let cohort = longest(scenario.cohorts().iter().map(|cohort| cohort.name.clone()).collect());
    let (world, everyone) = (scenario.world(), scenario.world().turnover.everyone());
    let task = digits((everyone * rules.tasks_per_worker) as u64);
    let gives_reasons = world.stages().any(|stage| {
        let spec = &stage.parts[world.role_of(worker)].spec;
        matches!(spec, PolicySpec::Live { .. } | PolicySpec::Ring(_))
    });
    let periods = rules.scheme.periods.as_ref();
    let is_ranked = periods.is_some_and(|periods| periods.fixed_pay_per_label().is_some());
    let (has_sets, set) = (rules.payment.needs.penalty_sets, rules.penalty_tasks * (task + 1) - 1);
    let columns = [
        (true, ("phase", "phase", 7)),
        (true, ("bonus", "bonus", 6)),
        (true, ("task_number", "task", task)),
        (world.stages().any(|stage| !stage.rules().shuffle_ids), ("task", "id", 10)),
        (world.most_kinds() > 0, ("kind", "kind", 0)),
        (true, ("cost", "cost", 6)),
        (true, ("threshold", "threshold", 0)),
        (true, ("effort", "effort", 0)),
        (true, ("signal", "signal", label)),
        (true, ("report", "report", label)),
        (true, ("truth", "truth", label)),
        (true, ("peer", "peer", digits(everyone as u64))),
        (true, ("peer_cohort", "of cohort", cohort.unwrap_or(0).min(MAX_COHORT_WIDTH))),
        (true, ("agreement", "agreed", 0)),
        (rules.payment.agreement.is_some() || rules.spot_check > 0.0, ("penalty", "penalty", 0)),
        (has_sets, ("penalty_tasks", "own set", set)),
        (has_sets, ("peer_penalty_tasks", "peer's set", set)),
        (true, ("score", "score", 7)),
        (true, ("payment", "payment", 0)),
        (periods.is_some(), ("period_end", "period ends", 0)),
        (periods.is_some(), ("period_score", "its score", 0)),
        (is_ranked, ("period_rank", "its rank", 0)),
        (periods.is_some(), ("period_pay", "its pay", 0)),
        (world.defences.screen.is_some(), ("suspicion", "suspicion", 0)),
        (gives_reasons, REASONS),
    ];
    columns.into_iter().filter_map(|(applies, column)| applies.then_some(column))
}

fn digits(number: u64) -> usize {
    number.to_string().len()
}
