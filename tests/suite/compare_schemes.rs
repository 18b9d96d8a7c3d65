//! `peerprice compare` under pay schemes, with copy rings, and with the search for a cheat.

use peerprice::compare::{CollusionKind, ComparisonSummary};
use peerprice::{Comparison, Runner, Scenario, Solution};

use crate::support::{Workspace, assert_close, assert_mentions, scenario};

fn compared(market: &Scenario, rules: &[&str], schemes: &[&str]) -> ComparisonSummary {
    let comparison = Comparison::default().candidates(0);
    let comparison = rules.iter().fold(comparison, |held, rule| held.rule(rule).unwrap());
    let comparison = schemes.iter().fold(comparison, |held, scheme| held.scheme(scheme).unwrap());
    Runner::new().compare(market, &comparison).unwrap()
}

#[test]
fn each_scheme_gives_its_reference_values_and_its_own_spread_of_pay() {
    let schemes = ["linear", "shifted", "{kind='floored', period=1}", "tournament"];
    let summary = compared(&scenario("paper", &["rounds=110"]), &["dg13"], &schemes);
    let [linear, shifted, floored, tournament] = &summary.rules[..] else { panic!("four rows") };
    for (row, utility) in
        [(linear, 0.8514), (shifted, 0.648), (floored, 0.784), (tournament, 0.910)]
    {
        assert_close(row.utility, utility, 0.001);
        assert_eq!(row.negative_pay_rate > 0.0, row.scheme == "linear");
        let best = row.curve.iter().find(|point| point.bonus == row.bonus).unwrap();
        assert_eq!(
            (best.spend_per_task, best.vote_accuracy),
            (row.spend_per_task, row.vote_accuracy)
        );
        assert!(row.curve.is_sorted_by_key(|point| point.spend_per_task));
    }
    // Half of each group get twice the bonus for each label, and the others nothing.
    assert_close(tournament.pay_sd, tournament.bonus, 1e-9);
    assert!(floored.pay_sd < 0.8 * floored.bonus * floored.score_sd);
    for row in [floored, tournament] {
        assert_eq!((row.exploitability_per_task, row.gain_from_lying), (None, None));
        assert_mentions(&row.assumptions.join(" "), &["no exact best response"]);
    }
    // The pot is fixed, so a crowd that gives one label gains just the cost of its effort.
    let market = scenario("paper", &["payment.scheme=tournament"]);
    let surplus = Solution::of(&market, None).unwrap().cohorts[0].surplus_per_task.unwrap();
    assert_close(
        tournament.best_collusion.as_ref().unwrap().gain,
        tournament.bonus - surplus,
        1e-6,
    );
}

#[test]
fn the_ranking_differs_only_if_some_pair_of_rules_changes_places() {
    let (market, rules) = (scenario("paper", &["rounds=2"]), ["dg13", "output-agreement"]);
    let summary = compared(&market, &rules, &["linear", "shifted"]);
    assert_eq!(summary.rankings[0].places, [["dg13"], ["output-agreement"]]);
    assert_eq!(summary.rankings[1].places, [["output-agreement"], ["dg13"]]);
    assert_eq!(summary.ranking_differs, Some(true));
    assert_eq!(compared(&market, &rules[..1], &["linear", "shifted"]).ranking_differs, Some(false));
    // Naming rules, or a scheme twice, adds no row.
    for schemes in [&[][..], &["linear", "{kind='linear'}"]] {
        let summary = compared(&market, &rules, schemes);
        assert_eq!((summary.rules.len(), summary.ranking_differs), (2, None));
    }
}

#[test]
fn the_copy_ring_gains_what_playing_it_gains() {
    for scheme in ["linear", "{kind='floored', period=5}"] {
        let market = scenario("agreement", &["rounds=60", "workers.rational.count=20"]);
        let row = compared(&market, &["dg13"], &[scheme]).rules.remove(0);
        let ring = row.collusions.last().unwrap();
        assert_eq!(
            (ring.kind, ring.gain_interval.is_none()),
            (CollusionKind::CopyRing, scheme == "linear")
        );

        let (bonus, scheme) =
            (format!("requester.learner.bonus={}", row.bonus), format!("payment.scheme={scheme}"));
        let settings =
            ["rounds=60", "workers.rational.count=20", "replications=8", &bonus, &scheme];
        let test = peerprice::StressTest::default().coalition(peerprice::Coalition::All);
        let stress =
            Runner::new().stress(&scenario("agreement", &settings), &test.to(&ring.to).unwrap());
        let played = stress.unwrap().deviations[0].finding.gain_per_task.unwrap();
        assert!(ring.gain > 0.1);
        assert_close(played.mean, ring.gain, played.ci_high.unwrap() - played.ci_low.unwrap());
    }
}

#[test]
fn the_search_finds_the_clock_where_a_rule_scores_against_earlier_rounds() {
    let workspace = Workspace::new();
    let command = "compare scenarios/grading.toml --set rounds=60 --set workers.graders.count=12 \
                   --rule conditioned-agreement";
    let printed = workspace.told(&format!("{command} --out searched"));
    let json: serde_json::Value =
        serde_json::from_str(&workspace.read("searched/summary.json")).unwrap();
    let (row, policy) = (&json["rules"][0], json["rules"][0]["found"]["policy"].as_str().unwrap());
    assert_mentions(&printed, &[policy, "proves nothing"]);
    assert_mentions(row["found"]["words"].as_str().unwrap(), &["round"]);
    assert!(row["found_gain_interval"][0].as_f64() > row["best_collusion"]["gain"].as_f64());
    assert!(json["coverage"]["candidates"].as_u64() >= Some(20));

    let json = workspace.json(&format!("{command} --candidates 0"));
    assert!(json["coverage"].is_null() && json["rules"][0]["found"].is_null());
}

#[test]
fn a_bad_scheme_or_budget_is_refused_with_the_cure() {
    let (workspace, command) = (Workspace::new(), "compare scenarios/agreement.toml");
    for (options, words) in [
        ("--scheme flored", ["--scheme flored", "did you mean `floored`"]),
        ("--rule dg13 --scheme {kind=\\\"floored\\\",period=0}", ["--scheme", "period"]),
        ("--candidates 100001", ["--candidates", "limit"]),
    ] {
        workspace.refuses(&format!("{command} {options}"), &words);
    }
}
