//! Checks a user's rule against its own closed form, before any figure rests on that.
//!
//! A small crowd of three cohorts plays under the rule, and each cohort's mean score is compared
//! with the closed form's. A rule that learns only approaches its closed form, so a gap leads to
//! longer campaigns, and is an error only if it is then both certain and no longer closing.

use std::iter::zip;
use std::num::NonZeroUsize;
use std::sync::Arc;

use market::actor::{Replication, Watch};
use market::estimate::RunningStats;
use market::text::counted;
use market::{Error, Result, Scenario};

use super::{Engine, Entry, Journal, Options, ReplicationMetrics};

/// They report differently, so a closed form that is right only on average is caught too.
const POLICIES: [&str; 3] = ["always-effort", "shirk", "constant"];
const MIN_WORKERS_PER_COHORT_AND_GROUP: usize = 8;
const REPLICATIONS: u32 = 8;
const ROUNDS: [u64; 3] = [100, 600, 3_600];
/// How often a sound rule has to play the next length too, for each cohort.
const ALPHA_TO_GO_ON: f64 = 0.01;
/// How often luck alone could refuse a sound rule.
const ALPHA_TO_REFUSE: f64 = 1e-6;
/// A gap that shrinks below this share from one length to the next is taken to be closing.
const CLOSING: f64 = 0.8;
/// A smaller gap is rounding.
const ROUNDING: f64 = 1e-9;
/// With fewer labels than this for each statistic, a rule has not yet learnt its statistics.
const MIN_LABELS_PER_STATISTIC: u64 = 20;

/// Does nothing for a built-in rule, or one with no closed form.
pub(super) fn check_own_rule(scenario: &Scenario, options: &Options) -> Result<()> {
    let rules = scenario.world().rules();
    if !rules.payment.is_own || !rules.payment.has_closed_form {
        return Ok(());
    }
    let per_group = rules.labels_per_task.max(MIN_WORKERS_PER_COHORT_AND_GROUP);
    let trial = scenario.with_trial_crowd(&POLICIES, 2 * per_group)?;
    // A worker's peers are those of its own group.
    let group = trial.world().market().with_counts(&POLICIES.map(|_| per_group));
    let expected =
        Vec::from_iter(group.outcome_by_role(1.0).iter().map(|role| role.expected_score));

    let gap =
        |scores: &[RunningStats], cohort: usize| (scores[cohort].mean() - expected[cohort]).abs();
    let misses = |scores: &[RunningStats], cohort: usize, alpha| {
        let margin = scores[cohort].interval(alpha).ends().1 - scores[cohort].mean();
        expected[cohort].is_finite() && gap(scores, cohort) > margin + ROUNDING
    };
    let (mut earlier, mut latest) = (Vec::new(), Vec::new());
    for rounds in ROUNDS {
        earlier = std::mem::replace(&mut latest, mean_scores(&trial, rounds, options)?);
        if !(0..POLICIES.len()).any(|cohort| misses(&latest, cohort, ALPHA_TO_GO_ON)) {
            return Ok(());
        }
    }
    let certain = (0..POLICIES.len()).filter(|&cohort| misses(&latest, cohort, ALPHA_TO_REFUSE));
    let is_lasting = |cohort| gap(&latest, cohort) > CLOSING * gap(&earlier, cohort);
    let Some(cohort) = certain.min_by_key(|&cohort| !is_lasting(cohort)) else { return Ok(()) };
    let disagreement = format!(
        "the rule `{}` gives a worker who plays `{}` a mean score of {:.4} in a trial of {}, and \
         its closed form expects {:.4}",
        rules.payment.name,
        POLICIES[cohort],
        latest[cohort].mean(),
        counted(ROUNDS[2], "round"),
        expected[cohort],
    );
    if is_lasting(cohort) && has_time_to_learn(&trial) {
        return Err(Error::input(format!(
            "{disagreement}; make `expected_scores` the mean of what `score` gives, or remove it"
        )));
    }
    options.notify(format!("Unconfirmed: {disagreement}. The rule may still be learning."));
    Ok(())
}

/// Each cohort's mean score, over the replications.
fn mean_scores(trial: &Scenario, rounds: u64, options: &Options) -> Result<Vec<RunningStats>> {
    // On one thread, since an interpreter that plays the rule can serve no other meanwhile.
    let options = Options { threads: NonZeroUsize::new(1), listener: None, ..options.clone() };
    let (room, journal) = (options.admit(trial, Watch::as_logging_asks())?, Journal::in_memory());
    let mut world = trial.world().clone();
    world.campaign.rounds = rounds;
    let world = Arc::new(world);
    let entries = (0..REPLICATIONS).map(|replication| Entry { replication, ..Entry::default() });
    let jobs = entries.clone().map(|entry| (entry, rounds, ()));
    Engine::new(&options, &journal, room).complete(jobs, |entry, ()| {
        let mut replication = Replication::new(&world, entry.replication.into());
        // Each group gets half of each cohort, as the closed form assumes.
        replication.pinned = zip(0..world.workers() as u32, (0..2).cycle()).collect();
        Ok((replication, |result| ReplicationMetrics::of(&result, &world)))
    })?;
    let mut scores = vec![RunningStats::default(); POLICIES.len()];
    for entry in entries {
        let figures: ReplicationMetrics = journal.get(entry)?;
        zip(&mut scores, figures.cohorts)
            .for_each(|(scores, cohort)| scores.extend(cohort.pay_per_task));
    }
    Ok(scores)
}

fn has_time_to_learn(trial: &Scenario) -> bool {
    let rules = trial.world().rules();
    let (labels, needs) = (rules.labels(), rules.payment.needs);
    let statistics =
        needs.contexts(labels) * if needs.pair_shares { labels * labels } else { labels };
    let labels_per_round = trial.workers() / 2 * rules.tasks_per_worker;
    ROUNDS[2] * labels_per_round as u64 >= MIN_LABELS_PER_STATISTIC * statistics as u64
}
