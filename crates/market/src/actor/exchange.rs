//! Moves tasks from a referee's matrix into its workers' messages, and their reports back.

use std::ops::Range;
use std::sync::Arc;

use super::workload::{Attendance, GroupBlock, Workload};
use crate::mechanism::Roster;
use crate::nature::LabelMatrix;

/// The rounds that go out to the workers at once.
pub(super) struct Exchange<'a> {
    schedule: &'a GroupBlock,
    /// Which of the schedule's batches. `labels` has a table for each of them.
    batches: Range<usize>,
    /// Those in which everyone works.
    whole_crowd: Vec<u32>,
    pub roster: &'a Roster,
    labels: &'a mut LabelMatrix,
}

impl<'a> Exchange<'a> {
    /// Turns the matrix to be read worker by worker.
    pub fn open(
        schedule: &'a GroupBlock,
        batches: Range<usize>,
        roster: &'a Roster,
        labels: &'a mut LabelMatrix,
    ) -> Self {
        labels.transpose();
        let whole_crowd = batches.clone().filter(|&batch| schedule[batch].pair.is_none());
        let whole_crowd = whole_crowd.map(|batch| batch as u32).collect();
        Self { schedule, batches, whole_crowd, roster, labels }
    }

    /// Turns it back, to be read round by round.
    pub fn close(self) {
        self.labels.transpose();
    }

    pub fn has_whole_crowd(&self) -> bool {
        !self.whole_crowd.is_empty()
    }

    /// Each member of each pair, with its part.
    pub fn pairs(&self) -> impl Iterator<Item = (u32, Attendance)> {
        self.batches.clone().flat_map(|batch| {
            let pair = self.schedule[batch].pair.into_iter().flatten().zip(0..);
            pair.map(move |(member, place)| (member, Attendance { batch: batch as u32, place }))
        })
    }

    /// Gives a member its tasks. Its parts in any pairs must be in `work` already.
    #[inline]
    pub fn pack(&self, member: u32, Workload { schedule, attends, buffer, .. }: &mut Workload) {
        if let Some(place) = self.roster.place_of(member) {
            for &batch in &self.whole_crowd {
                let later = attends.partition_point(|earlier| earlier.batch < batch);
                attends.insert(later, Attendance { batch, place: place as u32 });
            }
        }
        for &Attendance { batch, place } in &*attends {
            self.labels.copy_out(batch as usize - self.batches.start, place as usize, buffer);
        }
        if !schedule.as_ref().is_some_and(|held| Arc::ptr_eq(held, self.schedule)) {
            *schedule = Some(self.schedule.clone());
        }
    }

    /// Takes a member's reports.
    #[inline]
    pub fn unpack(&mut self, Workload { attends, buffer, notes, .. }: &mut Workload) {
        buffer.rewind();
        for Attendance { batch, place } in attends.drain(..) {
            self.labels.copy_in(batch as usize - self.batches.start, place as usize, buffer);
        }
        buffer.clear();
        notes.reverse();
    }
}
