//! Where a gain of 0, or the best of a menu, stops being the best that workers can do.

use peerprice::compare::RuleSummary;
use peerprice::{Comparison, Runner, Scenario, Solution, StressTest, Verdict};

use super::{case, case_file, cheats};
use crate::support::{Workspace, assert_close, assert_estimates, assert_mentions, draft, page};

const PAGE: &str = "findings/rules.md";

/// The row of `compare` for the world of clock.toml.
fn compared(rule: &str) -> RuleSummary {
    let comparison = Comparison::default().rule(rule).unwrap().candidates(0);
    Runner::new().compare(&case("clock", &["rounds=2"]), &comparison).unwrap().rules.remove(0)
}

/// What each worker gains per label if all play `policy` at the row's bonus, and their mean score.
fn gain_and_score(row: &RuleSummary, policy: &str) -> [f64; 2] {
    let rule = format!("payment.rule={}", row.rule);
    let bonus = format!("requester.learner.bonus={}", row.bonus);
    let honest = Solution::of(&case("clock", &[&rule, &bonus]), Some(row.bonus)).unwrap();
    let policy = format!("workers.graders.policy={policy}");
    let cheating = case("clock", &[&rule, &bonus, &policy, "replications=1"]);
    let score = Runner::new().run(&cheating).unwrap().metrics.mean_score.mean;
    [row.bonus * score - honest.cohorts[0].surplus_per_task.unwrap(), score]
}

#[test]
fn a_clock_beats_every_listed_collusion_where_a_rule_scores_against_earlier_rounds() {
    // All agree, on a label that has had a third of the earlier reports.
    for (rule, limit) in [
        ("dg13", 0.0),
        ("correlated-agreement", 0.0),
        ("peer-truth-serum", 2.0),
        ("square-root-agreement", 3f64.sqrt() - 1.0),
        ("conditioned-agreement", 2.0 / 3.0),
    ] {
        let row = compared(rule);
        let [gain, score] = gain_and_score(&row, "clock");
        // Each label's first turn is paid as a rarity, which the limit leaves out.
        assert!(score > limit - 0.01 && score < 1.3 * limit + 1e-9, "{rule}: {score}");
        let listed = row.best_collusion.unwrap().gain;
        assert_eq!(gain > listed, limit > 0.0, "{rule}");
        assert_mentions(&page(PAGE), &[&format!("| `{rule}` | {listed:.2} | {gain:.2} |")]);
        if limit > 0.0 {
            assert_mentions(&row.assumptions.join(" "), &["from round to round is not tried"]);
        }
    }
}

#[test]
fn the_peer_truth_serum_pays_a_jackpot_for_a_label_that_was_held_back() {
    let row = compared("peer-truth-serum");
    let [gain, score] = gain_and_score(&row, "{kind='clock', jackpot=true}");
    // In two of 2,000 rounds all give a label with one pseudo-count, against the 57 reports that
    // a worker's 19 peers have made in each earlier round.
    assert_close(score, 57.0 * (1998.0 + 1999.0) / 2000.0, 0.01);
    assert_mentions(&page(PAGE), &[&format!("gains {gain:.0} per label")]);
}

#[test]
fn compare_says_what_a_zero_covers_and_does_not_rank_the_rules() {
    let printed = Workspace::new()
        .told(&format!("compare {} --set rounds=2 --candidates 0", case_file("clock")));
    assert_mentions(
        &printed,
        &[
            "A gain of 0 covers only those: none uses the round's number",
            "treat each task by itself and remember nothing",
            "does not rank the rules",
        ],
    );
    assert!(!printed.contains("does best"));
}

#[test]
fn a_clock_tips_a_crowd_far_sooner_than_askers_do() {
    let lead_of_the_clock = |clocks: usize| {
        let crowd = format!(
            "workers=[{{name='diligent', count={}, policy='always-effort'}}, \
             {{name='clocks', count={clocks}, policy='clock'}}]",
            100 - clocks
        );
        let settings =
            ["payment.rule=conditioned-agreement", "rounds=300", "replications=4", &crowd];
        let market = draft("tipping-rules", &settings).with_registry(cheats::registry());
        let cohorts = Runner::new().run(&market.resolve().unwrap()).unwrap().cohorts;
        let [diligent, clocks] = [0, 1].map(|at| cohorts[at].metrics.utility_per_round.unwrap());
        [
            clocks.ci_low.unwrap() - diligent.ci_high.unwrap(),
            clocks.ci_high.unwrap() - diligent.ci_low.unwrap(),
        ]
    };
    let ([_, most], [least, _]) = (lead_of_the_clock(20), lead_of_the_clock(30));
    assert!(most < 0.0 && least > 0.0, "{most} at 20%, {least} at 30%");
}

#[test]
fn a_worker_who_learns_from_its_pay_beats_the_best_response_in_a_mixed_crowd() {
    let test = StressTest::default().cohort("scout").to("scout").unwrap();
    let stress = |scenario: &Scenario| Runner::new().stress(scenario, &test).unwrap();
    let mixed = stress(&case("split", &[]));
    let finding = mixed.deviations[0].finding;
    assert_eq!((mixed.exact_exploitability, finding.verdict), (Some(0.0), Verdict::Profitable));
    assert_estimates(finding.gain, 0.13, "the scout's gain");
    let assumptions = mixed.assumptions.join(" ");
    assert_mentions(&assumptions, &["remember nothing", "learns from its pay"]);
    assert!(!assumptions.contains("all strategies"));

    // Where all tell the truth there is nothing to learn.
    let uniform = stress(&case("split", &["workers.flipping.policy=bne", "replications=20"]));
    assert!(uniform.deviations[0].finding.gain.mean < 0.0);
}

#[test]
fn a_trace_has_no_best_response_to_workers_whose_play_is_unknown() {
    let (workspace, trace) =
        (Workspace::new(), "trace scenarios/adaptive.toml --worker 0 --summary");
    let command = format!(
        "{trace} --set workers.learners.policy.honest_rounds=0 --set payment.rule=output-agreement \
         --set rounds=500"
    );
    assert!(workspace.json(&command)["account"]["total"]["best_response"].is_null());
    let printed = workspace.ok(&command);
    assert_mentions(&printed, &["No best response is known", "cohort \"learners\""]);
    assert!(!printed.contains("luck"));

    // The worker's own policy needs no closed form.
    let alone = "workers=[{name='one', count=1, policy='adaptive'}, {name='rest', count=9}]";
    let total = &workspace.json(&format!("{trace} --set rounds=2000 --set \"{alone}\""))["account"]
        ["total"];
    assert!(total["best_response"]["utility"].as_f64() > total["utility"].as_f64());
}
