//! What the answers foretell of the next batch: a crowd like this one, its vote, and its bonus.

use super::answers::Answers;
use super::crowd::{Consensus, FittedCrowd, ScenarioWriter, shows_skill};
use super::response::{LevelTally, TaskUtility};
use super::{Audit, BonusResponse};

pub(super) struct Forecast {
    pub crowd: FittedCrowd,
    pub scenario: String,
    pub bonus_response: Option<BonusResponse>,
}

impl Forecast {
    pub fn of(
        answers: &Answers,
        consensus: &Consensus,
        levels: &[LevelTally],
        objective: TaskUtility,
        audit: &Audit,
    ) -> Self {
        let TaskUtility { labels, labels_per_task, payment_weight, .. } = objective;
        let has_skill = shows_skill(answers);
        let bonus_response = if has_skill { BonusResponse::fit(levels, objective) } else { None };
        let (mut efforts, mut levels) = (Vec::new(), Vec::new());
        if let Some(response) = &bonus_response {
            efforts.extend(answers.bonus_levels.iter().map(|&at| response.effort(at, labels)));
            levels
                .extend(response.levels.iter().map(|at| (*at, response.effort(at.bonus, labels))));
        }
        let crowd = if has_skill {
            FittedCrowd::fit(answers, consensus, &efforts)
        } else {
            FittedCrowd::guessing(answers)
        };
        let promised = if let [only] = answers.bonus_levels[..] { Some(only) } else { None };
        // No cost of effort could explain work that was done for a bonus of about 0.
        let bonus = promised.or(audit.pay.bonus).filter(|&bonus| bonus >= 1e-4);
        let bonus = bonus.unwrap_or(Audit::DEFAULT_BONUS);
        let writer = ScenarioWriter {
            answers,
            crowd: &crowd,
            labels_per_task,
            payment_weight,
            bonus,
            levels,
        };
        Self { scenario: writer.text(), crowd, bonus_response }
    }
}
