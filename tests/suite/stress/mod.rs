//! Gains that are known in closed form, and verdicts that are right as often as they claim.

mod best_response;
mod error_rates;
mod menu;
mod search;
mod sequential;

use peerprice::stress::{Deviation, StressSummary};
use peerprice::{
    Coalition, Coins, Effort, Offer, Placement, Registry, Runner, StressTest, Task, Verdict,
};

use crate::support::{Workspace, assert_close, assert_estimates, draft, scenario};

fn to(policy: &str) -> StressTest {
    StressTest::default().to(policy).unwrap()
}

fn stress(example: &str, settings: &[&str], test: &StressTest) -> StressSummary {
    Runner::new().stress(&scenario(example, settings), test).unwrap()
}

fn deviate(example: &str, settings: &[&str], test: &StressTest) -> Deviation {
    stress(example, settings, test).deviations.remove(0)
}

#[track_caller]
fn row<'a>(summary: &'a StressSummary, policy: &str) -> &'a Deviation {
    summary.deviations.iter().find(|deviation| deviation.to.contains(policy)).expect(policy)
}

#[test]
fn lone_gains_match_the_closed_forms() {
    for (policy, gain_a_task) in [
        ("shirk", -0.03968),
        ("always-effort", -0.01582),
        ("{kind='scaled-effort', factor=0.5}", -0.00664),
        ("{kind='scaled-effort', factor=2}", -0.00884),
    ] {
        let finding = deviate("agreement", &[], &to(policy)).finding;
        assert_estimates(finding.gain, 3.0 * gain_a_task, policy);
        assert_eq!(finding.verdict, Verdict::Unprofitable);
    }
}

#[test]
fn the_others_keep_their_strategy() {
    for switch in ["shirk", "shared-signal"] {
        let coalition = to(switch).coalition(Coalition::Of(10));
        let [among_bne, among_responders] = ["bne", "best-response"].map(|policy| {
            let policy = format!("workers.rational.policy={policy}");
            deviate("agreement", &["rounds=200", &policy], &coalition)
        });
        assert_eq!(among_bne.requester_effect, among_responders.requester_effect);
    }
}

#[test]
fn with_cross_validation_one_group_cannot_shift_its_own_price() {
    let settings = ["rounds=3000", "requester.learner.theta=0.3"];
    let in_one_group =
        to("manipulator").coalition(Coalition::Of(3)).placement(Placement::SameGroup);
    for test in [to("manipulator"), to("flip"), in_one_group] {
        let shift = deviate("manipulation", &settings, &test).price_shift;
        assert_eq!((shift.mean, shift.ci_high), (0.0, Some(0.0)));
    }
    let two_accounts = to("manipulator").coalition(Coalition::Of(2));
    assert!(deviate("manipulation", &settings, &two_accounts).price_shift.ci_low.unwrap() > 0.0);
}

#[test]
fn a_member_gains_by_leaving_the_cartel() {
    let settings = ["workers.rational.policy=collude-learn", "requester.learner.bonus=0.88"];
    assert_estimates(
        deviate("agreement", &settings, &to("best-response")).finding.gain,
        3.0 * 0.0090,
        "leaving",
    );
}

#[test]
fn the_search_finds_the_way_out_of_too_much_effort() {
    let settings = ["rounds=500", "workers.rational.policy=always-effort"];
    let summary = stress("agreement", &settings, &StressTest::default().max_replications(20));
    let best_response = row(&summary, "best-response").finding;
    assert_eq!(best_response.verdict, Verdict::Profitable);
    assert!(
        summary.exploitability.mean >= best_response.gain.mean && summary.search_replications > 0
    );
}

#[test]
fn staying_put_keeps_the_exploitability_from_falling_below_zero() {
    let summary = stress("agreement", &["rounds=200"], &to("flip"));
    let found = summary.exploitability;
    assert_eq!((found.mean, found.ci_low, found.ci_high), (0.0, Some(0.0), Some(0.0)));
}

/// `always-effort`, as a user's code, for which both groups are played in full.
#[derive(Clone, serde::Deserialize)]
struct Diligent {}

impl peerprice::Policy for Diligent {
    fn effort(&mut self, _: &Offer, _: &Task, _: &mut Coins) -> Effort {
        Effort::High
    }
}

#[test]
fn reusing_the_other_group_changes_no_figure() {
    let registry = Registry::default().with_policy::<Diligent>("diligent");
    let settings = ["rounds=100", "workers.rational.count=9", "payment.spot_check=0.2"];
    let market = draft("agreement", &settings).with_registry(registry).resolve().unwrap();
    let test = to("always-effort").to("diligent").unwrap();
    let [reused, replayed] = &Runner::new().stress(&market, &test).unwrap().deviations[..] else {
        panic!("two were named")
    };
    assert_eq!(reused.requester_effect, replayed.requester_effect);
    assert_close(reused.finding.gain.mean, replayed.finding.gain.mean, 1e-9);
}

#[test]
fn a_test_that_cannot_be_run_is_refused_with_the_cure() {
    let workspace = Workspace::new();
    for (options, cure) in [
        ("--cohort rationl", "did you mean `rational`?"),
        ("--to shrik", "did you mean `shirk`?"),
        ("--to '{kind=\"scaled-effort\", factr=2}'", "did you mean `factor`?"),
        ("--to shirk,flip", "repeat --to"),
        ("--coalition 21", "choose 1 to 20"),
        ("--coalition 0", "from 1"),
        ("--coalition 11 --placement same-group", "a group of 10"),
        ("--placement both-groups", "add --coalition 2"),
        ("--set replications=1", "at least 2 replications"),
        ("--tolerance -0.1", "give a gain per round from 0"),
        ("--tolerance nan", "give a gain per round from 0"),
        ("--max-replications 1", "choose one from 2"),
    ] {
        workspace.refuses(&format!("stress scenarios/agreement.toml {options}"), &[cure]);
    }
    assert!(!workspace.path("results").exists());
}
