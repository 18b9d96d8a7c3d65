//! What a stress test's gains are set against, and what its figures rest on.

use market::theory::Conduct;
use market::{Result, Scenario};

use super::StressPlan;
use super::honest_round::HonestRound;
use super::trial::Trials;
use crate::deviators::Deviators;
use crate::{Engine, coverage};

/// The default tolerance, as a share of an honest worker's surplus.
const NEGLIGIBLE_SHARE: f64 = 0.01;

pub(super) struct Yardsticks {
    pub honest_round: HonestRound,
    pub tolerance: f64,
    pub exact_exploitability: Option<f64>,
    pub assumptions: Vec<String>,
}

impl Yardsticks {
    pub fn of(plan: &StressPlan, engine: &Engine) -> Result<Self> {
        let (scenario, mut assumptions) = (plan.trials.scenario, Vec::new());
        let (market, honest_round) =
            (scenario.world().market(), HonestRound::of(&plan.trials, engine)?);
        let by_default = || default_tolerance(scenario, &honest_round, &mut assumptions);
        let tolerance = plan.test.tolerance.unwrap_or_else(by_default);
        let exact_exploitability = exact_exploitability(plan);
        if exact_exploitability.is_some() {
            assumptions.push(coverage::lone_worker(market));
            if brings_own_signal(plan) {
                assumptions.push(
                    "It leaves out a shared signal that no cohort has, which a deviation here \
                     uses. A cohort that plays it, even an empty one, brings it in."
                        .into(),
                );
            }
            assumptions.extend(scenario.assumptions(scenario.fixed_bonus()));
        }
        if plan.targets.iter().any(|target| plan.trials.can_jump(target.baseline.deviators)) {
            assumptions.push(
                "A deviation may make the price or the crowd's habits jump here, so the intervals \
                 allow for rare jumps that no replication showed."
                    .into(),
            );
        }
        if scenario.changes() {
            assumptions.push(
                "Deviators are drawn from the workers who stay for the whole campaign, and keep their new \
                 policy through every change. Gains are means over all its rounds."
                    .into(),
            );
        }
        if plan
            .targets
            .iter()
            .any(|target| scenario.world().cohort_roles[target.baseline.deviators.cohort].len() > 1)
        {
            assumptions.push(
                "Where a cohort's workers differ, each replication draws other deviators, so a measured gain \
                 is the mean over the cohort, and some of its workers gain more."
                    .into(),
            );
        }
        let responds = plan.specs().any(|spec| spec.conduct() == Conduct::BestResponse);
        if responds && !market.has_closed_form() {
            assumptions.push(
                "`best-response` has to guess how the workers with no closed form play, and takes \
                 them to be honest, so it may be far from the best reply to them."
                    .into(),
            );
        }
        let is_mixed = |measured| market.roles().iter().any(|role| role.is_measured() == measured);
        if plan.has_menu() && is_mixed(true) && is_mixed(false) {
            assumptions.push(
                "A behavioral worker's accuracy is an ability, so on the menu nobody else takes \
                 it up, and such a worker changes only its reports."
                    .into(),
            );
        }
        if plan.has_menu() && plan.has_coalition() && market.signals().is_empty() {
            assumptions.push(
                "No cohort has a shared signal, so the menu supposes one for the coalition.".into(),
            );
        }
        Ok(Self { honest_round, tolerance, exact_exploitability, assumptions })
    }
}

impl Trials<'_> {
    /// Whether these workers' reports can return to them, through their price, a screen or peers
    /// who learn. A gain may then be rare and large.
    pub fn can_jump(&self, deviators: Deviators) -> bool {
        let (scenario, world) = (self.scenario, self.scenario.world());
        let anyone_learns =
            world.all_roles().any(|(role, _)| role.count > 0 && role.policy.is_none());
        let is_priced_by_others = world.campaign.cross_validation
            && world.learner_spec.declaration.cross_validates
            && deviators.are_in_one_group();
        anyone_learns
            || world.defences.screen.is_some()
            || !(is_priced_by_others || scenario.fixed_bonus().is_some())
    }
}

fn default_tolerance(
    scenario: &Scenario,
    round: &HonestRound,
    assumptions: &mut Vec<String>,
) -> f64 {
    let (basis, per_task) = match round.surplus_per_task {
        Some(surplus) if scenario.fixed_bonus().is_some() => {
            ("an honest worker's surplus per round", surplus)
        }
        Some(surplus) => (
            "an honest worker's surplus per round, over whole campaigns of this learner, idle \
             rounds included",
            surplus,
        ),
        None => (
            "the mean cost of effort on a round's tasks, as no honest surplus is known",
            scenario
                .world()
                .market()
                .mean_over_workers(|_, role| role.ability.cost.outlay(role.ability.cost.max())),
        ),
    };
    assumptions.push(format!("The tolerance is 1% of {basis}."));
    NEGLIGIBLE_SHARE * per_task * round.tasks
}

fn exact_exploitability(plan: &StressPlan) -> Option<f64> {
    let world = plan.trials.scenario.world();
    let has_closed_form = world.stages().all(|stage| stage.market.has_closed_form());
    let bonus = plan.trials.scenario.fixed_bonus().filter(|_| has_closed_form)?;
    let gains = Vec::from_iter(world.stages().map(|stage| stage.market.lone_gains(bonus)));
    let cohorts = plan.targets.iter().map(|target| target.baseline.deviators.cohort);
    let mut roles = cohorts.flat_map(|cohort| {
        world.cohort_roles[cohort].clone().take(world.turnover.stayers(cohort).len())
    });
    let per_task = roles.try_fold(0f64, |most, role| {
        Some(most.max(world.mean_over_rounds(|stage, _| gains[stage][role].exploitability)?))
    })?;
    Some(per_task * world.rules().tasks_per_worker as f64)
}

fn brings_own_signal(plan: &StressPlan) -> bool {
    let known = plan.trials.scenario.world().market().signals();
    let choices = plan.targets.iter().flat_map(|target| &target.choices);
    choices
        .flat_map(|choice| &choice.candidates)
        .filter_map(|candidate| candidate.case.switch.as_ref()?.analytic()?.shared_signal)
        .any(|signal| !known.contains(&signal))
}
