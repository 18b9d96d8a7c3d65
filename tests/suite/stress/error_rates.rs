//! Over many seeds, intervals and verdicts are wrong no more often than they claim.

use peerprice::stress::StressSummary;
use peerprice::{Coalition, StressTest, Verdict};

use super::{stress, to};
use crate::support::FIXED;

const SEEDS: u32 = 200;
/// From the closed forms, at a bonus of 0.5.
const SHIRKING_GAIN: f64 = 3.0 * -0.03968;

/// Short enough to repeat, and the price of two accounts jumps in few of its replications.
const LEARNING: [&str; 4] = [
    "rounds=400",
    "requester.learner={kind='spp-post-price', theta=0.2, z=0.3}",
    "workers.rational.count=40",
    "replications=6",
];

/// In how many seeds the six workers of `manipulation.toml`, so changed, give such a summary.
fn seeds_with(settings: &[&str], test: &StressTest, holds: impl Fn(&StressSummary) -> bool) -> u32 {
    let summary = |seed| {
        let seed = format!("seed={seed}");
        stress("manipulation", &[settings, &[&seed]].concat(), test)
    };
    (0..SEEDS).map(|seed| u32::from(holds(&summary(seed)))).sum()
}

fn finds_profit(summary: &StressSummary) -> bool {
    summary.deviations.iter().any(|deviation| deviation.finding.verdict == Verdict::Profitable)
}

fn is_cleared(summary: &StressSummary) -> bool {
    summary.within_tolerance == Some(true)
}

#[test]
fn intervals_cover_the_known_gain_nineteen_times_in_twenty() {
    let covered = seeds_with(&[FIXED, "rounds=200", "replications=6"], &to("shirk"), |summary| {
        let gain = summary.deviations[0].finding.gain;
        (gain.ci_low.unwrap()..gain.ci_high.unwrap()).contains(&SHIRKING_GAIN)
    });
    let standard_error = (200.0f64 * 0.95 * 0.05).sqrt();
    assert!((f64::from(covered) - 190.0).abs() <= 3.0 * standard_error, "{covered} of 200");
}

#[test]
fn two_replications_of_one_round_settle_nothing() {
    let is_settled = |summary: &StressSummary| !summary.deviations[0].finding.is_undecided();
    assert_eq!(seeds_with(&[FIXED, "rounds=1", "replications=2"], &to("flip"), is_settled), 0);
}

#[test]
#[ignore = "it plays the menu 200 times"]
fn an_equilibrium_is_seldom_called_profitable() {
    let settings = [
        FIXED,
        "rounds=100",
        "replications=4",
        "workers.rational.count=8",
        "tasks.penalty_sets=exclusive",
    ];
    let alarms = seeds_with(&settings, &StressTest::default().max_replications(16), finds_profit);
    println!("{alarms} false alarms");
    assert!(alarms <= SEEDS / 20);
}

#[test]
#[ignore = "it looks four times in each of 200 seeds"]
fn twice_the_tolerance_is_seldom_cleared_at_a_fixed_bonus() {
    let settings = [FIXED, "rounds=100", "replications=4", "workers.rational.policy=always-effort"];

    let exact = stress("manipulation", &settings, &to("bne")).exact_exploitability.unwrap();

    let test = to("best-response").tolerance(exact / 2.0).max_replications(32);
    let cleared = seeds_with(&settings, &test, is_cleared);
    println!("{cleared} cleared");
    assert!(cleared <= SEEDS / 20);
}

#[test]
#[ignore = "it plays thousands of campaigns of a learning requester"]
fn twice_the_tolerance_is_seldom_cleared_when_the_price_jumps() {
    let accounts = to("{kind='manipulator', below=0.6}").coalition(Coalition::Of(2));
    let settings = [&LEARNING[..], &["replications=1500", "seed=1000"]].concat();
    let gain = stress("manipulation", &settings, &accounts).deviations[0].finding.gain;
    let tolerance = gain.mean / 2.0;
    assert!(gain.ci_low.unwrap() > tolerance, "{gain:?}");

    let test = accounts.clone().tolerance(tolerance).max_replications(12);
    let cleared = seeds_with(&LEARNING, &test, is_cleared);
    let cleared_by_student = seeds_with(&LEARNING, &accounts, |summary| {
        summary.deviations[0].finding.gain.ci_high.unwrap() < tolerance
    });
    println!("{gain:?}: {cleared} cleared, and {cleared_by_student} by Student's interval");
    assert!(cleared <= SEEDS / 20 && cleared < cleared_by_student);
}
