//! Who is in one group. The roster stays the same for a stretch of rounds.

/// A group's workers are its *members*, numbered from 0 in the order in which they joined.
#[derive(Clone, Debug)]
pub(crate) struct Roster {
    /// Each member's number in the crowd. These rise.
    workers: Vec<u32>,
    /// The members who are given tasks, in rising order.
    present: Vec<u32>,
    /// Those who are still in the crowd but get no more tasks.
    dropped: Vec<u32>,
}

impl Roster {
    pub(super) fn new(workers: impl Iterator<Item = u32>) -> Self {
        let workers = Vec::from_iter(workers);
        Self { present: (0..workers.len() as u32).collect(), dropped: Vec::new(), workers }
    }

    pub(super) fn change(&mut self, leaving: &[u32], arriving: impl Iterator<Item = u32>) {
        let gone = self.members_among(leaving);
        self.present.retain(|member| gone.binary_search(member).is_err());
        self.dropped.retain(|member| gone.binary_search(member).is_err());
        for worker in arriving {
            self.present.push(self.workers.len() as u32);
            self.workers.push(worker);
        }
    }

    pub(super) fn drop_member(&mut self, member: u32) {
        self.present.retain(|&present| present != member);
        self.dropped.push(member);
    }

    /// False if nobody is dropped.
    pub(super) fn reinstate_latest(&mut self) -> bool {
        let Some(member) = self.dropped.pop() else { return false };
        self.present.insert(self.present.partition_point(|&present| present < member), member);
        true
    }

    /// Whether a member is gone from the crowd. One who was dropped is not, and may still be in a ring.
    pub fn has_left(&self, member: u32) -> bool {
        self.place_of(member).is_none() && !self.dropped.contains(&member)
    }

    /// How many members there have been.
    pub fn members(&self) -> usize {
        self.workers.len()
    }

    /// The members who are given tasks, in rising order.
    #[inline]
    pub fn present(&self) -> &[u32] {
        &self.present
    }

    /// The pair, or everyone present if there is none.
    #[inline]
    pub fn at_work<'a>(&'a self, pair: Option<&'a [u32; 2]>) -> &'a [u32] {
        pair.map_or(&self.present, |pair| pair)
    }

    /// A member's place among those present; none if it is not.
    #[inline]
    pub fn place_of(&self, member: u32) -> Option<usize> {
        // Until someone leaves, the places are the members' own numbers.
        if self.present.get(member as usize) == Some(&member) {
            return Some(member as usize);
        }
        self.present.binary_search(&member).ok()
    }

    /// A member's number in the crowd.
    #[inline]
    pub fn worker(&self, member: usize) -> u32 {
        self.workers[member]
    }

    /// None for a worker of the other group.
    pub fn member(&self, worker: u32) -> Option<u32> {
        self.workers.binary_search(&worker).ok().map(|member| member as u32)
    }

    /// Those of these workers who are members, in rising order.
    pub fn members_among(&self, workers: &[u32]) -> Vec<u32> {
        let members = std::collections::BTreeSet::from_iter(
            workers.iter().filter_map(|&worker| self.member(worker)),
        );
        members.into_iter().collect()
    }
}
