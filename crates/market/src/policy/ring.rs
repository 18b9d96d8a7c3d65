//! Workers who talk to each other within a round, and decide together.

use std::sync::Arc;

use super::Briefing;
use crate::game::{Category, Coins, Effort, Offer, Task};
use crate::maker::Maker;
use crate::theory::AnalyticPolicy;

/// How the members of one ring decide. It lives in the ring's own actor, and each member stays an
/// actor that confers with it twice in a round.
///
/// First the members say which tasks they hold, and the ring chooses their [`efforts`](Self::efforts).
/// Then they say what they saw, and the ring chooses their [`reports`](Self::reports). Members
/// recognise a task by its content, whatever id each is shown.
///
/// Give it a name with [`Registry::with_ring`](crate::Registry::with_ring).
///
/// A ring knows only what its members know. It can read what they saw:
///
/// ```
/// fn peek(holding: &peerprice_market::Holding) { let _ = holding.signal; }
/// ```
///
/// It cannot read a truth, a peer, or the reports of a whole task, which would show an outsider's:
///
/// ```compile_fail,E0609
/// fn peek(holding: &peerprice_market::Holding) { let _ = holding.truth; }
/// ```
///
/// ```compile_fail,E0609
/// fn peek(holding: &peerprice_market::Holding) { let _ = holding.peer; }
/// ```
///
/// ```compile_fail,E0599
/// fn peek(round: &peerprice_market::RingRound) { let _ = round.answers(); }
/// ```
#[expect(unused_variables, reason = "the default methods name their parameters for the reader")]
pub trait Ring: Send + 'static {
    /// Called for each member when it joins, and again if a change alters its briefing.
    fn join(&mut self, briefing: &Briefing) {}

    /// Called when a member leaves the market, or takes up another policy.
    fn leave(&mut self, worker: u32) {}

    /// Sets the [`effort`](Holding::effort) of each holding. It is low until then.
    fn efforts(&mut self, round: &mut RingRound<'_>, coins: &mut Coins);

    /// Sets the [`report`](Holding::report) of each holding. It is the member's signal until then.
    fn reports(&mut self, round: &mut RingRound<'_>, coins: &mut Coins) {}

    /// What a member was paid for each task of its last round, base pay included.
    fn paid(&mut self, worker: u32, payments: &[(Task, f64)]) {}

    /// Whether one round can bear on its choices in another. A ring that says no is never
    /// [`paid`](Self::paid), and runs several times faster: it is asked for the efforts of many
    /// rounds, and then for their reports.
    fn remembers(&self) -> bool {
        true
    }

    /// The accuracy at which its members ask for the [shared signal](Holding::shared_signal), if
    /// they do.
    fn shared_signal(&self) -> Option<f64> {
        None
    }
}

/// The tasks that a ring's members hold in one round.
#[derive(Debug)]
pub struct RingRound<'a> {
    /// Those of one task stand together.
    pub(crate) holdings: &'a mut [Holding],
}

impl RingRound<'_> {
    /// For each task, the members who hold it, by their numbers. The order of the tasks says nothing.
    #[inline]
    pub fn tasks(&mut self) -> impl Iterator<Item = &mut [Holding]> {
        self.holdings.chunk_by_mut(|one, next| one.task_key == next.task_key)
    }
}

/// One task in the hands of one member of a ring.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Holding {
    /// The member's number in the crowd.
    pub worker: u32,
    /// What the member is offered. The two groups may be offered different bonuses.
    pub offer: Offer,
    /// The task as this member sees it, with its own cost.
    pub task: Task,
    /// `c*(B)`: the highest cost that the member would pay as `bne`; none if the rule has no
    /// closed form.
    pub threshold: Option<f64>,
    /// The free signal that is the same for all who ask, if the ring [asks](Ring::shared_signal).
    pub shared_signal: Option<Category>,
    /// How hard the member looks.
    pub effort: Effort,
    /// What the member saw; none while the efforts are being chosen.
    pub signal: Option<Category>,
    /// What the member reports.
    pub report: Category,
    /// The same for all who hold the task.
    pub(crate) task_key: u32,
    /// Its place in the round as the ring was shown it, since a ring may reorder a task's holdings.
    pub(crate) slot: u32,
}

/// A ring policy, ready to be given to workers.
#[derive(Clone, Debug)]
pub struct RingSpec {
    pub(crate) maker: Maker<dyn Ring>,
    /// The most members of one ring; none for one ring of them all.
    pub size: Option<usize>,
    pub remembers: bool,
    pub shared_signal: Option<f64>,
    /// What stands for it in the closed forms.
    pub theory: Option<Arc<AnalyticPolicy>>,
}

impl RingSpec {
    pub(crate) fn new(maker: Maker<dyn Ring>, size: Option<usize>) -> Self {
        let sample = maker.make();
        Self {
            maker,
            size,
            remembers: sample.remembers(),
            shared_signal: sample.shared_signal(),
            theory: None,
        }
    }
}
