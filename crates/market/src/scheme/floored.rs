//! Linear pay over a period, but never less than zero. A floor rewards a noisy score.

use std::f64::consts::{SQRT_2, TAU};
use std::sync::Arc;

use super::{SchemeFactory, period_key};
use crate::game::{Account, Coins, Contest, PeriodScheme, Scheme, ScoreDistribution};
use crate::key::{Factory, keys};

const NAME: &str = "floored";
/// A learner takes the total of more tasks than this to be normal, which is much faster.
const MAX_TASKS_SUMMED: usize = 12;

keys! {
    struct Floored {
        /// How many rounds' scores are added up before they are paid
        period: u64 = period_key(),
    }
}

pub(super) fn factory() -> SchemeFactory {
    let about = "The bonus times a period's total score, or nothing if that is below zero";
    Factory::new(NAME, about, |floored: Floored, _| {
        Ok(Scheme { name: NAME, shift: 0.0, periods: Some(Arc::new(floored)) })
    })
}

/// What is paid of a worker's total, here and when `audit` shares out a budget.
pub fn floor(total: f64) -> f64 {
    total.max(0.0)
}

impl PeriodScheme for Floored {
    fn rounds(&self) -> u64 {
        self.period
    }

    fn pay(&self, accounts: &mut [Account], _: &mut Coins) {
        accounts.iter_mut().for_each(|account| account.pay = floor(account.linear_pay));
    }

    fn payoff(&self, _: &Contest) -> Box<dyn Fn(f64) -> f64> {
        Box::new(floor)
    }

    fn estimate_pay_per_label(&self, task: &ScoreDistribution, tasks: usize) -> f64 {
        if tasks <= MAX_TASKS_SUMMED {
            return task.total(tasks).mean_of(floor) / tasks as f64;
        }
        let mean = task.mean_of(|score| score);
        let deviation = (task.mean_of(|score| (score - mean).powi(2)) / tasks as f64).sqrt();
        if deviation == 0.0 {
            return floor(mean);
        }
        let z = mean / deviation;
        mean * libm::erfc(-z / SQRT_2) / 2.0 + deviation * libm::exp(-z * z / 2.0) / TAU.sqrt()
    }
}
