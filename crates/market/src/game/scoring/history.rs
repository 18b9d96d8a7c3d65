//! What a group has reported at one bonus, for the rules that learn from it.

use crate::game::{Needs, PeerStatistics, ReportCounts};

#[derive(Debug, Default)]
pub(crate) struct ReportHistory {
    all: ReportCounts,
    /// What each member took part in. Empty if the rule needs nothing counted.
    by_member: Vec<ReportCounts>,
    counts_pairs: bool,
}

impl ReportHistory {
    pub fn new(needs: Needs, labels: usize, members: usize) -> Self {
        let all = ReportCounts::new(labels, needs.contexts(labels));
        let by_member = vec![all.clone(); if needs.label_shares { members } else { 0 }];
        Self { all, by_member, counts_pairs: needs.pair_shares }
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

    /// Counts one answer. The arrays have the worker first, and then its peer.
    #[inline]
    pub(super) fn add(&mut self, context: usize, [own, peer]: [usize; 2], reports: [usize; 2]) {
        for mut counter in [self.all.counter(context), self.by_member[own].counter(context)] {
            counter.add_report(reports[0], 1.0);
            if self.counts_pairs {
                counter.add_pair(reports, 1.0);
            }
        }
        if self.counts_pairs {
            self.by_member[peer].counter(context).add_pair(reports, 1.0);
        }
    }
}
