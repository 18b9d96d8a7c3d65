//! Why a scenario has no closed form, or what its closed forms take for granted.

use super::{Scenario, parse_value};
use crate::text::{counted, grouped};

#[doc(hidden)]
impl Scenario {
    /// Why `U(B)` has no closed form, if it has none.
    pub fn obstacle_to_theory(&self) -> Option<String> {
        let rule = &self.world.rules().payment;
        if !rule.has_closed_form {
            return Some(format!("the rule `{}` has no closed form", rule.name));
        }
        let mut roles = self.world.all_roles();
        if let Some((_, part)) = roles.find(|(role, _)| !role.has_closed_form() && role.count > 0) {
            let policy = parse_value(&part.text).ok();
            let kind =
                policy.as_ref().and_then(|policy| policy.get("kind")?.as_str()).unwrap_or_default();
            let among = if part.spec.analytic().is_some() { " for workers who differ" } else { "" };
            return Some(format!(
                "cohort \"{}\" plays `{kind}`, which has no closed form{among}",
                part.cohort
            ));
        }
        if let Some(obstacle) =
            self.world.stages().find_map(|stage| stage.market.obstacle_for_rings())
        {
            return Some(obstacle.into());
        }
        if self.world.defences.screen.is_some() {
            return Some("screening has no closed form".into());
        }
        if self.world.defences.vote.is_some() {
            return Some("only the majority vote has a closed form".into());
        }
        let unbounded = || {
            format!("some worker's score under `{}` has no finite limit in this crowd", rule.name)
        };
        self.solved_world().optimum().is_none().then(unbounded)
    }

    /// A sentence for each, at this bonus or else at the optimum.
    pub fn assumptions(&self, bonus: Option<f64>) -> Vec<String> {
        let (market, rule) = (self.world.market(), &self.world.rules().payment);
        let mut assumptions = Vec::from_iter(self.signal_of_an_empty_cohort());
        if self.unfinished_changes > 0 {
            assumptions.push(format!(
                "The campaign of {} rounds ends before {} can take full effect.",
                grouped(self.rounds()),
                counted(self.unfinished_changes as u64, "change")
            ));
        }
        let Some(bonus) = bonus
            .or_else(|| Some(self.solved_world().optimum()?.bonus))
            .filter(|_| market.has_closed_form())
        else {
            return assumptions;
        };
        if rule.needs.label_shares {
            let is_mixed = market.roles().iter().filter(|role| role.count > 0).count() > 1;
            let mix =
                if is_mixed { ", in a group with the whole crowd's mix of cohorts" } else { "" };
            assumptions.push(format!(
                "`{}` learns from earlier rounds, so its closed forms are the limit of many \
                 rounds at one bonus{mix}.",
                rule.name
            ));
        }
        if let Some(error) = market.vote_error(bonus) {
            assumptions.push(format!(
                "An exact vote is too costly here, so its workers are drawn with replacement. At \
                 a bonus of {bonus:.4} that is within {error:.4} of a million sampled votes (95%)."
            ));
        }
        if market.all_signals().len() > market.signals().len() {
            assumptions.push(format!(
                "A best response tries only {} of the shared signals.",
                market.signals().len()
            ));
        }
        if self.world.rules().is_scanned_coarsely {
            assumptions.push("With so many individuals or labels, the best bonus is refined from a grid of 50 steps up to `payment.max_bonus`. A peak narrower than one step could be missed.".into());
        }
        assumptions.extend(self.period_assumptions());
        if market.has_rings() {
            assumptions.push(
                "With rings there is no exact best response, and workers who respond to the crowd take a \
                 ring's members to be `bne`."
                    .into(),
            );
        }
        if market.has_rings() && rule.needs.penalty_sets && !market.has_even_reports() {
            assumptions.push(
                "The closed form for rings takes a penalty set's reports not to depend on who the peer is, \
                 which is only nearly so where some labels are reported more than others."
                    .into(),
            );
        }
        if market.signals().len() > 1 {
            assumptions.push("A best response asks for one shared signal at most.".into());
        }
        assumptions
    }

    /// What the closed forms take for granted under a scheme that pays by the period.
    fn period_assumptions(&self) -> Vec<String> {
        let (world, rules) = (&self.world, self.world.rules());
        let Some(periods) = &rules.scheme.periods else { return Vec::new() };
        let rivals = if periods.fixed_pay_per_label().is_some() {
            ", and of its rivals' scores"
        } else {
            ""
        };
        let mut sentences = vec![format!(
            "Under `{}` the closed forms are an approximation: they take a worker's scores to be independent \
             of each other{rivals}. There is no exact best response, since that needs linear pay.",
            rules.scheme.name
        )];
        let mut abilities =
            world.market().roles().iter().filter(|role| role.count > 0).map(|role| &role.ability);
        let first = abilities.next();
        if !rivals.is_empty() && abilities.any(|ability| Some(ability) != first) {
            sentences.push("A `bne` worker takes its rivals to be like itself. Here workers differ, so these figures are no equilibrium, and the utility can be too high; `stress` shows who would change.".into());
        }
        if self.fixed_bonus().is_none()
            || self.changes()
            || !rules.rounds.is_multiple_of(periods.rounds().min(rules.rounds))
        {
            sentences.push(
                "Workers play each round as if its bonus and its crowd held for a full period."
                    .into(),
            );
        }
        if rules.payment.is_own {
            sentences.push(format!("The closed forms take `{}` to score each task as its `expected_score` does, with no further noise.", rules.payment.name));
        }
        if world.all_roles().any(|(role, _)| {
            role.count > 0 && role.policy.as_ref().is_some_and(|policy| policy.watches_the_crowd)
        }) {
            sentences.push("Workers who respond to the crowd, as `best-response` does, reason as if pay were linear.".into());
        }
        sentences
    }

    /// None unless the signal can change how the present workers play.
    fn signal_of_an_empty_cohort(&self) -> Option<String> {
        let roles = self
            .cohorts
            .iter()
            .enumerate()
            .map(|(index, cohort)| (cohort, self.world.first_role(index)));
        let policies = roles.filter_map(|(cohort, role)| Some((cohort, role.policy.as_ref()?)));
        let (present, empty): (Vec<_>, Vec<_>) = policies.partition(|(cohort, _)| cohort.count > 0);
        present.iter().find(|(_, policy)| policy.watches_the_crowd)?;
        let is_played = |signal| present.iter().any(|(_, policy)| policy.shared_signal == signal);
        let (cohort, _) = empty.iter().find(|(_, policy)| {
            policy.shared_signal.is_some() && !is_played(policy.shared_signal)
        })?;
        Some(format!(
            "Cohort \"{}\" is empty, but best responders can still use its shared signal; remove \
             the cohort for a market without it.",
            cohort.name
        ))
    }
}
