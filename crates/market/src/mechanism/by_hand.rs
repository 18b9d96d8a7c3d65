//! The whole mechanism as one value, which a program steps by hand.

use std::fmt;
use std::sync::Arc;

use super::label_source::CheckedSource;
use super::{Assignment, Design, GroupMechanism, Groups, LabelSource, Pricing, TaskId};
use crate::defence::Dismissal;
use crate::game::{
    Account, Category, Layout, Offer, RoundReports, Rules, SeatedReports, Seating, Submission,
    Turnover,
};
use crate::learner::Posting;
use crate::{Error, Result};

/// All that the requester does, with no actor and no truth. Get one from
/// [`Scenario::mechanism`](crate::Scenario::mechanism).
///
/// Each round takes three calls: [`post`](Self::post), [`assign`](Self::assign) and
/// [`settle`](Self::settle). Given the reports of a simulated run, it posts and pays exactly as
/// that run did, since the actors drive the same parts.
///
/// ```
/// # use peerprice_market::{Assignment, Category, Draft, LabelSource};
/// struct AlwaysYes;
///
/// impl LabelSource for AlwaysYes {
///     fn report(&mut self, _: &Assignment) -> Option<Category> {
///         Some(Category::new(1))
///     }
/// }
///
/// let mut mechanism = Draft::example("paper")?.set("rounds=50")?.resolve()?.mechanism(0)?;
/// while let Some([offer, _]) = mechanism.post()? {
///     let tasks = mechanism.assign()?.len();
///     // Under DG13, a crowd that always says the same earns its base pay alone.
///     assert_eq!(mechanism.settle(&mut AlwaysYes)?.payments, vec![offer.base; tasks]);
/// }
/// # Ok::<(), peerprice_market::Error>(())
/// ```
pub struct Mechanism {
    rules: Rules,
    pricing: Pricing,
    turnover: Arc<Turnover>,
    split: Groups,
    groups: [GroupMechanism; 2],
    step: Step,
}

/// How far the round has come.
enum Step {
    Settled,
    Posted(Posting),
    Assigned(Posting, [Seating; 2]),
    Failed,
}

/// What a round came to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settlement {
    /// The pay for each assignment, in their order, base pay included.
    pub payments: Vec<f64>,
    /// Under a scheme that pays by the period, `payments` has the base pay alone. In a period's
    /// last round, this has the number and the bonus of each worker who had a task in the period.
    pub period_bonuses: Vec<(u32, f64)>,
    /// The requester's label for each task.
    pub votes: Vec<(TaskId, Category)>,
    /// The workers whom screening gives no more tasks from now on.
    pub dismissals: Vec<Dismissal>,
}

impl Mechanism {
    pub(crate) fn new(design: &Design, split: Groups) -> Result<Self> {
        Ok(Self {
            rules: design.rules.clone(),
            pricing: Pricing::new(design)?,
            groups: [
                GroupMechanism::new(design, &split, 0)?,
                GroupMechanism::new(design, &split, 1)?,
            ],
            turnover: design.turnover.clone(),
            split,
            step: Step::Settled,
        })
    }

    /// Opens the next round, and returns each group's offer; none once the campaign is over.
    pub fn post(&mut self) -> Result<Option<[Offer; 2]>> {
        let Step::Settled = self.step else { return Err(self.out_of_turn("post")) };
        if self.pricing.round == self.rules.rounds {
            return Ok(None);
        }
        self.step = Step::Failed;
        let is_new_stage = self.pricing.is_at_end_of_stage();
        let posting = self.pricing.post()?;
        for group in self.groups.iter_mut().filter(|_| is_new_stage) {
            group.enter_stage(&self.turnover.stages[self.pricing.stage], &self.split);
        }
        self.step = Step::Posted(posting);
        Ok(Some([0, 1].map(|group| posting.terms(group).offer(self.pricing.round, &self.rules))))
    }

    /// Gives out the round's tasks.
    pub fn assign(&mut self) -> Result<Vec<Assignment>> {
        let Step::Posted(posting) = self.step else { return Err(self.out_of_turn("assign")) };
        let (mut seatings, mut assignments) = <([Seating; 2], Vec<_>)>::default();
        for (group, seating) in seatings.iter_mut().enumerate() {
            let pair = self.groups[group].pick_pair(posting.format);
            self.groups[group].assign(pair.as_ref(), seating);
            assignments.extend(self.assignments(
                group,
                self.groups[group].layouts().of(posting.format),
                seating,
            ));
        }
        self.step = Step::Assigned(posting, seatings);
        Ok(assignments)
    }

    /// Collects the round's reports, votes and pays. After an error the mechanism cannot go on.
    pub fn settle(&mut self, source: &mut dyn LabelSource) -> Result<Settlement> {
        let (posting, seatings) = match std::mem::replace(&mut self.step, Step::Failed) {
            Step::Assigned(posting, seatings) => (posting, seatings),
            other => {
                self.step = other;
                return Err(self.out_of_turn("settle"));
            }
        };
        let mut settlement = Settlement::default();
        let first = self.settle_group(0, &posting, &seatings[0], source, &mut settlement)?;
        let second = self.settle_group(1, &posting, &seatings[1], source, &mut settlement)?;
        if posting.is_observed() {
            self.pricing.observe([&first, &second])?;
        }
        for group in &mut self.groups {
            settlement.dismissals.extend_from_slice(group.review(self.pricing.round)?);
        }
        self.step = Step::Settled;
        Ok(settlement)
    }

    fn settle_group(
        &mut self,
        group: usize,
        posting: &Posting,
        seating: &Seating,
        source: &mut dyn LabelSource,
        settlement: &mut Settlement,
    ) -> Result<RoundReports> {
        let (layouts, terms, round) =
            (self.groups[group].layouts(), posting.terms(group), self.pricing.round);
        let layout = layouts.of(terms.format);
        let mut source = CheckedSource {
            source,
            layout,
            round,
            group,
            labels: self.rules.labels(),
            fault: None,
        };
        let by_seat = Vec::from_iter(
            self.assignments(group, layout, seating).iter().map(|given| source.report(given)),
        );
        let (mut reports, mut model_labels) = (SeatedReports::default(), Vec::new());
        reports.read_each(layout, |seat, position| by_seat[seat * layout.positions() + position]);
        if self.rules.payment.needs.model.is_some() {
            layout.fill(&mut model_labels, |cell| source.model_label(cell));
        }

        let submission =
            Submission { layout, seating, reports: &reports, model_labels: &model_labels };
        let mechanism = &mut self.groups[group];
        let totals = mechanism.settle(round, terms, submission, &mut source)?;
        for seat in 0..layout.seats {
            let payments =
                (0..layout.positions()).map(|position| mechanism.payment(layout, seat, position));
            settlement.payments.extend(payments);
        }
        let bonus = |account: &Account| (mechanism.roster.worker(account.member), account.pay);
        settlement.period_bonuses.extend(mechanism.payroll.closed_accounts().iter().map(bonus));
        let vote = |cell| (source.task(cell), Category(mechanism.votes[cell]));
        settlement.votes.extend(layout.task_cells().map(vote));
        if let Some(fault) = source.fault {
            return Err(fault);
        }
        Ok(mechanism.count_reports(round, terms.bonus, posting.observation, submission, &totals))
    }

    /// By seat, then position.
    fn assignments(&self, group: usize, layout: &Layout, seating: &Seating) -> Vec<Assignment> {
        let (round, roster) = (self.pricing.round, &self.groups[group].roster);
        let of_seat = |(seat, member)| {
            (0..layout.positions()).map(move |position| Assignment {
                worker: roster.worker(member),
                task: TaskId { round, group, number: layout.task_number(seat, position) },
            })
        };
        seating.seated().flat_map(of_seat).collect()
    }

    fn out_of_turn(&self, called: &str) -> Error {
        let cure = match self.step {
            Step::Settled => "call `post` first",
            Step::Posted(_) => "call `assign` next",
            Step::Assigned(..) => "call `settle` next",
            Step::Failed => "an earlier call failed, so start a new mechanism",
        };
        Error::input(format!("`Mechanism::{called}` was called out of turn; {cure}"))
    }
}

impl fmt::Debug for Mechanism {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Mechanism")
            .field("round", &self.pricing.round)
            .finish_non_exhaustive()
    }
}
