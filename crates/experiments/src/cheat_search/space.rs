//! The conditions and choices from which the search builds its rules.

use market::Scenario;
use market::game::{Category, Coins, Effort, Phase};
use market::policy::{
    Condition, EffortChoice, IfThenRule, Information, Quantity, ReportChoice, RuleList, Source,
};

/// Of more labels than this, only the first few are named in rules.
const MAX_LABELS_NAMED: usize = 8;
const DIVISORS: [u32; 6] = [2, 3, 4, 5, 7, 10];

pub(super) struct Space {
    pub conditions: Vec<Condition>,
    pub efforts: Vec<EffortChoice>,
    pub reports: Vec<ReportChoice>,
    pub labels: usize,
    shared_signal: f64,
}

/// The accuracy of the best shared signal that the scenario has.
fn shared_signal(scenario: &Scenario) -> Option<f64> {
    let (world, model) = (scenario.world(), scenario.world().rules().payment.needs.model);
    let of_cohorts = world.stages().find_map(|stage| stage.market.signals().first().copied());
    of_cohorts.or(model.filter(|model| model.is_shared).map(|model| model.accuracy))
}

/// What so many deviators can observe in the scenario, out of what is `wanted`, or of everything if
/// that is empty. A shared signal that is asked for by name is supposed to exist.
pub(crate) fn available_information(
    scenario: &Scenario,
    deviators: usize,
    wanted: &[Information],
) -> Vec<Information> {
    let exists = |information: &Information| match information {
        Information::Ids => scenario.world().stages().any(|stage| !stage.rules().shuffle_ids),
        Information::SharedSignal => {
            shared_signal(scenario).is_some() || wanted.contains(information)
        }
        Information::Offer => scenario.fixed_bonus().is_none(),
        Information::Ring => deviators > 1,
        _ => true,
    };
    Information::ALL
        .into_iter()
        .filter(|information| wanted.is_empty() || wanted.contains(information))
        .filter(exists)
        .collect()
}

/// Keeps a limit short enough to read.
pub(super) fn rounded(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}

impl Space {
    pub fn new(scenario: &Scenario, information: &[Information]) -> Self {
        let labels = scenario.world().rules().labels();
        let is_known =
            |used: Option<Information>| used.is_none_or(|used| information.contains(&used));
        let named = || Category::all(labels.min(MAX_LABELS_NAMED)).map(Source::Label);

        let mut conditions = conditions(scenario);
        for one in [Source::Signal, Source::SharedSignal, Source::LastReport] {
            conditions.extend(named().map(|other| Condition::Match { one, other, is_same: true }));
        }
        for other in [Source::SharedSignal, Source::BatchCommonest, Source::RingCommonest] {
            conditions.push(Condition::Match { one: Source::Signal, other, is_same: false });
        }
        conditions.retain(|condition| condition.information().all(|used| is_known(Some(used))));

        let plain = [
            Source::Random,
            Source::Round,
            Source::Id,
            Source::SharedSignal,
            Source::LastReport,
            Source::BatchCommonest,
            Source::BatchRarest,
            Source::RingCheapest,
            Source::RingCommonest,
            Source::RoundsLeft,
        ];
        let mut reports =
            Vec::from_iter(named().chain(plain).map(|source| ReportChoice { source, shift: 0 }));
        reports.extend(
            (1..labels.min(MAX_LABELS_NAMED) as u8)
                .map(|shift| ReportChoice { source: Source::Signal, shift }),
        );
        reports.extend(
            [Source::LastReport, Source::SharedSignal]
                .map(|source| ReportChoice { source, shift: 1 }),
        );
        reports.retain(|report| is_known(report.source.information()));

        let mut efforts = Vec::from([Effort::Low, Effort::High].map(EffortChoice::Always));
        efforts.extend(
            [0.5, 1.5]
                .map(EffortChoice::Scaled)
                .into_iter()
                .filter(|_| is_known(Some(Information::Task))),
        );
        Self {
            conditions,
            efforts,
            reports,
            labels,
            shared_signal: shared_signal(scenario).unwrap_or(RuleList::USUAL_SIGNAL),
        }
    }

    pub fn list(&self, rules: Vec<IfThenRule>) -> RuleList {
        RuleList { rules, shared_signal: self.shared_signal }
    }

    /// At most `count` of them: first those with no condition, and then the rest in a random order.
    pub fn lists_of_one_rule(&self, count: usize, coins: &mut Coins) -> Vec<RuleList> {
        let alone = self.conditions.iter().map(|&condition| vec![condition]);
        let mut conditional = Vec::from_iter(
            alone.chain(self.offers()).flat_map(|conditions| self.rules_under(&conditions)),
        );
        coins.shuffle(&mut conditional);
        self.rules_under(&[])
            .into_iter()
            .chain(conditional)
            .take(count)
            .map(|rule| self.list(vec![rule]))
            .collect()
    }

    /// An offer is a phase and a bonus, so it takes a condition on each to pick one out.
    fn offers(&self) -> impl Iterator<Item = Vec<Condition>> {
        let phases =
            self.conditions.iter().filter(|condition| matches!(condition, Condition::Phase(_)));
        let bonuses = self.conditions.iter().filter(|condition| {
            matches!(condition, Condition::Compare { quantity: Quantity::Bonus, .. })
        });
        phases.flat_map(move |&phase| bonuses.clone().map(move |&bonus| vec![phase, bonus]))
    }

    /// Each effort alone, and each report with the efforts that make sense for it.
    fn rules_under(&self, conditions: &[Condition]) -> Vec<IfThenRule> {
        let rule = |effort, report| IfThenRule { conditions: conditions.to_vec(), effort, report };
        let mut rules = Vec::from_iter(self.efforts.iter().map(|&effort| rule(Some(effort), None)));
        for &report in &self.reports {
            let is_too_late = conditions.iter().any(|condition| condition.follows_effort());
            let efforts: &[_] = match report.source {
                _ if is_too_late => &[None],
                Source::Signal => &[None, Some(Effort::High)],
                // Effort on a task is wasted if no report rests on its signal.
                source if !source.follows_effort() => &[Some(Effort::Low)],
                _ => &[None],
            };
            rules.extend(
                efforts.iter().map(|effort| rule(effort.map(EffortChoice::Always), Some(report))),
            );
        }
        rules.retain(IfThenRule::is_sound);
        rules
    }
}

/// Every condition that compares no labels, with limits that suit the scenario.
fn conditions(scenario: &Scenario) -> Vec<Condition> {
    let (market, top) = (scenario.world().market(), scenario.world().rules().max_bonus);
    let cost_at = |share| market.mean_over_workers(|_, role| role.ability.cost.quantile(share));
    let below =
        |quantity, limit| Condition::Compare { quantity, is_below: true, limit: rounded(limit) };
    let at_least =
        |quantity, limit| Condition::Compare { quantity, is_below: false, limit: rounded(limit) };
    let mut conditions = vec![
        Condition::Effort(Effort::Low),
        Condition::Effort(Effort::High),
        Condition::Phase(Phase::Explore),
        Condition::Phase(Phase::Exploit),
        below(Quantity::Coin, 0.5),
        below(Quantity::Cost, cost_at(0.4)),
        at_least(Quantity::Cost, cost_at(0.6)),
        below(Quantity::Progress, 0.2),
        at_least(Quantity::Progress, 0.8),
        below(Quantity::RoundsLeft, 2.0),
        at_least(Quantity::Bonus, 0.5 * top),
    ];
    conditions.extend([0.15, 0.3, 0.45].map(|share| below(Quantity::Bonus, share * top)));
    for quantity in [Quantity::LastScore, Quantity::TruthLead] {
        conditions.extend([below(quantity, 0.0), at_least(quantity, 0.01)]);
    }
    for quantity in
        [Quantity::CheaperTasks, Quantity::OtherEfforts, Quantity::Mates, Quantity::CheaperMates]
    {
        conditions.extend([below(quantity, 1.0), at_least(quantity, 1.0)]);
    }
    for of_round in [true, false] {
        let remainders = DIVISORS.into_iter().map(|divisor| (divisor, 0)).chain([(2, 1)]);
        conditions.extend(remainders.map(|(divisor, remainder)| Condition::Remainder {
            of_round,
            divisor,
            remainder,
        }));
    }
    conditions
}
