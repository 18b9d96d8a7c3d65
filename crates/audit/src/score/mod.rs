//! Each answer's DG13 score, in expectation over the peer and the penalty tasks.
//!
//! A pair's penalty depends on what the two have in common, so the work grows with the square of
//! the answers to a task. But among peers with the same tasks the score is linear in the peer's
//! answers. On *crowded* tasks, such as a screening question that everyone gets, each class of such
//! peers is therefore scored as one mean peer. That is then put right for the few peers whom the
//! worker also meets elsewhere.

mod classes;

use classes::PeerClasses;

use super::answers::{Answers, CountsByWorker, Lists, OwnAnswer, WorkerCounts};

/// A task with more answers than this is crowded.
pub(super) const CROWDED: usize = 200;

/// The tasks that a worker shares with a peer.
#[derive(Clone, Copy, Debug, Default)]
struct Overlap {
    tasks: f64,
    agreed: f64,
    /// How many pairs of one answer of each have the same label, on whatever tasks.
    alike: f64,
}

/// One of the two workers on a task.
#[derive(Clone, Copy)]
struct Side {
    answers: f64,
    /// How many of its answers have the label that the other gave here.
    with_others_label: f64,
}

impl Side {
    #[inline]
    fn of(counts: WorkerCounts, others_label: u16) -> Self {
        let with_others_label = counts.by_label[usize::from(others_label)].into();
        Self { answers: counts.answers.into(), with_others_label }
    }
}

/// One answer's scores against some peers, and how many.
#[derive(Clone, Copy, Debug, Default)]
struct PeerScores {
    sum: f64,
    peers: i64,
}

impl PeerScores {
    #[inline]
    fn add(&mut self, score: Option<f64>, times: i64) {
        if let Some(score) = score {
            self.sum += score * times as f64;
            self.peers += times;
        }
    }

    fn mean(&self) -> Option<f64> {
        (self.peers > 0).then(|| (self.sum / self.peers as f64).clamp(-1.0, 1.0))
    }
}

impl Overlap {
    fn between(own: WorkerCounts, peer: &[impl Copy + Into<f64>]) -> Self {
        let pairs = own.by_label.iter().zip(peer);
        let alike = pairs.map(|(&own, &peer)| f64::from(own) * peer.into()).sum();
        Self { tasks: 0.0, agreed: 0.0, alike }
    }

    /// Adds a task, or the share of one that stands for part of a class.
    #[inline]
    fn add(&mut self, agreed: bool, share: f64) {
        self.tasks += share;
        self.agreed += f64::from(agreed) * share;
    }

    /// The score on one of the shared tasks; none if the two have no pair of other tasks.
    #[inline]
    fn score(self, own: Side, peer: Side, agreed: bool) -> Option<f64> {
        let agreed = f64::from(agreed);
        let pairs = (own.answers - 1.0) * (peer.answers - 1.0) - (self.tasks - 1.0);
        // Less the pairs that use this task, and those that use one other task twice.
        let with_this_task = own.with_others_label + peer.with_others_label - agreed;
        let agreeing = self.alike - with_this_task - (self.agreed - agreed);
        (pairs > 0.5).then(|| agreed - agreeing / pairs)
    }

    #[inline]
    fn score_pair(self, own: (WorkerCounts, u16), peer: (WorkerCounts, u16)) -> Option<f64> {
        self.score(Side::of(own.0, peer.1), Side::of(peer.0, own.1), own.1 == peer.1)
    }
}

/// Gives `credit` the worker, the answer and the score of each answer that has one.
pub(super) fn each_answer(
    answers: &Answers,
    by_worker: &Lists<OwnAnswer>,
    crowded: usize,
    mut credit: impl FnMut(u32, OwnAnswer, f64),
) {
    let is_crowded = |own: &OwnAnswer| answers.of_task(own.task).len() > crowded;
    let counts = CountsByWorker::new(answers, answers.all());
    let mut classes = PeerClasses::new(answers, by_worker, &counts, crowded);
    let (mut overlaps, mut met) = (vec![Overlap::default(); answers.worker_ids.len()], Vec::new());
    for (own_answers, worker) in by_worker.iter().zip(0..) {
        let own_counts = counts.get(worker);
        let (on_crowded, elsewhere): (Vec<_>, Vec<_>) =
            own_answers.iter().copied().partition(is_crowded);
        // The tasks lie far apart. Copying them lets the cache misses overlap, and happen once.
        let tasks = Vec::from_iter(elsewhere.iter().map(|own| answers.of_task(own.task)));
        let copy = tasks.concat();
        let peers_by_task = || {
            let copies =
                tasks.iter().scan(copy.as_slice(), |rest, task| rest.split_off(..task.len()));
            copies.map(|task| task.iter().filter(|peer| peer.worker != worker)).zip(&elsewhere)
        };
        for (peers, own) in peers_by_task() {
            for peer in peers {
                let overlap = &mut overlaps[peer.worker as usize];
                if overlap.tasks == 0.0 {
                    met.push(peer.worker);
                    *overlap = Overlap::between(own_counts, counts.get(peer.worker).by_label);
                }
                overlap.add(own.label == peer.label, 1.0);
            }
        }

        let mut scores = classes.score(own_counts, &on_crowded);
        for &peer in met.iter().filter(|_| !on_crowded.is_empty()) {
            let (shared, overlap) =
                (shared(&on_crowded, by_worker.get(peer)), &mut overlaps[peer as usize]);
            let mut assumed = Overlap { tasks: 0.0, agreed: 0.0, ..*overlap };
            for (index, peer_label) in shared.clone() {
                overlap.add(on_crowded[index].label == peer_label, 1.0);
                assumed.add(on_crowded[index].label == peer_label, 1.0);
            }
            for (index, peer_label) in shared {
                let own = (own_counts, on_crowded[index].label);
                scores[index].add(assumed.score_pair(own, (counts.get(peer), peer_label)), -1);
                scores[index].add(overlap.score_pair(own, (counts.get(peer), peer_label)), 1);
            }
        }

        for (peers, own) in peers_by_task() {
            let mut against_peers = PeerScores::default();
            for peer in peers {
                let (own, other) = ((own_counts, own.label), (counts.get(peer.worker), peer.label));
                against_peers.add(overlaps[peer.worker as usize].score_pair(own, other), 1);
            }
            scores.push(against_peers);
        }
        for (&own, scores) in on_crowded.iter().chain(&elsewhere).zip(scores) {
            if let Some(score) = scores.mean() {
                credit(worker, own, score);
            }
        }
        met.drain(..).for_each(|peer| overlaps[peer as usize] = Overlap::default());
    }
}

/// For each task in both lists: its index in the first, and the label in the second.
fn shared<'a>(
    own: &'a [OwnAnswer],
    peer: &'a [OwnAnswer],
) -> impl Iterator<Item = (usize, u16)> + Clone {
    own.iter().enumerate().filter_map(|(index, own)| {
        Some((index, peer[peer.binary_search_by_key(&own.task, |peer| peer.task).ok()?].label))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[derive(Clone, Copy)]
    struct GivenAnswer {
        task: u32,
        worker: u32,
        label: u16,
    }

    fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
        let values: Vec<f64> = values.collect();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    }

    /// The definition, word for word.
    fn by_enumeration(all: &[GivenAnswer], worker: u32) -> Option<f64> {
        let others = |of: GivenAnswer| {
            all.iter().filter(move |other| other.worker == of.worker && other.task != of.task)
        };
        let against = |own: GivenAnswer, peer: GivenAnswer| {
            let pairs = others(own)
                .flat_map(|one| others(peer).map(move |other| (one, other)))
                .filter(|(one, other)| one.task != other.task);
            Some(
                f64::from(own.label == peer.label)
                    - mean(pairs.map(|(one, other)| f64::from(one.label == other.label)))?,
            )
        };
        let score = |own: &GivenAnswer| {
            mean(
                all.iter()
                    .filter(|peer| peer.task == own.task && peer.worker != worker)
                    .filter_map(|peer| against(*own, *peer)),
            )
        };
        mean(all.iter().filter(|own| own.worker == worker).filter_map(score))
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            ..Default::default()
        })]

        #[test]
        fn scores_match_their_definition_whichever_tasks_count_as_crowded(
            marks in prop::collection::btree_map((0..5u32, 0..9u32), 0..12u16, 1..40),
            labels in 2..5u16,
            crowded in 0..9usize,
        ) {
            let mark = |((task, worker), label)| GivenAnswer { task, worker, label: label % labels };
            let all = Vec::from_iter(marks.into_iter().map(mark));
            let marks = all.iter().map(|mark| (mark.task, mark.worker, mark.label));
            let answers = Answers::of_marks(marks, [5, 9, labels.into()]);
            let mut scores = vec![Vec::new(); 9];
            each_answer(&answers, &answers.by_worker(), crowded, |worker, _, score| {
                scores[worker as usize].push(score);
            });
            for (scores, worker) in scores.into_iter().zip(0..) {
                let found = mean(scores.into_iter());
                let expected = by_enumeration(&all, worker);
                prop_assert_eq!(found.is_some(), expected.is_some());
                prop_assert!((found.unwrap_or(0.0) - expected.unwrap_or(0.0)).abs() < 1e-12);
            }
        }
    }
}
