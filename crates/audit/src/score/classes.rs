//! Classes of peers who have the same crowded tasks, and as many answers in all.

use std::collections::HashMap;

use super::{Overlap, PeerScores, Side};
use crate::answers::{Answers, CountsByWorker, Lists, OwnAnswer, WorkerCounts};

/// The members of one class who gave one label to one task.
#[derive(Clone, Copy, Default)]
struct ClassVote {
    class: u32,
    members: u32,
    label: u16,
}

#[derive(Clone)]
struct PeerClass {
    members: f64,
    answers: f64,
    /// The mean member's number of answers with each label.
    by_label: Vec<f64>,
}

pub(super) struct PeerClasses {
    classes: Vec<PeerClass>,
    votes_by_task: Lists<ClassVote>,
    /// One worker's overlap with each class. It is kept between workers only to save allocating it.
    overlaps: Vec<Overlap>,
}

impl PeerClasses {
    pub fn new(
        answers: &Answers,
        by_worker: &Lists<OwnAnswer>,
        counts: &CountsByWorker,
        crowded: usize,
    ) -> Self {
        let (mut numbers, mut classes) = (HashMap::new(), Vec::new());
        let mut class_of = vec![0; answers.worker_ids.len()];
        for (own_answers, worker) in by_worker.iter().zip(0..) {
            let tasks = own_answers.iter().map(|own| own.task);
            let tasks = Vec::from_iter(tasks.filter(|&task| answers.of_task(task).len() > crowded));
            if tasks.is_empty() {
                continue;
            }
            let own = counts.get(worker);
            let number = *numbers.entry((own.answers, tasks)).or_insert_with(|| {
                let by_label = vec![0.0; own.by_label.len()];
                classes.push(PeerClass { members: 0.0, answers: own.answers.into(), by_label });
                classes.len() - 1
            });
            let class = &mut classes[number];
            class.members += 1.0;
            class.by_label.iter_mut().zip(own.by_label).for_each(|(sum, &n)| *sum += f64::from(n));
            class_of[worker as usize] = number as u32;
        }
        for class in &mut classes {
            class.by_label.iter_mut().for_each(|sum| *sum /= class.members);
        }

        let mut votes = Vec::new();
        for (task, number) in answers.tasks().zip(0..).filter(|(task, _)| task.len() > crowded) {
            let cast = task.iter().map(|answer| (class_of[answer.worker as usize], answer.label));
            let mut cast = Vec::from_iter(cast);
            cast.sort_unstable();
            for alike in cast.chunk_by(|one, other| one == other) {
                let ((class, label), members) = (alike[0], alike.len() as u32);
                votes.push((number, ClassVote { class, members, label }));
            }
        }
        let votes_by_task = Lists::new(answers.task_ids.len(), votes.iter().copied());
        Self { overlaps: vec![Overlap::default(); classes.len()], classes, votes_by_task }
    }

    /// A worker's scores on its crowded tasks, as if it met its peers nowhere else.
    pub fn score(&mut self, counts: WorkerCounts, on_crowded: &[OwnAnswer]) -> Vec<PeerScores> {
        let (Self { classes, votes_by_task, overlaps }, mut met) = (self, Vec::new());
        let mut with_itself = Overlap::between(counts, counts.by_label);
        for own in on_crowded {
            with_itself.add(true, 1.0);
            for vote in votes_by_task.get(own.task) {
                let (class, overlap) =
                    (&classes[vote.class as usize], &mut overlaps[vote.class as usize]);
                if overlap.tasks == 0.0 {
                    met.push(vote.class);
                    *overlap = Overlap::between(counts, &class.by_label);
                }
                overlap.add(own.label == vote.label, f64::from(vote.members) / class.members);
            }
        }
        let against_peers = |own: &OwnAnswer| {
            let mut scores = PeerScores::default();
            for vote in votes_by_task.get(own.task) {
                let (class, overlap) =
                    (&classes[vote.class as usize], overlaps[vote.class as usize]);
                let with_others_label = class.by_label[usize::from(own.label)];
                let peer = Side { answers: class.answers, with_others_label };
                let score =
                    overlap.score(Side::of(counts, vote.label), peer, own.label == vote.label);
                scores.add(score, vote.members.into());
            }
            // The worker is a member of a class, but not its own peer.
            scores.add(with_itself.score_pair((counts, own.label), (counts, own.label)), -1);
            scores
        };
        let scores = on_crowded.iter().map(against_peers).collect();
        met.into_iter().for_each(|class| overlaps[class as usize] = Overlap::default());
        scores
    }
}
