//! One group's round, as a payment rule sees it: reports, and never a truth.

use std::ops::Range;

use crate::game::{
    Category, Layout, Pairing, PeerStatistics, ReportHistory, SeatedReports, Seating,
};

/// All that the requester has in hand when one group's round is over.
#[derive(Clone, Copy)]
pub struct Submission<'a> {
    pub layout: &'a Layout,
    pub seating: &'a Seating,
    pub reports: &'a SeatedReports,
    /// By cell of the layout; empty unless the rule needs the requester's model.
    pub model_labels: &'a [Category],
}

/// The reports of one group in one round.
pub struct Round<'a> {
    pub(crate) labels: usize,
    pub(crate) submission: Submission<'a>,
    /// By position.
    pub(crate) pairings: &'a [Pairing],
    pub(crate) history: &'a ReportHistory,
    /// The seats whose answers are to be scored.
    pub(crate) seats: Range<usize>,
}

/// One worker's report on one task that it shares with others.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    round: &'a Round<'a>,
    pairing: &'a Pairing,
    seat: usize,
    position: usize,
}

impl ReportHistory {
    /// Takes in a round that has been scored.
    pub fn add_round(&mut self, labels: usize, submission: Submission, pairings: &[Pairing]) {
        Round::new(labels, submission, pairings, &Self::default()).answers().for_each(|answer| {
            let reports = [answer.report().index(), answer.peer_report().index()];
            self.add(answer.context(), [answer.worker(), answer.peer()], reports);
        });
    }
}

impl<'a> Round<'a> {
    /// A round in which every seat's answers are to be scored.
    pub(crate) fn new(
        labels: usize,
        submission: Submission<'a>,
        pairings: &'a [Pairing],
        history: &'a ReportHistory,
    ) -> Self {
        Self { labels, submission, pairings, history, seats: 0..submission.layout.seats }
    }

    /// How many labels there are.
    pub fn labels(&self) -> usize {
        self.labels
    }

    /// The answers to score. Every worker has equally many.
    #[inline]
    pub fn answers(&self) -> impl Iterator<Item = Answer<'_>> {
        let positions = self.pairings[..self.submission.layout.scored_positions].iter().enumerate();
        positions.flat_map(move |(position, pairing)| {
            self.seats.clone().map(move |seat| Answer { round: self, pairing, seat, position })
        })
    }

    /// Fills `scores` by scoring each answer in turn.
    #[inline]
    pub fn score_each(&self, scores: &mut [f64], mut score: impl FnMut(Answer<'_>) -> f64) {
        let pairings = &self.pairings[..self.submission.layout.scored_positions];
        for (position, pairing) in pairings.iter().enumerate() {
            let scores = &mut scores[position * self.seats.len()..][..self.seats.len()];
            for (slot, seat) in scores.iter_mut().zip(self.seats.clone()) {
                *slot = score(Answer { round: self, pairing, seat, position });
            }
        }
    }
}

impl<'a> Answer<'a> {
    /// Its author's place in the group, from 0. It is the same in every round.
    #[inline]
    pub fn worker(self) -> usize {
        self.round.submission.seating.members()[self.seat] as usize
    }

    /// The task's number within the round, from 0.
    pub fn task(self) -> usize {
        self.round.submission.layout.task_number(self.seat, self.position)
    }

    /// What the worker reported.
    #[inline]
    pub fn report(self) -> Category {
        self.report_at(self.position, 0)
    }

    /// What a peer, drawn at random from the task's other workers, reported.
    #[inline]
    pub fn peer_report(self) -> Category {
        self.report_at(self.pairing.peer_position, self.pairing.offset)
    }

    /// The worker's reports on its penalty tasks.
    #[inline]
    pub fn own_penalty_reports(self) -> impl Iterator<Item = Category> + Clone + 'a {
        self.pairing.own_penalty.iter().map(move |&position| self.report_at(position, 0))
    }

    /// The peer's reports on its own penalty tasks.
    #[inline]
    pub fn peer_penalty_reports(self) -> impl Iterator<Item = Category> + Clone + 'a {
        let offset = self.pairing.offset;
        self.pairing.peer_penalty.iter().map(move |&position| self.report_at(position, offset))
    }

    /// 1 if the report agrees with the peer's, less the share of pairs, one from each penalty set,
    /// that agree. With equality for `agree`, this is DG13.
    #[inline]
    pub fn penalised_agreement(self, agree: impl Fn(Category, Category) -> bool) -> f64 {
        let agreed = i32::from(agree(self.report(), self.peer_report()));
        if let ([own], [peer]) = (&*self.pairing.own_penalty, &*self.pairing.peer_penalty) {
            let (own, peer) = (self.report_at(*own, 0), self.report_at(*peer, self.pairing.offset));
            return f64::from(agreed - i32::from(agree(own, peer)));
        }
        self.penalised_by_sets(agreed, agree)
    }

    fn penalised_by_sets(self, agreed: i32, agree: impl Fn(Category, Category) -> bool) -> f64 {
        const MAX_COMPARED_IN_PAIRS: usize = 4;
        let size = self.pairing.own_penalty.len();
        let mut by_chance = 0;
        if size <= MAX_COMPARED_IN_PAIRS {
            for own in self.own_penalty_reports() {
                by_chance += self.peer_penalty_reports().filter(|&peer| agree(own, peer)).count();
            }
        } else {
            let (own, peer) =
                (tally(self.own_penalty_reports()), tally(self.peer_penalty_reports()));
            for x in Category::all(self.round.labels).filter(|x| own[x.index()] > 0) {
                let agreeing = Category::all(self.round.labels).filter(|&y| agree(x, y));
                by_chance += own[x.index()] * agreeing.map(|y| peer[y.index()]).sum::<usize>();
            }
        }
        let pairs = (size * size) as i32;
        f64::from(pairs * agreed - by_chance as i32) / f64::from(pairs)
    }

    /// The worker's report and its neighbour's, on each task that both got. The neighbour is drawn
    /// anew in each round, and is the same for all of the worker's answers.
    pub fn shared_reports(self) -> impl Iterator<Item = (Category, Category)> + 'a {
        let positions = self.round.submission.layout.shared_with_neighbour();
        positions.map(move |(own, theirs)| (self.report_at(own, 0), self.report_at(theirs, 1)))
    }

    /// The label that the requester's model gave the task, if the rule [needs](crate::Needs::model)
    /// one.
    #[inline]
    pub fn model_label(self) -> Option<Category> {
        self.round
            .submission
            .model_labels
            .get(self.round.submission.layout.cell(self.seat, self.position))
            .copied()
    }

    /// How the other workers have reported, on tasks with this model label if there is one. All
    /// labels look equally likely unless the rule [needs](crate::Needs::label_shares) them counted.
    #[inline(always)]
    pub fn statistics(self) -> PeerStatistics<'a> {
        self.round.history.without(self.worker(), self.context())
    }

    #[inline]
    fn context(self) -> usize {
        self.model_label().map_or(0, Category::index)
    }

    #[inline]
    fn peer(self) -> usize {
        self.round.submission.seating.members()
            [self.round.submission.layout.seat_at(self.seat, self.pairing.offset)] as usize
    }

    #[inline]
    fn report_at(self, position: usize, offset: isize) -> Category {
        self.round.submission.reports.get(position, offset, self.seat)
    }
}

fn tally(reports: impl Iterator<Item = Category>) -> [usize; Category::MAX_COUNT] {
    let mut counts = [0; Category::MAX_COUNT];
    reports.for_each(|report| counts[report.index()] += 1);
    counts
}
