//! A Python class as the requester's learner.

use std::collections::BTreeMap;

use peerprice::{Category, Coins, Learner};
use pyo3::prelude::*;

use crate::errors::{InputError, brief, wrong_answer};
use crate::factory::Factory;
use crate::policy::seed;

const BONUSES: &str = "a bonus, or a pair with one for each group";

/// What the requester knows before the first round.
#[pyclass(frozen, module = "peerprice")]
pub struct Campaign {
    #[pyo3(get)]
    rounds: u64,
    #[pyo3(get)]
    group_sizes: (usize, usize),
    #[pyo3(get)]
    labels: usize,
    #[pyo3(get)]
    labels_per_task: usize,
    #[pyo3(get)]
    tasks_per_worker: usize,
    #[pyo3(get)]
    max_bonus: f64,
    #[pyo3(get)]
    accuracy_floor: f64,
    #[pyo3(get)]
    cross_validation: bool,
    campaign: peerprice::Campaign,
}

#[pymethods]
impl Campaign {
    /// What `bonus` is worth, from the reports of some rounds that were played at it.
    fn assess(&self, bonus: f64, reports: Vec<PyRef<'_, RoundReports>>) -> PyResult<Belief> {
        if reports.iter().any(|round| round.label_counts.len() != self.labels) {
            return Err(InputError::new_err("these reports are from another scenario"));
        }
        Ok(Belief(self.campaign.assess_rounds(bonus, reports.iter().map(|round| &round.reports))))
    }
}

impl From<&peerprice::Campaign> for Campaign {
    fn from(campaign: &peerprice::Campaign) -> Self {
        Self {
            rounds: campaign.rounds,
            group_sizes: campaign.group_sizes.into(),
            labels: campaign.labels,
            labels_per_task: campaign.labels_per_task,
            tasks_per_worker: campaign.tasks_per_worker,
            max_bonus: campaign.max_bonus,
            accuracy_floor: campaign.accuracy_floor,
            cross_validation: campaign.cross_validation,
            campaign: campaign.clone(),
        }
    }
}

/// All that a learner may know of one group's round: its reports, counted.
#[pyclass(frozen, module = "peerprice")]
pub struct RoundReports {
    #[pyo3(get)]
    round: u64,
    #[pyo3(get)]
    group: usize,
    #[pyo3(get)]
    bonus: f64,
    #[pyo3(get)]
    label_counts: Vec<u64>,
    #[pyo3(get)]
    pairs: u64,
    #[pyo3(get)]
    matches: u64,
    #[pyo3(get)]
    mean_score: f64,
    #[pyo3(get)]
    checked_tasks: u64,
    #[pyo3(get)]
    right_votes: u64,
    reports: peerprice::RoundReports,
}

#[pymethods]
impl RoundReports {
    #[getter]
    fn workers(&self) -> BTreeMap<u32, (u64, u64)> {
        self.reports.workers.iter().map(|own| (own.worker, (own.pairs, own.matches))).collect()
    }
}

impl RoundReports {
    fn new(reports: &peerprice::RoundReports, labels: usize) -> Self {
        let &peerprice::RoundReports {
            round,
            group,
            bonus,
            pairs,
            matches,
            mean_score,
            checked_tasks,
            right_votes,
            ..
        } = reports;
        let label_counts = Category::all(labels).map(|label| reports.reports_of(label)).collect();
        let reports = reports.clone();
        Self {
            round,
            group,
            bonus,
            label_counts,
            pairs,
            matches,
            mean_score,
            checked_tasks,
            right_votes,
            reports,
        }
    }
}

/// What a learner expects of one bonus.
#[pyclass(frozen, module = "peerprice")]
pub struct Belief(peerprice::Belief);

#[pymethods]
impl Belief {
    #[getter]
    fn bonus(&self) -> f64 {
        self.0.bonus
    }

    #[getter]
    fn samples(&self) -> u64 {
        self.0.samples
    }

    #[getter]
    fn accuracy(&self) -> f64 {
        self.0.accuracy
    }

    #[getter]
    fn utility(&self) -> f64 {
        self.0.utility
    }
}

/// What the requester offers in one round.
#[pyclass(frozen, module = "peerprice")]
pub struct Posting(peerprice::Posting);

#[pymethods]
impl Posting {
    /// Tries one bonus on the whole crowd, and observes the reports.
    #[staticmethod]
    fn explore(bonus: f64) -> Self {
        Self(peerprice::Posting::explore(bonus))
    }

    /// Tries one bonus on two workers of each group, as the paper's learner does.
    #[staticmethod]
    fn explore_in_pairs(bonus: f64) -> Self {
        Self(peerprice::Posting::explore_in_pairs(bonus))
    }

    /// The same posting, observed with each worker's pairs in `RoundReports.workers`.
    fn observed_by_worker(&self) -> Self {
        Self(self.0.observed_by_worker())
    }

    /// Offers a bonus, or each group its own. The reports are passed on only if `observed`.
    #[staticmethod]
    #[pyo3(signature = (bonuses, *, observed = false))]
    fn exploit(bonuses: &Bound<'_, PyAny>, observed: bool) -> PyResult<Self> {
        let refuse = || InputError::new_err(format!("{} is not {BONUSES}", brief(bonuses)));
        Ok(Self(exploit(read_bonuses(bonuses).ok_or_else(refuse)?, observed)))
    }
}

fn exploit(bonuses: [f64; 2], is_observed: bool) -> peerprice::Posting {
    let posting = peerprice::Posting::exploit(bonuses);
    if is_observed { posting.observed() } else { posting }
}

fn read_bonuses(answer: &Bound<'_, PyAny>) -> Option<[f64; 2]> {
    answer.extract().map(|bonus| [bonus; 2]).or_else(|_| answer.extract()).ok()
}

/// The methods of one instance, from `peerprice._adapters.LearnerAdapter`.
#[derive(FromPyObject)]
struct Methods {
    post: Py<PyAny>,
    observe: Option<Py<PyAny>>,
    crowd_changed: Py<PyAny>,
    best_bonuses: Py<PyAny>,
    arms: Py<PyAny>,
    belief: Py<PyAny>,
    remark: Py<PyAny>,
    rng: Py<PyAny>,
}

pub struct PythonLearner {
    factory: Factory,
    methods: Option<Methods>,
    labels: usize,
}

impl PythonLearner {
    pub fn new(factory: Factory) -> Self {
        Self { factory, methods: None, labels: 0 }
    }

    fn ask<T>(&self, code: impl FnOnce(Python<'_>, &Methods) -> PyResult<T>) -> Option<T> {
        let methods = self.methods.as_ref()?;
        self.factory.session.act(|py| code(py, methods))
    }
}

impl Learner for PythonLearner {
    fn start(&mut self, campaign: &peerprice::Campaign) {
        self.labels = campaign.labels;
        self.methods = self.factory.session.act(|py| {
            let adapter = self.factory.make.bind(py).call0()?;
            adapter.call_method1("start", (Campaign::from(campaign),))?;
            adapter.extract()
        });
    }

    fn post(&mut self, round: u64, coins: &mut Coins) -> peerprice::Posting {
        let posting = self.ask(|py, methods| {
            if round == 1 {
                seed(methods.rng.bind(py), coins)?;
            }
            let answer = methods.post.bind(py).call1((round, &methods.rng))?;
            if let Ok(posting) = answer.cast::<Posting>() {
                return Ok(posting.get().0);
            }
            let refuse = || wrong_answer("post", &answer, &format!("a Posting, {BONUSES}"));
            Ok(exploit(read_bonuses(&answer).ok_or_else(refuse)?, methods.observe.is_some()))
        });
        posting.unwrap_or(exploit([0.0; 2], false))
    }

    fn observe(&mut self, reports: &peerprice::RoundReports) {
        self.ask(|py, methods| {
            let Some(observe) = &methods.observe else { return Ok(()) };
            observe.call1(py, (RoundReports::new(reports, self.labels),)).map(drop)
        });
    }

    fn crowd_changed(&mut self, round: u64, arrived: &[u32], left: &[u32]) {
        self.ask(|py, methods| methods.crowd_changed.call1(py, (round, arrived, left)).map(drop));
    }

    fn best_bonuses(&mut self) -> [f64; 2] {
        let bonuses = self.ask(|py, methods| {
            let answer = methods.best_bonuses.bind(py).call0()?;
            read_bonuses(&answer).ok_or_else(|| wrong_answer("best_bonuses", &answer, BONUSES))
        });
        bonuses.unwrap_or_default()
    }

    fn arms(&self) -> Vec<f64> {
        let arms = self.ask(|py, methods| {
            let answer = methods.arms.bind(py).call0()?;
            answer.extract().map_err(|_| wrong_answer("arms", &answer, "a list of bonuses"))
        });
        arms.unwrap_or_default()
    }

    fn remark(&self, round: u64) -> Option<String> {
        self.ask(|py, methods| {
            let answer = methods.remark.bind(py).call1((round,))?;
            answer.extract().map_err(|_| wrong_answer("remark", &answer, "a sentence or None"))
        })?
    }

    fn belief(&mut self, group: usize, bonus: f64) -> Option<peerprice::Belief> {
        self.ask(|py, methods| {
            let answer = methods.belief.bind(py).call1((group, bonus))?;
            match answer.cast::<Belief>() {
                Ok(belief) => Ok(Some(belief.get().0)),
                Err(_) if answer.is_none() => Ok(None),
                Err(_) => Err(wrong_answer("belief", &answer, "None or what `assess` returned")),
            }
        })?
    }
}
