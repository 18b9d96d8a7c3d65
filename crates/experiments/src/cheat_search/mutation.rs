//! Small changes to a list of rules.

use market::game::Coins;
use market::policy::{Condition, EffortChoice, IfThenRule, Quantity, RuleList, Source};

use super::space::{Space, rounded};

const MAX_RULES: usize = 6;
const MAX_CONDITIONS: usize = 3;
const MAX_DIVISOR: u32 = 12;

fn pick<T: Clone>(items: &[T], coins: &mut Coins) -> Option<T> {
    items.get(coins.index(items.len())).cloned()
}

/// Up to twice, or half, as large.
fn nudged(number: f64, coins: &mut Coins) -> f64 {
    rounded(number * libm::exp2(2.0 * coins.uniform() - 1.0))
}

impl Space {
    /// Makes one change, and now and then more. An added rule is often one of the `promising`.
    pub fn mutate(
        &self,
        parent: &RuleList,
        promising: &[IfThenRule],
        coins: &mut Coins,
    ) -> RuleList {
        let mut rules = parent.rules.clone();
        loop {
            let place = coins.index(rules.len());
            match coins.index(10) {
                _ if rules.is_empty() => rules.extend(self.new_rule(promising, coins)),
                0..=3 if rules.len() < MAX_RULES => {
                    let place = coins.index(rules.len() + 1);
                    rules.splice(place..place, self.new_rule(promising, coins));
                }
                4 if rules.len() > 1 => _ = rules.remove(place),
                _ => self.change_rule(&mut rules[place], coins),
            }
            if !coins.chance(0.3) {
                rules.retain(IfThenRule::is_sound);
                return self.list(rules);
            }
        }
    }

    fn new_rule(&self, promising: &[IfThenRule], coins: &mut Coins) -> Option<IfThenRule> {
        let conditions =
            Vec::from_iter(pick(&self.conditions, coins).filter(|_| coins.chance(0.7)));
        match coins.index(4) {
            0 | 1 if !promising.is_empty() => pick(promising, coins),
            2 => {
                Some(IfThenRule { conditions, effort: Some(self.new_effort(coins)), report: None })
            }
            _ => Some(IfThenRule { conditions, effort: None, report: pick(&self.reports, coins) }),
        }
    }

    fn new_effort(&self, coins: &mut Coins) -> EffortChoice {
        match self.efforts[coins.index(self.efforts.len())] {
            EffortChoice::Scaled(factor) => EffortChoice::Scaled(nudged(factor, coins)),
            always => always,
        }
    }

    fn change_rule(&self, rule: &mut IfThenRule, coins: &mut Coins) {
        let place = coins.index(rule.conditions.len());
        match (coins.index(8), &mut rule.effort, &mut rule.report) {
            (0 | 1, ..) if rule.conditions.len() < MAX_CONDITIONS => {
                rule.conditions.extend(pick(&self.conditions, coins))
            }
            (2, ..) if !rule.conditions.is_empty() => _ = rule.conditions.remove(place),
            (0..=4, ..) if !rule.conditions.is_empty() => {
                change_condition(&mut rule.conditions[place], coins)
            }
            (0..=5, Some(EffortChoice::Scaled(factor)), _) => *factor = nudged(*factor, coins),
            (6, _, Some(report))
                if coins.chance(0.5)
                    && !matches!(report.source, Source::Label(_) | Source::Random) =>
            {
                report.shift = coins.index(self.labels) as u8;
            }
            (6, _, report) => *report = pick(&self.reports, coins),
            (_, effort, _) => *effort = Some(self.new_effort(coins)).filter(|_| coins.chance(0.8)),
        }
    }
}

fn change_condition(condition: &mut Condition, coins: &mut Coins) {
    match condition {
        Condition::Compare { is_below, .. } if coins.chance(0.1) => *is_below = !*is_below,
        Condition::Compare {
            quantity: Quantity::LastScore | Quantity::TruthLead, limit, ..
        } => {
            *limit = ((*limit + 0.2 * coins.uniform() - 0.1) * 100.0).round() / 100.0 + 0.0;
        }
        Condition::Compare { quantity, limit, .. } if quantity.is_count() => {
            *limit = nudged(*limit + 0.5, coins).round().max(1.0)
        }
        Condition::Compare { limit, .. } => *limit = nudged(*limit, coins),
        Condition::Remainder { divisor, remainder, .. } => {
            *divisor = if coins.chance(0.5) { *divisor } else { 2 + coins.below(MAX_DIVISOR - 1) };
            *remainder = coins.below(*divisor);
        }
        Condition::Match { is_same, .. } => *is_same = !*is_same,
        Condition::Phase(_) | Condition::Effort(_) => {}
    }
}

/// Every list that lacks one rule, one condition or one choice of this one.
pub(super) fn simplifications(list: &RuleList) -> Vec<RuleList> {
    let mut lists = Vec::new();
    for (place, rule) in list.rules.iter().enumerate() {
        let mut replacements = vec![None];
        for dropped in 0..rule.conditions.len() {
            let mut simpler = rule.clone();
            simpler.conditions.remove(dropped);
            replacements.push(Some(simpler));
        }
        if rule.effort.is_some() && rule.report.is_some() {
            replacements.push(Some(IfThenRule { effort: None, ..rule.clone() }));
            replacements.push(Some(IfThenRule { report: None, ..rule.clone() }));
        }
        for replacement in replacements {
            let mut simpler = list.clone();
            simpler.rules.splice(place..=place, replacement);
            lists.push(simpler);
        }
    }
    lists
}
