//! Spot checks: tasks that are scored against a truth which the requester buys.

use rand::RngCore;

use crate::game::{Bernoulli, Category, Coins, Rules, Submission};

/// Sells the requester the truth of a task.
pub(crate) trait GoldSource {
    /// The truth of the task in this cell of the round's layout.
    fn buy(&mut self, cell: usize) -> Category;

    /// The truth of a task outside the campaign.
    fn buy_spare(&mut self) -> Category;
}

#[derive(Debug)]
pub(super) struct SpotChecks {
    chance: Bernoulli,
    draws: Coins,
    is_penalised: bool,
    /// How many gold labels of each truth were bought in earlier rounds.
    bought: Vec<u64>,
    /// By cell of the layout, for the round just scored.
    gold: Vec<Option<Category>>,
}

impl SpotChecks {
    pub fn new(rules: &Rules, draws: Coins) -> Self {
        Self {
            chance: Bernoulli::new(rules.spot_check),
            draws,
            is_penalised: rules.payment.is_penalised(),
            bought: vec![0; rules.labels()],
            gold: Vec::new(),
        }
    }

    /// The gold label that was bought for a task of the round just scored.
    #[inline]
    pub fn gold(&self, cell: usize) -> Option<Category> {
        self.gold[cell]
    }

    /// Rescores the checked tasks of a round, and returns how many gold labels that took.
    ///
    /// The penalty is the report's share among the gold labels of earlier rounds. Its mean is the
    /// prior, and it uses no truth that was not paid for. Before her first check the requester buys
    /// one spare gold label, so that there is a share.
    pub fn rescore(
        &mut self,
        Submission { layout, reports, .. }: Submission,
        source: &mut impl GoldSource,
        scores: &mut [f64],
    ) -> u64 {
        layout.fill(&mut self.gold, |cell| {
            let is_checked = self.chance.hits(self.draws.next_u32()) && layout.is_scored(cell);
            is_checked.then(|| source.buy(cell))
        });
        let before: u64 = self.bought.iter().sum();
        if self.is_penalised && before == 0 && self.gold.iter().any(Option::is_some) {
            self.bought[source.buy_spare().index()] = 1;
        }
        let weight = f64::from(self.is_penalised) / before.max(1) as f64;
        for (position, scores) in scores.chunks_exact_mut(layout.seats).enumerate() {
            let answers = self.gold[layout.column(position)].iter().zip(reports.at(position, 0));
            for ((&gold, &report), score) in answers.zip(scores) {
                let penalty = weight * self.bought[usize::from(report)] as f64;
                let against_gold = f64::from(gold == Some(Category(report))) - penalty;
                *score = std::hint::select_unpredictable(gold.is_some(), against_gold, *score);
            }
        }
        for gold in layout.scored_tasks().filter_map(|cell| self.gold[cell]) {
            self.bought[gold.index()] += 1;
        }
        self.bought.iter().sum::<u64>() - before
    }
}
