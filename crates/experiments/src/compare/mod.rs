//! Payment rules and pay schemes side by side in one market, each at its own best bonus.
//!
//! A figure comes from the closed forms if there are any, and otherwise from playing the scenario.

mod collusion;
mod curve;
mod discovery;
mod measure;
mod pay;
mod plan;
mod ranking;
mod relabelling;
mod summary;

use market::{Result, Scenario};

pub use self::collusion::{Collusion, CollusionKind};
pub use self::curve::SpendPoint;
use self::measure::{measure, simulate};
use self::pay::PaySample;
use self::plan::Variant;
pub use self::plan::{Comparison, ComparisonPlan};
pub use self::summary::{ComparisonSummary, Ranking, RuleSummary, SkippedRule};
use super::rule_check::check_own_rule;
use super::{Coverage, Engine, Options, coverage};

const FIRST_STAGE_ONLY: &str = "The market changes, and the rules are compared as it is in round \
    1. To compare them in a later stage, set that stage's keys with --set and add --set \
    'changes=[]'.";

impl ComparisonPlan<'_> {
    /// Assesses each row that the engine's journal lacks.
    pub fn play(&self, engine: &Engine) -> Result<ComparisonSummary> {
        let rules: Vec<RuleSummary> = engine.complete_steps(self.variants.len(), |index| {
            assess(&self.variants[index], self.candidates, engine.options)
        })?;
        let mut coverage = None;
        for covered in rules.iter().filter_map(|row| row.coverage.as_ref()) {
            coverage.get_or_insert_with(Coverage::default).add(covered);
        }
        let rankings = ranking::by_scheme(&rules);
        Ok(ComparisonSummary {
            rules,
            skipped: self.skipped.clone(),
            assumptions: [coverage::LONE_WORKER.into(), collusion::coverage(self.scenario)]
                .into_iter()
                .chain(coverage.as_ref().map(discovery::caveat))
                .chain(self.scenario.changes().then(|| FIRST_STAGE_ONLY.into()))
                .collect(),
            ranking_differs: ranking::differ(&rankings),
            rankings,
            coverage,
        })
    }
}

fn assess(row: &Variant, candidates: Option<u32>, options: &Options) -> Result<RuleSummary> {
    let variant = &row.scenario;
    check_own_rule(variant, options)?;
    let optimum = variant.solved_world().optimum();
    // Defences have no closed form, so their rows are played at the best bonus without them.
    let undefended = variant.world().market().optimum();
    let bonus = match undefended.map(|optimum| optimum.bonus).or(variant.fixed_bonus()) {
        Some(bonus) => bonus,
        None => simulate(variant, options, |_| ())?.metrics.final_bonus.mean,
    };
    let scenario = variant.with_payment(variant.rule(), Some(bonus), &row.rule)?;
    let measures = measure(&scenario, bonus, optimum.is_some(), options)?;
    let (collusions, ring_note) =
        collusion::best_of_each_kind(&scenario, bonus, &measures, options)?;
    let pay = PaySample::of(&scenario, bonus, options)?;
    let discovery = discovery::search(&scenario, candidates, options)?;
    let (found, found_gain) = discovery.winner.unzip();
    let is_screened = variant.world().defences.screen.is_some();
    let lone_gains = undefended.filter(|_| !is_screened).and_then(|_| lone_gains(&scenario, bonus));
    let (vote_accuracy, bonus_paid) = (measures.vote_accuracy, measures.bonus_paid);
    let spend_per_task = curve::spend_per_task(scenario.world().rules(), bonus_paid);
    let curve = match optimum {
        Some(_) => curve::from_closed_forms(scenario.world().market(), bonus),
        None => vec![SpendPoint { bonus, spend_per_task, vote_accuracy }],
    };
    let mut assumptions = assumptions(variant, bonus, discovery.coverage.is_some());
    assumptions.extend([pay.note, ring_note, discovery.note].into_iter().flatten());
    Ok(RuleSummary {
        rule: row.rule.clone(),
        scheme: row.scheme.clone(),
        optimum,
        no_closed_form: variant.obstacle_to_theory(),
        bonus,
        label_accuracy: measures.label_accuracy,
        vote_accuracy,
        utility: measures.utility,
        bonus_paid_per_label: bonus_paid,
        spend_per_task,
        exploitability_per_task: lone_gains.map(|[any_change, _]| any_change),
        gain_from_lying: lone_gains.map(|[_, lying]| lying),
        best_collusion: collusion::best(&collusions).cloned(),
        collusions,
        found,
        found_gain: found_gain.map(|gain| gain.mean),
        found_gain_interval: found_gain.and_then(measure::interval),
        coverage: discovery.coverage,
        score_sd: pay.score_sd,
        pay_sd: pay.pay_sd,
        negative_pay_rate: pay.negative_rate,
        labels_sampled: pay.labels,
        curve,
        assumptions,
    })
}

/// The most that any one worker gains per task: by any change, and by lying.
fn lone_gains(scenario: &Scenario, bonus: f64) -> Option<[f64; 2]> {
    let market = scenario.world().market();
    let mut most = [0f64; 2];
    for (role, gain) in market.roles().iter().zip(market.lone_gains(bonus)) {
        if role.count > 0 {
            most = [most[0].max(gain.exploitability?), most[1].max(gain.from_lying?)];
        }
    }
    Some(most)
}

fn assumptions(variant: &Scenario, bonus: f64, is_searched: bool) -> Vec<String> {
    let rules = variant.world().rules();
    let mut assumptions = Vec::new();
    // Penalty sets take chance agreement from the same round, so one label earns nothing.
    let needs = rules.payment.needs;
    let may_reward_change = needs.label_shares && !needs.penalty_sets || rules.payment.is_own;
    let is_untried = !is_searched && !measure::fixed_pot(variant);
    let changing_label = (may_reward_change && is_untried).then(|| {
        "A crowd that changes its one label from round to round is not tried. Where a rule scores \
         against earlier rounds, that can gain far more than any collusion above."
            .to_owned()
    });
    if let Some(obstacle) = variant.obstacle_to_theory() {
        let origin = match variant.fixed_bonus() {
            _ if variant.world().market().optimum().is_some() => "the best bonus without defences",
            Some(_) => "the scenario's own bonus",
            None => "the mean bonus that the learner ended at",
        };
        assumptions.push(format!("It is simulated at {origin}, since {obstacle}."));
        assumptions.extend(changing_label);
        return assumptions;
    }
    if bonus == 0.0 {
        assumptions.push(
            "Its best bonus is 0, so no report changes the pay, and any gain is effort saved."
                .into(),
        );
    } else if bonus > rules.max_bonus * (1.0 - 1e-9) {
        assumptions.push("Its best bonus is `payment.max_bonus`; more may be better.".into());
    }
    let market = variant.world().market();
    if market.has_exact_best_response() {
        assumptions.extend(coverage::openings(market));
    }
    assumptions.extend(changing_label);
    assumptions.extend(variant.assumptions(Some(bonus)));
    assumptions
}
