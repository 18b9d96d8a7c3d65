//! What holds in every round of a market, for every worker.

use std::sync::Arc;

use super::{Confusion, Cost, Kernel, PenaltySets, RuleSpec, Scheme, TaskModel, Ties, Totals};

#[derive(Clone, Debug)]
pub struct Rules {
    pub tasks: Arc<TaskModel>,
    /// `K`.
    pub labels_per_task: usize,
    /// `d`.
    pub penalty_tasks: usize,
    pub penalty_sets: PenaltySets,
    /// `M`.
    pub tasks_per_worker: usize,
    /// The size of the smaller group.
    pub seats: usize,
    pub shuffle_ids: bool,
    pub ties: Ties,
    pub payment: RuleSpec,
    pub scheme: Scheme,
    /// `T`.
    pub rounds: u64,
    /// `b`.
    pub base: f64,
    pub max_bonus: f64,
    pub spot_check: f64,
    pub gold_cost: f64,
    /// `eta`: the accuracy that the requester would give up to save one unit of money.
    pub payment_weight: f64,
    pub kernel: Kernel,
    /// Whether each bonus takes so long to solve that the best is sought on a coarser grid.
    pub is_scanned_coarsely: bool,
}

impl Rules {
    /// `C`.
    #[inline]
    pub fn labels(&self) -> usize {
        self.tasks.labels.count()
    }

    /// The last round of the pay period that `round` lies in; none if each task is paid at once.
    #[inline]
    pub fn period_end(&self, round: u64) -> Option<u64> {
        self.scheme.period().map(|period| round.next_multiple_of(period).min(self.rounds))
    }

    /// How many tasks a worker has in a full pay period.
    pub fn tasks_per_period(&self) -> usize {
        self.period_end(1).unwrap_or(1) as usize * self.tasks_per_worker
    }

    /// Whether every score is DG13's or output agreement's, with no spot checks.
    pub fn pays_for_agreement_alone(&self) -> bool {
        self.payment.agreement.is_some() && self.spot_check == 0.0
    }

    /// Packed bits serve only the paper's world.
    pub fn kernel_for<'a>(&self, mut abilities: impl Iterator<Item = &'a Ability>) -> Kernel {
        let has_plain_tasks =
            self.labels() == 2 && self.tasks.kinds.is_empty() && self.ties == Ties::First;
        if has_plain_tasks && self.pays_for_agreement_alone() && abilities.all(Ability::errs_evenly)
        {
            Kernel::Bits
        } else {
            Kernel::for_labels(self.labels())
        }
    }

    /// What the requester pays for a task with so many labels and gold labels.
    pub fn spend_per_task(&self, labels: f64, bonus_per_label: f64, gold_labels: f64) -> f64 {
        labels * (self.base + bonus_per_label) + gold_labels * self.gold_cost
    }

    pub fn objective(&self) -> Objective {
        let Self { labels_per_task, spot_check, gold_cost, payment_weight, .. } = *self;
        Objective { labels_per_task, spot_check, gold_cost, payment_weight }
    }
}

/// The part of the rules that says what the requester wants. A learner may know it.
#[derive(Clone, Copy, Debug)]
pub struct Objective {
    pub labels_per_task: usize,
    pub spot_check: f64,
    gold_cost: f64,
    payment_weight: f64,
}

impl Objective {
    /// The requester's utility per task, from the vote's accuracy and what a label is paid at a bonus
    /// of 1, which under linear pay is its mean score.
    pub fn utility(&self, bonus: f64, vote_accuracy: f64, pay_per_label: f64) -> f64 {
        let bonuses = self.labels_per_task as f64 * bonus * pay_per_label;
        vote_accuracy - self.payment_weight * (bonuses + self.spot_check * self.gold_cost)
    }

    /// The same for the tasks that were really bought.
    pub fn realised(&self, totals: &Totals) -> f64 {
        let spent = totals.bonus_paid + totals.gold_labels as f64 * self.gold_cost;
        (totals.right_votes as f64 - self.payment_weight * spent) / totals.tasks as f64
    }
}

/// What a worker can do, and at what cost.
#[derive(Clone, Debug, PartialEq)]
pub struct Ability {
    pub p_high: Confusion,
    pub p_low: Confusion,
    pub cost: Cost,
}

impl Ability {
    /// Whether it is given by two accuracies, and by no matrix.
    pub fn errs_evenly(&self) -> bool {
        self.p_high.even_accuracy().and(self.p_low.even_accuracy()).is_some()
    }
}

/// The crowd is split into two groups, of which group 0 is the larger if the crowd is odd.
pub(crate) fn group_sizes(workers: usize) -> [usize; 2] {
    [workers.div_ceil(2), workers / 2]
}
