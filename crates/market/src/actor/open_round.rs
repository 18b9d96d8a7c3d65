//! A round that a worker plays task by task, in the lists that its policy reads and fills.

use std::cell::Cell;
use std::iter::zip;

use thin_vec::ThinVec;

use crate::game::{Ability, Category, Effort, Task};
use crate::nature::Attempt;

/// `attempts` goes by position. The rest go in the order in which the tasks are `shown`.
#[derive(Default)]
pub(super) struct OpenRound {
    pub attempts: Vec<Attempt>,
    pub tasks: Vec<Task>,
    pub efforts: Vec<Effort>,
    pub labels: Vec<Category>,
    pub payments: Vec<f64>,
}

impl OpenRound {
    /// Lends `play` this thread's lists. Nothing in them outlives a message, so workers take
    /// turns with them, which keeps them in the cache.
    #[inline(always)]
    pub fn borrow<T>(play: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SHARED: Cell<Option<Box<OpenRound>>> = const { Cell::new(None) });
        let mut open = SHARED.take().unwrap_or_default();
        let outcome = play(&mut open);
        SHARED.set(Some(open));
        outcome
    }

    /// Takes the last round's payments, by position, and says whether any came.
    #[inline(always)]
    pub fn collect_payments(&mut self, shown: &[u32], by_position: &mut ThinVec<f64>) -> bool {
        if by_position.is_empty() {
            return false;
        }
        self.payments.resize(shown.len(), 0.0);
        for (payment, &position) in zip(&mut self.payments, shown) {
            *payment = by_position[position as usize];
        }
        by_position.clear();
        true
    }

    #[inline(always)]
    pub fn list_tasks(&mut self, shown: &[u32]) {
        self.tasks.resize(shown.len(), self.attempts[0].task);
        self.efforts.resize(shown.len(), Effort::Low);
        for ((task, effort), &position) in zip(zip(&mut self.tasks, &mut self.efforts), shown) {
            (*task, *effort) = (self.attempts[position as usize].task, Effort::Low);
        }
    }

    /// It uses `labels`, which is free until the efforts are chosen. Inlined, its arithmetic would be
    /// done even for a worker who never asks, on bits that may be a slow subnormal number.
    #[inline(never)]
    pub fn shared_signals(&mut self, shown: &[u32], accuracy: f64) -> &[Category] {
        let heard = |&position: &u32| self.attempts[position as usize].shared_signal(accuracy);
        self.labels.clear();
        self.labels.extend(shown.iter().map(heard));
        &self.labels
    }

    /// Turns `efforts` into signals, in `labels`.
    #[inline(always)]
    pub fn observe(&mut self, shown: &[u32], ability: &Ability) {
        self.labels.resize(shown.len(), Category::default());
        for ((label, &effort), &position) in zip(zip(&mut self.labels, &self.efforts), shown) {
            *label = self.attempts[position as usize].observe(effort, ability);
        }
    }

    /// Takes `labels` as the reports, in a world of `label_count` labels.
    #[inline(always)]
    pub fn take_reports(
        &mut self,
        shown: &[u32],
        label_count: usize,
        threshold: Option<f64>,
    ) -> Result<(), String> {
        for (&position, &report) in zip(shown, &self.labels) {
            report.check(label_count)?;
            let attempt = &mut self.attempts[position as usize];
            (attempt.report, attempt.threshold) = (report, threshold);
        }
        Ok(())
    }
}
