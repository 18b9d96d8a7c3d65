//! A Python class as a payment rule. `peerprice._adapters.RuleAdapter` makes the arrays.

use std::sync::Arc;

use peerprice::{Answer, Category, Needs, PaymentRule, PeerStatistics, Round};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict};

use crate::factory::Factory;
use crate::session::Session;

/// A `peerprice.Needs`.
#[derive(Clone, Copy, FromPyObject)]
struct Declared {
    penalty_sets: bool,
    label_shares: bool,
    pair_shares: bool,
    model_accuracy: Option<f64>,
    same_model: bool,
    shared_tasks: usize,
    spot_checks: bool,
    plain_spot_checks: bool,
}

pub struct PythonRule {
    session: Arc<Session>,
    adapter: Arc<Py<PyAny>>,
    declared: Declared,
    has_closed_form: bool,
    lowest_score: Option<f64>,
}

/// Arrays by name, as the bytes of 64-bit numbers.
type Arrays = Vec<(&'static str, Vec<[u8; 8]>)>;

impl PythonRule {
    pub fn new(Factory { session, make }: Factory) -> Self {
        let (adapter, declared, has_closed_form, lowest_score) = session.call(move |py| {
            let adapter = make.bind(py).call0()?;
            let declared = adapter.getattr("needs")?.extract()?;
            let has_closed_form = adapter.getattr("has_closed_form")?.extract()?;
            let lowest_score = adapter.getattr("lowest_score")?.extract()?;
            Ok((Arc::new(adapter.unbind()), declared, has_closed_form, lowest_score))
        });
        Self { session, adapter, declared, has_closed_form, lowest_score }
    }

    /// Calls a method of the adapter, which returns the bytes of as many numbers as are due.
    fn compute(&self, method: &'static str, labels: usize, arrays: Arrays) -> Vec<f64> {
        let adapter = self.adapter.clone();
        self.session.call(move |py| {
            let buffers = PyDict::new(py);
            for (name, cells) in arrays {
                buffers.set_item(name, PyByteArray::new(py, cells.as_flattened()))?;
            }
            let answer = adapter.bind(py).call_method1(method, (labels, buffers))?;
            let (numbers, _) = answer.cast::<PyBytes>()?.as_bytes().as_chunks();
            Ok(numbers.iter().copied().map(f64::from_ne_bytes).collect())
        })
    }

    fn arrays(&self, round: &Round<'_>) -> Arrays {
        let (needs, answers) = (self.declared, || round.answers());
        let mut arrays = vec![
            ("worker", wholes(answers().map(Answer::worker))),
            ("task", wholes(answers().map(Answer::task))),
            ("report", positions(answers().map(Answer::report))),
            ("peer_report", positions(answers().map(Answer::peer_report))),
        ];
        if needs.penalty_sets {
            let own = answers().flat_map(Answer::own_penalty_reports);
            let peers = answers().flat_map(Answer::peer_penalty_reports);
            arrays.push(("own_penalty_reports", positions(own)));
            arrays.push(("peer_penalty_reports", positions(peers)));
        }
        if needs.shared_tasks > 0 {
            let pairs = answers().flat_map(Answer::shared_reports);
            arrays.push(("shared_reports", positions(pairs.flat_map(<[_; 2]>::from))));
        }
        if needs.model_accuracy.is_some() {
            arrays.push(("model_label", positions(answers().filter_map(Answer::model_label))));
        }
        if needs.label_shares || needs.pair_shares {
            arrays.push(("shares", answers().map(Answer::statistics).flat_map(shares).collect()));
        }
        if needs.pair_shares {
            arrays.push(("joint", answers().map(Answer::statistics).flat_map(joint).collect()));
        }
        arrays
    }
}

fn wholes(numbers: impl Iterator<Item = usize>) -> Vec<[u8; 8]> {
    numbers.map(|number| (number as i64).to_ne_bytes()).collect()
}

fn positions(labels: impl Iterator<Item = Category>) -> Vec<[u8; 8]> {
    wholes(labels.map(Category::index))
}

fn shares(peers: PeerStatistics<'_>) -> impl Iterator<Item = [u8; 8]> {
    Category::all(peers.labels()).map(move |label| peers.share(label).to_ne_bytes())
}

fn joint(peers: PeerStatistics<'_>) -> impl Iterator<Item = [u8; 8]> {
    let labels = move || Category::all(peers.labels());
    labels().flat_map(move |one| labels().map(move |other| peers.joint(one, other).to_ne_bytes()))
}

impl PaymentRule for PythonRule {
    fn needs(&self) -> Needs {
        let declared = self.declared;
        type AddNeed = fn(Needs) -> Needs;
        let switches: [(bool, AddNeed); _] = [
            (declared.penalty_sets, Needs::penalty_sets),
            (declared.label_shares, Needs::label_shares),
            (declared.pair_shares, Needs::pair_shares),
            (declared.spot_checks, Needs::spot_checks),
            (declared.plain_spot_checks, Needs::plain_spot_checks),
        ];
        let mut needs = Needs::default().shared_tasks(declared.shared_tasks);
        for (is_on, add) in switches {
            if is_on {
                needs = add(needs);
            }
        }
        declared.model_accuracy.map_or(needs, |accuracy| needs.model(accuracy, declared.same_model))
    }

    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]) {
        // As in `Session::act`: another actor's exception has already lost this replication.
        if !self.session.has_failed() {
            scores.copy_from_slice(&self.compute("score", round.labels(), self.arrays(round)));
        }
    }

    fn expected_score(
        &self,
        report: Category,
        peer_report: Category,
        peers: &PeerStatistics<'_>,
    ) -> Option<f64> {
        let cell = report.index() * peers.labels() + peer_report.index();
        self.has_closed_form.then(|| self.expected_scores(peers)[cell])
    }

    fn lowest_score(&self) -> Option<f64> {
        self.lowest_score
    }

    fn has_closed_form(&self) -> bool {
        self.has_closed_form
    }

    fn expected_scores(&self, peers: &PeerStatistics<'_>) -> Vec<f64> {
        if !self.has_closed_form {
            return vec![f64::NAN; peers.labels().pow(2)];
        }
        let arrays = vec![("shares", shares(*peers).collect()), ("joint", joint(*peers).collect())];
        self.compute("expected_scores", peers.labels(), arrays)
    }
}
