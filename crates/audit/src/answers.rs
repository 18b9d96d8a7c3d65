//! A crowd's answers, in memory.

use std::num::NonZeroU16;
use std::sync::Arc;

use super::texts::TextList;

/// One worker's answer, in its task's list.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct Judgment {
    pub worker: u32,
    /// Its place among the labels' names.
    pub label: u16,
    /// Which of the bonus levels it was given under, if that is known.
    pub level: Option<LevelIndex>,
}

/// A place among the bonus levels. It counts from 1, so that an absent one takes no more room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[doc(hidden)]
pub struct LevelIndex(NonZeroU16);

impl LevelIndex {
    pub(super) fn new(index: usize) -> Self {
        Self(NonZeroU16::MIN.saturating_add(index as u16))
    }

    pub fn get(self) -> usize {
        usize::from(self.0.get() - 1)
    }
}

/// An answer in its worker's list.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OwnAnswer {
    pub task: u32,
    pub label: u16,
    pub level: Option<LevelIndex>,
}

/// Items sorted into numbered lists, all in one allocation.
#[derive(Clone, Debug, Default)]
pub(super) struct Lists<T> {
    items: Vec<T>,
    starts: Vec<u32>,
}

impl<T: Copy + Default> Lists<T> {
    /// A counting sort, so each list keeps its items' order.
    pub fn new(lists: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; lists + 1];
        items.clone().for_each(|(list, _)| starts[list as usize + 1] += 1);
        (0..lists).for_each(|list| starts[list + 1] += starts[list]);
        let (mut sorted, mut next) = (vec![T::default(); starts[lists] as usize], starts.clone());
        for (list, item) in items {
            sorted[next[list as usize] as usize] = item;
            next[list as usize] += 1;
        }
        Self { items: sorted, starts }
    }

    /// The same without a second copy of the items. `list_of` has the list of each.
    pub fn in_place(lists: usize, mut items: Vec<T>, list_of: Vec<u32>) -> Self {
        let mut starts = vec![0u32; lists + 1];
        list_of.iter().for_each(|&list| starts[list as usize] += 1);
        (0..lists).for_each(|list| starts[list + 1] += starts[list]);
        // Each list is filled from its end, which leaves its start behind.
        let mut places = list_of;
        for place in places.iter_mut().rev() {
            let start = &mut starts[*place as usize];
            *start -= 1;
            *place = *start;
        }
        for at in 0..items.len() {
            while places[at] as usize != at {
                let place = places[at] as usize;
                items.swap(at, place);
                places.swap(at, place);
            }
        }
        Self { items, starts }
    }

    /// `is_kept` is in the order of the [`items`](Self::items).
    pub fn retain(&mut self, is_kept: &[bool]) {
        let (mut passed, mut kept) = (0, 0);
        for start in &mut self.starts {
            kept += is_kept[passed..*start as usize].iter().filter(|&&is| is).count() as u32;
            (passed, *start) = (*start as usize, kept);
        }
        let mut is_kept = is_kept.iter();
        self.items.retain(|_| is_kept.next() == Some(&true));
    }

    /// List by list.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    /// Each item, with the number of its list.
    pub fn numbered(&self) -> impl Iterator<Item = (u32, &T)> + Clone {
        self.iter().zip(0..).flat_map(|(items, list)| items.iter().map(move |item| (list, item)))
    }

    pub fn get(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }
}

#[derive(Clone, Debug)]
#[doc(hidden)]
pub struct Answers {
    pub task_ids: Arc<TextList>,
    pub worker_ids: Arc<TextList>,
    /// At least two. Of two, no comes first, and one that never occurs is empty.
    pub label_names: Vec<String>,
    /// By task.
    pub gold: Vec<Option<u16>>,
    pub bonus_levels: Vec<f64>,
    /// A worker has at most one answer to a task, and each task has an answer.
    pub(super) by_task: Lists<Judgment>,
}

impl Answers {
    /// From the task, worker and label of each answer, and the number of each of the three.
    #[cfg(test)]
    pub(super) fn of_marks(
        marks: impl Iterator<Item = (u32, u32, u16)> + Clone,
        [tasks, workers, labels]: [usize; 3],
    ) -> Self {
        let answers =
            marks.map(|(task, worker, label)| (task, Judgment { worker, label, level: None }));
        let ids = |count| Arc::new(TextList::from_iter(vec![""; count]));
        Self {
            task_ids: ids(tasks),
            worker_ids: ids(workers),
            label_names: vec![String::new(); labels],
            gold: vec![None; tasks],
            bonus_levels: Vec::new(),
            by_task: Lists::new(tasks, answers),
        }
    }

    pub fn label_count(&self) -> usize {
        self.label_names.len()
    }

    /// By label, how many answers have it.
    pub fn label_counts(&self) -> Vec<u64> {
        let mut counts = vec![0; self.label_count()];
        self.all().iter().for_each(|answer| counts[usize::from(answer.label)] += 1);
        counts
    }

    pub(super) fn len(&self) -> usize {
        self.by_task.items.len()
    }

    /// Task by task.
    pub fn all(&self) -> &[Judgment] {
        &self.by_task.items
    }

    /// The same, each with its task.
    pub(super) fn with_tasks(&self) -> impl Iterator<Item = (u32, &Judgment)> + Clone {
        self.by_task.numbered()
    }

    pub fn tasks(&self) -> impl Iterator<Item = &[Judgment]> + Clone {
        self.by_task.iter()
    }

    /// The tasks with several answers, on which workers have peers.
    pub(super) fn shared_tasks(&self) -> impl Iterator<Item = &[Judgment]> + Clone {
        self.tasks().filter(|task| task.len() > 1)
    }

    /// The tasks that have a gold label, each with it.
    pub(super) fn gold_tasks(&self) -> impl Iterator<Item = (&[Judgment], u16)> {
        self.tasks().zip(&self.gold).filter_map(|(task, gold)| Some((task, (*gold)?)))
    }

    /// The median number of answers of the shared tasks.
    pub(super) fn usual_answers(&self) -> usize {
        let mut sizes = Vec::from_iter(self.shared_tasks().map(<[_]>::len));
        let middle = sizes.len() / 2;
        *sizes.select_nth_unstable(middle).1
    }

    pub(super) fn of_task(&self, task: u32) -> &[Judgment] {
        self.by_task.get(task)
    }

    /// Each worker's answers, in the order of the tasks.
    pub(super) fn by_worker(&self) -> Lists<OwnAnswer> {
        let own = |(task, &Judgment { worker, label, level }): (u32, &Judgment)| {
            (worker, OwnAnswer { task, label, level })
        };
        Lists::new(self.worker_ids.len(), self.with_tasks().map(own))
    }

    /// About this share of the tasks, spread evenly, and out of step with any cycle in their order.
    /// Each comes with its gold label.
    pub(super) fn sample(&self, share: f64) -> impl Iterator<Item = (&[Judgment], Option<u16>)> {
        let position = |task: u32| f64::from(task.wrapping_mul(0x9e37_79b9)) / 2f64.powi(32);
        let kept = (0..self.task_ids.len() as u32).filter(move |&task| position(task) < share);
        kept.map(|task| (self.of_task(task), self.gold[task as usize]))
    }

    /// A copy without these tasks, which are in order. None if there are none to leave out.
    pub(super) fn without_tasks(&self, tasks: &[u32]) -> Option<Self> {
        tasks.first()?;
        let kept =
            (0..self.task_ids.len() as u32).filter(|task| tasks.binary_search(task).is_err());
        let answers = kept
            .clone()
            .zip(0..)
            .flat_map(|(old, task)| self.of_task(old).iter().map(move |&answer| (task, answer)));
        Some(Self {
            by_task: Lists::new(self.task_ids.len() - tasks.len(), answers),
            task_ids: Arc::new(kept.clone().map(|task| &self.task_ids[task as usize]).collect()),
            worker_ids: self.worker_ids.clone(),
            label_names: self.label_names.clone(),
            gold: kept.map(|task| self.gold[task as usize]).collect(),
            bonus_levels: self.bonus_levels.clone(),
        })
    }

    /// Gives each label, of answers and of gold, the number that `places` has for it.
    pub(super) fn relabel(&mut self, places: &[u16], names: Vec<String>) {
        let given = self.by_task.items.iter_mut().map(|answer| &mut answer.label);
        for label in given.chain(self.gold.iter_mut().flatten()) {
            *label = places[usize::from(*label)];
        }
        self.label_names = names;
    }

    /// A copy with `most` labels, of which the last stands for all the rarest, and each old label's
    /// place in it.
    pub(super) fn with_rare_labels_joined(&self, most: usize) -> (Self, Vec<u16>) {
        let counts = self.label_counts();
        let mut kept = Vec::from_iter(0..self.label_count());
        kept.sort_by_key(|&label| std::cmp::Reverse(counts[label]));
        kept.truncate(most - 1);
        kept.sort_unstable();
        let place = |label| kept.binary_search(&label).unwrap_or(most - 1) as u16;
        let places = Vec::from_iter((0..self.label_count()).map(place));
        let names = kept.iter().map(|&label| self.label_names[label].clone());
        let mut joined = self.clone();
        // Labels are read in lower case, so none has this name.
        joined.relabel(&places, names.chain(["Other".to_owned()]).collect());
        (joined, places)
    }
}

/// How many answers each worker gave, in all and with each label.
pub(super) struct CountsByWorker {
    /// For each worker, its counts by label and then their sum.
    counts: Vec<u32>,
    labels: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct WorkerCounts<'a> {
    pub answers: u32,
    pub by_label: &'a [u32],
}

impl CountsByWorker {
    pub fn new<'a>(of: &Answers, answers: impl IntoIterator<Item = &'a Judgment>) -> Self {
        let labels = of.label_count();
        let mut counts = vec![0; of.worker_ids.len() * (labels + 1)];
        for answer in answers {
            let start = answer.worker as usize * (labels + 1);
            counts[start + usize::from(answer.label)] += 1;
            counts[start + labels] += 1;
        }
        Self { counts, labels }
    }

    /// Of the answers that have peers.
    pub fn shared(answers: &Answers) -> Self {
        Self::new(answers, answers.shared_tasks().flatten())
    }

    #[inline]
    pub fn get(&self, worker: u32) -> WorkerCounts<'_> {
        let start = worker as usize * (self.labels + 1);
        WorkerCounts {
            answers: self.counts[start + self.labels],
            by_label: &self.counts[start..start + self.labels],
        }
    }
}

impl WorkerCounts<'_> {
    pub fn has_one_label(&self) -> bool {
        self.by_label.contains(&self.answers)
    }
}

#[doc(hidden)]
pub fn votes_for(answers: &[Judgment], label: u16) -> usize {
    answers.iter().filter(|answer| answer.label == label).count()
}

/// The labels that were given, in order, and how often.
pub(super) fn votes(answers: &[Judgment]) -> Vec<(u16, usize)> {
    let mut votes: Vec<(u16, usize)> = Vec::new();
    for answer in answers {
        match votes.binary_search_by_key(&answer.label, |vote| vote.0) {
            Ok(at) => votes[at].1 += 1,
            Err(at) => votes.insert(at, (answer.label, 1)),
        }
    }
    votes
}

/// The labels with the most votes, in order.
#[doc(hidden)]
pub fn leaders(answers: &[Judgment]) -> Vec<u16> {
    let votes = votes(answers);
    let most = votes.iter().map(|vote| vote.1).max();
    votes.into_iter().filter(|vote| Some(vote.1) == most).map(|vote| vote.0).collect()
}
