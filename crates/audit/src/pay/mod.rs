//! From scores to money.

mod platform;
mod rule;

use market::{Error, Result};
pub use platform::{Payment, Payout, Platform, PlatformSheet};
pub(super) use rule::ScoringRule;
use serde::{Deserialize, Serialize};

use super::Audit;
use super::answers::{Answers, OwnAnswer};

const MAX_BUDGET: f64 = 1e9;
/// A smaller total score is what rounding leaves of 0.
const ROUNDING: f64 = 1e-9;

/// What the user said about pay.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(about = None, long_about = None, next_help_heading = "Pay"))]
pub(super) struct PayOptions {
    /// The pay for one point of score [default: the bonus column, or else 0.1]
    #[cfg_attr(feature = "cli", arg(long, value_name = "B", value_parser = market::argument::number))]
    pub bonus: Option<f64>,
    /// Score by this payment rule [default: dg13]
    #[cfg_attr(feature = "cli", arg(long, value_name = "RULE"))]
    pub rule: Option<String>,
    /// Share out exactly this sum, in proportion to the workers' total scores above 0
    #[cfg_attr(feature = "cli", arg(long, value_name = "MONEY", value_parser = market::argument::number))]
    pub budget: Option<f64>,
    /// Also write the bonuses as prolific or toloka takes them
    #[cfg_attr(feature = "cli", arg(long, value_parser = Platform::named))]
    pub platform: Option<Platform>,
    /// The message that Toloka sends with each bonus
    #[cfg_attr(feature = "cli", arg(long, value_name = "TEXT"))]
    pub reason: Option<String>,
}

impl PayOptions {
    pub fn check(&self) -> Result<()> {
        let is_in_cents = |sum: &f64| (100.0 * sum - (100.0 * sum).round()).abs() < 1e-4;
        if let Some(budget) = self.budget
            && !((0.01..=MAX_BUDGET).contains(&budget) && is_in_cents(&budget))
        {
            return Err(Error::input(format!(
                "--budget {budget} cannot be paid; choose from 0.01 to 1e9, in whole cents"
            )));
        }
        match (&self.reason, self.platform) {
            (Some(_), None | Some(Platform::Prolific)) => {
                Err(Error::input("--reason is sent only with --platform toloka; leave it out"))
            }
            (Some(reason), _) if reason.trim().is_empty() => {
                Err(Error::input("--reason is empty; say what the bonus is for"))
            }
            _ => Ok(()),
        }
    }

    /// Whether each answer is paid at the bonus under which it was given.
    pub fn follows_column(&self, answers: &Answers) -> bool {
        self.bonus.is_none() && self.budget.is_none() && !answers.bonus_levels.is_empty()
    }
}

/// Each scored answer earns `bonus * (score + offset)`, and each worker's sum is rounded to a cent.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BonusSheet {
    /// The pay for one point of score, `B`. Under a budget, what that comes to.
    pub bonus: f64,
    /// Added to every score, so that no pay is negative. It depends on no answer, and so changes
    /// no incentive.
    pub offset: f64,
    /// The sum over the workers.
    pub total_cents: u64,
    /// What the offset comes to, which the workers get whatever they answer.
    pub unconditional_cents: u64,
    /// The sum that was shared out in proportion to the workers' total scores above 0, if any.
    pub budget_cents: Option<u64>,
    /// Whether an answer that was given under a known bonus is paid at that, in place of `bonus`.
    pub follows_bonus_column: bool,
}

/// Sums over some scored answers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ScoreTotal {
    pub answers: u64,
    pub score: f64,
    /// The sums of the answers' bonuses, and of their bonuses times their scores.
    bonus: f64,
    earned: f64,
}

impl ScoreTotal {
    fn add(&mut self, score: f64, bonus: f64) {
        self.answers += 1;
        self.score += score;
        self.bonus += bonus;
        self.earned += bonus * score;
    }

    pub fn mean(&self) -> Option<f64> {
        (self.answers > 0).then(|| self.score / self.answers as f64)
    }
}

pub(super) struct CrowdPay {
    pub all: ScoreTotal,
    pub by_worker: Vec<ScoreTotal>,
    /// By bonus level.
    pub by_level: Vec<ScoreTotal>,
    /// By worker.
    pub cents: Vec<u64>,
    pub sheet: BonusSheet,
}

impl CrowdPay {
    pub fn of(answers: &Answers, rule: &ScoringRule, options: &PayOptions) -> Result<Self> {
        let (bonus, follows_column) =
            (options.bonus.unwrap_or(Audit::DEFAULT_BONUS), options.follows_column(answers));
        let mut all = ScoreTotal::default();
        let mut by_worker = vec![all; answers.worker_ids.len()];
        let mut by_level = vec![all; answers.bonus_levels.len()];
        rule.score_each(answers, |worker, own: OwnAnswer, score| {
            let promised = own.level.filter(|_| follows_column);
            let bonus = promised.map_or(bonus, |level| answers.bonus_levels[level.get()]);
            all.add(score, bonus);
            by_worker[worker as usize].add(score, bonus);
            if let Some(level) = own.level {
                by_level[level.get()].add(score, bonus);
            }
        });

        let to_cents = |money: f64| (100.0 * money).round() as u64;
        let (bonus, offset, cents) = match options.budget {
            None => {
                let pay = |own: &ScoreTotal| to_cents(own.earned + rule.offset() * own.bonus);
                (bonus, rule.offset(), Vec::from_iter(by_worker.iter().map(pay)))
            }
            Some(budget) => {
                let claim = |own: &ScoreTotal| if own.score > ROUNDING { own.score } else { 0.0 };
                let claims = Vec::from_iter(by_worker.iter().map(claim));
                let total: f64 = claims.iter().sum();
                if total == 0.0 {
                    return Err(Error::input(format!(
                        "no worker has a total score above 0 under `{}`, so --budget cannot be \
                         shared out; leave it out, or choose another --rule",
                        rule.name()
                    )));
                }
                (budget / total, 0.0, apportion(to_cents(budget), &claims))
            }
        };
        let sheet = BonusSheet {
            bonus,
            offset,
            total_cents: cents.iter().sum(),
            unconditional_cents: to_cents(offset * all.bonus),
            budget_cents: options.budget.map(to_cents),
            follows_bonus_column: follows_column,
        };
        Ok(Self { all, by_worker, by_level, cents, sheet })
    }

    /// What the sheet pays for some answers at a bonus of 1.
    pub fn pay_per_unit(&self, scores: &ScoreTotal) -> f64 {
        market::scheme::floor(scores.score + self.sheet.offset * scores.answers as f64)
    }
}

/// Shares out `total` whole units in proportion to `claims`, by largest remainders. Of equal
/// remainders, the earlier goes first.
pub(super) fn apportion(total: u64, claims: &[f64]) -> Vec<u64> {
    let sum: f64 = claims.iter().sum();
    let quotas = Vec::from_iter(claims.iter().map(|claim| claim / sum * total as f64));
    let mut shares = Vec::from_iter(quotas.iter().map(|&quota| quota as u64));
    let mut order = Vec::from_iter((0..claims.len()).filter(|&at| claims[at] > 0.0));
    order.sort_by(|&one, &other| quotas[other].fract().total_cmp(&quotas[one].fract()));
    let left = total.saturating_sub(shares.iter().sum());
    order.iter().cycle().take(left as usize).for_each(|&at| shares[at] += 1);
    shares
}
