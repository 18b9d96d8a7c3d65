//! Python classes as the requester's vote and screen.

use peerprice::{Category, Screen, Suspect, Vote};
use pyo3::prelude::*;

use crate::errors::wrong_answer;
use crate::factory::Factory;

/// The reports of one group in one round, task by task.
#[pyclass(frozen, get_all, module = "peerprice")]
pub struct Ballots {
    round: u64,
    labels: usize,
    members: usize,
    tasks: Vec<Vec<(u32, usize)>>,
    gold: Vec<Option<usize>>,
}

impl From<&peerprice::Ballots> for Ballots {
    fn from(round: &peerprice::Ballots) -> Self {
        let pair = |ballot: &peerprice::Ballot| (ballot.worker, ballot.label.index());
        let tasks = Vec::from_iter(round.tasks().map(|task| task.iter().map(pair).collect()));
        let gold = (0..tasks.len()).map(|task| round.gold(task).map(Category::index)).collect();
        Self { round: round.round(), labels: round.labels(), members: round.members(), tasks, gold }
    }
}

/// One group's instance, inside a `VoteAdapter` or a `ScreenAdapter` of `peerprice._adapters`.
pub struct PythonDefence {
    factory: Factory,
    /// None if making it raised an exception.
    adapter: Option<Py<PyAny>>,
}

impl PythonDefence {
    pub fn new(factory: Factory) -> Self {
        let adapter = factory.session.act(|py| factory.make.call0(py));
        Self { factory, adapter }
    }

    fn ask<T>(&self, code: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<T>) -> Option<T> {
        let adapter = self.adapter.as_ref()?;
        self.factory.session.act(|py| code(adapter.bind(py)))
    }
}

impl Vote for PythonDefence {
    fn choose(&mut self, round: &peerprice::Ballots, labels: &mut [Category]) {
        self.ask(|adapter| {
            let answer = adapter.call_method1("choose", (Ballots::from(round),))?;
            let fits = |chosen: &Vec<usize>| {
                chosen.len() == labels.len() && chosen.iter().all(|&label| label < round.labels())
            };
            let chosen = answer.extract().ok().filter(fits).ok_or_else(|| {
                wrong_answer("choose", &answer, "a list with one label's index for each task")
            })?;
            labels.iter_mut().zip(chosen).for_each(|(label, index)| *label = Category::new(index));
            Ok(())
        });
    }
}

impl Screen for PythonDefence {
    fn observe(&mut self, round: &peerprice::Ballots) {
        self.ask(|adapter| adapter.call_method1("observe", (Ballots::from(round),)).map(drop));
    }

    fn review(&mut self) -> Vec<Suspect> {
        let suspects = self.ask(|adapter| {
            let answer = adapter.call_method0("review")?;
            answer.extract::<Vec<(u32, String)>>().map_err(|_| {
                wrong_answer(
                    "review",
                    &answer,
                    "a list of pairs, each a worker's place and a reason",
                )
            })
        });
        suspects
            .into_iter()
            .flatten()
            .map(|(worker, reason)| Suspect::new(worker, reason))
            .collect()
    }

    fn suspicion(&self, worker: u32) -> Option<f64> {
        self.ask(|adapter| {
            let answer = adapter.call_method1("suspicion", (worker,))?;
            answer.extract().map_err(|_| wrong_answer("suspicion", &answer, "a number or None"))
        })?
    }
}
