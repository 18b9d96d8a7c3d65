//! The best workers of a period split a pot that does not depend on the scores (Zhang and
//! Schoenebeck, "High-Effort Crowds", 2023).

use std::cmp::Reverse;
use std::sync::Arc;

use rand::RngCore;
use statrs::function::beta::beta_reg;

use super::{SchemeFactory, period_key};
use crate::game::{Account, Coins, Contest, PeriodScheme, Scheme, ScoreDistribution};
use crate::key::{Factory, FieldType, keys};

const NAME: &str = "tournament";
/// Mean scores that differ by less than one part in this many are tied, whatever the rounding.
const SCORE_RESOLUTION: f64 = (1u64 << 32) as f64;
/// The theory takes a larger group to be this large, which moves a worker's chances by under 0.1%.
const MAX_GROUP_SOLVED: usize = 1_000;

keys! {
    struct Tournament {
        /// How many rounds' scores are added up before workers are ranked
        period: u64 = period_key(),
        /// The share of each group that wins, by its labels and rounded up
        winners: f64 = FieldType::SHARE.or(0.5),
    }
}

pub(super) fn factory() -> SchemeFactory {
    let about = "The best workers of a period split the bonus times the group's labels";
    Factory::new(NAME, about, |tournament: Tournament, _| {
        if tournament.winners == 0.0 {
            return Err(
                "with `winners` at 0 nobody is paid; give a share above 0, such as 0.5".into()
            );
        }
        Ok(Scheme { name: NAME, shift: 0.0, periods: Some(Arc::new(tournament)) })
    })
}

impl Tournament {
    /// Of so many workers, or labels.
    fn winners_among(&self, all: usize) -> usize {
        // 0.07 of 100 must not round up to 8.
        ((self.winners * all as f64 * (1.0 - 1e-12)).ceil() as usize).max(1)
    }
}

impl PeriodScheme for Tournament {
    fn rounds(&self) -> u64 {
        self.period
    }

    /// Workers who explore, arrive or leave have fewer tasks. So it ranks by the mean score, and
    /// counts both the winners and their prizes in labels.
    fn pay(&self, accounts: &mut [Account], coins: &mut Coins) {
        let merit = |account: &Account| {
            (account.score / account.scored_tasks as f64 * SCORE_RESOLUTION).round() as i128
        };
        // A coin for every worker, tied or not, so that no report moves a later draw.
        let entry = |(index, account)| (Reverse(merit(account)), coins.next_u32(), index);
        let mut ranking = Vec::from_iter(accounts.iter().enumerate().map(entry));
        ranking.sort_unstable();
        let labels = accounts.iter().map(|account| account.tasks).sum::<u64>();
        let (quota, mut winning_labels) = (self.winners_among(labels as usize) as u64, 0);
        let pot = accounts.iter().map(|account| account.stake).sum::<f64>();
        for (ahead, (.., index)) in ranking.into_iter().enumerate() {
            let account = &mut accounts[index];
            let shares = if winning_labels < quota { account.tasks } else { 0 };
            (account.rank, account.pay) = (Some(ahead + 1), shares as f64);
            winning_labels += shares;
        }
        accounts.iter_mut().for_each(|account| account.pay *= pot / winning_labels as f64);
    }

    fn payoff(&self, Contest { tasks, workers, rival }: &Contest) -> Box<dyn Fn(f64) -> f64> {
        let workers = MAX_GROUP_SOLVED.min(*workers);
        let field =
            Contestants { workers: workers as f64, winners: self.winners_among(workers) as f64 };
        // From one step above the rivals' highest score to one below their lowest.
        let (mut chances, mut above) = (vec![1.0], 0.0);
        for (_, tied) in rival.outcomes().rev() {
            chances.push(field.win_chance(above, tied));
            above += tied;
        }
        chances.push(field.win_chance(1.0, 0.0));
        let (step, prize) = (rival.step(), *tasks as f64 * field.workers / field.winners);
        let top = rival.outcomes().next_back().map_or(0.0, |highest| highest.0) + step;
        Box::new(move |score| {
            let steps_down = ((top - score) / step).clamp(0.0, (chances.len() - 1) as f64);
            let [upper, lower] =
                [steps_down.floor(), steps_down.ceil()].map(|steps| chances[steps as usize]);
            prize * (upper + steps_down.fract() * (lower - upper))
        })
    }

    fn fixed_pay_per_label(&self) -> Option<f64> {
        Some(1.0)
    }

    fn estimate_pay_per_label(&self, _: &ScoreDistribution, _: usize) -> f64 {
        1.0
    }
}

/// One worker and its rivals, whose scores are independent.
struct Contestants {
    workers: f64,
    winners: f64,
}

impl Contestants {
    /// If each rival is `above` the worker's score, or `tied` with it, with these chances.
    fn win_chance(&self, above: f64, tied: f64) -> f64 {
        const TOO_RARE_TO_DIVIDE_BY: f64 = 1e-7;
        if tied < TOO_RARE_TO_DIVIDE_BY {
            return self.few_ahead(above + tied / 2.0);
        }
        // The worker's coin puts any share of the tied rivals ahead of it, each as likely.
        (self.integral(above + tied) - self.integral(above)) / tied
    }

    /// The chance that fewer rivals are ahead than there are prizes, if each is with chance `ahead`.
    fn few_ahead(&self, ahead: f64) -> f64 {
        1.0 - at_least(self.winners, self.workers - 1.0, ahead)
    }

    /// The integral of [`few_ahead`](Self::few_ahead) from 0.
    fn integral(&self, ahead: f64) -> f64 {
        ahead * self.few_ahead(ahead)
            + self.winners / self.workers * at_least(self.winners + 1.0, self.workers, ahead)
    }
}

/// The upper tail of a binomial distribution.
fn at_least(successes: f64, trials: f64, chance: f64) -> f64 {
    if successes > trials {
        0.0
    } else {
        beta_reg(successes, trials - successes + 1.0, chance.clamp(0.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_of_winning_is_that_of_an_enumeration() {
        // Two of four win. Each of three rivals is above, tied or below.
        let (field, chances) = (Contestants { workers: 4.0, winners: 2.0 }, [0.2, 0.5, 0.3]);
        let mut expected = 0.0;
        for rivals in (0..27).map(|code| [code % 3, code / 3 % 3, code / 9]) {
            let count = |place| rivals.iter().filter(|&&rival| rival == place).count() as f64;
            let chance: f64 = rivals.iter().map(|&place| chances[place]).product();
            expected += chance * ((2.0 - count(0)) / (count(1) + 1.0)).clamp(0.0, 1.0);
        }
        assert!((field.win_chance(0.2, 0.5) - expected).abs() < 1e-12);
    }
}
