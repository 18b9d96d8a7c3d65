//! How often each label, and each pair of labels on one task, is reported.
//!
//! Referees and learners fill these tables with counts, and the theory with probabilities, so a
//! payment rule reads all three alike.

use std::ops::AddAssign;

use crate::game::Category;

/// What is left out of the counts when nobody is.
static NO_REPORTS: [f64; ReportCounts::cells_per_context(Category::MAX_COUNT)] = [0.0; _];

/// Reports counted apart for each *context*, which is a label of the requester's model, or else 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReportCounts {
    labels: usize,
    /// For each context: the reports of each label and their sum, then the ordered pairs and their
    /// sum.
    cells: Vec<f64>,
}

impl ReportCounts {
    pub fn new(labels: usize, contexts: usize) -> Self {
        Self { labels, cells: vec![0.0; contexts * Self::cells_per_context(labels)] }
    }

    /// A table of the same shape, with nothing counted.
    pub fn emptied(&self) -> Self {
        Self::new(self.labels, self.contexts())
    }

    pub const fn cells_per_context(labels: usize) -> usize {
        labels + labels * labels + 2
    }

    pub fn contexts(&self) -> usize {
        self.cells.len() / Self::cells_per_context(self.labels)
    }

    #[inline]
    fn context(&self, context: usize) -> &[f64] {
        let length = Self::cells_per_context(self.labels);
        &self.cells[context * length..][..length]
    }

    /// Lends one context's counts for adding to.
    #[inline(always)]
    pub fn counter(&mut self, context: usize) -> Counter<'_> {
        let length = Self::cells_per_context(self.labels);
        Counter { labels: self.labels, cells: &mut self.cells[context * length..][..length] }
    }

    /// Each context's counts in turn, all of one length.
    pub fn cells_mut(&mut self) -> &mut [f64] {
        &mut self.cells
    }

    /// Sets to 0 what subtraction has left within rounding of it, since rules divide by these.
    pub fn drop_pairs_below(&mut self, negligible: f64) {
        for context in self.cells.chunks_exact_mut(Self::cells_per_context(self.labels)) {
            let pairs = context[self.labels + 1..].iter_mut();
            pairs.filter(|cell| **cell < negligible).for_each(|cell| *cell = 0.0);
        }
    }

    /// How many pairs a context has.
    pub fn pairs(&self, context: usize) -> f64 {
        self.context(context).last().copied().unwrap_or_default()
    }

    /// The shares as they stand.
    pub fn exact(&self, context: usize) -> PeerStatistics<'_> {
        PeerStatistics { pseudo_count: 0.0, ..self.smoothed(context) }
    }

    /// The shares with one more count in each cell.
    #[inline]
    pub fn smoothed(&self, context: usize) -> PeerStatistics<'_> {
        PeerStatistics {
            labels: self.labels,
            all: self.context(context),
            own: &NO_REPORTS,
            pseudo_count: 1.0,
        }
    }

    /// The same without one worker's reports and pairs.
    #[inline]
    pub fn smoothed_without<'a>(&'a self, own: &'a Self, context: usize) -> PeerStatistics<'a> {
        PeerStatistics { own: own.context(context), ..self.smoothed(context) }
    }
}

/// The counts of one context.
pub struct Counter<'a> {
    labels: usize,
    cells: &'a mut [f64],
}

impl Counter<'_> {
    #[inline(always)]
    pub fn add_report(&mut self, label: usize, weight: f64) {
        self.cells[label] += weight;
        self.cells[self.labels] += weight;
    }

    /// Adds the pair in this order alone. The statistics take the mean of both orders.
    #[inline(always)]
    pub fn add_pair(&mut self, [one, other]: [usize; 2], weight: f64) {
        self.cells[(one + 1) * self.labels + 1 + other] += weight;
        self.cells[self.cells.len() - 1] += weight;
    }

    /// Adds the pair of `one` with each label, at that label's share of `weight`.
    pub fn add_pairs(&mut self, one: usize, shares: &[f64], weight: f64) {
        let mut total = self.cells[self.cells.len() - 1];
        for (cell, share) in self.cells[(one + 1) * self.labels + 1..].iter_mut().zip(shares) {
            *cell += weight * share;
            total += weight * share;
        }
        self.cells[self.cells.len() - 1] = total;
    }
}

impl AddAssign<&Self> for ReportCounts {
    fn add_assign(&mut self, other: &Self) {
        self.cells.iter_mut().zip(&other.cells).for_each(|(cell, more)| *cell += more);
    }
}

/// How a worker's peers report. The worker's own reports and pairs are left out, so that it cannot
/// move its own scale.
///
/// In a simulation they come from the group's earlier rounds at the same bonus, with a
/// pseudo-count in each cell. In the closed forms they are the limit of many rounds.
#[derive(Clone, Copy, Debug)]
pub struct PeerStatistics<'a> {
    labels: usize,
    all: &'a [f64],
    own: &'a [f64],
    pseudo_count: f64,
}

impl PeerStatistics<'_> {
    /// How many labels there are.
    pub fn labels(&self) -> usize {
        self.labels
    }

    /// `b[x]`: the share of the peers' reports that are `label`.
    #[inline]
    pub fn share(&self, label: Category) -> f64 {
        ratio(self.reports_of(label), self.reports())
    }

    /// `J[x][y]`: the probability that two peers report these labels on one task.
    #[inline]
    pub fn joint(&self, one: Category, other: Category) -> f64 {
        ratio(self.pairs_of(one, other), self.pairs())
    }

    /// `S[x][y]`: whether the two labels go together more often than by chance.
    #[inline(always)]
    pub fn are_correlated(&self, one: Category, other: Category) -> bool {
        const BEYOND_ROUNDING: f64 = 1.0 + 1e-12;
        // `J > b b`, multiplied out.
        let by_chance = self.reports_of(one) * self.reports_of(other) * self.pairs();
        self.pairs_of(one, other) * self.reports().powi(2) > by_chance * BEYOND_ROUNDING
    }

    /// A bit for each label that is correlated with `one`, and those labels' share of the reports.
    #[inline(always)]
    pub(crate) fn correlates_of(&self, one: Category) -> (u64, f64) {
        // In one loop, the compiler would branch on an answer that cannot be predicted.
        let bit = |other: Category| u64::from(self.are_correlated(one, other)) << other.index();
        let labels: u64 = Category::all(self.labels).map(bit).sum();
        let weight = |other: Category| f64::from((labels >> other.index()) as u8 & 1);
        let reports =
            Category::all(self.labels).map(|other| weight(other) * self.reports_of(other)).sum();
        (labels, ratio(reports, self.reports()))
    }

    #[inline(always)]
    fn cell(&self, index: usize) -> f64 {
        self.all[index] - self.own[index]
    }

    #[inline(always)]
    fn reports_of(&self, label: Category) -> f64 {
        self.cell(label.index()) + self.pseudo_count
    }

    #[inline(always)]
    fn reports(&self) -> f64 {
        self.cell(self.labels) + self.labels as f64 * self.pseudo_count
    }

    #[inline(always)]
    fn pairs_of(&self, one: Category, other: Category) -> f64 {
        let ordered =
            |x: Category, y: Category| self.cell((x.index() + 1) * self.labels + 1 + y.index());
        0.5 * (ordered(one, other) + ordered(other, one)) + self.pseudo_count
    }

    #[inline(always)]
    fn pairs(&self) -> f64 {
        self.cell(self.all.len() - 1) + (self.labels * self.labels) as f64 * self.pseudo_count
    }
}

#[inline]
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
