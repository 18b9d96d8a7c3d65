//! A Python class as a worker's policy.

use std::iter::zip;

use peerprice::{Briefing, Category, Coins, Effort, Phase, Policy, Reasoning};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use crate::errors::{InputError, wrong_answer};
use crate::factory::Factory;

/// What a worker is told about a round.
#[pyclass(frozen, get_all, module = "peerprice")]
pub struct Offer {
    round: u64,
    phase: &'static str,
    bonus: f64,
    stake: f64,
    base: f64,
    period_end: Option<u64>,
}

#[pymethods]
impl Offer {
    #[new]
    #[pyo3(signature = (round, bonus, *, phase = "exploit", stake = None, base = 0.0, period_end = None))]
    fn new(
        round: u64,
        bonus: f64,
        phase: &str,
        stake: Option<f64>,
        base: f64,
        period_end: Option<u64>,
    ) -> PyResult<Self> {
        let phase = ["explore", "exploit"].into_iter().find(|known| *known == phase);
        let phase =
            phase.ok_or_else(|| InputError::new_err("a phase is 'explore' or 'exploit'"))?;
        Ok(Self { round, phase, bonus, stake: stake.unwrap_or(bonus), base, period_end })
    }

    fn __repr__(&self) -> String {
        let Self { round, phase, bonus, stake, base, period_end } = self;
        let end = period_end.map(|round| format!(", period_end={round}")).unwrap_or_default();
        format!(
            "Offer(round={round}, bonus={bonus}, phase='{phase}', stake={stake}, base={base}{end})"
        )
    }
}

impl From<&peerprice::Offer> for Offer {
    fn from(offer: &peerprice::Offer) -> Self {
        let &peerprice::Offer { round, phase, bonus, stake, base, period_end, .. } = offer;
        let phase = if phase == Phase::Explore { "explore" } else { "exploit" };
        Self { round, phase, bonus, stake, base, period_end }
    }
}

/// What a worker can see of a task before working on it.
#[pyclass(frozen, get_all, module = "peerprice")]
pub struct Task {
    id: u32,
    cost: f64,
    shared_signal: Option<Py<PyAny>>,
}

#[pymethods]
impl Task {
    #[new]
    #[pyo3(signature = (id, cost, shared_signal = None))]
    pub fn new(id: u32, cost: f64, shared_signal: Option<Py<PyAny>>) -> Self {
        Self { id, cost, shared_signal }
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        let heard = self
            .shared_signal
            .as_ref()
            .map(|label| format!(", shared_signal={:?}", label.bind(py)));
        format!("Task(id={}, cost={}{})", self.id, self.cost, heard.unwrap_or_default())
    }
}

/// The methods of one worker's instance, from `peerprice._adapters.PolicyAdapter`. Those that the
/// class leaves as they are in `Policy` are none, and are never called.
#[derive(FromPyObject)]
struct Methods {
    effort: Py<PyAny>,
    efforts: Option<Py<PyAny>>,
    report: Option<Py<PyAny>>,
    reports: Option<Py<PyAny>>,
    paid: Option<Py<PyAny>>,
    cost_threshold: Option<Py<PyAny>>,
    market_changed: Py<PyAny>,
    reasoning: Option<Py<PyAny>>,
    shared_signal_accuracy: Option<f64>,
    rng: Py<PyAny>,
    /// Each label as the user's code knows it.
    labels: Vec<Py<PyAny>>,
}

/// A `peerprice.Reasoning`.
#[derive(FromPyObject)]
struct Reasons<'py> {
    strategy: String,
    exploring: bool,
    values: Bound<'py, PyDict>,
    last_score: Option<f64>,
    last_expected_score: Option<f64>,
}

pub struct PythonPolicy {
    factory: Factory,
    /// None until the worker starts, so that checking a scenario makes no instance.
    methods: Option<Methods>,
    is_seeded: bool,
    /// This round's, so that `report` gets the very objects that `effort` got.
    tasks: Vec<Py<Task>>,
    /// This round's, by task. Empty unless the policy asks for them.
    shared_signals: Vec<Category>,
}

impl PythonPolicy {
    pub fn new(factory: Factory) -> Self {
        Self {
            factory,
            methods: None,
            is_seeded: false,
            tasks: Vec::new(),
            shared_signals: Vec::new(),
        }
    }
}

/// Seeds a `random.Random` from an actor's own stream.
pub fn seed(rng: &Bound<'_, PyAny>, coins: &mut Coins) -> PyResult<()> {
    let seed = (0..4).fold(0, |seed: u128, _| seed << 32 | u128::from(coins.below(u32::MAX)));
    rng.call_method1("seed", (seed,)).map(drop)
}

pub fn as_json(briefing: &Briefing) -> String {
    serde_json::json!(briefing).to_string()
}

impl Policy for PythonPolicy {
    fn start(&mut self, briefing: &Briefing) {
        self.methods = self.factory.session.act(|py| {
            let adapter = self.factory.make.bind(py).call0()?;
            adapter.call_method1("start", (as_json(briefing),))?;
            adapter.extract()
        });
    }

    fn market_changed(&mut self, briefing: &Briefing) {
        let Some(Methods { market_changed, .. }) = &self.methods else { return };
        self.factory.session.act(|py| market_changed.call1(py, (as_json(briefing),)).map(drop));
    }

    fn shared_signal(&self) -> Option<f64> {
        self.methods.as_ref()?.shared_signal_accuracy
    }

    fn hear_shared_signals(&mut self, labels: &[Category]) {
        labels.clone_into(&mut self.shared_signals);
    }

    fn effort(
        &mut self,
        offer: &peerprice::Offer,
        task: &peerprice::Task,
        coins: &mut Coins,
    ) -> Effort {
        let mut effort = [Effort::Low];
        self.efforts(offer, &[*task], &mut effort, coins);
        effort[0]
    }

    fn efforts(
        &mut self,
        offer: &peerprice::Offer,
        tasks: &[peerprice::Task],
        efforts: &mut [Effort],
        coins: &mut Coins,
    ) {
        let Some(methods) = &self.methods else { return };
        self.factory.session.act(|py| {
            let (offer, rng) = (Bound::new(py, Offer::from(offer))?, methods.rng.bind(py));
            if !std::mem::replace(&mut self.is_seeded, true) {
                seed(rng, coins)?;
            }
            self.tasks.clear();
            let mut heard = self.shared_signals.iter();
            for task in tasks {
                let heard = heard.next().map(|label| methods.labels[label.index()].clone_ref(py));
                self.tasks.push(Py::new(py, Task::new(task.id, task.cost, heard))?);
            }
            if let Some(choose_all) = &methods.efforts {
                let answer = choose_all.bind(py).call1((offer, &self.tasks, rng))?;
                return read_each("efforts", &answer, efforts, |one| read_effort("efforts", one));
            }
            for (task, effort) in zip(&self.tasks, efforts) {
                let answer = methods.effort.bind(py).call1((&offer, task, rng))?;
                *effort = read_effort("effort", &answer)?;
            }
            Ok(())
        });
    }

    fn reports(&mut self, _: &[peerprice::Task], labels: &mut [Category], _: &mut Coins) {
        let Some(methods) = &self.methods else { return };
        let signal = |label: &Category| &methods.labels[label.index()];
        if let Some(report_all) = &methods.reports {
            self.factory.session.act(|py| {
                let signals = PyList::new(py, labels.iter().map(signal))?;
                let answer = report_all.bind(py).call1((&self.tasks, signals, &methods.rng))?;
                read_each("reports", &answer, labels, |one| methods.read_label("reports", one))
            });
        } else if let Some(report) = &methods.report {
            self.factory.session.act(|py| {
                for (task, label) in zip(&self.tasks, labels) {
                    let answer = report.bind(py).call1((task, signal(label), &methods.rng))?;
                    *label = methods.read_label("report", &answer)?;
                }
                Ok(())
            });
        }
    }

    fn paid(&mut self, payments: &[f64]) {
        if let Some(Methods { paid: Some(paid), .. }) = &self.methods {
            self.factory.session.act(|py| paid.call1(py, (payments,)).map(drop));
        }
    }

    fn wants_payments(&self) -> bool {
        self.methods.as_ref().is_some_and(|methods| methods.paid.is_some())
    }

    fn threshold(&self) -> Option<f64> {
        let threshold = self.methods.as_ref()?.cost_threshold.as_ref()?;
        self.factory.session.act(|py| {
            let answer = threshold.bind(py).call0()?;
            answer.extract().map_err(|_| wrong_answer("cost_threshold", &answer, "a cost or None"))
        })?
    }

    fn reasoning(&self, _: &[peerprice::Task]) -> Option<Reasoning> {
        let explain = self.methods.as_ref()?.reasoning.as_ref()?;
        self.factory.session.act(|py| {
            let answer = explain.bind(py).call1((&self.tasks,))?;
            let refuse = |_| wrong_answer("reasoning", &answer, "a peerprice.Reasoning or None");
            (!answer.is_none()).then(|| read_reasoning(&answer).map_err(refuse)).transpose()
        })?
    }
}

impl Methods {
    fn read_label(&self, method: &str, answer: &Bound<'_, PyAny>) -> PyResult<Category> {
        if let Some(label) = as_label(&self.labels, answer)? {
            return Ok(label);
        }
        let labels = PyList::new(answer.py(), &self.labels)?;
        Err(wrong_answer(method, answer, &format!("one of the labels {labels}")))
    }
}

pub fn as_label(labels: &[Py<PyAny>], value: &Bound<'_, PyAny>) -> PyResult<Option<Category>> {
    // An array would compare element by element.
    let is_single = value.is_instance_of::<PyString>() || value.extract::<f64>().is_ok();
    for (index, label) in labels.iter().enumerate() {
        if is_single && value.eq(label)? {
            return Ok(Some(Category::new(index)));
        }
    }
    Ok(None)
}

/// Truthiness would take "low" for high effort, and a forgotten `return` for low.
pub fn as_effort(value: &Bound<'_, PyAny>) -> Option<Effort> {
    let level = || value.extract::<u8>().ok().filter(|level| *level <= 1).map(|level| level == 1);
    value.extract().ok().or_else(level).map(Effort::high_if)
}

fn read_effort(method: &str, answer: &Bound<'_, PyAny>) -> PyResult<Effort> {
    as_effort(answer)
        .ok_or_else(|| wrong_answer(method, answer, "True for high effort or False for low"))
}

fn read_reasoning(answer: &Bound<'_, PyAny>) -> PyResult<Reasoning> {
    let (given, mut reasoning) = (answer.extract::<Reasons<'_>>()?, Reasoning::default());
    reasoning.strategy = given.strategy;
    reasoning.is_exploring = given.exploring;
    reasoning.values = given.values.items().extract()?;
    reasoning.last_score = given.last_score;
    reasoning.last_expected_score = given.last_expected_score;
    Ok(reasoning)
}

/// Fills `slots` from a sequence, an array or an iterator of just that length.
fn read_each<T>(
    method: &str,
    answer: &Bound<'_, PyAny>,
    slots: &mut [T],
    read: impl Fn(&Bound<'_, PyAny>) -> PyResult<T>,
) -> PyResult<()> {
    let count = slots.len();
    let refuse = || wrong_answer(method, answer, &format!("one for each of the {count} tasks"));
    let mut items = answer.try_iter().map_err(|_| refuse())?;
    for slot in slots {
        *slot = read(&items.next().ok_or_else(refuse)??)?;
    }
    items.next().transpose()?.map_or(Ok(()), |_| Err(refuse()))
}
