//! What a group has reported at one bonus, for the rules that learn from it.

use crate::game::{Needs, PeerStatistics, ReportCounts};

#[derive(Debug, Default)]
pub(crate) struct ReportHistory {
    all: ReportCounts,
    /// What each member took part in. Empty if the rule needs nothing counted.
    by_member: Vec<ReportCounts>,
}

/// A scored answer, copied out of its round so that it can be counted once the round is scored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CountedAnswer {
    pub(super) context: u8,
    pub(super) reports: [u8; 2],
    pub(super) members: [u32; 2],
}

impl ReportHistory {
    pub fn new(needs: Needs, labels: usize, members: usize) -> Self {
        let all = ReportCounts::new(labels, needs.contexts(labels));
        Self { by_member: vec![all.clone(); if needs.label_shares { members } else { 0 }], all }
    }

    /// Makes room for members who have joined, if it counts by member.
    pub fn admit(&mut self, members: usize) {
        if !self.by_member.is_empty() {
            self.by_member.resize(members, self.all.emptied());
        }
    }

    #[inline]
    pub fn without(&self, member: usize, context: usize) -> PeerStatistics<'_> {
        match self.by_member.get(member) {
            Some(own) => self.all.smoothed_without(own, context),
            None => self.all.smoothed(context),
        }
    }

    pub fn add(&mut self, answers: &[CountedAnswer], with_pairs: bool) {
        for answer in answers {
            let (context, reports) = (answer.context.into(), answer.reports.map(usize::from));
            let [own, peer] = answer.members.map(|member| member as usize);
            for mut counter in [self.all.counter(context), self.by_member[own].counter(context)] {
                counter.add_report(reports[0], 1.0);
                if with_pairs {
                    counter.add_pair(reports, 1.0);
                }
            }
            if with_pairs {
                self.by_member[peer].counter(context).add_pair(reports, 1.0);
            }
        }
    }
}
