//! The one place where scores become pay.

use super::Design;
use super::scorer::Scorer;
use crate::game::{
    Account, Coins, PeriodScheme, Purpose, RoundTerms, Rules, Scheme, Submission, Totals,
};

/// What one group's members have earned.
pub(crate) struct Payroll {
    rules: Rules,
    /// What one point of score pays in the round just entered.
    rate: f64,
    /// The bonuses that each member has been paid.
    bonuses: Vec<f64>,
    /// None if each task is paid at once.
    periods: Option<Periods>,
}

/// The books of a scheme that pays by the period. The lists go by member.
struct Periods {
    coins: Coins,
    /// Room for one round's scores.
    scores: Vec<f64>,
    open: Vec<Account>,
    /// What a member has been paid and not yet been told of.
    untold: Vec<f64>,
    /// If the round just entered ended a period: the accounts of those who had a task in it.
    closed: Vec<Account>,
}

impl Payroll {
    pub fn new(design: &Design, group: usize, members: usize) -> Self {
        let periods = design.rules.scheme.periods.as_ref().map(|_| Periods {
            coins: design.coins(group, Purpose::PayTies),
            scores: Vec::new(),
            open: Vec::new(),
            untold: Vec::new(),
            closed: Vec::new(),
        });
        let mut payroll =
            Self { rules: design.rules.clone(), rate: 0.0, bonuses: Vec::new(), periods };
        payroll.admit(members);
        payroll
    }

    /// Opens accounts for members who have joined.
    pub fn admit(&mut self, members: usize) {
        self.bonuses.resize(members, 0.0);
        if let Some(Periods { scores, open, untold, .. }) = &mut self.periods {
            scores.resize(members, 0.0);
            untold.resize(members, 0.0);
            open.extend(
                (open.len()..members).map(|member| Account { member, ..Account::default() }),
            );
        }
    }

    /// Pays for the round that `scorer` has just scored, and enters the pay in its totals.
    #[inline]
    pub fn pay(
        &mut self,
        round: u64,
        terms: RoundTerms,
        submission: Submission,
        scorer: &Scorer,
        totals: &mut Totals,
    ) -> Result<(), String> {
        self.rate = terms.pay_rate(&self.rules);
        let Self { rules, rate, bonuses, periods, .. } = self;
        let (Some(periods), Some(scheme)) = (periods, &rules.scheme.periods) else {
            return self.pay_at_once(submission, scorer, totals);
        };
        periods.enter(*rate, submission, scorer);
        if rules.period_end(round) == Some(round) {
            for account in periods.close(&**scheme) {
                bonuses[account.member] += account.pay;
                totals.bonus_paid += account.pay;
            }
        }
        Ok(())
    }

    #[inline]
    fn pay_at_once(
        &mut self,
        submission: Submission,
        scorer: &Scorer,
        totals: &mut Totals,
    ) -> Result<(), String> {
        let (rate, Scheme { name, shift, .. }) = (self.rate, &self.rules.scheme);
        scorer.add_corrections(submission.layout, rate, &mut self.bonuses);
        scorer.add_scores(submission, rate, &mut self.bonuses);
        if *shift != 0.0 {
            let extra = rate * shift * submission.layout.scored_positions as f64;
            submission.seating.seated().for_each(|(_, member)| self.bonuses[member] += extra);
        }
        if self.rules.payment.is_own
            && *name != Scheme::LINEAR.name
            && scorer.count_low(|score| score + shift < -1e-9) > 0
        {
            return Err(format!("it gave a score below its `lowest_score`, {}", -shift));
        }
        totals.bonus_paid = rate * (totals.score + shift * totals.scored_labels as f64);
        totals.negative_payments = scorer.count_low(|score| self.payment(Some(score)) < 0.0);
        Ok(())
    }

    /// What a task of that round is paid at once, base included. It has no score if it is only a
    /// penalty task.
    #[inline]
    pub fn payment(&self, score: Option<f64>) -> f64 {
        let Rules { base, scheme, .. } = &self.rules;
        let bonus = |score: f64| self.rate * (score + scheme.shift);
        base + score.filter(|_| self.periods.is_none()).map_or(0.0, bonus)
    }

    pub fn pays_by_period(&self) -> bool {
        self.periods.is_some()
    }

    /// The accounts of the period that ended with that round; empty if none did.
    pub fn closed_accounts(&self) -> &[Account] {
        self.periods.as_ref().map_or(&[], |periods| &periods.closed)
    }

    /// The bonuses for periods that a member has yet to be told of.
    #[inline]
    pub fn take_untold(&mut self, member: usize) -> f64 {
        self.periods.as_mut().map_or(0.0, |periods| std::mem::take(&mut periods.untold[member]))
    }

    /// All that a member has been paid, given how many tasks it has done.
    pub fn total(&self, member: usize, tasks: u64) -> f64 {
        self.rules.base * tasks as f64 + self.bonuses[member]
    }
}

impl Periods {
    #[inline]
    fn enter(&mut self, rate: f64, submission: Submission, scorer: &Scorer) {
        self.closed.clear();
        scorer.add_scores(submission, 1.0, &mut self.scores);
        let (tasks, scored_tasks) =
            (submission.layout.positions() as u64, submission.layout.scored_positions as u64);
        for (_, member) in submission.seating.seated() {
            let (account, score) =
                (&mut self.open[member], std::mem::take(&mut self.scores[member]));
            account.tasks += tasks;
            account.scored_tasks += scored_tasks;
            account.score += score;
            account.linear_pay += rate * score;
            account.stake += rate * scored_tasks as f64;
        }
    }

    /// A member who has left keeps its account, and is paid with the others.
    fn close(&mut self, scheme: &dyn PeriodScheme) -> &[Account] {
        for account in self.open.iter_mut().filter(|account| account.tasks > 0) {
            self.closed.push(std::mem::replace(
                account,
                Account { member: account.member, ..Account::default() },
            ));
        }
        scheme.pay(&mut self.closed, &mut self.coins);
        self.closed.iter().for_each(|account| self.untold[account.member] += account.pay);
        &self.closed
    }
}
