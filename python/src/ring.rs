//! A Python class as a ring of workers who talk.

use std::iter::zip;

use peerprice::{Briefing, Category, Coins, Effort, Ring, RingRound};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::errors::{WrongAnswer, brief, wrong_answer};
use crate::factory::Factory;
use crate::policy::{Offer, Task, as_effort, as_json, as_label, seed};

/// One task in the hands of one member of a ring.
#[pyclass(module = "peerprice")]
pub struct Holding {
    #[pyo3(get)]
    worker: u32,
    #[pyo3(get)]
    offer: Py<Offer>,
    #[pyo3(get)]
    task: Py<Task>,
    #[pyo3(get)]
    threshold: Option<f64>,
    #[pyo3(get)]
    signal: Option<Py<PyAny>>,
    #[pyo3(get, set)]
    effort: Py<PyAny>,
    #[pyo3(get, set)]
    report: Py<PyAny>,
}

/// One ring's instance, from `peerprice._adapters.RingAdapter`.
#[derive(FromPyObject)]
struct Methods {
    join: Py<PyAny>,
    leave: Py<PyAny>,
    efforts: Py<PyAny>,
    reports: Option<Py<PyAny>>,
    paid: Option<Py<PyAny>>,
    remembers: bool,
    shared_signal_accuracy: Option<f64>,
    /// One for each of the [`Talk`]s, so that no draw depends on how many rounds are sent at once.
    rngs: [Py<PyAny>; 2],
}

/// What the members confer about.
#[derive(Clone, Copy)]
enum Talk {
    Efforts,
    Reports,
}

pub struct PythonRing {
    factory: Factory,
    methods: Methods,
    is_seeded: [bool; 2],
    /// Each label as the user's code knows it. Empty until a member joins.
    labels: Vec<Py<PyAny>>,
}

impl PythonRing {
    pub fn new(factory: Factory) -> Self {
        let make = factory.make.clone();
        let methods = factory.session.call(move |py| make.bind(py).call0()?.extract());
        Self { factory, methods, is_seeded: [false; 2], labels: Vec::new() }
    }

    fn confer(&mut self, talk: Talk, round: &mut RingRound<'_>, coins: &mut Coins) {
        let (name, method) = match (talk, &self.methods.reports) {
            (Talk::Efforts, _) => ("efforts", &self.methods.efforts),
            (Talk::Reports, Some(reports)) => ("reports", reports),
            (Talk::Reports, None) => return,
        };
        let is_seeded = std::mem::replace(&mut self.is_seeded[talk as usize], true);
        self.factory.session.act(|py| {
            let rng = self.methods.rngs[talk as usize].bind(py);
            if !is_seeded {
                seed(rng, coins)?;
            }
            let show = |holders: &mut [_]| holders.iter().map(|one| self.show(py, one)).collect();
            let tasks = round.tasks().map(show).collect::<PyResult<Vec<Vec<_>>>>()?;
            let answer = method.bind(py).call1((&tasks, rng))?;
            if !answer.is_none() {
                return Err(wrong_answer(name, &answer, "None, and set the holdings' fields"));
            }
            zip(round.tasks().flatten(), tasks.iter().flatten())
                .try_for_each(|(holding, shown)| self.read(py, talk, &shown.borrow(py), holding))
        });
    }

    fn show(&self, py: Python<'_>, holding: &peerprice::Holding) -> PyResult<Py<Holding>> {
        let label = |label: Category| self.labels[label.index()].clone_ref(py);
        let task = Task::new(holding.task.id, holding.task.cost, holding.shared_signal.map(label));
        let shown = Holding {
            worker: holding.worker,
            offer: Py::new(py, Offer::from(&holding.offer))?,
            task: Py::new(py, task)?,
            threshold: holding.threshold,
            signal: holding.signal.map(label),
            effort: (holding.effort == Effort::High).into_py_any(py)?,
            report: holding.signal.map_or_else(|| py.None(), label),
        };
        Py::new(py, shown)
    }

    /// Takes the choice that was due. One made at the wrong time would be lost, so it is refused.
    fn read(
        &self,
        py: Python<'_>,
        talk: Talk,
        shown: &Holding,
        holding: &mut peerprice::Holding,
    ) -> PyResult<()> {
        let refuse = |field: &str, value: &Py<PyAny>, cure: &str| {
            WrongAnswer::new_err(format!("`{field}` was set to {}; {cure}", brief(value.bind(py))))
        };
        let effort = as_effort(shown.effort.bind(py)).ok_or_else(|| {
            refuse("effort", &shown.effort, "give True for high effort or False for low")
        })?;
        match talk {
            Talk::Efforts if shown.report.is_none(py) => holding.effort = effort,
            Talk::Efforts => return Err(refuse("report", &shown.report, "set it in `reports`")),
            Talk::Reports if effort == holding.effort => {
                holding.report = as_label(&self.labels, shown.report.bind(py))?
                    .ok_or_else(|| refuse("report", &shown.report, "give one of the labels"))?;
            }
            Talk::Reports => return Err(refuse("effort", &shown.effort, "set it in `efforts`")),
        }
        Ok(())
    }
}

impl Ring for PythonRing {
    fn join(&mut self, briefing: &Briefing) {
        let join =
            |py: Python<'_>| self.methods.join.bind(py).call1((as_json(briefing),))?.extract();
        self.labels = self.factory.session.act(join).unwrap_or_default();
    }

    fn leave(&mut self, worker: u32) {
        self.factory.session.act(|py| self.methods.leave.call1(py, (worker,)).map(drop));
    }

    fn efforts(&mut self, round: &mut RingRound<'_>, coins: &mut Coins) {
        self.confer(Talk::Efforts, round, coins);
    }

    fn reports(&mut self, round: &mut RingRound<'_>, coins: &mut Coins) {
        self.confer(Talk::Reports, round, coins);
    }

    fn paid(&mut self, worker: u32, payments: &[(peerprice::Task, f64)]) {
        let Some(paid) = &self.methods.paid else { return };
        let shown = payments.iter().map(|(task, pay)| (Task::new(task.id, task.cost, None), *pay));
        self.factory.session.act(|py| paid.call1(py, (worker, Vec::from_iter(shown))).map(drop));
    }

    fn remembers(&self) -> bool {
        self.methods.remembers
    }

    fn shared_signal(&self) -> Option<f64> {
        self.methods.shared_signal_accuracy
    }
}
