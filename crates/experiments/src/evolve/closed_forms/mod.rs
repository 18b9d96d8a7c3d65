//! What the theory says of an evolution, and why it says no more.

mod dynamics;

use std::iter::zip;

use market::text::{grouped, quoted_list};
use market::{Error, Result, Scenario};
use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;

pub use self::dynamics::{FlowArrow, PathPoint};
use super::fitness::{Fitness, only};
use super::invasion::{self, MIXES_PER_PAIR, Unbounded};
use super::{EvolutionPlan, StablePoint};

/// The most that one figure may take, in the units of [`Fitness::work`]: about half a minute.
const MAX_WORK: f64 = 3e10;

/// A figure for each pair of strategies, as `[invader][resident]`.
type ByPair = Vec<Vec<Option<f64>>>;

/// The closed forms of an evolution. Any figure that is missing has its reason in `left_out`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClosedForms {
    /// The bonus at which they are taken.
    pub bonus: Option<f64>,
    /// As `[invader][resident]`, like the next three: what one invader earns per task among
    /// residents, less the base pay.
    pub payoffs: ByPair,
    /// The share above which the invader earns more than the resident, in a large crowd of the
    /// two. None if it never does, or if the pair is left out, as `grows_until` tells.
    pub tipping_share: ByPair,
    /// The share at which it stops earning more: 1 if it takes over, and 0 if it never grows.
    pub grows_until: ByPair,
    /// The probability that one invader takes over the scenario's crowd, if revisions are rare.
    pub fixation: ByPair,
    /// For each strategy, the share of all starting mixes from which it alone survives.
    pub basins: Option<Vec<f64>>,
    /// Where the replicator dynamics come to rest, the largest basin first.
    pub stable_points: Vec<StablePoint>,
    /// The share of starting mixes that come to no rest, as in a cycle.
    pub unsettled: Option<f64>,
    /// How many starting mixes the basins rest on.
    pub basin_starts: usize,
    /// The replicator dynamics from the scenario's own shares. A sweep does not keep them.
    pub replicator_path: Vec<PathPoint>,
    /// What they rest on, beyond the scenario.
    pub assumptions: Vec<String>,
    /// What is missing, and why.
    pub left_out: Vec<String>,
}

impl ClosedForms {
    /// `first_bonus` is what the requester settled on with the starting crowd, if it could play.
    pub(super) fn of(
        plan: &EvolutionPlan,
        first_bonus: Option<f64>,
        cancel: &CancellationToken,
    ) -> Result<(Self, Vec<FlowArrow>)> {
        let scenario = plan.scenario;
        let strategies = scenario.cohorts().len();
        let blank = || vec![vec![None; strategies]; strategies];
        let mut forms = Self {
            payoffs: blank(),
            tipping_share: blank(),
            grows_until: blank(),
            fixation: blank(),
            ..Self::default()
        };
        let rule = &scenario.world().rules().payment;
        if !rule.has_closed_form {
            let reason = format!("The rule `{}` has no closed form", rule.name);
            forms.left_out.push(format!("{reason}, so all figures are simulated."));
            return Ok((forms, Vec::new()));
        }
        if scenario.world().defences.screen.is_some() {
            forms
                .left_out
                .push("Screening has no closed form, so all figures are simulated.".into());
            return Ok((forms, Vec::new()));
        }
        let Some(bonus) = scenario.fixed_bonus().or(first_bonus) else {
            forms.left_out.push(
                "The starting crowd is too small for the requester to learn a bonus, so there are \
                 no closed forms; fix the bonus to get them."
                    .into(),
            );
            return Ok((forms, Vec::new()));
        };
        let fitness = Fitness::new(scenario, bonus);
        (forms.bonus, forms.assumptions) = (Some(bonus), assumptions(scenario, bonus));
        if scenario.changes() {
            forms.assumptions.push("The closed forms are those of the first stage, while each generation plays every change.".into());
        }
        forms.add_pairs(plan, &fitness, cancel)?;
        if forms.has_invader_that_loses_alone() {
            forms.assumptions.push(
                "Some strategy grows from any share of a large crowd, though one worker alone \
                 loses by it: it takes peers who report alike. In a small crowd it may not spread."
                    .into(),
            );
        }

        let lacking = (0..strategies).filter(|&strategy| !fitness.has_closed_form(strategy));
        let lacking = Vec::from_iter(lacking.map(|strategy| &scenario.cohorts()[strategy].name));
        if !lacking.is_empty() {
            forms.left_out.push(format!(
                "There is no closed form for the payoff of {}, so those pairs, the replicator \
                 dynamics and the basins are left out.",
                quoted_list(lacking)
            ));
            return Ok((forms, Vec::new()));
        }
        let flow = forms.add_dynamics(plan, &fitness, cancel).unwrap_or_else(|Unbounded| {
            forms.left_out.push(
                "The basins are left out, and the replicator path may end early: in some mix, a \
                 payoff has no finite limit."
                    .into(),
            );
            Vec::new()
        });
        if cancel.is_cancelled() { Err(Error::Interrupted) } else { Ok((forms, flow)) }
    }

    fn has_invader_that_loses_alone(&self) -> bool {
        let strategies = 0..self.payoffs.len();
        strategies.clone().any(|invader| {
            strategies.clone().any(|resident| {
                let payoffs = self.payoffs[invader][resident].zip(self.payoffs[resident][resident]);
                self.tipping_share[invader][resident] == Some(0.0)
                    && payoffs.is_some_and(|(own, theirs)| own < theirs)
            })
        })
    }

    /// Whether so much work may be done. If not, it says so.
    pub(super) fn affords(&mut self, figures: &str, work: f64, fewer: &str) -> bool {
        let is_affordable = work <= MAX_WORK;
        if !is_affordable {
            self.left_out.push(format!("The {figures} would take too long; use fewer {fewer}."));
        }
        is_affordable
    }

    fn add_pairs(
        &mut self,
        plan: &EvolutionPlan,
        fitness: &Fitness,
        cancel: &CancellationToken,
    ) -> Result<()> {
        let solved =
            Vec::from_iter((0..fitness.strategies()).filter(|&s| fitness.has_closed_form(s)));
        let pairs = (solved.len() * solved.len().saturating_sub(1)) as f64;
        let for_growth = pairs * MIXES_PER_PAIR as f64 * fitness.work();
        let for_fixation = pairs * fitness.workers as f64 / 2.0 * fitness.work_among();
        let has_growth = self.affords("tipping shares", for_growth, "strategies or labels");
        let has_fixation =
            self.affords("fixation probabilities", for_fixation, "strategies or workers");
        let mut unbounded = [0, 0];
        for &resident in &solved {
            let payoffs = fitness.at(&only(resident, fitness.strategies()));
            self.grows_until[resident][resident] = Some(0.0);
            self.fixation[resident][resident] = Some(1.0 / fitness.workers as f64);
            for &invader in &solved {
                if cancel.is_cancelled() {
                    return Err(Error::Interrupted);
                }
                let pair = [invader, resident];
                self.payoffs[invader][resident] =
                    payoffs[invader].is_finite().then(|| tidy(payoffs[invader], fitness.scale));
                if has_growth && invader != resident {
                    match invasion::growth(fitness, pair) {
                        Ok(Some(growth)) => {
                            self.tipping_share[invader][resident] = Some(tidy(growth.from, 1.0));
                            self.grows_until[invader][resident] = Some(tidy(growth.until, 1.0));
                        }
                        Ok(None) => self.grows_until[invader][resident] = Some(0.0),
                        Err(Unbounded) => unbounded[0] += 1,
                    }
                }
                if has_fixation && invader < resident {
                    match invasion::fixation(fitness, pair, plan.evolution.selection) {
                        Ok([forth, back]) => {
                            self.fixation[invader][resident] = Some(forth);
                            self.fixation[resident][invader] = Some(back);
                        }
                        Err(Unbounded) => unbounded[1] += 2,
                    }
                }
            }
        }
        for (count, figures) in zip(unbounded, ["tipping shares", "fixation probabilities"]) {
            if count > 0 {
                self.left_out.push(format!(
                    "Of the {figures}, {} are left out: the rule divides by how often peers give \
                     a label, and in some mix of the pair a payoff has no finite limit.",
                    grouped(count)
                ));
            }
        }
        Ok(())
    }
}

/// Rounds off what is left of the finite size of a large crowd.
fn tidy(value: f64, scale: f64) -> f64 {
    let units = libm::pow(10.0, 8.0 - libm::log10(scale).floor());
    (value * units).round() / units + 0.0
}

fn assumptions(scenario: &Scenario, bonus: f64) -> Vec<String> {
    let mut assumptions = Vec::new();
    if scenario.fixed_bonus().is_none() {
        assumptions.push(format!(
            "The bonus of {bonus:.4} is the mean that the requester learned from the starting \
             crowd. The closed forms hold it there; in the simulation she learns anew in each \
             generation."
        ));
    }
    let rule = &scenario.world().rules().payment;
    if rule.needs.label_shares {
        assumptions.push(format!(
            "The rule `{}` learns from earlier rounds, so its closed forms are the limit of long \
             campaigns, in groups with the whole crowd's mix.",
            rule.name
        ));
    }
    if scenario.has_outsiders() {
        assumptions.push(format!(
            "With fewer than {} of the {} workers the market collapses, and those in it earn \
             nothing. The closed forms collapse at the same share.",
            scenario.smallest_crowd(),
            grouped(scenario.workers() as u64)
        ));
    }
    assumptions
}
